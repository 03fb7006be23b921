//! When a node's own messages are due.
//!
//! - `periodic`: the timers of the RFCs.
//! - `cycle`: d2d's eight states.
//! - `backlog`: packets that arrive while the cycle is at a chore.

mod backlog;
mod cycle;
mod periodic;

use core::time::Duration;

pub(super) use backlog::Backlog;
use cycle::Cycle;
use periodic::Timers;

use super::settings as own;
use crate::jitter::Jitter;
use crate::settings::catalog;
use crate::{Instant, Settings};

/// What a schedule asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Due {
    Hello,
    Hi,
    Tc,
    HelloIfChanged,
    TcIfChanged,
}

/// The times that follow from a schedule.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    /// The longest wait for the next HELLO or HI.
    pub hello_interval: Duration,
    pub hello_validity: Duration,
    /// The longest wait for a TC's next turn.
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
        let longest = cycle.longest();
        let validity = longest.mul_f64(settings.number(&own::VALIDITY_CYCLES));
        Timing {
            hello_interval: longest,
            hello_validity: validity,
            tc_interval: longest,
            tc_validity: validity,
            // Chores hold floods up, so copies come back later.
            duplicate_hold: duplicate_hold + longest,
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

    /// When a message is next sure to be sent, which relayed ones could travel with.
    pub fn next_message(&self) -> Instant {
        match self {
            Self::Periodic(timers) => timers.hello.next_turn(),
            Self::Cycle(_) => Instant::NEVER,
        }
    }

    /// Takes one step. The deadline must have come.
    pub fn advance(&mut self, now: Instant, jitter: &mut Jitter) -> Option<Due> {
        match self {
            Self::Periodic(timers) => timers.advance(now, jitter),
            Self::Cycle(cycle) => cycle.advance(now, jitter),
        }
    }

    /// What a HELLO would say may have changed.
    pub fn trigger_hello(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.hello.trigger(now, jitter);
        }
    }

    /// What a TC would say may have changed.
    pub fn trigger_tc(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.tc.trigger(now, jitter);
        }
    }

    pub fn note_hello_sent(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.hello.note_sent(now, timers.tc.next_turn(), jitter);
        }
    }

    pub fn note_tc_sent(&mut self, now: Instant, jitter: &mut Jitter) {
        if let Self::Periodic(timers) = self {
            timers.tc.note_sent(now, Instant::NEVER, jitter);
        }
    }
}
