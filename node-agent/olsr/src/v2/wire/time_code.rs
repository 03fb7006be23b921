//! Times in eight bits (RFC 5497 sections 5 and 6).

use core::time::Duration;

/// A time of (1 + a/8) × 2^b / 1024 seconds, with b in the high five bits and a in the low three.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimeCode(pub u8);

impl TimeCode {
    /// The shortest time that is no less than `span`, or the longest there is.
    pub fn at_least(span: Duration) -> Self {
        (0..u8::MAX).map(Self).find(|code| code.duration() >= span).unwrap_or(Self(u8::MAX))
    }

    /// The time that the code stands for, to the microsecond.
    pub fn duration(self) -> Duration {
        let eighths = u64::from(8 + (self.0 & 7)) << (self.0 >> 3);
        Duration::from_micros(eighths * 1_000_000 / (8 * 1024))
    }

    /// The time that a TLV's `value` gives to a receiver `hops` from the originator. `None` if the
    /// value is not pairs of a time and a distance, and then one time.
    pub fn at_distance(value: &[u8], hops: u8) -> Option<Self> {
        let (pairs, [otherwise]) = value.as_chunks::<2>() else { return None };
        let near = pairs.iter().find(|[_, distance]| hops <= *distance);
        Some(Self(near.map_or(*otherwise, |[code, _]| *code)))
    }
}
