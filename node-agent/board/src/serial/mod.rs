//! The serial line between a board and its bridge. Both ends are here, and neither has I/O.
//!
//! - `framing`: frames with a CRC in COBS, picked out from whatever else is on the line.
//! - `stream`: messages that arrive once and in order, however many frames are lost.
//! - `board_end`, `bridge_end`: sessions, which last until either end restarts.

mod board_end;
mod bridge_end;
mod framing;
mod stream;

pub(crate) use board_end::BoardEnd;
pub use bridge_end::{BridgeEnd, LineEvent};
pub use framing::{Deframer, encode_frame};

/// Rises with each change to the serial or air formats that an older end would misread.
pub const VERSION: u32 = 1;
/// The longest message that a board takes.
pub const MAX_ORDER_BYTES: usize = 4096;
