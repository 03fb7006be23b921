//! Sequence numbers that wrap around.

/// A 16-bit sequence number. It has no total order: compare with [`Self::is_newer_than`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SequenceNumber(pub u16);

impl SequenceNumber {
    /// Increments the number, and returns the new value.
    pub fn advance(&mut self) -> Self {
        self.0 = self.0.wrapping_add(1);
        *self
    }

    /// "Greater than" with wraparound, as RFC 3626 section 19 defines it.
    #[inline]
    pub fn is_newer_than(self, other: Self) -> bool {
        const HALF: u16 = u16::MAX / 2;
        (self.0 > other.0 && self.0 - other.0 <= HALF)
            || (other.0 > self.0 && other.0 - self.0 > HALF)
    }

    /// How many increments lead from `earlier` to this number.
    pub fn steps_since(self, earlier: Self) -> u16 {
        self.0.wrapping_sub(earlier.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_follows_the_largest_number() {
        let mut number = SequenceNumber(u16::MAX);
        assert_eq!(number.advance(), SequenceNumber(0));
        assert!(number.is_newer_than(SequenceNumber(u16::MAX)));
        assert_eq!(number.steps_since(SequenceNumber(u16::MAX - 2)), 3);
    }

    #[test]
    fn exactly_one_of_two_different_numbers_is_newer() {
        let base = SequenceNumber(40_000);
        for other in (0..=u16::MAX).map(SequenceNumber) {
            let newer = u8::from(base.is_newer_than(other)) + u8::from(other.is_newer_than(base));
            assert_eq!(newer, u8::from(base != other));
        }
    }
}
