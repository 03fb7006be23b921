//! Agents' connections: TLS with a join token, or plain on a listener that only this machine reaches.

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

/// The first byte of a TLS handshake. That of plain HTTP/2 is the letter P.
const TLS_HANDSHAKE: u8 = 0x16;
const HANDSHAKE_PATIENCE: Duration = Duration::from_secs(10);
/// Handshakes at once. Further connections wait in the kernel's queue.
const MAX_HANDSHAKES: usize = 2048;
/// The pause after the system has refused a connection, as it does when descriptors run out.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

/// A TCP listener for agents.
pub struct Doorway {
    listener: TcpListener,
    is_local: bool,
    keys: Arc<Keys>,
}

/// How a connection came in. A request's extensions hold it.
#[derive(Clone)]
pub struct Origin(Way);

#[derive(Clone)]
enum Way {
    Local,
    PlainFromAfar,
    Tls(Arc<Secrets>),
}

/// One agent's connection.
pub struct Connection {
    stream: Either<TcpStream, Box<tokio_rustls::server::TlsStream<TcpStream>>>,
    origin: Origin,
}

/// They are read on first use, so that a controller which no device joins leaves no file.
struct Keys {
    database: PathBuf,
    loaded: OnceLock<(Arc<Secrets>, TlsAcceptor)>,
}

impl Doorway {
    /// It uses the secrets beside `database`.
    pub fn new(listener: TcpListener, database: &Path) -> Result<Self> {
        let is_local = listener.local_addr()?.ip().is_loopback();
        let keys = Arc::new(Keys { database: database.to_owned(), loaded: OnceLock::new() });
        if !is_local {
            keys.load()?;
        }
        Ok(Self { listener, is_local, keys })
    }

    /// Connections, as their handshakes end. A slow one holds up no other.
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

    async fn accept(&self, greeted: &mpsc::Sender<std::io::Result<Connection>>) {
        let handshakes = Arc::new(Semaphore::new(MAX_HANDSHAKES));
        while let Ok(turn) = Arc::clone(&handshakes).acquire_owned().await {
            let Ok((stream, peer)) = self.listener.accept().await else {
                tokio::time::sleep(ACCEPT_RETRY).await;
                continue;
            };
            let (greeting, greeted) =
                (greet(stream, self.is_local, Arc::clone(&self.keys)), greeted.clone());
            tokio::spawn(async move {
                match tokio::time::timeout(HANDSHAKE_PATIENCE, greeting).await {
                    Ok(Ok(connection)) => drop(greeted.send(Ok(connection)).await),
                    Ok(Err(error)) => tracing::info!(%peer, "a handshake failed: {error:#}"),
                    Err(_) => tracing::info!(%peer, "a handshake took too long"),
                }
                drop(turn);
            });
        }
    }
}

async fn greet(stream: TcpStream, is_local: bool, keys: Arc<Keys>) -> Result<Connection> {
    stream.set_nodelay(true)?;
    let mut first = [0];
    stream.peek(&mut first).await?;
    if first != [TLS_HANDSHAKE] {
        let way = if is_local { Way::Local } else { Way::PlainFromAfar };
        return Ok(Connection { stream: Either::Left(stream), origin: Origin(way) });
    }
    let (secrets, acceptor) = keys.load()?;
    Ok(Connection {
        stream: Either::Right(Box::new(acceptor.accept(stream).await?)),
        origin: Origin(Way::Tls(Arc::clone(secrets))),
    })
}

impl Keys {
    fn load(&self) -> Result<&(Arc<Secrets>, TlsAcceptor)> {
        if let Some(loaded) = self.loaded.get() {
            return Ok(loaded);
        }
        let secrets = Secrets::beside(&self.database)?;
        let key = PrivatePkcs8KeyDer::from(secrets.private_key.clone());
        let mut configuration = ServerConfig::builder_with_provider(meshbed_uplink::cryptography())
            .with_protocol_versions(&[&rustls::version::TLS13])?
            .with_no_client_auth()
            .with_single_cert(vec![secrets.certificate.clone().into()], key.into())?;
        configuration.alpn_protocols = vec![b"h2".to_vec()];
        Ok(self.loaded.get_or_init(|| (Arc::new(secrets), Arc::new(configuration).into())))
    }
}

impl Origin {
    /// Whether an agent that came this way with `token` may join, or else what it is to be told.
    pub fn admit(&self, token: Option<&str>) -> Result<(), &'static str> {
        match &self.0 {
            Way::Local => Ok(()),
            Way::Tls(secrets) if token.is_some_and(|token| secrets.is_join_token(token)) => Ok(()),
            Way::Tls(_) => Err(
                "the join token is wrong: run `meshbed fleet deploy` again, or copy the line from `meshbed fleet join-line`",
            ),
            Way::PlainFromAfar => Err(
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
