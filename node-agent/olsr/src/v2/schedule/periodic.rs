//! Periodic and triggered messages, with jitter (RFC 5148 sections 5.1 and 5.2).

use core::time::Duration;

use super::Due;
use crate::jitter::Jitter;
use crate::settings::{Parameter, catalog};
use crate::v2::settings as own;
use crate::{Instant, Settings};

/// The timing of one message type.
pub(in crate::v2) struct Timer {
    interval: Duration,
    max_jitter: Duration,
    /// The minimum time between a message and a triggered one. `None` if triggered messages are
    /// off.
    min_interval: Option<Duration>,
    trigger_jitter: Duration,
    next_turn: Instant,
    /// When to check whether a triggered message is needed. All changes until then share that
    /// message.
    review: Instant,
    /// No triggered message may be sent before this time.
    quiet_until: Instant,
}

impl Timer {
    fn new(
        settings: &Settings,
        interval: &Parameter,
        responsive: &Parameter,
        minimum: &Parameter,
    ) -> Self {
        Self {
            interval: settings.duration(interval),
            max_jitter: settings.duration(&catalog::MAX_JITTER),
            min_interval: settings.flag(responsive).then(|| settings.duration(minimum)),
            trigger_jitter: settings.duration(&own::TRIGGER_JITTER),
            next_turn: Instant::NEVER,
            review: Instant::NEVER,
            quiet_until: Instant::ZERO,
        }
    }

    pub fn next_turn(&self) -> Instant {
        self.next_turn
    }

    pub fn trigger(&mut self, now: Instant, jitter: &mut Jitter) {
        if self.min_interval.is_some() && self.review == Instant::NEVER {
            self.review = now.max(self.quiet_until) + jitter.delay(self.trigger_jitter);
        }
    }

    /// Restarts the interval after any message, periodic or triggered. The next message is aligned
    /// with the time `other` if jitter allows, so that the two share a packet.
    pub fn note_sent(&mut self, now: Instant, other: Instant, jitter: &mut Jitter) {
        self.restart(now, other, jitter);
        self.quiet_until = now + self.min_interval.unwrap_or_default();
    }

    fn restart(&mut self, now: Instant, other: Instant, jitter: &mut Jitter) {
        self.next_turn = jitter.next_period_beside(now, self.interval, self.max_jitter, other);
        self.review = Instant::NEVER;
    }

    /// Returns `periodic` or `triggered` if that timer has expired.
    fn advance(
        &mut self,
        now: Instant,
        jitter: &mut Jitter,
        in_turn: Due,
        triggered: Due,
    ) -> Option<Due> {
        if now >= self.next_turn {
            self.restart(now, Instant::NEVER, jitter);
            return Some(in_turn);
        }
        (now >= self.review).then(|| {
            self.review = Instant::NEVER;
            triggered
        })
    }
}

pub(in crate::v2) struct Timers {
    pub hello: Timer,
    pub tc: Timer,
}

impl Timers {
    pub fn new(settings: &Settings, now: Instant, jitter: &mut Jitter) -> Self {
        let mut hello = Timer::new(
            settings,
            &catalog::HELLO_INTERVAL,
            &own::RESPONSIVE_HELLO,
            &own::HELLO_MIN_INTERVAL,
        );
        let mut tc = Timer::new(
            settings,
            &catalog::TC_INTERVAL,
            &own::RESPONSIVE_TC,
            &catalog::TC_MIN_INTERVAL,
        );
        hello.next_turn = now + jitter.delay(hello.max_jitter);
        tc.restart(now, Instant::NEVER, jitter);
        Self { hello, tc }
    }

    pub fn deadline(&self) -> Instant {
        self.hello.next_turn.min(self.hello.review).min(self.tc.next_turn).min(self.tc.review)
    }

    pub fn advance(&mut self, now: Instant, jitter: &mut Jitter) -> Option<Due> {
        let hello = self.hello.advance(now, jitter, Due::Hello, Due::HelloIfChanged);
        hello.or_else(|| self.tc.advance(now, jitter, Due::Tc, Due::TcIfChanged))
    }
}
