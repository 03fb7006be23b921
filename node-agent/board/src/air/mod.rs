//! What goes over ESP-NOW. A frame's first byte tells what it is.
//!
//! - `fragments`: IP packets, whole if they fit one frame and in pieces if not.
//! - `queue`: the packets that wait for the radio.
//! - `survey`: the frames that measure links.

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

/// The address of all boards in range.
pub const BROADCAST: HardwareAddress = [0xff; 6];
/// The most that every version of ESP-NOW carries.
pub const MAX_FRAME_BYTES: usize = 250;

/// ESP-NOW's default, which the firmware keeps.
pub(crate) const RATE: Rate = Rate::SLOWEST_DSSS;
/// MAC header, category, OUI, random value, the vendor element's header, and checksum.
const OVERHEAD_BYTES: u64 = 24 + 1 + 3 + 4 + 7 + 4;

// An IP packet starts with 0x4_ or 0x6_.
const FRAGMENT: u8 = 0xf1;
const SURVEY_BROADCAST: u8 = 0xf2;
const SURVEY_ECHO: u8 = 0xf3;

/// A frame for the radio to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmission {
    /// A board, or [`BROADCAST`].
    pub receiver: HardwareAddress,
    /// At most [`MAX_FRAME_BYTES`].
    pub bytes: Vec<u8>,
}

/// A frame that the radio has heard. It may be anybody's, and of any length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reception<'a> {
    /// Who sent it.
    pub sender: HardwareAddress,
    /// This board, or [`BROADCAST`].
    pub receiver: HardwareAddress,
    /// How strong it was.
    pub signal_dbm: i8,
    /// What it carried.
    pub bytes: &'a [u8],
}

/// What became of a [`Transmission`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// It was broadcast, or its receiver acknowledged it.
    Sent,
    /// The radio gave up waiting for an acknowledgement.
    Unacknowledged,
    /// The driver did not take it, or never said what became of it.
    Refused,
}

/// How long a frame that carries `bytes` takes on the air.
pub(crate) fn frame_us(bytes: usize) -> u64 {
    RATE.frame_us(OVERHEAD_BYTES + bytes as u64)
}
