//! A survey's Ethernet frames.
//!
//! ```text
//! destination (6)  source (6)  type 88b5 (2)  "MBS" (3)  kind (1)  request (8)  sequence (4)  zeros
//! ```

use crate::kernel::HardwareAddress;

/// IEEE 802's first EtherType for local experiments. Other programs may use it too, so frames also
/// carry `MAGIC`.
pub(super) const ETHER_TYPE: u16 = 0x88b5;
pub(super) const BROADCAST_ADDRESS: HardwareAddress = [0xff; 6];
const ETHERNET_HEADER_BYTES: usize = 14;
const MAGIC: &[u8; 3] = b"MBS";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Broadcast = 1,
    Echo = 2,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Frame {
    pub destination: HardwareAddress,
    pub source: HardwareAddress,
    pub kind: Kind,
    pub request: u64,
    /// An echo has the sequence number of the broadcast that it answers.
    pub sequence: u32,
}

impl Frame {
    /// The frame, padded so that at least `payload_bytes` follow the Ethernet header.
    pub fn encode(&self, payload_bytes: usize) -> Vec<u8> {
        let mut bytes = [
            &self.destination[..],
            &self.source,
            &ETHER_TYPE.to_be_bytes(),
            MAGIC,
            &[self.kind as u8],
            &self.request.to_be_bytes(),
            &self.sequence.to_be_bytes(),
        ]
        .concat();
        bytes.resize(bytes.len().max(ETHERNET_HEADER_BYTES + payload_bytes), 0);
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (destination, rest) = bytes.split_first_chunk()?;
        let (source, rest) = rest.split_first_chunk()?;
        let rest = rest.strip_prefix(&ETHER_TYPE.to_be_bytes())?.strip_prefix(MAGIC)?;
        let (kind, rest) = rest.split_first()?;
        let (request, rest) = rest.split_first_chunk()?;
        Some(Self {
            destination: *destination,
            source: *source,
            kind: [Kind::Broadcast, Kind::Echo].into_iter().find(|known| *known as u8 == *kind)?,
            request: u64::from_be_bytes(*request),
            sequence: u32::from_be_bytes(*rest.first_chunk()?),
        })
    }
}
