//! The routing messages in a pcap or pcapng capture, for every protocol in the registry.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! let capture = std::fs::File::open("frames.pcapng")?;
//! let mut warnings = Vec::new();
//! meshbed_decode::decode_with_warnings("frames.pcapng", capture, &mut warnings, |decoded| {
//!     println!("{} {:?} from {}", decoded.protocol, decoded.message.name, decoded.source);
//!     ControlFlow::Continue(())
//! })?;
//! warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - `decoder`: takes each packet through the steps below.
//! - `capture`: packets from a file.
//! - `link`: the IP packets inside Ethernet, 802.11, PPP and other frames.
//! - `datagrams`: UDP datagrams from IP packets, reassembled if they were fragmented.
//! - `message`: the messages that a protocol finds in a datagram, as JSON.
//! - `warnings`: the packets that are skipped or in doubt.

mod capture;
mod datagrams;
mod decoder;
mod link;
mod message;
mod warnings;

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

/// Like [`decode_with_warnings`], for a caller that need not know which packets were skipped.
pub fn decode(
    file: &str,
    input: impl Read,
    visit: impl FnMut(Decoded) -> ControlFlow<()>,
) -> Result<(), InputError> {
    decode_with_warnings(file, input, &mut Vec::new(), visit)
}

/// Calls `visit` with each routing message in a capture, until `visit` breaks. `file` is the name of
/// the capture in errors.
///
/// `warnings` gets a line for each kind of packet that was skipped although it could hold routing
/// messages, or whose messages are in doubt. A capture that is damaged or truncated yields its
/// messages and warnings up to that point, and then an error.
pub fn decode_with_warnings(
    file: &str,
    mut input: impl Read,
    warnings: &mut Vec<String>,
    mut visit: impl FnMut(Decoded) -> ControlFlow<()>,
) -> Result<(), InputError> {
    decoder::decode_capture(file, &mut input, warnings, &mut visit)
}

/// The UDP ports whose packets [`decode`] reads.
pub fn ports() -> Vec<u16> {
    meshbed_protocols::registry().wire_formats().iter().map(|(format, _)| format.port).collect()
}
