//! `meshbed local-hub`, which a controller starts for each local run. It is not for users.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use meshbed_agent::namespaces::{INTERFACE, run_hub};

#[derive(clap::Args)]
pub(super) struct LocalHub {
    nodes: u32,
    controller: String,
    configuration: Option<PathBuf>,
}

/// The name under which a local node's agent joins.
pub fn local_agent_name(node: u32) -> String {
    format!("local-{node}")
}

impl LocalHub {
    pub fn execute(self) -> Result<()> {
        run_hub(self.nodes, |node| {
            let mut agent = Command::new("/proc/self/exe");
            agent.arg0("meshbed").args([
                "agent",
                "--controller",
                &self.controller,
                "--interface",
                INTERFACE,
            ]);
            agent.args(["--name", &local_agent_name(node)]);
            if let Some(path) = &self.configuration {
                agent.arg("--config").arg(path);
            }
            // What an agent has to say of a run is in that run's log.
            if std::env::var_os("MESHBED_LOG").is_none() {
                agent.env("MESHBED_LOG", "error");
            }
            agent
        });
        Ok(())
    }
}
