//! Link hysteresis: link quality estimated from packet loss, with one threshold to accept a link
//! and another to reject it (RFC 3626 section 14.3).

use core::time::Duration;

use meshbed_routing::Settings;

use crate::settings::catalog;
use crate::{Instant, SequenceNumber};

/// A larger gap in packet sequence numbers means that the neighbour restarted, so it does not count
/// as packet loss.
const MAX_SEQUENCE_GAP: u16 = 256;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Thresholds {
    high: f32,
    low: f32,
    scaling: f32,
}

impl Thresholds {
    /// `None` if hysteresis is off.
    pub fn from_settings(settings: &Settings) -> Option<Self> {
        settings.flag(&catalog::HYSTERESIS).then(|| Self {
            high: settings.number(&catalog::HYSTERESIS_HIGH) as f32,
            low: settings.number(&catalog::HYSTERESIS_LOW) as f32,
            scaling: settings.number(&catalog::HYSTERESIS_SCALING) as f32,
        })
    }
}

/// `L_link_quality`: the moving average of the fraction of a neighbour's packets that arrive.
#[derive(Debug, Clone)]
pub(crate) struct LinkQuality {
    thresholds: Thresholds,
    value: f32,
    pending: bool,
    last_packet: Option<SequenceNumber>,
    hello_interval: Duration,
    /// When the next HELLO counts as lost.
    loss_deadline: Instant,
    /// Losses already counted from HELLO timeouts. The next gap in packet sequence numbers must not
    /// count them again.
    timeout_losses: u16,
}

impl LinkQuality {
    /// The quality of a link whose first packet has just arrived.
    pub fn new(thresholds: Thresholds, packet: Option<SequenceNumber>) -> Self {
        let mut quality = Self {
            thresholds,
            value: 0.0,
            pending: true,
            last_packet: packet,
            hello_interval: Duration::ZERO,
            loss_deadline: Instant::NEVER,
            timeout_losses: 0,
        };
        quality.update(1.0);
        quality
    }

    /// `L_link_pending`: whether the link is too poor, or too new, to be used.
    pub fn is_pending(&self) -> bool {
        self.pending
    }

    pub fn process_hello(&mut self, now: Instant, interval: Duration) {
        self.hello_interval = interval;
        self.restart_loss_timer(now);
    }

    pub fn record_packet(&mut self, now: Instant, number: Option<SequenceNumber>) {
        let gap = number.zip(self.last_packet).map_or(1, |(number, last)| number.steps_since(last));
        if gap <= MAX_SEQUENCE_GAP {
            for _ in 1..gap.saturating_sub(self.timeout_losses) {
                self.update(0.0);
            }
        }
        self.update(1.0);
        self.last_packet = number;
        self.restart_loss_timer(now);
    }

    /// Counts one loss for each HELLO interval in which no packet arrived.
    pub fn handle_timeout(&mut self, now: Instant) {
        while now >= self.loss_deadline {
            self.update(0.0);
            self.timeout_losses = self.timeout_losses.saturating_add(1);
            self.loss_deadline += self.hello_interval;
        }
    }

    pub fn poll_timeout(&self) -> Instant {
        self.loss_deadline
    }

    fn restart_loss_timer(&mut self, now: Instant) {
        self.timeout_losses = 0;
        // Allow an extra half interval, so that a HELLO delayed by a busy medium does not count as
        // lost.
        self.loss_deadline = if self.hello_interval.is_zero() {
            Instant::NEVER
        } else {
            now + self.hello_interval * 3 / 2
        };
    }

    fn update(&mut self, arrived: f32) {
        let Thresholds { high, low, scaling } = self.thresholds;
        self.value = (1.0 - scaling) * self.value + scaling * arrived;
        if self.value > high {
            self.pending = false;
        } else if self.value < low {
            self.pending = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RFC: Thresholds = Thresholds { high: 0.8, low: 0.3, scaling: 0.5 };

    fn at(seconds: u64) -> Instant {
        Instant::from_micros(seconds * 1_000_000)
    }

    fn established() -> LinkQuality {
        let mut quality = LinkQuality::new(RFC, Some(SequenceNumber(u16::MAX - 1)));
        quality.process_hello(at(0), Duration::from_secs(2));
        quality.record_packet(at(2), Some(SequenceNumber(u16::MAX)));
        assert!(quality.is_pending(), "0.75 is below the upper threshold");
        quality.record_packet(at(4), Some(SequenceNumber(0)));
        quality
    }

    #[test]
    fn the_third_packet_establishes_a_link_and_the_second_hello_timeout_drops_it() {
        let mut quality = established();
        assert!(!quality.is_pending());
        quality.handle_timeout(at(7));
        assert!(!quality.is_pending());
        quality.handle_timeout(at(9));
        assert!(quality.is_pending());
    }

    #[test]
    fn a_loss_counted_at_a_timeout_is_not_counted_again_as_a_sequence_gap() {
        let mut quality = established();
        quality.handle_timeout(at(7));
        quality.record_packet(at(8), Some(SequenceNumber(2)));
        assert_eq!(quality.value, 0.875 * 0.5 * 0.5 + 0.5);
    }

    #[test]
    fn the_sequence_gap_of_a_restart_does_not_count_as_loss() {
        let mut quality = established();
        quality.record_packet(at(5), Some(SequenceNumber(30_000)));
        assert!(!quality.is_pending());
    }
}
