//! Packets from a pcap or pcapng file.

use std::io::Read;
use std::ops::ControlFlow;
use std::time::Duration;

use meshbed_input::InputError;
use pcap_file::DataLink;
use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::{Block, PcapNgReader};

const PCAPNG_MAGIC: [u8; 4] = [0x0a, 0x0d, 0x0d, 0x0a];
/// The bits of a pcap file's link type that name it. The others can give the length of the FCS.
const LINK_TYPE_MASK: u32 = 0xffff;

/// One captured packet, with its link-layer header.
#[derive(Clone, Copy)]
pub(crate) struct Packet<'a> {
    pub number: u64,
    /// `None` for a pcapng Simple Packet Block.
    pub time: Option<Duration>,
    pub interface: u32,
    pub link: DataLink,
    pub bytes: &'a [u8],
    /// The capture's snapshot length cut off the end of the packet.
    pub is_cut: bool,
}

pub(crate) fn read_packets(
    file: &str,
    mut input: impl Read,
    mut visit: impl FnMut(Packet<'_>) -> ControlFlow<()>,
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
    let mut number = 1;

    if magic != PCAPNG_MAGIC {
        let mut reader = PcapReader::new(input).map_err(|_| not_a_capture())?;
        let link = DataLink::from(u32::from(reader.header().datalink) & LINK_TYPE_MASK);
        while let Some(packet) = reader.next_packet() {
            let packet = packet.map_err(|error| damaged(file, number, error))?;
            let (time, bytes) = (Some(packet.timestamp()), packet.data());
            let is_cut = packet.len() < packet.orig_len();
            if visit(Packet { number, time, interface: 0, link, bytes, is_cut }).is_break() {
                break;
            }
            number += 1;
        }
        return Ok(());
    }
    let mut reader = PcapNgReader::new(input).map_err(|_| not_a_capture())?;
    while let Some(block) = reader.next_block() {
        let (block, state) = block.map_err(|error| damaged(file, number, error))?;
        let (interface, time, bytes, length) = match &block {
            Block::EnhancedPacket(packet) => {
                (packet.interface_id, Some(packet.timestamp), &packet.data, packet.original_len)
            }
            Block::Packet(packet) => {
                let interface = packet.interface_id.into();
                (interface, Some(packet.timestamp), &packet.data, packet.original_len)
            }
            Block::SimplePacket(packet) => (0, None, &packet.data, packet.original_len),
            _ => continue,
        };
        let link = state
            .interfaces()
            .get(interface as usize)
            .ok_or_else(|| damaged(file, number, "its interface is not described"))?
            .linktype;
        let is_cut = bytes.len() < length as usize;
        if visit(Packet { number, time, interface, link, bytes, is_cut }).is_break() {
            break;
        }
        number += 1;
    }
    Ok(())
}

fn damaged(file: &str, packet: u64, cause: impl std::fmt::Display) -> InputError {
    InputError::new(
        file,
        format!("packet {packet} is damaged or cut short: {cause}"),
        "the packets before it have been decoded; stop a capture before you copy it",
    )
}
