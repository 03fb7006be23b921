//! When a node's own messages are due.
//!
//! - `periodic`: the timers of the RFCs.
//! - `cycle`: d2d's eight states.
//! - `backlog`: packets that arrive during one of the cycle's database chores.

mod backlog;
mod cycle;
mod periodic;

use core::time::Duration;

pub(super) use backlog::Backlog;
use cycle::Cycle;
use periodic::Timers;

use meshbed_routing::{Jitter, Settings};

use super::settings as v2_settings;
use crate::Instant;
use crate::settings::catalog;

/// The message that a schedule says is due.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Due {
    Hello,
    Hi,
    Tc,
    HelloIfChanged,
    TcIfChanged,
}

/// The intervals and validity times that result from a schedule.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    /// The maximum time until the next HELLO or HI.
    pub hello_interval: Duration,
    pub hello_validity: Duration,
    /// The maximum time until the next opportunity to send a TC.
    pub tc_interval: Duration,
    pub tc_validity: Duration,
    pub duplicate_hold: Duration,
}

pub(super) enum Schedule {
    Periodic(Timers),
    Cycle(Cycle),
}

impl Schedule {
    pub fn new(settings: &Settings, now: Instant, jitter: &mut Jitter) -> Self {
        if settings.choice(&catalog::SCHEDULE) == "cycle" {
            Self::Cycle(Cycle::new(settings, now))
        } else {
            Self::Periodic(Timers::new(settings, now, jitter))
        }
    }

    pub fn timing(&self, settings: &Settings) -> Timing {
        let duplicate_hold = settings.duration(&catalog::DUPLICATE_HOLD);
        let Self::Cycle(cycle) = self else {
            return Timing {
                hello_interval: settings.duration(&catalog::HELLO_INTERVAL),
                hello_validity: settings.duration(&catalog::HELLO_VALIDITY),
                tc_interval: settings.duration(&catalog::TC_INTERVAL),
                tc_validity: settings.duration(&catalog::TC_VALIDITY),
                duplicate_hold,
            };
        };
        let max_round = cycle.max_round();
        let validity = max_round.mul_f64(settings.number(&v2_settings::VALIDITY_CYCLES));
        Timing {
            hello_interval: max_round,
            hello_validity: validity,
            tc_interval: max_round,
            tc_validity: validity,
            // Chores delay forwarding, so duplicates of a message can arrive up to a round later.
            duplicate_hold: duplicate_hold + max_round,
        }
    }

    pub fn cycle(&self) -> Option<&Cycle> {
        if let Self::Cycle(cycle) = self { Some(cycle) } else { None }
    }

    pub fn cycle_mut(&mut self) -> Option<&mut Cycle> {
        if let Self::Cycle(cycle) = self { Some(cycle) } else { None }
    }

    pub fn deadline(&self) -> Instant {
        match self {
            Self::Periodic(timers) => timers.deadline(),
            Self::Cycle(cycle) => cycle.deadline(),
        }
    }

    /// When this node is next certain to send a message. Forwarded messages can share its packet.
    pub fn next_message(&self) -> Instant {
        match self {
            Self::Periodic(timers) => timers.hello.next_periodic(),
            Self::Cycle(_) => Instant::NEVER,
        }
    }

    /// Handles the timer that has expired. Call this only once [`Self::deadline`] is reached.
    pub fn advance(&mut self, now: Instant, jitter: &mut Jitter) -> Option<Due> {
        match self {
            Self::Periodic(timers) => timers.advance(now, jitter),
            Self::Cycle(cycle) => cycle.advance(now, jitter),
        }
    }

    /// Reports that the content of a HELLO may have changed.
    pub fn trigger_hello(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.hello.trigger(now, jitter);
        }
    }

    /// Reports that the content of a TC may have changed.
    pub fn trigger_tc(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.tc.trigger(now, jitter);
        }
    }

    pub fn record_hello_sent(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.hello.record_sent(now, timers.tc.next_periodic(), jitter);
        }
    }

    pub fn record_tc_sent(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.tc.record_sent(now, Instant::NEVER, jitter);
        }
    }
}
