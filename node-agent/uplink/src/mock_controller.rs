//! A scripted controller on a Unix socket in a temporary folder. The tests of the uplink, the
//! agent and the bridge all include this file.

#![allow(clippy::unwrap_used, dead_code, reason = "test code, of which each crate uses a part")]

use std::path::Path;
use std::time::Duration;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::testbed_server::{Testbed, TestbedServer};
use meshbed_proto::{
    Acknowledgement, AgentMessage, ClockProbe, ControllerMessage, NodePlan, PlanChunk, Record,
    record,
};
use prost::Message;
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio_stream::wrappers::{UnboundedReceiverStream, UnixListenerStream};
use tonic::{Request, Response, Status, Streaming};

/// Turns a deadlock into a failure. No test that passes waits for it.
pub const HANG_TIMEOUT: Duration = Duration::from_secs(120);

type Stream = (UnboundedSender<Result<ControllerMessage, Status>>, Streaming<AgentMessage>);

/// The controller's end of one agent's stream.
pub struct MockController {
    folder: tempfile::TempDir,
    accepted: UnboundedReceiver<Stream>,
    stream: Option<Stream>,
}

impl MockController {
    /// Call it within a Tokio runtime.
    pub fn listen() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let listener = tokio::net::UnixListener::bind(folder.path().join("grpc")).unwrap();
        let (sender, accepted) = mpsc::unbounded_channel();
        let service = TestbedServer::new(Acceptor(sender));
        let server = tonic::transport::Server::builder();
        tokio::spawn(server.serve_with_incoming(service, UnixListenerStream::new(listener)));
        Self { folder, accepted, stream: None }
    }

    pub fn address(&self) -> String {
        format!("unix:{}", self.folder().join("grpc").display())
    }

    /// The temporary folder, which a test may also use for a spool.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Waits for an agent to connect.
    pub async fn accept(&mut self) {
        self.stream = tokio::time::timeout(HANG_TIMEOUT, self.accepted.recv()).await.unwrap();
        assert!(matches!(self.receive().await, Reply::Hello(_)));
    }

    pub fn send(&self, order: Order) {
        let (orders, _) = self.stream.as_ref().unwrap();
        orders.send(Ok(ControllerMessage { body: Some(order) })).unwrap();
    }

    /// Sends a one-minute plan for `run`.
    pub fn send_plan(&self, run: u64) {
        self.send_node_plan(&NodePlan { run, duration_us: 60_000_000, ..NodePlan::default() });
    }

    pub fn send_node_plan(&self, plan: &NodePlan) {
        let (run, bytes) = (plan.run, plan.encode_to_vec());
        self.send(Order::PlanChunk(PlanChunk { run, offset: 0, bytes, last: true }));
    }

    /// The agent's next message, apart from its periodic status.
    pub async fn receive(&mut self) -> Reply {
        let (_, replies) = self.stream.as_mut().unwrap();
        let next = async {
            loop {
                match replies.message().await.unwrap().unwrap().body.unwrap() {
                    Reply::Status(_) => {}
                    reply => return reply,
                }
            }
        };
        tokio::time::timeout(HANG_TIMEOUT, next).await.unwrap()
    }

    /// Sends a clock probe, and asserts that its answer is the agent's next message.
    pub async fn assert_probe_is_answered(&mut self) {
        self.send(Order::ClockProbe(ClockProbe { probe: 1 }));
        let reply = self.receive().await;
        assert!(matches!(reply, Reply::ClockReply(_)), "{reply:?}");
    }

    /// Expects `Prepared` for `run`, and returns its error.
    pub async fn receive_prepared(&mut self, run: u64) -> Option<String> {
        let reply = self.receive().await;
        let Reply::Prepared(prepared) = reply else { panic!("{reply:?}") };
        assert_eq!(prepared.run, run);
        prepared.error
    }

    /// Expects a batch of records, and acknowledges it.
    pub async fn receive_records(&mut self) -> Vec<Record> {
        let reply = self.receive().await;
        let Reply::Telemetry(batch) = reply else { panic!("{reply:?}") };
        let sequence = batch.first_sequence + batch.records.len() as u64 - 1;
        let stored = Acknowledgement { run: batch.run, sequence, segment: None };
        self.send(Order::Acknowledgement(stored));
        batch.records
    }

    /// Receives records up to the run's last one, and returns the error in that record.
    pub async fn receive_finished(&mut self) -> Option<String> {
        loop {
            let last = self.receive_records().await.pop().unwrap();
            if let Some(record::Body::Finished(finished)) = last.body {
                return finished.error;
            }
        }
    }
}

struct Acceptor(UnboundedSender<Stream>);

#[tonic::async_trait]
impl Testbed for Acceptor {
    type JoinStream = UnboundedReceiverStream<Result<ControllerMessage, Status>>;

    async fn join(
        &self,
        request: Request<Streaming<AgentMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let (orders, queued) = mpsc::unbounded_channel();
        let _ = self.0.send((orders, request.into_inner()));
        Ok(Response::new(UnboundedReceiverStream::new(queued)))
    }
}
