//! A node's readiness to relay.

/// How willing a node is to carry other nodes' traffic, from 0 to 7 (RFC 3626 section 18.8).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Willingness(u8);

impl Willingness {
    /// Never chosen as a relay.
    pub const NEVER: Self = Self(0);
    /// Chosen last.
    pub const LOW: Self = Self(1);
    /// An ordinary node.
    pub const DEFAULT: Self = Self(3);
    /// Chosen first.
    pub const HIGH: Self = Self(6);
    /// Always chosen, needed or not.
    pub const ALWAYS: Self = Self(7);

    /// The willingness of that `level`. Levels above 7 count as 7.
    pub fn new(level: u8) -> Self {
        Self(level.min(Self::ALWAYS.0))
    }

    /// The level, from 0 to 7.
    pub fn level(self) -> u8 {
        self.0
    }
}
