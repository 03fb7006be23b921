//! The eight-bit encoding of times (RFC 5497 sections 5 and 6).

use core::time::Duration;

/// A time of (1 + a/8) × 2^b / 1024 seconds, with b in the high five bits and a in the low three.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimeCode(pub u8);

impl TimeCode {
    /// Encodes `span`, rounding up. A span that is too long saturates at the largest code.
    pub fn at_least(span: Duration) -> Self {
        (0..u8::MAX).map(Self).find(|code| code.duration() >= span).unwrap_or(Self(u8::MAX))
    }

    /// Decodes the time, to the microsecond.
    pub fn duration(self) -> Duration {
        let eighths = u64::from(8 + (self.0 & 7)) << (self.0 >> 3);
        Duration::from_micros(eighths * 1_000_000 / (8 * 1024))
    }

    /// The time that a TLV's `value` specifies for a receiver `hops` hops from the originator. The
    /// value must consist of (time, hop count) pairs followed by one default time; otherwise the
    /// result is `None`.
    pub fn at_distance(value: &[u8], hops: u8) -> Option<Self> {
        let (pairs, [otherwise]) = value.as_chunks::<2>() else { return None };
        let near = pairs.iter().find(|[_, distance]| hops <= *distance);
        Some(Self(near.map_or(*otherwise, |[code, _]| *code)))
    }
}
