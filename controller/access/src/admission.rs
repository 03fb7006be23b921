//! Accepting agents' connections: TLS with a join token, or plaintext on a loopback listener.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};
use std::time::Duration;

use anyhow::Result;
use rustls::ServerConfig;
use rustls::pki_types::PrivatePkcs8KeyDer;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, mpsc};
use tokio_rustls::TlsAcceptor;
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::either::Either;
use tonic::transport::server::Connected;

use crate::Secrets;
use crate::accept_retry::AcceptRetry;

/// The first byte of a TLS handshake. Plaintext HTTP/2 starts with the letter P.
const TLS_HANDSHAKE: u8 = 0x16;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// The limit on concurrent handshakes. Further connections wait in the kernel's listen queue.
const MAX_HANDSHAKES: usize = 2048;

/// A TCP listener for agents, which serves both TLS and plaintext connections on one port.
pub struct AgentAcceptor {
    listener: TcpListener,
    is_loopback: bool,
    keys: Arc<Keys>,
}

/// How a connection arrived. A gRPC handler finds this in its request's extensions.
#[derive(Clone)]
pub struct Origin(Transport);

#[derive(Clone)]
enum Transport {
    Loopback,
    RemotePlaintext,
    Tls(Arc<Secrets>),
}

/// One agent's connection.
pub struct Connection {
    stream: Either<TcpStream, Box<tokio_rustls::server::TlsStream<TcpStream>>>,
    origin: Origin,
}

/// The TLS keys and tokens. They are loaded on first use, so that a controller which no remote
/// device joins creates no secrets file.
struct Keys {
    database: PathBuf,
    loaded: OnceLock<(Arc<Secrets>, TlsAcceptor)>,
}

impl AgentAcceptor {
    /// Creates an acceptor that uses the secrets file in the folder of `database`.
    pub fn new(listener: TcpListener, database: &Path) -> Result<Self> {
        let is_loopback = listener.local_addr()?.ip().is_loopback();
        let keys = Arc::new(Keys { database: database.to_owned(), loaded: OnceLock::new() });
        if !is_loopback {
            keys.load()?;
        }
        Ok(Self { listener, is_loopback, keys })
    }

    /// Yields each connection when its handshake completes. Handshakes run concurrently, so a slow
    /// client does not delay the others.
    pub fn connections(self) -> impl Stream<Item = std::io::Result<Connection>> {
        let (sender, receiver) = mpsc::channel(1);
        tokio::spawn(async move {
            tokio::select! {
                () = sender.closed() => {}
                () = self.accept(&sender) => {}
            }
        });
        ReceiverStream::new(receiver)
    }

    async fn accept(&self, established: &mpsc::Sender<std::io::Result<Connection>>) {
        let handshakes = Arc::new(Semaphore::new(MAX_HANDSHAKES));
        let mut retry = AcceptRetry::default();
        while let Ok(permit) = Arc::clone(&handshakes).acquire_owned().await {
            let (stream, peer) = retry.until_accepted(|| self.listener.accept()).await;
            let handshake = handshake(stream, self.is_loopback, Arc::clone(&self.keys));
            let established = established.clone();
            tokio::spawn(async move {
                match tokio::time::timeout(HANDSHAKE_TIMEOUT, handshake).await {
                    Ok(Ok(connection)) => drop(established.send(Ok(connection)).await),
                    Ok(Err(error)) => tracing::info!(%peer, "a handshake failed: {error:#}"),
                    Err(_) => tracing::info!(%peer, "a handshake timed out"),
                }
                drop(permit);
            });
        }
    }
}

/// Detects TLS from the connection's first byte, and if so performs the TLS handshake.
async fn handshake(stream: TcpStream, is_loopback: bool, keys: Arc<Keys>) -> Result<Connection> {
    stream.set_nodelay(true)?;
    let mut first = [0];
    stream.peek(&mut first).await?;
    if first != [TLS_HANDSHAKE] {
        let transport = if is_loopback { Transport::Loopback } else { Transport::RemotePlaintext };
        return Ok(Connection { stream: Either::Left(stream), origin: Origin(transport) });
    }
    let (secrets, acceptor) = keys.load()?;
    Ok(Connection {
        stream: Either::Right(Box::new(acceptor.accept(stream).await?)),
        origin: Origin(Transport::Tls(Arc::clone(secrets))),
    })
}

impl Keys {
    fn load(&self) -> Result<&(Arc<Secrets>, TlsAcceptor)> {
        if let Some(loaded) = self.loaded.get() {
            return Ok(loaded);
        }
        let secrets = Secrets::beside(&self.database)?;
        let key = PrivatePkcs8KeyDer::from(secrets.private_key.clone());
        let mut configuration =
            ServerConfig::builder_with_provider(meshbed_uplink::crypto_provider())
                .with_protocol_versions(&[&rustls::version::TLS13])?
                .with_no_client_auth()
                .with_single_cert(vec![secrets.certificate.clone().into()], key.into())?;
        configuration.alpn_protocols = vec![b"h2".to_vec()];
        Ok(self.loaded.get_or_init(|| (Arc::new(secrets), Arc::new(configuration).into())))
    }
}

impl Origin {
    /// Checks whether an agent on this connection may join with `token`. The error is the message
    /// to send to the agent.
    pub fn admit(&self, token: Option<&str>) -> Result<(), &'static str> {
        match &self.0 {
            Transport::Loopback => Ok(()),
            Transport::Tls(secrets) if token.is_some_and(|token| secrets.is_join_token(token)) => {
                Ok(())
            }
            Transport::Tls(_) => Err(
                "the join token is wrong: run `meshbed fleet deploy` again, or copy the line from `meshbed fleet join-line`",
            ),
            Transport::RemotePlaintext => Err(
                "this controller needs TLS and a token: give the agent --join-file in place of --controller, and upgrade it if it has no such flag",
            ),
        }
    }
}

impl Connected for Connection {
    type ConnectInfo = Origin;

    fn connect_info(&self) -> Origin {
        self.origin.clone()
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<std::io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<std::io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<std::io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<std::io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
