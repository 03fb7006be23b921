//! Runs a campaign and prints each point's delivery ratio. A second start reuses the stored runs.
//!
//! `cargo run --release -p meshbed-orchestrator --example campaign testbeds/campaigns/timers.toml`

use anyhow::{Context, Result};
use meshbed_orchestrator::{CampaignOptions, CampaignSource, Controller, ExecutionOptions};

#[tokio::main]
async fn main() -> Result<()> {
    let file = std::env::args_os().nth(1).context("name a campaign file")?;
    let source = CampaignSource::open(file.as_ref())?;
    let controller = Controller::open("meshbed.db")?;
    let results = controller
        .run_campaign(source, CampaignOptions::default(), ExecutionOptions::default())
        .await?;

    println!("{}: {} runs executed, {} reused", results.name, results.executed, results.reused);
    for point in &results.points {
        let pdr = point.estimates.get("pdr").and_then(|estimate| estimate.mean);
        println!("{} PDR {:.3}", serde_json::to_string(&point.params)?, pdr.unwrap_or(f64::NAN));
    }
    Ok(())
}
