//! The stream that each agent holds.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use meshbed_agent::monotonic_us;
use meshbed_proto::agent_message::Body;
use meshbed_proto::testbed_server::{Testbed, TestbedServer};
use meshbed_proto::{AgentMessage, ControllerMessage};
use tokio::net::{TcpListener, UnixListener};
use tokio::sync::mpsc;
use tokio_stream::wrappers::{UnboundedReceiverStream, UnixListenerStream};
use tonic::transport::server::{Server, TcpIncoming};
use tonic::{Request, Response, Status, Streaming};

use super::ingest::Ingest;
use super::registry::{Outbound, Registry, Reply};

/// An agent that does not answer a ping within this time is taken to be gone.
const KEEP_ALIVE: Duration = Duration::from_secs(10);

/// Where agents join.
pub enum AgentListener {
    Tcp(TcpListener),
    Unix(UnixListener),
}

#[derive(Clone)]
pub(super) struct Service {
    registry: Arc<Registry>,
    ingest: Ingest,
}

impl Service {
    pub fn new(registry: Arc<Registry>, ingest: Ingest) -> Self {
        Self { registry, ingest }
    }

    pub async fn serve(self, listener: AgentListener) -> Result<()> {
        let server = Server::builder()
            .http2_keepalive_interval(Some(KEEP_ALIVE))
            .http2_keepalive_timeout(Some(KEEP_ALIVE));
        let service = TestbedServer::new(self);
        match listener {
            AgentListener::Tcp(listener) => {
                server
                    .serve_with_incoming(
                        service,
                        TcpIncoming::from(listener).with_nodelay(Some(true)),
                    )
                    .await?
            }
            AgentListener::Unix(listener) => {
                server.serve_with_incoming(service, UnixListenerStream::new(listener)).await?
            }
        }
        Ok(())
    }

    async fn listen(self, name: String, mut inbound: Streaming<AgentMessage>, outbound: Outbound) {
        while let Ok(Some(message)) = inbound.message().await {
            match message.body {
                Some(Body::ClockReply(reply)) => {
                    self.registry.deliver(&name, Reply::Clock(reply, monotonic_us()))
                }
                Some(Body::Prepared(prepared)) => {
                    self.registry.deliver(&name, Reply::Prepared(prepared))
                }
                Some(Body::Telemetry(batch)) => self.ingest.submit(batch, outbound.clone()).await,
                _ => {}
            }
        }
        self.registry.disconnect(&name, &outbound);
        tracing::info!(agent = name, "an agent has left");
    }
}

#[tonic::async_trait]
impl Testbed for Service {
    type JoinStream = UnboundedReceiverStream<Result<ControllerMessage, Status>>;

    async fn join(
        &self,
        request: Request<Streaming<AgentMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let mut inbound = request.into_inner();
        let hello = match inbound.message().await?.and_then(|message| message.body) {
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
        tokio::spawn(self.clone().listen(name, inbound, Outbound(sender)));
        Ok(Response::new(UnboundedReceiverStream::new(receiver)))
    }
}
