//! A protocol's source of randomness. It is seeded, so that simulated runs repeat exactly.

use core::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Instant, SequenceNumber};

/// Seeded random delays that keep neighbours from transmitting at the same time (RFC 5148).
pub struct Jitter {
    random: Xoshiro256PlusPlus,
}

impl Jitter {
    /// Pass [`Identity::seed`](crate::Identity::seed) as the seed.
    pub fn new(seed: u64) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    /// A uniformly distributed delay from zero to `max`.
    pub fn delay(&mut self, max: Duration) -> Duration {
        Duration::from_micros(self.random.random_range(0..=max.as_micros() as u64))
    }

    /// When a periodic message is next due. Jitter shortens the interval by at most half (RFC 5148
    /// section 5.4).
    pub fn next_period(&mut self, now: Instant, interval: Duration, max: Duration) -> Instant {
        now + (interval - self.delay(max.min(interval / 2)))
    }

    /// Like [`Self::next_period`], but returns the time of the `other` message if that is within the
    /// range of the jitter, so that the two messages share a packet.
    pub fn next_period_beside(
        &mut self,
        now: Instant,
        interval: Duration,
        max: Duration,
        other: Instant,
    ) -> Instant {
        let window = now + (interval - max.min(interval / 2))..=now + interval;
        if window.contains(&other) { other } else { self.next_period(now, interval, max) }
    }

    /// When to forward a flooded message. If the node's own next message is due within `max`, the two
    /// share a packet, because the node's own message has been jittered already.
    pub fn relay_time(&mut self, now: Instant, max: Duration, own_message: Instant) -> Instant {
        if own_message <= now + max { own_message } else { now + self.delay(max) }
    }

    /// A random first sequence number. A restarted node then seldom reuses a number that its neighbours
    /// still hold in their duplicate sets.
    pub fn first_sequence_number(&mut self) -> SequenceNumber {
        SequenceNumber(self.random.random())
    }
}
