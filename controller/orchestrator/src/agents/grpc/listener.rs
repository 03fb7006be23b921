//! Accepting agents' connections, over TCP or a Unix socket.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::stream::{self, BoxStream, StreamExt};
use meshbed_access::{AgentAcceptor, Connection, Origin};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{UnixListener, UnixStream};
use tokio_util::either::Either;
use tonic::transport::server::Connected;

/// The pause after `accept` fails, typically because the process is out of file descriptors.
const ACCEPT_RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// Where agents join.
#[non_exhaustive]
pub enum AgentListener {
    /// A TCP port. Agents on other machines need TLS and a token.
    Tcp(AgentAcceptor),
    /// A Unix socket. Its file's permissions decide who may join.
    Unix(UnixListener),
}

/// One type for both transports, so that the HTTP/2 server is compiled once.
pub(super) struct AgentConnection(Either<Connection, UnixStream>);

impl AgentListener {
    pub(super) fn connections(self) -> BoxStream<'static, io::Result<AgentConnection>> {
        match self {
            Self::Tcp(acceptor) => {
                let wrap = |connection| AgentConnection(Either::Left(connection));
                acceptor.connections().map(move |accepted| accepted.map(wrap)).boxed()
            }
            Self::Unix(listener) => stream::unfold(listener, async |listener| {
                let stream = accept(&listener).await;
                Some((Ok(AgentConnection(Either::Right(stream))), listener))
            })
            .boxed(),
        }
    }
}

async fn accept(listener: &UnixListener) -> UnixStream {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => return stream,
            Err(error) => tracing::error!("cannot accept an agent's connection: {error}"),
        }
        tokio::time::sleep(ACCEPT_RETRY_INTERVAL).await;
    }
}

impl Connected for AgentConnection {
    /// `None` for a Unix socket.
    type ConnectInfo = Option<Origin>;

    fn connect_info(&self) -> Option<Origin> {
        match &self.0 {
            Either::Left(connection) => Some(connection.connect_info()),
            Either::Right(_) => None,
        }
    }
}

impl AsyncRead for AgentConnection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_read(context, buffer)
    }
}

impl AsyncWrite for AgentConnection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(context)
    }
}
