//! The constants of the distributed coordination function, in microseconds and slots.

use meshbed_node::airtime::{ACKNOWLEDGEMENT_BYTES, Rate};

#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub slot_us: u64,
    /// SIFS: the gap before an acknowledgement.
    pub sifs_us: u64,
    /// DIFS: how long the medium must be idle before a backoff counts down.
    pub difs_us: u64,
    /// EIFS: replaces DIFS after a frame that could not be decoded, which another node may
    /// acknowledge.
    pub eifs_us: u64,
    /// How long it takes to sense a busy medium. Transmissions that start closer together collide.
    pub carrier_sense_us: u64,
    pub acknowledgement_us: u64,
    pub min_window: u32,
    pub max_window: u32,
}

impl Timing {
    /// Uses 802.11g's short slot, unless either rate is an 802.11b rate.
    pub fn new(unicast: Rate, broadcast: Rate) -> Self {
        let (slot_us, carrier_sense_us, min_window, slowest) =
            if unicast.is_ofdm() && broadcast.is_ofdm() {
                (9, 4, 15, Rate::SLOWEST_OFDM)
            } else {
                (20, 15, 31, Rate::SLOWEST_DSSS)
            };
        let sifs_us = 10;
        let difs_us = sifs_us + 2 * slot_us;
        Self {
            slot_us,
            sifs_us,
            difs_us,
            eifs_us: sifs_us + slowest.frame_us(ACKNOWLEDGEMENT_BYTES) + difs_us,
            carrier_sense_us,
            acknowledgement_us: unicast.acknowledgement_us(),
            min_window,
            max_window: 1023,
        }
    }
}
