//! The eight-bit encoding of times (RFC 3626 section 18.3).

use core::time::Duration;

/// The constant C, a sixteenth of a second, in nanoseconds.
const UNIT_NANOS: u64 = 62_500_000;

/// A time of C × (1 + a/16) × 2^b, with a in the high four bits and b in the low four.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TimeCode(pub u8);

impl TimeCode {
    /// Encodes `span`, rounding up. A span that is too long saturates at the largest code.
    pub fn at_least(span: Duration) -> Self {
        let ascending = (0..16)
            .flat_map(|exponent| (0..16).map(move |mantissa| Self(mantissa << 4 | exponent)));
        ascending.into_iter().find(|code| code.duration() >= span).unwrap_or(Self(u8::MAX))
    }

    /// Decodes the time.
    pub fn duration(self) -> Duration {
        let (mantissa, exponent) = (u64::from(self.0 >> 4), self.0 & 0xf);
        Duration::from_nanos((UNIT_NANOS / 16 * (16 + mantissa)) << exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_of_the_rfc_encode_to_its_values() {
        for (seconds, mantissa, exponent) in [(2, 0, 5), (6, 8, 6), (15, 14, 7), (30, 14, 8)] {
            assert_eq!(
                TimeCode::at_least(Duration::from_secs(seconds)),
                TimeCode(mantissa * 16 + exponent)
            );
        }
    }

    #[test]
    fn every_code_round_trips_and_times_between_codes_round_up() {
        for code in (0..=u8::MAX).map(TimeCode) {
            assert_eq!(TimeCode::at_least(code.duration()), code);
            assert_eq!(TimeCode::at_least(code.duration() - Duration::from_micros(1)), code);
        }
    }
}
