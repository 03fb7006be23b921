//! The messages and warnings of a capture that a controller decodes.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek, Write};

use anyhow::{Result, bail};
use meshbed_orchestrator::BadRequest;
use ureq::Body;

use super::Client;
use super::transport::query_of;
use crate::decode::DecodeRequest;

/// # Captures
impl Client {
    /// Writes a line for each routing message of a capture, and returns their number. If the
    /// capture is damaged, the messages before the damage are written and an error is returned.
    pub fn decode(
        &self,
        request: &DecodeRequest,
        capture: File,
        out: &mut dyn Write,
    ) -> Result<usize> {
        let body = self.upload("/decode", query_of(request)?, capture)?;
        self.copy_messages(body, out, &mut Vec::new())
    }

    /// Like [`Self::decode`], and adds to `warnings` which packets were skipped or are in doubt.
    pub fn decode_with_warnings(
        &self,
        request: &DecodeRequest,
        mut capture: File,
        out: &mut dyn Write,
        warnings: &mut Vec<String>,
    ) -> Result<usize> {
        let query = |warnings| {
            let file_name = request.file_name.clone();
            query_of(&DecodeRequest { file_name, text: request.text, warnings })
        };
        let body = match self.upload("/decode", query(Some(true))?, capture.try_clone()?) {
            // A controller of release 0.2.0 rejects the parameter `warnings`.
            Err(error) if error.is::<BadRequest>() && capture.rewind().is_ok() => {
                self.upload("/decode", query(None)?, capture)?
            }
            outcome => outcome?,
        };
        self.copy_messages(body, out, warnings)
    }

    fn copy_messages(
        &self,
        body: Body,
        out: &mut dyn Write,
        warnings: &mut Vec<String>,
    ) -> Result<usize> {
        let mut count = 0;
        for line in BufReader::new(body.into_reader()).lines() {
            let line = line?;
            let message: serde_json::Value = self.0.parse(line.as_bytes())?;
            if let Some(fault) = message["fault"].as_str() {
                bail!(BadRequest::from_message(fault.to_owned()));
            }
            if let Some(warning) = message["warning"].as_str() {
                warnings.push(warning.to_owned());
                continue;
            }
            writeln!(out, "{}", message["text"].as_str().unwrap_or(&line))?;
            count += 1;
        }
        Ok(count)
    }
}
