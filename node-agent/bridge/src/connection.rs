//! A board's connection to the controller, which is open only while the board is reachable.

use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_proto::Hello;
use meshbed_uplink::{Destination, Event, Uplink};

/// How long the connection of an unreachable board stays open if none of its records are acknowledged.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(3);

pub(crate) struct Connection {
    /// `None` until the board first answers.
    pub uplink: Option<Uplink>,
    destination: Destination,
    /// The hello that the uplink connects with. `None` while disconnected.
    hello: Option<Hello>,
    is_open: bool,
    /// While disconnecting: the size of the backlog, and since when it has not changed on an open stream.
    stalled: Option<(u64, Instant)>,
}

impl Connection {
    pub fn new(destination: Destination) -> Self {
        Self { uplink: None, destination, hello: None, is_open: false, stalled: None }
    }

    /// Connects, unless the uplink is already using this `hello`.
    pub fn connect(&mut self, hello: Hello) -> Result<()> {
        self.stalled = None;
        if self.hello.as_ref() != Some(&hello) {
            self.hello = Some(hello.clone());
            self.is_open = false;
            match &mut self.uplink {
                Some(uplink) => uplink.redial(Some(hello)),
                None => self.uplink = Some(Uplink::open(&self.destination, hello)?),
            }
        }
        Ok(())
    }

    /// Disconnects once the controller has stored all records, or has stopped acknowledging them.
    /// Call it repeatedly until then.
    pub fn disconnect_when_drained(&mut self) {
        let Some(uplink) = self.uplink.as_mut().filter(|_| self.hello.is_some()) else { return };
        let backlog = uplink.backlog_records();
        self.stalled.take_if(|(earlier, _)| *earlier != backlog || !self.is_open);
        let (_, since) = self.stalled.get_or_insert((backlog, Instant::now()));
        if backlog == 0 || since.elapsed() > DRAIN_TIMEOUT {
            uplink.redial(None);
            self.hello = None;
        }
    }

    /// The uplink's next event. It is cancel safe.
    pub async fn next(&mut self) -> Event {
        let Some(uplink) = &mut self.uplink else { return std::future::pending().await };
        let event = uplink.next().await;
        self.is_open =
            matches!(event, Event::Opened) || self.is_open && !matches!(event, Event::Closed);
        event
    }
}
