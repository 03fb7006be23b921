//! `meshbed decode`.

use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use meshbed_input::open_named_file;

use super::Output;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Decode {
    /// A pcap or pcapng file
    capture: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Decode {
    pub fn execute(self) -> Result<()> {
        let mut out = BufWriter::new(std::io::stdout().lock());
        let (mut written, mut count) = (Ok(()), 0);
        let decoded = meshbed_decode::decode(
            &self.capture.display().to_string(),
            open_named_file(&self.capture)?,
            |message| {
                let line = if self.output.json {
                    serde_json::to_string(&message)
                } else {
                    Ok(report::message::line(&message))
                };
                written = line.map_err(Into::into).and_then(|line| writeln!(out, "{line}"));
                count += 1;
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        written.and_then(|()| out.flush())?;
        decoded?;
        if count == 0 {
            eprintln!("The capture has no packets to UDP port 698 or 269.");
        }
        Ok(())
    }
}
