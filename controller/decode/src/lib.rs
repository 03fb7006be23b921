//! The OLSR and OLSRv2 messages in a pcap or pcapng capture.
//!
//! - `capture`: frames from a file.
//! - `datagrams`: UDP datagrams from frames, put together again if they were fragmented.
//! - `olsr`, `olsrv2`: messages from datagrams.

mod capture;
mod datagrams;
mod olsr;
mod olsrv2;

use std::io::Read;
use std::net::IpAddr;
use std::ops::ControlFlow;

use meshbed_input::InputError;
use meshbed_olsr::Wire;
use serde::Serialize;
use serde_json::{Map, Value};

/// One message of a capture, or a stretch of a packet that could not be read as one.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Decoded {
    /// The frame's number in the capture, from 1, as Wireshark counts.
    pub packet: u64,
    /// The frame's timestamp.
    pub time_s: f64,
    /// Who sent the packet.
    pub source: IpAddr,
    /// `olsr` or `olsrv2`, by the port.
    pub protocol: &'static str,
    /// What the packet says.
    #[serde(flatten)]
    pub message: Message,
}

/// One message. What it lacks, or what could not be read, is `None`.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// The number on the wire.
    #[serde(rename = "type")]
    pub message_type: Option<u8>,
    /// That number's name, if it is known.
    pub name: Option<&'static str>,
    /// The node that made it.
    pub originator: Option<String>,
    /// Counts the originator's messages.
    pub sequence: Option<u16>,
    /// How many more hops it may travel.
    pub hop_limit: Option<u8>,
    /// How many it has.
    pub hop_count: Option<u8>,
    /// The fields of its type.
    pub body: Map<String, Value>,
    /// Why the rest of it could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Message {
    fn unreadable(error: impl ToString) -> Self {
        Self { error: Some(error.to_string()), ..Self::default() }
    }

    fn with_body(self, body: Result<Value, impl ToString>) -> Self {
        match body {
            Ok(Value::Object(body)) => Self { body, ..self },
            Ok(_) => self,
            Err(error) => Self { error: Some(error.to_string()), ..self },
        }
    }
}

/// Hands each message of a capture to `visit`, until that breaks. `file` names the capture in errors.
///
/// A capture that is damaged or cut short gives its messages up to that point, and then an error.
pub fn decode(
    file: &str,
    input: impl Read,
    mut visit: impl FnMut(Decoded) -> ControlFlow<()>,
) -> Result<(), InputError> {
    let mut datagrams = datagrams::Datagrams::new();
    capture::read_frames(file, input, |frame| {
        let Some(datagram) = datagrams.take(frame) else {
            return ControlFlow::Continue(());
        };
        let (protocol, messages) = match datagram.wire {
            Wire::Rfc3626 => ("olsr", olsr::messages(datagram.source, &datagram.payload)),
            _ => ("olsrv2", olsrv2::messages(&datagram.payload)),
        };
        let decoded = |message| Decoded {
            packet: frame.number,
            time_s: frame.time_s,
            source: datagram.source,
            protocol,
            message,
        };
        messages.into_iter().map(decoded).try_for_each(&mut visit)
    })
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
