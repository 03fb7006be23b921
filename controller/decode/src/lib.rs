//! The routing messages in a pcap or pcapng capture, for every protocol in the registry.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! let capture = std::fs::File::open("frames.pcapng")?;
//! meshbed_decode::decode("frames.pcapng", capture, |decoded| {
//!     println!("{} {:?} from {}", decoded.protocol, decoded.message.name, decoded.source);
//!     ControlFlow::Continue(())
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - `capture`: frames from a file.
//! - `datagrams`: UDP datagrams from frames, reassembled if they were fragmented.
//! - `message`: the messages that a protocol finds in a datagram, as JSON.

mod capture;
mod datagrams;
mod message;

use std::io::Read;
use std::net::IpAddr;
use std::ops::ControlFlow;

use meshbed_input::InputError;
use serde::Serialize;

pub use crate::message::Message;

/// One message of a capture, or a part of a packet that could not be parsed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Decoded {
    /// The frame's number in the capture, from 1, as Wireshark counts.
    pub packet: u64,
    /// The frame's timestamp.
    pub time_s: f64,
    /// The packet's source address.
    pub source: IpAddr,
    /// The name of the packet format that uses the port, such as `olsr` or `olsrv2`.
    pub protocol: &'static str,
    /// The message's fields.
    #[serde(flatten)]
    pub message: Message,
}

impl Decoded {
    /// The message as one line of JSON.
    pub fn to_json(&self) -> serde_json::Result<String> {
        serde_json::to_string(self)
    }
}

/// Calls `visit` with each routing message in a capture, until `visit` breaks. `file` is the name of
/// the capture in errors.
///
/// A capture that is damaged or truncated yields its messages up to that point, and then an error.
pub fn decode(
    file: &str,
    mut input: impl Read,
    mut visit: impl FnMut(Decoded) -> ControlFlow<()>,
) -> Result<(), InputError> {
    decode_capture(file, &mut input, &mut visit)
}

/// Not generic, so that it is compiled once, at this crate's optimisation level instead of its caller's.
fn decode_capture(
    file: &str,
    input: &mut dyn Read,
    visit: &mut dyn FnMut(Decoded) -> ControlFlow<()>,
) -> Result<(), InputError> {
    let formats = meshbed_protocols::registry().wire_formats();
    let mut datagrams = datagrams::Datagrams::new();
    capture::read_frames(file, input, |frame| {
        let Some(datagram) = datagrams.receive(frame) else {
            return ControlFlow::Continue(());
        };
        let Some((format, preset)) = formats.iter().find(|(known, _)| known.port == datagram.port)
        else {
            return ControlFlow::Continue(());
        };
        let decoded = |message| Decoded {
            packet: frame.number,
            time_s: frame.time_s,
            source: datagram.source,
            protocol: format.name,
            message,
        };
        message::messages(preset.protocol, format, &datagram).map(decoded).try_for_each(&mut *visit)
    })
}

/// The UDP ports whose packets [`decode`] reads.
pub fn ports() -> Vec<u16> {
    meshbed_protocols::registry().wire_formats().iter().map(|(format, _)| format.port).collect()
}
