//! A user's program with a protocol preset of its own. It has its own `main`, because both the
//! registry and the entry point of local agents must come first in a process.

use std::collections::BTreeMap;
use std::process::ExitCode;

use meshbed_olsr::OlsrFamily;
use meshbed_orchestrator::{
    BackendKind, CampaignOptions, CampaignSource, Controller, ExecutionOptions, Result, RunOptions,
    Source, Status,
};
use meshbed_routing::{Preset, Registry};

static OWN: Preset = Preset::new("own", "OLSR under another name.", &OlsrFamily);
static REGISTRY: Registry =
    Registry::EMPTY.including(&[&meshbed_protocols::BUILT_IN]).with_presets(&[&OWN]);

const LINE: &str = include_str!("line.toml");

fn main() -> Result<ExitCode> {
    meshbed_protocols::install(&REGISTRY)?;
    if let Some(code) = meshbed_orchestrator::run_local_helper() {
        return Ok(code);
    }
    let folder = tempfile::tempdir()?;
    let controller = Controller::open(folder.path().join("meshbed.db"))?;
    let runtime = tokio::runtime::Runtime::new()?;
    runtime.block_on(local_agents_run_the_programs_own_protocol(&controller))?;
    println!("test local_agents_run_the_programs_own_protocol ... ok");
    runtime.block_on(the_executable_is_part_of_a_campaigns_fingerprint(&controller))?;
    println!("test the_executable_is_part_of_a_campaigns_fingerprint ... ok");
    Ok(ExitCode::SUCCESS)
}

async fn local_agents_run_the_programs_own_protocol(controller: &Controller) -> Result<()> {
    let source = Source::from_text("line.toml", LINE, BTreeMap::new())?;
    let plan = source.with_overrides(["protocol.name=own".to_owned()]).plan()?;
    let summary = controller.run(plan, RunOptions::on(BackendKind::Local)).await?;
    assert_eq!(summary.status, Status::Completed, "{:?}", summary.error);
    assert_eq!(summary.backend, BackendKind::Local);
    assert_eq!(summary.protocol, "own");
    assert_eq!(summary.hops_mean, Some(2.0));
    Ok(())
}

async fn the_executable_is_part_of_a_campaigns_fingerprint(controller: &Controller) -> Result<()> {
    let text = "experiment = \"line.toml\"\nseeds = 1";
    let files = BTreeMap::from([("line.toml".to_owned(), LINE.into())]);
    let source = CampaignSource::from_bytes("one.toml", text.into(), files);
    let campaign =
        controller.run_campaign(source, CampaignOptions::default(), ExecutionOptions::default());
    let build = campaign.await?.provenance.build;

    let sha256sum =
        std::process::Command::new("sha256sum").arg(std::env::current_exe()?).output()?;
    let executable_hash = &String::from_utf8(sha256sum.stdout)?[..16];
    assert_eq!(build, format!("{}+{executable_hash}", env!("MESHBED_BUILD")));
    Ok(())
}
