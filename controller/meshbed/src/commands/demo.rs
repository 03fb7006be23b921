//! `meshbed demo`.

use std::collections::BTreeMap;
use std::io::Write;
use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use meshbed_orchestrator::{Controller, RunOptions, Unavailable};
use meshbed_scenario::Source;
use meshbed_store::{Backend, Status};

use super::serve::{DEFAULT_LISTEN, bind, parse_address, serve_http};
use super::signals::Signals;
use super::{block_on, run};

const EXPERIMENT: &str = include_str!("../../../../testbeds/demo.toml");

#[derive(clap::Args)]
pub(super) struct Demo {
    /// Where the dashboard listens [default: 127.0.0.1:8077, or any free port]
    #[arg(long, value_name = "HOST:PORT", value_parser = parse_address)]
    listen: Option<SocketAddr>,
    /// The database file
    #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
    db: PathBuf,
}

impl Demo {
    pub fn execute(self) -> Result<()> {
        block_on(async {
            let mut signals = Signals::catch()?;
            let default: SocketAddr = DEFAULT_LISTEN.parse()?;
            let listener = match bind(self.listen.unwrap_or(default), "--listen").await {
                Err(_) if self.listen.is_none() => {
                    bind(SocketAddr::new(default.ip(), 0), "--listen").await?
                }
                bound => bound?,
            };
            let controller = Controller::open(&self.db)?;
            writeln!(std::io::stdout(), "Dashboard: http://{}", listener.local_addr()?)?;
            tokio::select! {
                outcome = serve_http(listener, &controller) => outcome,
                outcome = repeat(&controller) => outcome,
                () = signals.next() => signals.unless_repeated(controller.shut_down()).await,
            }
        })
    }
}

/// Runs the experiment with one seed after another. After a cancelled run, only the dashboard keeps
/// running.
async fn repeat(controller: &Controller) -> Result<()> {
    let mut options = RunOptions::on(Backend::Local);
    options.real_time = true;
    for seed in 1.. {
        let plan = Source::from_text("demo.toml", EXPERIMENT, BTreeMap::new())?
            .with_overrides([format!("seed={seed}")])
            .plan()?;
        let run = match controller.start(plan.clone(), options.clone()).await {
            Err(error) => {
                let Unavailable { reason, .. } = error.downcast()?;
                eprintln!("No real agents: {reason}.");
                eprintln!("The demo runs in the simulator instead, paced in real time.");
                options.backend = Backend::Sim;
                controller.start(plan.clone(), options.clone()).await?
            }
            Ok(run) => run,
        };
        let nodes = if options.backend == Backend::Local {
            "agents in network namespaces"
        } else {
            "simulated nodes"
        };
        eprintln!("Run {run}: {} {nodes}. Ctrl-C ends the demo.", plan.nodes.len());
        run::follow(controller, run, &plan.name, plan.duration_us).await?;
        let summary = controller.summary(run).await?;
        match summary.status {
            Status::Completed => super::warn(&summary.disturbances),
            Status::Cancelled => break,
            _ => return Err(anyhow!("run {run} failed: {}", summary.error.unwrap_or_default())),
        }
    }
    std::future::pending().await
}
