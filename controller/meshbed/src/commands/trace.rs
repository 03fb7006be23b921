//! `meshbed trace`.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_api::TraceRequest;

use super::{Output, parse_seconds};
use crate::client::OptionalController;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Trace {
    /// A trace or a graph, in any known format
    file: PathBuf,
    /// Show the positions at this time
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = parse_seconds)]
    at: f64,
    /// The time between rows, for a file that has no times
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    step: Option<f64>,
    /// The number of dimensions, for a BonnMotion file that is valid as both 2D and 3D
    #[arg(long, value_name = "2|3", value_parser = clap::value_parser!(u8).range(2..=3))]
    dimensions: Option<u8>,
    #[command(flatten)]
    controller: OptionalController,
    #[command(flatten)]
    output: Output,
}

impl Trace {
    pub fn execute(self) -> Result<()> {
        let bytes = meshbed_input::read_named_file(&self.file)?;
        let mut request = TraceRequest::default();
        request.file_name = Some(self.file.display().to_string());
        request.at = Some(self.at);
        request.step = self.step;
        request.dimensions = self.dimensions;
        let contents = match self.controller.remote() {
            Some(remote) => remote.describe_trace(&request, &bytes)?,
            None => request.read(&bytes)?,
        };
        super::warn(&contents.warnings);
        self.output.print(&contents, |contents| Ok(report::trace::describe(contents)))
    }
}
