//! The network-layer packets inside a link-layer frame.
//!
//! - This file: Ethernet, Linux cooked headers, PPP and LLC.
//! - `radio`: the headers that a capture puts before an 802.11 frame.
//! - `wlan`: 802.11 data frames.
//! - `fragments`: the reassembly of 802.11 fragments.

mod fragments;
mod radio;
mod wlan;

use etherparse::EtherType;
use pcap_file::DataLink;

pub(crate) use self::fragments::Fragments;
pub(crate) use self::wlan::Context;
use crate::warnings::Cause;

/// A larger value in an Ethernet header is an EtherType, and not the length of an LLC frame.
const MAX_ETHERNET_LENGTH: u16 = 1500;
const PPPOE_SESSION: u16 = 0x8864;
const PPPOE_HEADER_SIZE: usize = 6;
/// The EtherTypes of batman-adv and MPLS, which can carry IP.
const TUNNELS: [u16; 2] = [0x4305, 0x8847];

/// The packet that a frame carries.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Payload<'a> {
    /// `None` if the packet is IP of either version.
    pub ether_type: Option<EtherType>,
    pub bytes: &'a [u8],
}

/// What one frame holds. It has no payloads if it cannot hold IP, as a beacon cannot.
#[derive(Debug, Default)]
pub(crate) struct Contents<'a> {
    pub payload: Option<Payload<'a>>,
    /// The subframes of an A-MSDU.
    pub aggregated: Vec<Payload<'a>>,
    /// Why a part of the frame is skipped.
    pub skipped: Option<Cause>,
    /// Why the frame's messages, if it has any, are in doubt.
    pub doubt: Option<Cause>,
}

/// Strips the link-layer headers, or says why the frame is skipped.
pub(crate) fn contents<'a>(
    link: DataLink,
    bytes: &'a [u8],
    context: Context<'a>,
) -> Result<Contents<'a>, Cause> {
    let payload = match link {
        DataLink::ETHERNET => match big_endian(bytes, 12)? {
            ..=MAX_ETHERNET_LENGTH => snap(after(bytes, 14)?).map_or(Ok(None), typed)?,
            ether_type => typed((ether_type, after(bytes, 14)?))?,
        },
        DataLink::LINUX_SLL | DataLink::LINUX_SLL2 => {
            let (device_at, type_at, size) =
                if link == DataLink::LINUX_SLL { (2, 14, 16) } else { (8, 0, 20) };
            let rest = after(bytes, size)?;
            // Linux's device types of monitor interfaces, whose frames keep their own headers.
            match big_endian(bytes, device_at)? {
                801 => return contents(DataLink::IEEE802_11, rest, context),
                802 => return contents(DataLink::IEEE802_11_PRISM, rest, context),
                803 => return contents(DataLink::IEEE802_11_RADIOTAP, rest, context),
                _ => typed((big_endian(bytes, type_at)?, rest))?,
            }
        }
        DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => ip(bytes),
        DataLink::NULL | DataLink::LOOP => ip(after(bytes, 4)?),
        DataLink::PPP | DataLink::PPP_HDLC => ppp(bytes)?,
        DataLink::PPP_WITH_DIR => ppp(after(bytes, 1)?)?,
        DataLink::PPP_ETHER => ppp(after(bytes, PPPOE_HEADER_SIZE)?)?,
        DataLink::IEEE802_11 => return wlan::contents(radio::bare(bytes), context),
        DataLink::IEEE802_11_RADIOTAP => return wlan::contents(radio::radiotap(bytes)?, context),
        DataLink::IEEE802_11_PRISM | DataLink::IEEE802_11_AVS => {
            return wlan::contents(radio::prism_or_avs(bytes)?, context);
        }
        DataLink::PPI => match radio::ppi(bytes)? {
            (DataLink::IEEE802_11, frame) => return wlan::contents(frame, context),
            (DataLink::PPI, _) => return Err(Cause::Malformed),
            (inner, frame) => return contents(inner, frame.bytes, context),
        },
        other => return Err(Cause::LinkType(other.into())),
    };
    Ok(Contents { payload, ..Contents::default() })
}

fn ip(bytes: &[u8]) -> Option<Payload<'_>> {
    Some(Payload { ether_type: None, bytes })
}

/// The payload of a header that ends with an EtherType.
fn typed((ether_type, bytes): (u16, &[u8])) -> Result<Option<Payload<'_>>, Cause> {
    match ether_type {
        PPPOE_SESSION => ppp(after(bytes, PPPOE_HEADER_SIZE)?),
        _ if TUNNELS.contains(&ether_type) => Err(Cause::Tunnelled),
        _ => Ok(Some(Payload { ether_type: Some(EtherType(ether_type)), bytes })),
    }
}

/// The EtherType and payload of an LLC frame with a SNAP header (RFC 1042, or IEEE 802.1H).
fn snap(bytes: &[u8]) -> Option<(u16, &[u8])> {
    match bytes {
        [0xaa, 0xaa, 3, 0, 0, 0 | 0xf8, high, low, rest @ ..] => {
            Some((u16::from_be_bytes([*high, *low]), rest))
        }
        _ => None,
    }
}

/// ns-3 omits the address and control fields, and a protocol number that is odd in its first byte
/// is compressed to that byte (RFC 1661, sections 6.5 and 6.6).
fn ppp(bytes: &[u8]) -> Result<Option<Payload<'_>>, Cause> {
    let bytes = bytes.strip_prefix(&[0xff, 3]).unwrap_or(bytes);
    let (protocol, rest) = match bytes {
        [protocol, rest @ ..] if protocol % 2 == 1 => (u16::from(*protocol), rest),
        _ => (big_endian(bytes, 0)?, after(bytes, 2)?),
    };
    match protocol {
        // IPv4 and IPv6.
        0x21 | 0x57 => Ok(ip(rest)),
        // Bridged frames, multilink, encrypted and compressed datagrams, and MPLS.
        0x31 | 0x3d | 0x53 | 0xfd | 0x281 => Err(Cause::Tunnelled),
        _ => Ok(None),
    }
}

fn after(bytes: &[u8], size: usize) -> Result<&[u8], Cause> {
    bytes.get(size..).ok_or(Cause::Malformed)
}

fn array<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], Cause> {
    after(bytes, at)?.first_chunk().copied().ok_or(Cause::Malformed)
}

fn big_endian(bytes: &[u8], at: usize) -> Result<u16, Cause> {
    array(bytes, at).map(u16::from_be_bytes)
}

fn little_endian(bytes: &[u8], at: usize) -> Result<u16, Cause> {
    array(bytes, at).map(u16::from_le_bytes)
}
