//! Willingness in the four bits of `MPR_WILLING` (sections 5.6.2 and 13.3.1).

use crate::Willingness;

/// For each level of RFC 3626, the lowest value on the wire that is read as it, and the value that
/// it is sent as. Never, default and always keep their meanings.
const SCALE: [(u8, u8); 8] = [(0, 0), (1, 2), (4, 5), (7, 7), (9, 9), (11, 11), (13, 13), (15, 15)];

/// How willing a node is to be each kind of relay.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Willing {
    pub flooding: Willingness,
    pub routing: Willingness,
}

impl Willing {
    pub const NEVER: Self = Self { flooding: Willingness::NEVER, routing: Willingness::NEVER };

    pub fn from_octet(octet: u8) -> Self {
        let level = |value: u8| {
            Willingness::new(SCALE[1..].partition_point(|(lowest, _)| *lowest <= value) as u8)
        };
        Self { flooding: level(octet >> 4), routing: level(octet & 0xf) }
    }

    /// The octet of a node that is equally willing to be both.
    pub fn octet(willingness: Willingness) -> u8 {
        let (_, value) = SCALE[usize::from(willingness.level())];
        value << 4 | value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_survive_the_wire_and_only_the_ends_mean_never_and_always() {
        for level in (0..8).map(Willingness::new) {
            let read = Willing::from_octet(Willing::octet(level));
            assert_eq!(read, Willing { flooding: level, routing: level });
        }
        assert_eq!(Willing::octet(Willingness::DEFAULT), 0x77);
        let read = Willing::from_octet(0x1e);
        assert_eq!(read, Willing { flooding: Willingness::LOW, routing: Willingness::HIGH });
    }
}
