//! The gRPC service on which each agent keeps one stream open.
//!
//! - `listener`: accepting connections.
//! - `admission`: which of two agents with one name may join.
//! - `resumption`: helping a restarted agent to resume its run.
//! - `reader`: reading a stream within bounded memory.

mod admission;
mod listener;
mod reader;
mod resumption;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::Result;
use futures_util::future::BoxFuture;
use meshbed_access::Origin;
use meshbed_agent::monotonic_us;
use meshbed_proto::agent_message::Body;
use meshbed_proto::testbed_server::{Testbed, TestbedServer};
use meshbed_proto::{AgentMessage, ControllerMessage, Hello, SegmentTelemetry};
use tokio::sync::mpsc;
use tokio::time::Instant;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::transport::Server;
use tonic::{Request, Response, Status, Streaming};
use tower::ServiceExt;

use self::admission::check_hello;
pub use self::listener::AgentListener;
use self::reader::MessageReader;
use super::ingest::{Ingest, Meters, Sender};
use super::registry::{LIVENESS_PROBE, Outbound, Registry, Reply};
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
    async fn serve_stream(
        self,
        hello: Hello,
        is_new_process: bool,
        mut reader: MessageReader,
        outbound: Outbound,
    ) {
        self.announce_run(&hello, is_new_process, &outbound).await;
        let name = hello.name;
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
        let sender = Arc::new(Sender {
            name: name.to_owned(),
            registry: Arc::clone(&self.registry),
            stream: outbound.clone(),
        });
        while let Some((message, permit)) = reader.next().await? {
            let arrived_us = monotonic_us();
            self.registry.update(name, |agent| agent.last_contact = Some(Instant::now()));
            let deliver = |reply| {
                self.registry.deliver(name, reply);
            };
            match message.body {
                Some(Body::ClockReply(reply)) if reply.probe == LIVENESS_PROBE => self
                    .registry
                    .update(name, |agent| agent.last_sign_of_life = Some(Instant::now())),
                Some(Body::ClockReply(reply)) => deliver(Reply::Clock(reply, arrived_us)),
                Some(Body::Prepared(prepared)) => deliver(Reply::Prepared(prepared)),
                Some(Body::Examined(examined)) => deliver(Reply::Examined(Box::new(examined))),
                Some(Body::Surveyed(surveyed)) => deliver(Reply::Surveyed(surveyed)),
                Some(Body::Rejoin(rejoin)) => self.handle_rejoin(name, rejoin, outbound).await?,
                Some(Body::Status(status)) => {
                    self.registry.update(name, |agent| agent.status = Some(status))
                }
                Some(Body::Telemetry(telemetry)) => {
                    // An agent that knows no segments may reuse numbers. It must send every record, so
                    // that the store can notice that, and so is acknowledged only what it has sent.
                    let last = (telemetry.records.len() as u64).checked_sub(1);
                    let limit = last.map(|last| telemetry.first_sequence.saturating_add(last));
                    let batch =
                        SegmentTelemetry { telemetry: Some(telemetry), ..Default::default() };
                    self.ingest.submit(batch, limit, permit, Arc::clone(&sender)).await
                }
                Some(Body::SegmentTelemetry(batch)) => {
                    self.ingest.submit(batch, None, permit, Arc::clone(&sender)).await
                }
                Some(Body::Hello(_)) | None => {}
            }
        }
        Ok(())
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
            Some(Body::Hello(hello)) if !hello.name.is_empty() => check_hello(hello)?,
            _ => {
                return Err(Status::invalid_argument(
                    "the first message must be a Hello with a name",
                ));
            }
        };
        self.admit(&hello).await?;
        tracing::info!(agent = hello.name, "an agent has joined");
        let (sender, receiver) = mpsc::unbounded_channel();
        let is_new_process = self.registry.connect(hello.clone(), Outbound(sender.clone()));
        spawn(Box::pin(self.clone().serve_stream(hello, is_new_process, reader, Outbound(sender))));
        Ok(Response::new(UnboundedReceiverStream::new(receiver)))
    }
}
