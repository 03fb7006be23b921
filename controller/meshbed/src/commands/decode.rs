//! `meshbed decode`.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use meshbed_input::open_named_file;

use super::Output;
use crate::client::{Delegate, Remote};
use crate::failure::BadRequest;
use crate::http::DecodeRequest;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Decode {
    /// A pcap or pcapng file
    capture: PathBuf,
    #[command(flatten)]
    delegate: Delegate,
    #[command(flatten)]
    output: Output,
}

impl Decode {
    pub fn execute(self) -> Result<()> {
        let mut out = BufWriter::new(std::io::stdout().lock());
        let count = match self.delegate.remote() {
            Some(remote) => self.decode_remotely(&remote, &mut out),
            None => self.decode_here(&mut out),
        };
        out.flush()?;
        if count? == 0 {
            eprintln!("The capture has no packets to UDP port 698 or 269.");
        }
        Ok(())
    }

    /// Gives the number of messages.
    fn decode_here(&self, out: &mut impl Write) -> Result<usize> {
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
        written?;
        decoded?;
        Ok(count)
    }

    fn decode_remotely(&self, remote: &Remote, out: &mut impl Write) -> Result<usize> {
        let file_name = Some(self.capture.display().to_string());
        let request = DecodeRequest { file_name, text: Some(!self.output.json) };
        let reply = remote.exchange("/decode", &request, open_named_file(&self.capture)?)?;
        let mut count = 0;
        for line in BufReader::new(reply).lines() {
            let line = line?;
            let message: serde_json::Value = remote.parse(line.as_bytes())?;
            if let Some(fault) = message["fault"].as_str() {
                return Err(BadRequest(fault.to_owned()).into());
            }
            writeln!(out, "{}", message["text"].as_str().unwrap_or(&line))?;
            count += 1;
        }
        Ok(count)
    }
}
