//! d2d's message sequence (sections 4.2 and 4.4 of the paper, and its Algorithms 1 to 5).

use core::time::Duration;

use meshbed_routing::{Jitter, Settings};

use super::Due;
use crate::Instant;
use crate::settings::catalog;
use crate::v2::settings as v2_settings;
use crate::v2::wire::MessageType;

/// The eight states. `Hello`, `Hi` and `Tc` each last for a jitter delay, and end by sending their
/// message. The `Db` states contain what the paper calls database chores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    DbSelf,
    Listen,
    Hello,
    DbNeighborsRcvd,
    Hi,
    DbNeighborsBoth,
    Tc,
    DbRoutes,
}

/// The paper's `EMERGENCY_HELLO`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Emergency {
    /// -1: this node has sent no HELLO in this round, and no Emergency HELLO is pending.
    Idle,
    /// 0: this node sent a HELLO in this round.
    Sent,
    /// 1: this node sent a HI but no HELLO, so it sends a HELLO first in the next round.
    Pending,
}

struct Intervals {
    db_self: Duration,
    listen_min: Duration,
    listen: Duration,
    listen_max: Duration,
    neighbors_rcvd: Duration,
    neighbors_both: Duration,
    neighbors_both_window: Duration,
    routes: Duration,
    routes_window: Duration,
    max_jitter: Duration,
}

pub(in crate::v2) struct Cycle {
    intervals: Intervals,
    /// The thresholds that adapt LISTEN, in messages a second.
    light_traffic: f64,
    heavy_traffic: f64,
    has_emergency_hello: bool,
    state: State,
    entered: Instant,
    deadline: Instant,
    emergency: Emergency,
    /// The length of the next LISTEN.
    listen: Duration,
    round_start: Instant,
    /// The number of HIs and TCs received since `round_start`.
    received: u32,
}

impl Cycle {
    pub fn new(settings: &Settings, now: Instant) -> Self {
        let intervals = Intervals {
            db_self: settings.duration(&v2_settings::DB_SELF_INTERVAL),
            listen_min: settings.duration(&v2_settings::LISTEN_MIN_INTERVAL),
            listen: settings.duration(&v2_settings::LISTEN_INTERVAL),
            listen_max: settings.duration(&v2_settings::LISTEN_MAX_INTERVAL),
            neighbors_rcvd: settings.duration(&v2_settings::DB_NEIGHBORS_RCVD_INTERVAL),
            neighbors_both: settings.duration(&v2_settings::DB_NEIGHBORS_BOTH_INTERVAL),
            neighbors_both_window: settings.duration(&v2_settings::DB_NEIGHBORS_BOTH_WINDOW),
            routes: settings.duration(&v2_settings::DB_ROUTES_INTERVAL),
            routes_window: settings.duration(&v2_settings::DB_ROUTES_WINDOW),
            max_jitter: settings.duration(&catalog::MAX_JITTER),
        };
        Self {
            light_traffic: settings.number(&v2_settings::LIGHT_TRAFFIC),
            heavy_traffic: settings.number(&v2_settings::HEAVY_TRAFFIC),
            has_emergency_hello: settings.flag(&v2_settings::EMERGENCY_HELLO),
            state: State::DbSelf,
            entered: now,
            deadline: now + intervals.db_self,
            emergency: Emergency::Idle,
            listen: intervals.listen,
            round_start: now,
            received: 0,
            intervals,
        }
    }

    /// The maximum duration of one round.
    pub fn max_round(&self) -> Duration {
        let Intervals { db_self, listen_max, neighbors_rcvd, neighbors_both, routes, .. } =
            self.intervals;
        db_self
            + listen_max
            + neighbors_rcvd
            + neighbors_both
            + routes
            + 3 * self.intervals.max_jitter
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    pub fn state_name(&self) -> &'static str {
        match self.state {
            State::DbSelf => "DB_SELF",
            State::Listen => "LISTEN",
            State::Hello => "HELLO",
            State::DbNeighborsRcvd => "DB_NEIGHBORS_RCVD",
            State::Hi => "HI",
            State::DbNeighborsBoth => "DB_NEIGHBORS_BOTH",
            State::Tc => "TC",
            State::DbRoutes => "DB_ROUTES",
        }
    }

    /// Whether the node is in a database chore, during which it processes no packets. Every chore
    /// lasts until the end of its state.
    pub fn is_in_chore(&self, now: Instant) -> bool {
        match self.state {
            State::DbSelf => true,
            // A node that sent a HELLO keeps listening for the replies (section 4.2.3).
            State::DbNeighborsRcvd => self.emergency != Emergency::Sent,
            State::DbNeighborsBoth => now >= self.entered + self.intervals.neighbors_both_window,
            State::DbRoutes => now >= self.entered + self.intervals.routes_window,
            State::Listen | State::Hello | State::Hi | State::Tc => false,
        }
    }

    /// Records a neighbour's message. A HELLO can end the LISTEN or HELLO state early.
    pub fn record_received(&mut self, now: Instant, message_type: MessageType) {
        if message_type != MessageType::HELLO {
            self.received = self.received.saturating_add(1);
            return;
        }
        let yields = self.state == State::Hello && self.emergency != Emergency::Pending;
        if self.state == State::Listen || yields {
            self.enter(now, State::DbNeighborsRcvd, self.intervals.neighbors_rcvd);
        }
    }

    /// Moves to the next state, and returns the message that is due, if any.
    pub fn advance(&mut self, now: Instant, jitter: &mut Jitter) -> Option<Due> {
        let mut delay = || jitter.delay(self.intervals.max_jitter);
        let (next, duration, due) = match self.state {
            State::DbSelf if self.emergency == Emergency::Pending => (State::Hello, delay(), None),
            State::DbSelf => (State::Listen, self.listen, None),
            State::Listen => (State::Hello, delay(), None),
            State::Hello => {
                self.emergency = Emergency::Sent;
                (State::DbNeighborsRcvd, self.intervals.neighbors_rcvd, Some(Due::Hello))
            }
            State::DbNeighborsRcvd => (State::Hi, delay(), None),
            State::Hi => {
                if self.has_emergency_hello && self.emergency == Emergency::Idle {
                    self.emergency = Emergency::Pending;
                }
                (State::DbNeighborsBoth, self.intervals.neighbors_both, Some(Due::Hi))
            }
            State::DbNeighborsBoth => (State::Tc, delay(), None),
            State::Tc => (State::DbRoutes, self.intervals.routes, Some(Due::Tc)),
            State::DbRoutes => {
                self.end_round(now);
                (State::DbSelf, self.intervals.db_self, None)
            }
        };
        self.enter(now, next, duration);
        due
    }

    fn enter(&mut self, now: Instant, state: State, duration: Duration) {
        self.state = state;
        self.entered = now;
        self.deadline = now + duration;
    }

    /// Ends a round, and sets the length of the next LISTEN from this round's traffic (section
    /// 4.2.2).
    fn end_round(&mut self, now: Instant) {
        let rate = f64::from(self.received) / (now - self.round_start).as_secs_f64();
        self.listen = if rate > self.heavy_traffic {
            self.intervals.listen_max
        } else if rate < self.light_traffic {
            self.intervals.listen_min
        } else {
            self.intervals.listen
        };
        self.round_start = now;
        self.received = 0;
        if self.emergency == Emergency::Sent {
            self.emergency = Emergency::Idle;
        }
    }
}
