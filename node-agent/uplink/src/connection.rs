//! The stream to the controller, dialled again whenever it breaks.

use std::time::Duration;

use anyhow::{Result, anyhow};
use meshbed_proto::testbed_client::TestbedClient;
use meshbed_proto::{AgentMessage, Hello, agent_message, controller_message};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Status;
use tonic::transport::Endpoint;

use crate::{Destination, pinning};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const LONGEST_RETRY: Duration = Duration::from_secs(2);
/// A controller that does not answer a ping within this time is taken to be gone.
const KEEP_ALIVE: Duration = Duration::from_secs(10);

/// What happens on the stream.
#[allow(clippy::large_enum_variant, reason = "nearly all are orders, and few wait at a time")]
pub(crate) enum StreamEvent {
    /// A new stream is open, and this sends on it.
    Opened(UnboundedSender<AgentMessage>),
    Received(controller_message::Body),
    Closed,
}

/// Reads `HOST:PORT`, `http://HOST:PORT` or `unix:PATH`.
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

/// Keeps a stream open for as long as the receiver lives.
pub(crate) fn dial(destination: Destination, hello: Hello) -> UnboundedReceiver<StreamEvent> {
    let (events, receiver) = mpsc::unbounded_channel();
    tokio::spawn(async move {
        let mut retry = FIRST_RETRY;
        let mut last_complaint = String::new();
        loop {
            let opened_at = tokio::time::Instant::now();
            let outcome = tokio::select! {
                () = events.closed() => return,
                outcome = hold_stream(&destination, &hello, &events) => outcome,
            };
            let complaint = match outcome {
                Ok(()) => "the controller closed the stream".to_owned(),
                Err(error) => format!("{error:#}"),
            };
            let _ = events.send(StreamEvent::Closed);
            if complaint != last_complaint {
                tracing::warn!(agent = hello.name, "{complaint}; trying again");
                last_complaint = complaint;
            }
            retry = if opened_at.elapsed() > LONGEST_RETRY {
                FIRST_RETRY
            } else {
                (retry * 2).min(LONGEST_RETRY)
            };
            tokio::time::sleep(retry).await;
        }
    });
    receiver
}

async fn hold_stream(
    Destination { endpoint, join_line, .. }: &Destination,
    hello: &Hello,
    events: &UnboundedSender<StreamEvent>,
) -> Result<()> {
    let channel = match join_line.clone() {
        Some(line) => {
            let connector = tower::service_fn(move |_| pinning::connect(line.clone()));
            endpoint.connect_with_connector(connector).await
        }
        None => endpoint.connect().await,
    };
    // The transport's layers each repeat the cause.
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
