//! Where the controller is.

use anyhow::Result;
use tonic::transport::Endpoint;

use crate::connection;

/// The flags that tell an agent how to reach its controller.
#[derive(Debug, Clone, clap::Args)]
#[group(id = "uplink")]
#[non_exhaustive]
pub struct Options {
    /// The controller's gRPC address: HOST:PORT or unix:PATH
    #[arg(long, value_name = "ADDRESS", value_parser = connection::parse_endpoint)]
    controller: Endpoint,
}

/// A controller to dial. Any number of uplinks can share it.
#[derive(Debug, Clone)]
pub struct Destination {
    pub(crate) endpoint: Endpoint,
}

impl Options {
    /// Reads the files that the flags name.
    pub fn destination(&self) -> Result<Destination> {
        Ok(Destination { endpoint: self.controller.clone() })
    }
}

impl Destination {
    /// The controller's host and port. `None` if it is behind a Unix socket.
    pub fn host_and_port(&self) -> Option<(&str, u16)> {
        let uri = self.endpoint.uri();
        Some((uri.host()?.trim_matches(['[', ']']), uri.port_u16()?))
    }
}
