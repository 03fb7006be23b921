//! A board's stream to the controller, which is open only while the board is there.

use std::time::{Duration, Instant};

use anyhow::Result;
use meshbed_proto::Hello;
use meshbed_uplink::{Destination, Event, Uplink};

/// How long an absent board stays for a controller that acknowledges none of its records.
const PATIENCE: Duration = Duration::from_secs(3);

pub(crate) struct Membership {
    /// `None` until the board first answers.
    pub uplink: Option<Uplink>,
    destination: Destination,
    /// What it dials with. `None` after it has left.
    hello: Option<Hello>,
    is_open: bool,
    /// While it is leaving: its backlog, and since when that has stood still on an open stream.
    stalled: Option<(u64, Instant)>,
}

impl Membership {
    pub fn new(destination: Destination) -> Self {
        Self { uplink: None, destination, hello: None, is_open: false, stalled: None }
    }

    /// Dials, unless it does so with this `hello` already.
    pub fn join(&mut self, hello: Hello) -> Result<()> {
        self.stalled = None;
        if self.hello.as_ref() != Some(&hello) {
            (self.hello, self.is_open) = (Some(hello.clone()), false);
            match &mut self.uplink {
                Some(uplink) => uplink.redial(Some(hello)),
                None => self.uplink = Some(Uplink::open(&self.destination, hello)?),
            }
        }
        Ok(())
    }

    /// Hangs up, once the controller has the records or will not take them. Call it again and again.
    pub fn leave(&mut self) {
        let Some(uplink) = self.uplink.as_mut().filter(|_| self.hello.is_some()) else { return };
        let backlog = uplink.backlog_records();
        self.stalled.take_if(|(earlier, _)| *earlier != backlog || !self.is_open);
        let (_, since) = self.stalled.get_or_insert((backlog, Instant::now()));
        if backlog == 0 || since.elapsed() > PATIENCE {
            uplink.redial(None);
            self.hello = None;
        }
    }

    /// The uplink's next event. Dropping the future loses nothing.
    pub async fn next(&mut self) -> Event {
        let Some(uplink) = &mut self.uplink else { return std::future::pending().await };
        let event = uplink.next().await;
        self.is_open =
            matches!(event, Event::Opened) || self.is_open && !matches!(event, Event::Closed);
        event
    }
}
