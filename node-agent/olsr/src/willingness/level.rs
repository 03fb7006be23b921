//! A node's willingness to be an MPR.

/// How willing a node is to carry other nodes' traffic, from 0 to 7 (RFC 3626 section 18.8).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Willingness(u8);

impl Willingness {
    /// `WILL_NEVER`: never selected as an MPR.
    pub const NEVER: Self = Self(0);
    /// `WILL_LOW`: selected after other candidates.
    pub const LOW: Self = Self(1);
    /// `WILL_DEFAULT`: an ordinary node.
    pub const DEFAULT: Self = Self(3);
    /// `WILL_HIGH`: selected before other candidates.
    pub const HIGH: Self = Self(6);
    /// `WILL_ALWAYS`: always selected, even if redundant.
    pub const ALWAYS: Self = Self(7);

    /// The willingness with this `level`. Levels above 7 count as 7.
    pub fn new(level: u8) -> Self {
        Self(level.min(Self::ALWAYS.0))
    }

    /// The level, from 0 to 7.
    pub fn level(self) -> u8 {
        self.0
    }
}
