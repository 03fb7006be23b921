//! Periodic and triggered messages, with jitter (RFC 5148 sections 5.1 and 5.2).

use core::time::Duration;

use meshbed_routing::{Jitter, Settings};

use super::Due;
use crate::Instant;
use crate::settings::{Parameter, catalog};
use crate::v2::settings as v2_settings;

/// The timing of one message type.
pub(in crate::v2) struct Timer {
    interval: Duration,
    max_jitter: Duration,
    /// The minimum time between a message and a triggered one. `None` if triggered messages are
    /// off.
    min_interval: Option<Duration>,
    trigger_jitter: Duration,
    next_periodic: Instant,
    /// When to check whether a triggered message is needed. All changes until then share that
    /// message.
    next_triggered: Instant,
    /// No triggered message may be sent before this time.
    earliest_triggered: Instant,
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
            trigger_jitter: settings.duration(&v2_settings::TRIGGER_JITTER),
            next_periodic: Instant::NEVER,
            next_triggered: Instant::NEVER,
            earliest_triggered: Instant::ZERO,
        }
    }

    pub fn next_periodic(&self) -> Instant {
        self.next_periodic
    }

    pub fn trigger(&mut self, now: Instant, jitter: &mut Jitter) {
        if self.min_interval.is_some() && self.next_triggered == Instant::NEVER {
            self.next_triggered =
                now.max(self.earliest_triggered) + jitter.delay(self.trigger_jitter);
        }
    }

    /// Restarts the interval after any message, periodic or triggered. The next message is aligned
    /// with the time `other` if jitter allows, so that the two share a packet.
    pub fn record_sent(&mut self, now: Instant, other: Instant, jitter: &mut Jitter) {
        self.restart(now, other, jitter);
        self.earliest_triggered = now + self.min_interval.unwrap_or_default();
    }

    fn restart(&mut self, now: Instant, other: Instant, jitter: &mut Jitter) {
        self.next_periodic = jitter.next_period_beside(now, self.interval, self.max_jitter, other);
        self.next_triggered = Instant::NEVER;
    }

    /// Returns `periodic` or `triggered` if that timer has expired.
    fn advance(
        &mut self,
        now: Instant,
        jitter: &mut Jitter,
        periodic: Due,
        triggered: Due,
    ) -> Option<Due> {
        if now >= self.next_periodic {
            self.restart(now, Instant::NEVER, jitter);
            return Some(periodic);
        }
        (now >= self.next_triggered).then(|| {
            self.next_triggered = Instant::NEVER;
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
            &v2_settings::RESPONSIVE_HELLO,
            &v2_settings::HELLO_MIN_INTERVAL,
        );
        let mut tc = Timer::new(
            settings,
            &catalog::TC_INTERVAL,
            &v2_settings::RESPONSIVE_TC,
            &catalog::TC_MIN_INTERVAL,
        );
        hello.next_periodic = now + jitter.delay(hello.max_jitter);
        tc.restart(now, Instant::NEVER, jitter);
        Self { hello, tc }
    }

    pub fn deadline(&self) -> Instant {
        self.hello
            .next_periodic
            .min(self.hello.next_triggered)
            .min(self.tc.next_periodic)
            .min(self.tc.next_triggered)
    }

    pub fn advance(&mut self, now: Instant, jitter: &mut Jitter) -> Option<Due> {
        let hello = self.hello.advance(now, jitter, Due::Hello, Due::HelloIfChanged);
        hello.or_else(|| self.tc.advance(now, jitter, Due::Tc, Due::TcIfChanged))
    }
}
