//! Reading an agent's messages so that a thousand agents with backlogs fit in memory.
//!
//! tonic's own reader reveals a message's length only after reading all of it, and keeps a buffer
//! of that size for the life of the stream. This reader first reserves a long message's length in
//! the memory budget. While it waits, HTTP/2 flow control keeps the records on the agent.

use std::sync::{Arc, Mutex};

use http_body_util::{BodyDataStream, BodyExt};
use meshbed_proto::AgentMessage;
use prost::Message;
use tokio::io::AsyncReadExt;
use tokio_stream::StreamExt;
use tokio_stream::adapters::Map;
use tokio_util::io::StreamReader;
use tonic::Status;
use tonic::body::Body;
use tonic::codegen::{Bytes, http};

use crate::agents::ingest::{MemoryBudget, Permit};
use crate::lock::lock;

/// gRPC's default limit. Agents' batches are far smaller.
const MAX_MESSAGE_BYTES: u32 = 4 << 20;

type Chunks = Map<BodyDataStream<Body>, fn(Result<Bytes, Status>) -> std::io::Result<Bytes>>;

/// The receiving half of one agent's stream.
pub(super) struct MessageReader {
    reader: StreamReader<Chunks, Bytes>,
    budget: MemoryBudget,
}

/// A request's body, carried in its extensions so that tonic's reader does not consume it.
#[derive(Clone)]
struct DetachedBody(Arc<Mutex<Body>>);

/// Moves a request's body into its extensions, where [`MessageReader::of`] finds it.
pub(super) fn detach_body(request: http::Request<Body>) -> http::Request<Body> {
    let (mut head, body) = request.into_parts();
    head.extensions.insert(DetachedBody(Arc::new(Mutex::new(body))));
    http::Request::from_parts(head, Body::empty())
}

impl MessageReader {
    /// The reader of a request that has passed through [`detach_body`].
    pub fn of<T>(request: &tonic::Request<T>, budget: MemoryBudget) -> Self {
        let body =
            request.extensions().get().map(|DetachedBody(body)| std::mem::take(&mut *lock(body)));
        Self::new(body.unwrap_or_default(), budget)
    }

    fn new(body: Body, budget: MemoryBudget) -> Self {
        let chunks: Chunks =
            body.into_data_stream().map(|chunk| chunk.map_err(std::io::Error::other));
        Self { reader: StreamReader::new(chunks), budget }
    }

    /// `None` once the stream has ended or broken. An error should be sent back to the agent.
    pub async fn next(&mut self) -> Result<Option<(AgentMessage, Permit)>, Status> {
        let mut prefix = [0; 5];
        if self.reader.read_exact(&mut prefix).await.is_err() {
            return Ok(None);
        }
        let [compressed, length @ ..] = prefix;
        let length = u32::from_be_bytes(length);
        if compressed != 0 {
            return Err(Status::unimplemented("messages must not be compressed"));
        }
        if length > MAX_MESSAGE_BYTES {
            return Err(Status::out_of_range(format!(
                "a message can have at most {} MiB: send fewer records at a time",
                MAX_MESSAGE_BYTES >> 20
            )));
        }
        let permit = self.budget.acquire(length).await;
        let mut bytes = vec![0; length as usize];
        if self.reader.read_exact(&mut bytes).await.is_err() {
            return Ok(None);
        }
        let message = AgentMessage::decode(&bytes[..])
            .map_err(|error| Status::invalid_argument(error.to_string()))?;
        Ok(Some((message, permit)))
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use meshbed_proto::Hello;
    use meshbed_proto::agent_message::Body::Hello as HelloBody;
    use tonic::Code;

    use super::*;

    fn framed(name_bytes: usize) -> Vec<u8> {
        let hello = Hello { name: "n".repeat(name_bytes), ..Hello::default() };
        let message = AgentMessage { body: Some(HelloBody(hello)) }.encode_to_vec();
        [&[0][..], &(message.len() as u32).to_be_bytes(), &message].concat()
    }

    /// `None` if the reader would have to wait.
    fn read(
        bytes: &[u8],
        budget: &MemoryBudget,
    ) -> Option<Result<Option<(AgentMessage, Permit)>, Code>> {
        let body = Body::new(http_body_util::Full::new(Bytes::copy_from_slice(bytes)));
        let outcome = MessageReader::new(body, budget.clone()).next().now_or_never();
        outcome.map(|outcome| outcome.map_err(|status| status.code()))
    }

    #[test]
    fn long_messages_wait_for_a_permit_and_short_ones_overtake_them() {
        let budget = MemoryBudget::default();
        let long = framed(3 << 20);
        let admitted = [read(&long, &budget), read(&long, &budget)];
        assert!(matches!(admitted, [Some(Ok(Some(_))), Some(Ok(Some(_)))]));
        assert!(read(&long, &budget).is_none());
        assert!(matches!(read(&framed(100), &budget), Some(Ok(Some(_)))));
        drop(admitted);
        assert!(matches!(read(&long, &budget), Some(Ok(Some(_)))));
    }

    #[test]
    fn a_truncated_message_returns_its_permit_and_a_bad_one_is_rejected() {
        let budget = MemoryBudget::default();
        for _ in 0..10 {
            assert!(matches!(read(&framed(3 << 20)[..9000], &budget), Some(Ok(None))));
        }
        for (bytes, code) in [
            (&framed(4 << 20)[..5], Code::OutOfRange),
            (&[1, 0, 0, 0, 0], Code::Unimplemented),
            (&[0, 0, 0, 0, 1, 0xff], Code::InvalidArgument),
        ] {
            assert_eq!(read(bytes, &budget).and_then(Result::err), Some(code));
        }
    }
}
