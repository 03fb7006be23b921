//! `meshbed exec`.

use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Result, bail};
use meshbed_input::suggest;
use meshbed_orchestrator::BadRequest;
use meshbed_store::{Backend, RunId, Status};

use crate::client::Location;

#[derive(clap::Args)]
pub(super) struct Exec {
    /// The id of a local run that is in progress
    run: RunId,
    /// The node's name in the experiment
    node: String,
    #[command(flatten)]
    location: Location,
    /// The program and its arguments. The first node is 10.77.0.1, the second 10.77.0.2, and so on
    #[arg(last = true, required = true)]
    program: Vec<String>,
}

impl Exec {
    /// Returns only if the program cannot be started.
    pub fn execute(self) -> Result<()> {
        let results = self.location.open()?;
        let (summary, details) = (results.summary(self.run)?, results.details(self.run)?);
        drop(results);
        if (summary.backend, summary.status) != (Backend::Local, Status::Running) {
            bail!(BadRequest::new(
                format!("run {} is {}, on {}", self.run, summary.status, summary.backend),
                "start one with `meshbed run --on local`, and use exec while it is running"
            ));
        }
        let names = details.nodes.iter().map(|node| node.name.as_str());
        let unknown = || {
            BadRequest::new(
                format!("run {} has no node `{}`", self.run, self.node),
                suggest(&self.node, names),
            )
        };
        let node = details.nodes.iter().find(|node| node.name == self.node).ok_or_else(unknown)?;
        let Some((process_id, namespace)) = node.process_id.zip(node.network_namespace) else {
            bail!("run {} is still being prepared\n  help: try again in a moment", self.run);
        };
        meshbed_agent::namespaces::enter_node(process_id, namespace)?;
        let error = Command::new(&self.program[0]).args(&self.program[1..]).exec();
        bail!(BadRequest::new(
            format!("cannot run {}: {error}", self.program[0]),
            "install it, or give its path"
        ))
    }
}
