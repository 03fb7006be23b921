//! The frames that boards exchange over ESP-NOW. A frame's first byte gives its type.
//!
//! - `fragments`: fragmentation and reassembly of IP packets.
//! - `queue`: the transmit queue.
//! - `survey`: the frames that measure link quality.

mod fragments;
mod queue;
mod survey;

use alloc::vec::Vec;

use meshbed_node::airtime::Rate;

pub(crate) use fragments::packet_start;
pub use fragments::{MAX_PACKET_BYTES, Reassembler, fragment};
pub(crate) use queue::SendQueue;
pub(crate) use survey::Surveyor;

/// A MAC address.
pub type HardwareAddress = [u8; 6];

/// The broadcast MAC address.
pub const BROADCAST: HardwareAddress = [0xff; 6];
/// The largest payload that every version of ESP-NOW supports.
pub const MAX_FRAME_BYTES: usize = 250;

/// ESP-NOW's default bit rate, which the firmware does not change.
pub(crate) const RATE: Rate = Rate::SLOWEST_DSSS;
/// MAC header, category, OUI, random value, the vendor element's header, and checksum.
const OVERHEAD_BYTES: u64 = 24 + 1 + 3 + 4 + 7 + 4;

// Frame types. They differ from the first byte of an IP packet, which is 0x4_ or 0x6_.
const FRAGMENT: u8 = 0xf1;
const SURVEY_BROADCAST: u8 = 0xf2;
const SURVEY_ECHO: u8 = 0xf3;

/// A frame for the radio to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmission {
    /// A board's MAC address, or [`BROADCAST`].
    pub receiver: HardwareAddress,
    /// The payload, of at most [`MAX_FRAME_BYTES`].
    pub bytes: Vec<u8>,
}

/// A frame that the radio has received. It may come from any device, and have any length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reception<'a> {
    /// The source address.
    pub sender: HardwareAddress,
    /// The destination address: this board's, or [`BROADCAST`].
    pub receiver: HardwareAddress,
    /// The received signal strength.
    pub signal_dbm: i8,
    /// The payload.
    pub bytes: &'a [u8],
}

/// The result of a [`Transmission`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The frame was broadcast, or its receiver acknowledged it.
    Sent,
    /// The radio ran out of retries without an acknowledgement.
    Unacknowledged,
    /// The driver rejected the frame, or never reported a result.
    Refused,
}

/// The airtime of a frame with a payload of `bytes`.
pub(crate) fn frame_us(bytes: usize) -> u64 {
    RATE.frame_us(OVERHEAD_BYTES + bytes as u64)
}
