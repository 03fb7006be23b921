//! The gRPC stream to the controller, which reconnects whenever it breaks.

use std::time::Duration;

use anyhow::{Result, anyhow};
use meshbed_proto::testbed_client::TestbedClient;
use meshbed_proto::{AgentMessage, Hello, agent_message, controller_message};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::task::JoinSet;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Status;
use tonic::transport::Endpoint;

use crate::{Destination, pinning};

const MIN_RETRY_DELAY: Duration = Duration::from_millis(100);
const MAX_RETRY_DELAY: Duration = Duration::from_secs(2);
/// The interval between HTTP/2 pings, and the timeout for a ping or a connection attempt.
const KEEP_ALIVE: Duration = Duration::from_secs(10);

/// What the connection task reports to the uplink.
#[allow(
    clippy::large_enum_variant,
    reason = "nearly all are the large variant, and few are queued"
)]
pub(crate) enum StreamEvent {
    /// A new stream is open. Messages for the controller go into this sender.
    Opened(UnboundedSender<AgentMessage>),
    Received(controller_message::Body),
    Closed,
}

/// Parses `HOST:PORT`, `http://HOST:PORT` or `unix:PATH`.
pub(crate) fn parse_endpoint(address: &str) -> Result<Endpoint, String> {
    let has_scheme = address.starts_with("unix:") || address.contains("://");
    let url = if has_scheme { address.to_owned() } else { format!("http://{address}") };
    let endpoint =
        Endpoint::from_shared(url).map_err(|_| "write it as HOST:PORT or unix:PATH".to_owned())?;
    Ok(endpoint
        .connect_timeout(KEEP_ALIVE)
        .http2_keep_alive_interval(KEEP_ALIVE)
        .keep_alive_timeout(KEEP_ALIVE)
        .tcp_nodelay(true))
}

/// Keeps a stream open until the returned receiver is dropped.
pub(crate) fn dial(destination: Destination, hello: Hello) -> UnboundedReceiver<StreamEvent> {
    let (events, receiver) = mpsc::unbounded_channel();
    tokio::spawn(keep_connected(hello.name.clone(), events, move |events| {
        run_stream(destination.clone(), hello.clone(), events)
    }));
    receiver
}

/// Calls `connect` again, with exponential backoff, whenever its stream ends, fails or panics.
async fn keep_connected<Attempt: Future<Output = Result<()>> + Send + 'static>(
    agent: String,
    events: UnboundedSender<StreamEvent>,
    mut connect: impl FnMut(UnboundedSender<StreamEvent>) -> Attempt,
) {
    let mut delay = MIN_RETRY_DELAY;
    let mut last_logged = String::new();
    loop {
        let started = tokio::time::Instant::now();
        // The attempt is a task of its own, so that a panic ends only that attempt. Dropping the
        // set cancels it.
        let mut attempt = JoinSet::new();
        attempt.spawn(connect(events.clone()));
        let outcome = tokio::select! {
            () = events.closed() => return,
            Some(outcome) = attempt.join_next() => outcome,
        };
        let reason = match outcome {
            Ok(Ok(())) => "the controller closed the stream".to_owned(),
            Ok(Err(error)) => format!("{error:#}"),
            Err(error) if error.is_cancelled() => return,
            Err(panic) => format!("the connection's {panic}"),
        };
        let _ = events.send(StreamEvent::Closed);
        if reason != last_logged {
            tracing::warn!(agent, "{reason}; trying again");
            last_logged = reason;
        }
        delay = if started.elapsed() > MAX_RETRY_DELAY {
            MIN_RETRY_DELAY
        } else {
            (delay * 2).min(MAX_RETRY_DELAY)
        };
        tokio::time::sleep(delay).await;
    }
}

/// Connects, sends `hello`, and forwards the controller's messages until the stream ends.
async fn run_stream(
    Destination { endpoint, join_line, .. }: Destination,
    hello: Hello,
    events: UnboundedSender<StreamEvent>,
) -> Result<()> {
    let channel = match join_line.clone() {
        Some(line) => {
            let connector = tower::service_fn(move |_| pinning::connect(line.clone()));
            endpoint.connect_with_connector(connector).await
        }
        None => endpoint.connect().await,
    };
    // Each layer of the transport repeats the cause, so only the innermost error is shown.
    let channel = channel.map_err(|error| {
        anyhow!("cannot reach the controller: {}", anyhow::Error::from(error).root_cause())
    })?;
    let (outbound, queued) = mpsc::unbounded_channel();
    outbound.send(AgentMessage { body: Some(agent_message::Body::Hello(hello.clone())) })?;
    let mut request = tonic::Request::new(UnboundedReceiverStream::new(queued));
    if let Some(line) = join_line {
        request.metadata_mut().insert("authorization", format!("Bearer {}", line.token).parse()?);
    }
    let refused =
        |status: Status| anyhow!("the controller refused this agent: {}", status.message());
    let lost = |status: Status| anyhow!("lost the controller: {}", status.message());
    let mut inbound =
        TestbedClient::new(channel).join(request).await.map_err(refused)?.into_inner();
    tracing::info!(agent = hello.name, "joined the controller");
    let _ = events.send(StreamEvent::Opened(outbound));
    while let Some(message) = inbound.message().await.map_err(lost)? {
        if let Some(body) = message.body {
            let _ = events.send(StreamEvent::Received(body));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_connection_that_panics_is_reported_as_closed_and_is_tried_again() {
        let (events, mut received) = mpsc::unbounded_channel();
        let mut attempts = 0;
        tokio::spawn(keep_connected("a".into(), events, move |events| {
            attempts += 1;
            async move {
                assert!(attempts > 1, "a defect in the first attempt");
                let _ = events.send(StreamEvent::Opened(mpsc::unbounded_channel().0));
                std::future::pending().await
            }
        }));
        assert!(matches!(received.recv().await, Some(StreamEvent::Closed)));
        assert!(matches!(received.recv().await, Some(StreamEvent::Opened(_))));
    }
}
