//! Frames from a pcap or pcapng file.

use std::io::Read;
use std::ops::ControlFlow;
use std::time::Duration;

use meshbed_input::InputError;
use pcap_file::DataLink;
use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::{Block, PcapNgReader};

const PCAPNG_MAGIC: [u8; 4] = [0x0a, 0x0d, 0x0d, 0x0a];

/// One captured frame, without its link-layer header.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub number: u64,
    pub time_s: f64,
    /// `None` if the frame starts with its IP header.
    pub ether_type: Option<u16>,
    pub payload: &'a [u8],
}

/// Numbers the frames, strips their link-layer headers, and passes them to `visit`.
struct FrameVisitor<'a, V> {
    file: &'a str,
    frames: u64,
    visit: V,
}

pub(crate) fn read_frames(
    file: &str,
    mut input: impl Read,
    visit: impl FnMut(Frame<'_>) -> ControlFlow<()>,
) -> Result<(), InputError> {
    let not_a_capture = || {
        InputError::new(
            file,
            "this is not a pcap or pcapng capture",
            "unpack it if it is compressed, or save it from Wireshark as pcapng",
        )
    };
    let mut magic = [0; 4];
    input.read_exact(&mut magic).map_err(|_| not_a_capture())?;
    let input = magic.as_slice().chain(input);
    let mut visitor = FrameVisitor { file, frames: 0, visit };

    if magic != PCAPNG_MAGIC {
        let mut reader = PcapReader::new(input).map_err(|_| not_a_capture())?;
        let link = reader.header().datalink;
        while let Some(packet) = reader.next_packet() {
            let packet = packet.map_err(|error| visitor.damaged(error))?;
            if visitor.accept(link, packet.timestamp(), packet.data())?.is_break() {
                break;
            }
        }
        return Ok(());
    }
    let mut reader = PcapNgReader::new(input).map_err(|_| not_a_capture())?;
    while let Some(block) = reader.next_block() {
        let (block, state) = block.map_err(|error| visitor.damaged(error))?;
        let (interface, timestamp, bytes) = match &block {
            Block::EnhancedPacket(packet) => (packet.interface_id, packet.timestamp, &packet.data),
            Block::SimplePacket(packet) => (0, Duration::ZERO, &packet.data),
            _ => continue,
        };
        let link = state
            .interfaces()
            .get(interface as usize)
            .ok_or_else(|| visitor.damaged("its interface is not described"))?
            .linktype;
        if visitor.accept(link, timestamp, bytes)?.is_break() {
            break;
        }
    }
    Ok(())
}

impl<V: FnMut(Frame<'_>) -> ControlFlow<()>> FrameVisitor<'_, V> {
    fn accept(
        &mut self,
        link: DataLink,
        timestamp: Duration,
        bytes: &[u8],
    ) -> Result<ControlFlow<()>, InputError> {
        self.frames += 1;
        // The offset of the EtherType, and the length of the link-layer header.
        let (type_at, header_size) = match link {
            DataLink::ETHERNET => (Some(12), 14),
            DataLink::LINUX_SLL => (Some(14), 16),
            DataLink::LINUX_SLL2 => (Some(0), 20),
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => (None, 0),
            other => {
                let message = format!(
                    "packet {} has the link type {other:?}, which is not read",
                    self.frames
                );
                return Err(InputError::new(
                    self.file,
                    message,
                    "capture on the mesh interface itself, not on a monitor interface",
                ));
            }
        };
        let Some((header, payload)) = bytes.split_at_checked(header_size) else {
            return Ok(ControlFlow::Continue(()));
        };
        let ether_type = type_at.map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        Ok((self.visit)(Frame {
            number: self.frames,
            time_s: timestamp.as_secs_f64(),
            ether_type,
            payload,
        }))
    }

    fn damaged(&self, cause: impl std::fmt::Display) -> InputError {
        let message = format!("packet {} is damaged or cut short: {cause}", self.frames + 1);
        InputError::new(
            self.file,
            message,
            "the packets before it have been decoded; stop a capture before you copy it",
        )
    }
}
