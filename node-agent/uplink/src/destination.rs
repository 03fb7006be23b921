//! The controller's address, and the folder in which records are kept until it has stored them.

use std::path::{Path, PathBuf};

use anyhow::Result;
use meshbed_input::{InputError, decode_text, read_named_file};
use tonic::transport::Endpoint;

use crate::{JoinLine, connection};

/// The flags that tell an agent how to reach its controller.
#[derive(Debug, Clone, clap::Args)]
#[group(id = "uplink")]
#[non_exhaustive]
pub struct Options {
    /// The gRPC address of a controller on this machine: HOST:PORT or unix:PATH
    #[arg(long, value_name = "ADDRESS", value_parser = connection::parse_endpoint, required_unless_present = "join_file")]
    controller: Option<Endpoint>,
    /// A file with the line from `meshbed fleet join-line`, for a controller on another machine
    #[arg(long, value_name = "FILE", conflicts_with = "controller")]
    join_file: Option<PathBuf>,
    /// A folder for unsent records, so that they survive a crash or a power cut [default: they are kept in memory]
    #[arg(long, value_name = "FOLDER")]
    spool: Option<PathBuf>,
}

/// A controller to connect to. Any number of uplinks can share one destination.
#[derive(Debug, Clone)]
pub struct Destination {
    pub(crate) endpoint: Endpoint,
    /// Present if the connection is to use TLS.
    pub(crate) join_line: Option<JoinLine>,
    pub(crate) spool: Option<PathBuf>,
}

impl Options {
    /// The destination that the flags describe. This reads the join file, if one is given.
    pub fn destination(&self) -> Result<Destination> {
        let destination = match (&self.controller, &self.join_file) {
            (_, Some(path)) => Destination::joining(read_join_file(path)?)?,
            (Some(endpoint), None) => {
                Destination { endpoint: endpoint.clone(), join_line: None, spool: None }
            }
            (None, None) => anyhow::bail!("give --controller or --join-file"),
        };
        Ok(Destination { spool: self.spool.clone(), ..destination })
    }
}

impl Destination {
    /// A controller on this machine, at HOST:PORT or unix:PATH.
    pub fn local(address: &str) -> Result<Self> {
        let endpoint = connection::parse_endpoint(address).map_err(anyhow::Error::msg)?;
        Ok(Self { endpoint, join_line: None, spool: None })
    }

    /// The controller that a join line names, reached over TLS.
    pub fn joining(line: JoinLine) -> Result<Self> {
        let plain = Self::local(&line.address)?;
        Ok(Self { join_line: Some(line), ..plain })
    }

    /// Keeps unacknowledged records in `folder` instead of in memory.
    #[must_use]
    pub fn with_spool(self, folder: &Path) -> Self {
        Self { spool: Some(folder.to_owned()), ..self }
    }

    /// The controller's host and port. `None` if it is behind a Unix socket.
    pub fn host_and_port(&self) -> Option<(&str, u16)> {
        let uri = self.endpoint.uri();
        Some((uri.host()?.trim_matches(['[', ']']), uri.port_u16()?))
    }
}

fn read_join_file(path: &Path) -> Result<JoinLine, InputError> {
    let file = path.display().to_string();
    let remedy =
        "copy into it the whole line that `meshbed fleet join-line` prints on the controller";
    // These errors give no position in the file, because the snippet would show the secret token.
    let text = decode_text(&file, &read_named_file(path)?)
        .map_err(|_| InputError::new(&file, "this is not text", remedy))?;
    text.parse()
        .map_err(|reason| InputError::new(&file, format!("this is no join line: {reason}"), remedy))
}
