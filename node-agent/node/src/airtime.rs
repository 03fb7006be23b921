//! How long 802.11 frames take on the air.
//!
//! The rates of 802.11b use DSSS with the long preamble. Those of 802.11g use ERP-OFDM.

use core::ops::AddAssign;

/// Bytes that a data frame adds to an IP packet: MAC header, LLC/SNAP header and checksum.
pub const DATA_OVERHEAD_BYTES: u64 = 24 + 8 + 4;
/// Bytes of an acknowledgement.
pub const ACKNOWLEDGEMENT_BYTES: u64 = 14;
/// How often a unicast frame is sent before it is dropped (dot11ShortRetryLimit).
pub const UNICAST_ATTEMPTS: u8 = 7;

/// Preamble and PLCP header.
const DSSS_PREAMBLE_US: u64 = 144 + 48;
/// Preamble and SIGNAL field.
const OFDM_PREAMBLE_US: u64 = 16 + 4;
const OFDM_SYMBOL_US: u64 = 4;
const OFDM_SIGNAL_EXTENSION_US: u64 = 6;
const OFDM_SERVICE_AND_TAIL_BITS: u64 = 16 + 6;

/// A bit rate of 802.11b or 802.11g.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rate {
    kbps: u32,
}

impl Rate {
    /// The rates of 802.11b, in kilobits a second.
    pub const DSSS_KBPS: [u32; 4] = [1000, 2000, 5500, 11_000];
    /// The rates that 802.11g adds.
    pub const OFDM_KBPS: [u32; 8] = [6000, 9000, 12_000, 18_000, 24_000, 36_000, 48_000, 54_000];

    /// 1 Mb/s.
    pub const SLOWEST_DSSS: Self = Self { kbps: Self::DSSS_KBPS[0] };
    /// 6 Mb/s.
    pub const SLOWEST_OFDM: Self = Self { kbps: Self::OFDM_KBPS[0] };

    /// Returns `None` if neither standard has that rate.
    pub fn from_kbps(kbps: u32) -> Option<Self> {
        (Self::DSSS_KBPS.contains(&kbps) || Self::OFDM_KBPS.contains(&kbps))
            .then_some(Self { kbps })
    }

    /// Kilobits a second.
    pub fn kbps(self) -> u32 {
        self.kbps
    }

    /// Whether only 802.11g has this rate.
    pub fn is_ofdm(self) -> bool {
        Self::OFDM_KBPS.contains(&self.kbps)
    }

    /// The airtime, in microseconds, of a data frame that carries an IP packet of `packet_bytes`.
    pub fn data_us(self, packet_bytes: u64) -> u64 {
        self.frame_us(DATA_OVERHEAD_BYTES + packet_bytes)
    }

    /// The airtime, in microseconds, of the ACK for a frame at this rate. The ACK uses the highest
    /// basic rate that does not exceed it: 1 or 2 Mb/s for DSSS, and 6, 12 or 24 Mb/s for OFDM.
    pub fn acknowledgement_us(self) -> u64 {
        let basic: &[u32] = if self.is_ofdm() { &[24_000, 12_000, 6000] } else { &[2000, 1000] };
        let kbps = basic.iter().copied().find(|basic| *basic <= self.kbps).unwrap_or(self.kbps);
        Self { kbps }.frame_us(ACKNOWLEDGEMENT_BYTES)
    }

    /// The airtime, in microseconds, of a frame of `bytes`, with its preamble.
    pub fn frame_us(self, bytes: u64) -> u64 {
        let kbps = u64::from(self.kbps);
        if self.is_ofdm() {
            let symbols =
                (OFDM_SERVICE_AND_TAIL_BITS + 8 * bytes).div_ceil(kbps * OFDM_SYMBOL_US / 1000);
            OFDM_PREAMBLE_US + symbols * OFDM_SYMBOL_US + OFDM_SIGNAL_EXTENSION_US
        } else {
            DSSS_PREAMBLE_US + (8000 * bytes).div_ceil(kbps)
        }
    }
}

/// How long a radio has been busy since the start of a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Airtime {
    /// Microseconds spent sending.
    pub transmit_us: u64,
    /// Microseconds spent receiving, including frames for other nodes.
    pub receive_us: u64,
}

impl AddAssign for Airtime {
    fn add_assign(&mut self, more: Self) {
        self.transmit_us += more.transmit_us;
        self.receive_us += more.receive_us;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn airtimes_match_the_standards_formulas_worked_by_hand() {
        let rate = |kbps| Rate::from_kbps(kbps).unwrap();
        // 576 bytes at 11 Mb/s are 418.9 microseconds.
        assert_eq!(rate(11_000).data_us(540), 192 + 419);
        assert_eq!(rate(1000).acknowledgement_us(), 304);
        assert_eq!(rate(11_000).acknowledgement_us(), 248);
        // 1536 bytes need 57 symbols of 216 bits.
        assert_eq!(rate(54_000).data_us(1500), 20 + 57 * 4 + 6);
        assert_eq!(rate(54_000).acknowledgement_us(), 34);
        assert_eq!(rate(9000).acknowledgement_us(), 50);
        assert_eq!(Rate::from_kbps(10_000), None);
    }
}
