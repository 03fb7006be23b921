//! The twelve-bit encoding of link metrics (RFC 7181 sections 6.2 and 13.3.2).

/// The value of a `LINK_METRIC` TLV: four flags for the kinds of metric, and the encoded metric.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkMetric(pub u16);

impl LinkMetric {
    /// Incoming link metric: of one link, towards the originator.
    pub const LINK_IN: u16 = 0x8000;
    /// Outgoing link metric: of one link, from the originator.
    pub const LINK_OUT: u16 = 0x4000;
    /// Incoming neighbour metric: of the best link with the neighbour, towards the originator.
    pub const NEIGHBOR_IN: u16 = 0x2000;
    /// Outgoing neighbour metric: of the best link with the neighbour, from the originator.
    pub const NEIGHBOR_OUT: u16 = 0x1000;
    /// The largest metric. The smallest is 1.
    pub const MAXIMUM: u32 = (1 << 24) - 256;

    /// Encodes `metric` with the flags `kinds`, rounding up and saturating at [`Self::MAXIMUM`].
    pub fn at_least(metric: u32, kinds: u16) -> Self {
        let shifted = metric.clamp(1, Self::MAXIMUM) + 256;
        let exponent = (shifted - 1).ilog2() - 8;
        let mantissa = shifted.div_ceil(1 << exponent) - 257;
        Self(kinds & 0xf000 | (exponent << 8 | mantissa) as u16)
    }

    /// Decodes the metric.
    pub fn metric(self) -> u32 {
        let (exponent, mantissa) = (self.0 >> 8 & 0xf, u32::from(self.0 & 0xff));
        ((257 + mantissa) << exponent) - 256
    }

    /// Whether the flag `kind` is set.
    pub fn is(self, kind: u16) -> bool {
        self.0 & kind != 0
    }
}
