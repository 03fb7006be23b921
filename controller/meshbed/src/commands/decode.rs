//! `meshbed decode`.

use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use meshbed_api::{Client, DecodeRequest, message_line};
use meshbed_input::open_named_file;

use super::{Output, warn};
use crate::client::OptionalController;

#[derive(clap::Args)]
pub(super) struct Decode {
    /// A pcap or pcapng file
    capture: PathBuf,
    #[command(flatten)]
    controller: OptionalController,
    #[command(flatten)]
    output: Output,
}

impl Decode {
    pub fn execute(self) -> Result<()> {
        let mut out = BufWriter::new(std::io::stdout().lock());
        let mut warnings = Vec::new();
        let count = match self.controller.remote() {
            Some(remote) => self.decode_remotely(&remote, &mut out, &mut warnings),
            None => self.decode_here(&mut out, &mut warnings),
        };
        out.flush()?;
        warn(&warnings);
        if count? == 0 {
            let ports: Vec<String> = meshbed_decode::ports().iter().map(u16::to_string).collect();
            let readable = if warnings.is_empty() { "" } else { "readable " };
            eprintln!("The capture has no {readable}packets to UDP port {}.", ports.join(" or "));
        }
        Ok(())
    }

    /// Returns the number of messages.
    fn decode_here(&self, out: &mut impl Write, warnings: &mut Vec<String>) -> Result<usize> {
        let (mut written, mut count) = (Ok(()), 0);
        let decoded = meshbed_decode::decode_with_warnings(
            &self.capture.display().to_string(),
            open_named_file(&self.capture)?,
            warnings,
            |message| {
                let line =
                    if self.output.json { message.to_json() } else { Ok(message_line(&message)) };
                written = line.map_err(Into::into).and_then(|line| writeln!(out, "{line}"));
                count += 1;
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        written?;
        decoded?;
        Ok(count)
    }

    fn decode_remotely(
        &self,
        remote: &Client,
        out: &mut impl Write,
        warnings: &mut Vec<String>,
    ) -> Result<usize> {
        let mut request = DecodeRequest::default();
        request.file_name = Some(self.capture.display().to_string());
        request.text = Some(!self.output.json);
        remote.decode_with_warnings(&request, open_named_file(&self.capture)?, out, warnings)
    }
}
