//! The serial protocol between a board and its bridge. Both ends are here, and neither does I/O.
//!
//! - `framing`: frames with COBS and a CRC.
//! - `stream`: reliable, in-order delivery of messages over those frames.
//! - `board_end`, `bridge_end`: sessions, which last until either end restarts.

mod board_end;
mod bridge_end;
mod framing;
mod stream;

pub(crate) use board_end::BoardEnd;
pub use bridge_end::{BridgeEnd, LineEvent};
pub use framing::{Deframer, encode_frame};

/// The protocol version. Increase it with each change to the serial or ESP-NOW formats that an
/// older end would misread.
pub const VERSION: u32 = 1;
/// The longest message that a board accepts from its bridge.
pub const MAX_BRIDGE_MESSAGE_BYTES: usize = 4096;
/// The former name of [`MAX_BRIDGE_MESSAGE_BYTES`].
#[deprecated(since = "0.3.0", note = "renamed to `MAX_BRIDGE_MESSAGE_BYTES`")]
pub const MAX_ORDER_BYTES: usize = MAX_BRIDGE_MESSAGE_BYTES;
