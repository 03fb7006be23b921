//! `meshbed trace`.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_trace::{ReadOptions, read_trace};

use super::{Output, parse_seconds};
use crate::report::trace::Contents;

#[derive(clap::Args)]
pub(super) struct Trace {
    /// A trace or a graph, in any known format
    file: PathBuf,
    /// The time of the positions
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = parse_seconds)]
    at: f64,
    /// The time between rows, for a file that has no times
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    step: Option<f64>,
    /// For a BonnMotion file that can be read both ways
    #[arg(long, value_name = "2|3", value_parser = clap::value_parser!(u8).range(2..=3))]
    dimensions: Option<u8>,
    #[command(flatten)]
    output: Output,
}

impl Trace {
    pub fn execute(self) -> Result<()> {
        let mut options = ReadOptions::default();
        (options.step_s, options.dimensions) = (self.step, self.dimensions);
        let trace = read_trace(
            &self.file.display().to_string(),
            &meshbed_input::read_named_file(&self.file)?,
            &options,
        )?;
        super::warn(&trace.warnings);
        self.output.print(&Contents::of(&trace, self.at), |contents| Ok(contents.to_string()))
    }
}
