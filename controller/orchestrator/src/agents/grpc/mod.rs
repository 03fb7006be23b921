//! The gRPC service on which each agent keeps one stream open.
//!
//! - `listener`: accepting connections.
//! - `reader`: reading a stream within bounded memory.

mod listener;
mod reader;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::Result;
use futures_util::future::BoxFuture;
use meshbed_access::Origin;
use meshbed_agent::monotonic_us;
use meshbed_proto::agent_message::Body;
use meshbed_proto::testbed_server::{Testbed, TestbedServer};
use meshbed_proto::{AgentMessage, ControllerMessage, Rejoin, Stop, controller_message};
use meshbed_store::Store;
use tokio::sync::mpsc;
use tokio::time::Instant;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::transport::Server;
use tonic::{Request, Response, Status, Streaming};
use tower::ServiceExt;

pub use self::listener::AgentListener;
use self::reader::MessageReader;
use super::ingest::{Ingest, Meters};
use super::registry::{Outbound, Registry, Reply};
use crate::database::Database;
use crate::task::spawn;

/// The interval between pings, and the time after which an unanswered ping ends the connection.
const KEEP_ALIVE: Duration = Duration::from_secs(10);
/// The HTTP/2 flow-control window. Each agent with a backlog holds this much of the controller's
/// memory, and can send at most this much per round trip.
const WINDOW_BYTES: u32 = 32 << 10;

/// Serves agents on any number of listeners, and stores all their records through one thread.
#[derive(Clone)]
pub(crate) struct Gateway {
    pub meters: Arc<Meters>,
    database: Database,
    /// Started with the first listener, as simulations do not need it.
    ingest: Arc<OnceLock<Ingest>>,
}

#[derive(Clone)]
struct Service {
    registry: Arc<Registry>,
    ingest: Ingest,
    database: Database,
}

impl Gateway {
    pub fn new(database: Database) -> Result<Self> {
        Ok(Self { meters: Arc::new(Meters::new()?), database, ingest: Arc::default() })
    }

    /// Adds the agents that connect to `listener` to `registry`, until the future is dropped.
    pub fn serve(
        &self,
        listener: AgentListener,
        registry: Arc<Registry>,
    ) -> BoxFuture<'static, Result<()>> {
        let server = Server::builder()
            .initial_stream_window_size(WINDOW_BYTES)
            .http2_keepalive_interval(Some(KEEP_ALIVE))
            .http2_keepalive_timeout(Some(KEEP_ALIVE));
        let service = TestbedServer::new(self.service(registry)).map_request(reader::detach_body);
        Box::pin(
            async move { Ok(server.serve_with_incoming(service, listener.connections()).await?) },
        )
    }

    fn service(&self, registry: Arc<Registry>) -> Service {
        let start = || Ingest::start(self.database.clone(), Arc::clone(&self.meters));
        let ingest = self.ingest.get_or_init(start).clone();
        Service { registry, ingest, database: self.database.clone() }
    }
}

impl Service {
    async fn serve_stream(self, name: String, mut reader: MessageReader, outbound: Outbound) {
        if let Err(status) = self.handle_messages(&name, &mut reader, &outbound).await {
            tracing::warn!(agent = name, "closing the agent's stream: {}", status.message());
            outbound.close(status);
        }
        self.registry.disconnect(&name, &outbound);
        tracing::info!(agent = name, "an agent has left");
    }

    async fn handle_messages(
        &self,
        name: &str,
        reader: &mut MessageReader,
        outbound: &Outbound,
    ) -> Result<(), Status> {
        while let Some((message, permit)) = reader.next().await? {
            let arrived_us = monotonic_us();
            self.registry.update(name, |agent| agent.last_contact = Some(Instant::now()));
            let deliver = |reply| {
                self.registry.deliver(name, reply);
            };
            match message.body {
                Some(Body::ClockReply(reply)) => deliver(Reply::Clock(reply, arrived_us)),
                Some(Body::Prepared(prepared)) => deliver(Reply::Prepared(prepared)),
                Some(Body::Examined(examined)) => deliver(Reply::Examined(examined)),
                Some(Body::Surveyed(surveyed)) => deliver(Reply::Surveyed(surveyed)),
                Some(Body::Rejoin(rejoin)) => self.handle_rejoin(name, rejoin, outbound).await?,
                Some(Body::Status(status)) => {
                    self.registry.update(name, |agent| agent.status = Some(status))
                }
                Some(Body::Telemetry(batch)) => {
                    self.ingest.submit(batch, permit, outbound.clone()).await
                }
                Some(Body::Hello(_)) | None => {}
            }
        }
        Ok(())
    }

    /// A restarted agent asks to resume its run. It asks once on each stream.
    async fn handle_rejoin(
        &self,
        name: &str,
        rejoin: Rejoin,
        outbound: &Outbound,
    ) -> Result<(), Status> {
        let has_ended = self.has_ended(rejoin.run).await;
        if let Ok(true) = has_ended {
            outbound.send(controller_message::Body::Stop(Stop { run: rejoin.run, at_us: 0 }));
            return Ok(());
        }
        let is_delivered = self.registry.deliver(name, Reply::Rejoin(rejoin));
        let Err(error) = has_ended else { return Ok(()) };
        let message = format!("cannot look up the run to rejoin: {error:#}");
        tracing::error!(agent = name, "{message}");
        // A run that has leased the agent answers it. Otherwise nobody would, so close the stream
        // to make the agent ask again.
        if is_delivered { Ok(()) } else { Err(Status::unavailable(message)) }
    }

    /// False for a run that this database does not have, as another controller may be running it.
    async fn has_ended(&self, token: u64) -> Result<bool> {
        let status = move |store: &mut Store| {
            store.run_with_token(token)?.map(|run| store.status(run)).transpose()
        };
        let status = self.database.call(status).await?;
        Ok(status.is_some_and(|status| status != meshbed_store::Status::Running))
    }
}

#[tonic::async_trait]
impl Testbed for Service {
    type JoinStream = UnboundedReceiverStream<Result<ControllerMessage, Status>>;

    async fn join(
        &self,
        request: Request<Streaming<AgentMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let origin = request.extensions().get::<Option<Origin>>();
        // A Unix socket has no origin to check: its file's permissions decide who may join.
        if let Some(origin) = origin.ok_or_else(|| Status::internal("unknown connection"))? {
            let token = request
                .metadata()
                .get("authorization")
                .and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
            origin.admit(token).map_err(Status::unauthenticated)?;
        }
        let mut reader = MessageReader::of(&request, self.ingest.budget.clone());
        let hello = match reader.next().await?.and_then(|(message, _)| message.body) {
            Some(Body::Hello(hello)) if !hello.name.is_empty() => hello,
            _ => {
                return Err(Status::invalid_argument(
                    "the first message must be a Hello with a name",
                ));
            }
        };
        tracing::info!(agent = hello.name, "an agent has joined");
        let (sender, receiver) = mpsc::unbounded_channel();
        let name = hello.name.clone();
        self.registry.connect(hello, Outbound(sender.clone()));
        spawn(Box::pin(self.clone().serve_stream(name, reader, Outbound(sender))));
        Ok(Response::new(UnboundedReceiverStream::new(receiver)))
    }
}

#[cfg(test)]
mod tests {
    use meshbed_proto::Hello;
    use tonic::Code;

    use super::*;

    #[tokio::test]
    async fn a_database_error_makes_a_rejoining_agent_ask_again_unless_its_run_answers() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("meshbed.db");
        let registry = Arc::<Registry>::default();
        let gateway = Gateway::new(Database::open(&path).unwrap()).unwrap();
        let service = gateway.service(Arc::clone(&registry));
        let outbound = Outbound(mpsc::unbounded_channel().0);
        registry.connect(Hello { name: "pi".into(), ..Hello::default() }, outbound.clone());
        let rejoin = async || service.handle_rejoin("pi", Rejoin { run: 7 }, &outbound).await;
        rejoin().await.expect("an unknown run is not an error");

        let other_process = rusqlite::Connection::open(&path).unwrap();
        other_process.execute_batch("ALTER TABLE runs RENAME TO lost").unwrap();
        let status = rejoin().await.unwrap_err();
        assert_eq!(status.code(), Code::Unavailable);
        assert!(status.message().contains("no such table: runs"), "{status}");

        let mut leases = registry.lease(|_| Ok::<_, ()>(vec!["pi".to_owned()])).unwrap();
        rejoin().await.expect("the run that leased the agent answers it");
        assert!(matches!(leases[0].try_reply(), Some(Reply::Rejoin(Rejoin { run: 7 }))));
    }
}
