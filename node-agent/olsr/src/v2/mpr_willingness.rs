//! The four-bit encoding of willingness in the `MPR_WILLING` TLV (sections 5.6.2 and 13.3.1).

use crate::Willingness;

/// For each RFC 3626 level: the lowest wire value that decodes to it, and the value that it is
/// encoded as. `WILL_NEVER`, `WILL_DEFAULT` and `WILL_ALWAYS` map to their RFC 7181 equivalents.
const SCALE: [(u8, u8); 8] = [(0, 0), (1, 2), (4, 5), (7, 7), (9, 9), (11, 11), (13, 13), (15, 15)];

/// A node's willingness to be a flooding MPR and a routing MPR.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct MprWillingness {
    pub flooding: Willingness,
    pub routing: Willingness,
}

impl MprWillingness {
    pub const NEVER: Self = Self { flooding: Willingness::NEVER, routing: Willingness::NEVER };

    pub fn from_octet(octet: u8) -> Self {
        let level = |value: u8| {
            Willingness::new(SCALE[1..].partition_point(|(lowest, _)| *lowest <= value) as u8)
        };
        Self { flooding: level(octet >> 4), routing: level(octet & 0xf) }
    }

    /// Encodes the same willingness for both kinds of MPR.
    pub fn octet(willingness: Willingness) -> u8 {
        let (_, value) = SCALE[usize::from(willingness.level())];
        value << 4 | value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_round_trip_and_only_0_and_15_decode_as_never_and_always() {
        for level in (0..8).map(Willingness::new) {
            let read = MprWillingness::from_octet(MprWillingness::octet(level));
            assert_eq!(read, MprWillingness { flooding: level, routing: level });
        }
        assert_eq!(MprWillingness::octet(Willingness::DEFAULT), 0x77);
        let read = MprWillingness::from_octet(0x1e);
        assert_eq!(read, MprWillingness { flooding: Willingness::LOW, routing: Willingness::HIGH });
    }
}
