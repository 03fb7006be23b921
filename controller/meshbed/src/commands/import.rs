//! `meshbed import`.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_input::open_named_file;

use super::{Output, warn};
use crate::client::Location;

#[derive(clap::Args)]
pub(super) struct Import {
    /// Files in an agent's --spool folder or its subfolders
    #[arg(value_name = "SPOOL", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Import {
    pub fn execute(self) -> Result<()> {
        let results = self.location.open()?;
        let mut imports: Vec<meshbed_orchestrator::Import> = Vec::new();
        for path in &self.files {
            let (name, file) = (path.display().to_string(), open_named_file(path)?);
            let import = results.import_spool(&name, file)?;
            warn(&import.warnings);
            imports.push(import);
        }
        self.output.print(&imports, |imports| Ok(imports.iter().map(describe).collect()))
    }
}

fn describe(import: &meshbed_orchestrator::Import) -> String {
    let meshbed_orchestrator::Import { run, node, added, status, missing_nodes, .. } = import;
    let missing = match &missing_nodes[..] {
        [] => String::new(),
        nodes => format!("; still missing: {}", nodes.join(", ")),
    };
    format!("Node {node} of run {run}: {added} records added. The run is {status}{missing}.\n")
}
