//! Accepting HTTP connections.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::Duration;

use axum::extract::connect_info::Connected;
use axum::serve::{IncomingStream, Listener};
use tokio::net::{TcpListener, TcpStream};

/// The pause after `accept` fails, typically because the process is out of file descriptors.
const ACCEPT_RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// A TCP listener that logs its errors, which axum's own does not.
pub(crate) struct HttpListener(pub TcpListener);

/// The address that a request came from.
#[derive(Clone, Copy)]
pub(crate) struct Peer(pub SocketAddr);

impl Listener for HttpListener {
    type Io = TcpStream;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (TcpStream, SocketAddr) {
        loop {
            match self.0.accept().await {
                Ok(connection) => return connection,
                // The client hung up while it waited. The listener is fine.
                Err(error) if is_disconnect(&error) => {}
                Err(error) => {
                    tracing::error!("cannot accept an HTTP connection: {error}");
                    tokio::time::sleep(ACCEPT_RETRY_INTERVAL).await;
                }
            }
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.0.local_addr()
    }
}

impl Connected<IncomingStream<'_, HttpListener>> for Peer {
    fn connect_info(stream: IncomingStream<'_, HttpListener>) -> Self {
        Self(*stream.remote_addr())
    }
}

fn is_disconnect(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::ConnectionAborted | ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset
    )
}
