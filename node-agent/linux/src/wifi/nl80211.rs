//! nl80211 messages. netlink-bindings has types for few of them, so they are built from its primitives.

use std::io;

use netlink_bindings::traits::{NetlinkRequest, Protocol};
use netlink_bindings::utils::{IterableChunks, align, find_attr, push_header_type};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use crate::kernel::kernel_error;

// All numbers are from linux/nl80211.h.

pub(super) mod command {
    pub const GET_WIPHY: u8 = 1;
    pub const SET_WIPHY: u8 = 2;
    pub const GET_INTERFACE: u8 = 5;
    pub const SET_INTERFACE: u8 = 6;
    pub const GET_STATION: u8 = 17;
    pub const REQ_SET_REG: u8 = 27;
    pub const GET_MESH_CONFIG: u8 = 28;
    pub const GET_REG: u8 = 31;
    pub const GET_SCAN: u8 = 32;
    pub const JOIN_IBSS: u8 = 43;
    pub const SET_POWER_SAVE: u8 = 61;
    pub const GET_POWER_SAVE: u8 = 62;
    pub const JOIN_MESH: u8 = 68;
}

pub(super) mod attribute {
    pub const WIPHY: u16 = 1;
    pub const IFINDEX: u16 = 3;
    pub const IFNAME: u16 = 4;
    pub const IFTYPE: u16 = 5;
    pub const MAC: u16 = 6;
    pub const STA_INFO: u16 = 21;
    pub const WIPHY_BANDS: u16 = 22;
    pub const MESH_ID: u16 = 24;
    pub const SUPPORTED_IFTYPES: u16 = 32;
    pub const REG_ALPHA2: u16 = 33;
    pub const MESH_CONFIG: u16 = 35;
    pub const WIPHY_FREQ: u16 = 38;
    pub const BSS: u16 = 47;
    pub const SSID: u16 = 52;
    pub const FREQ_FIXED: u16 = 60;
    pub const PS_STATE: u16 = 93;
    pub const TX_POWER_SETTING: u16 = 97;
    pub const TX_POWER_LEVEL: u16 = 98;
    pub const SPLIT_WIPHY_DUMP: u16 = 174;

    pub const BAND_FREQS: u16 = 1;
    pub const FREQUENCY_FREQ: u16 = 1;
    pub const FREQUENCY_DISABLED: u16 = 2;
    pub const FREQUENCY_NO_IR: u16 = 3;
    pub const FREQUENCY_RADAR: u16 = 5;

    pub const BSS_BSSID: u16 = 1;
    pub const BSS_FREQUENCY: u16 = 2;
    pub const BSS_STATUS: u16 = 9;

    pub const MESHCONF_MAX_PEER_LINKS: u16 = 4;
    pub const MESHCONF_FORWARDING: u16 = 19;

    pub const STA_INACTIVE_TIME: u16 = 1;
    pub const STA_SIGNAL: u16 = 7;
    pub const STA_TX_BITRATE: u16 = 8;
    pub const STA_TX_PACKETS: u16 = 10;
    pub const STA_TX_RETRIES: u16 = 11;
    pub const STA_TX_FAILED: u16 = 12;
    pub const RATE_BITRATE32: u16 = 5;
}

pub(super) const TX_POWER_AUTOMATIC: u32 = 0;
pub(super) const TX_POWER_FIXED: u32 = 2;
/// The generic netlink header: the command, the version and two reserved bytes.
const HEADER_BYTES: usize = 4;

/// An interface's type: one of `NL80211_IFTYPE_*`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Role(pub(super) u32);

impl Role {
    pub const AD_HOC: Self = Self(1);
    pub const STATION: Self = Self(2);
    pub const MESH_POINT: Self = Self(7);
}

/// Encoded netlink attributes, to send or as received. A missing or malformed one reads as `None`.
#[derive(Debug, Clone, Default)]
pub(super) struct Attributes(Vec<u8>);

impl Attributes {
    pub fn with(mut self, kind: u16, value: &[u8]) -> Self {
        self.push(kind, value, false);
        self
    }

    pub fn with_number(self, kind: u16, value: u32) -> Self {
        self.with(kind, &value.to_ne_bytes())
    }

    pub fn with_nested(mut self, kind: u16, inner: Self) -> Self {
        self.push(kind, &inner.0, true);
        self
    }

    fn push(&mut self, kind: u16, value: &[u8], is_nested: bool) {
        push_header_type(&mut self.0, kind, value.len() as u16, is_nested);
        self.0.extend(value);
        align(&mut self.0);
    }

    pub fn bytes(&self, kind: u16) -> Option<&[u8]> {
        find_attr(&self.0, kind)
    }

    pub fn has(&self, kind: u16) -> bool {
        self.bytes(kind).is_some()
    }

    pub fn array<const N: usize>(&self, kind: u16) -> Option<[u8; N]> {
        self.bytes(kind)?.try_into().ok()
    }

    pub fn number(&self, kind: u16) -> Option<u32> {
        self.array(kind).map(u32::from_ne_bytes)
    }

    pub fn text(&self, kind: u16) -> Option<String> {
        Some(String::from_utf8_lossy(self.bytes(kind)?).trim_end_matches('\0').to_owned())
    }

    /// The attributes nested in `kind`, or none if it is missing.
    pub fn nested(&self, kind: u16) -> Self {
        Self(self.bytes(kind).unwrap_or_default().to_vec())
    }

    /// The members of a list.
    pub fn members(&self) -> Vec<Self> {
        IterableChunks::new(&self.0).map(|(_, member)| Self(member.to_vec())).collect()
    }
}

/// Sends a command, and returns the reply. The reply to a command that changes something is empty.
pub(super) fn ask(
    netlink: &mut NetlinkSocket,
    command: u8,
    attributes: Attributes,
) -> io::Result<Attributes> {
    Ok(exchange(netlink, command, 0, attributes)?.pop().unwrap_or_default())
}

pub(super) fn dump(
    netlink: &mut NetlinkSocket,
    command: u8,
    attributes: Attributes,
) -> io::Result<Vec<Attributes>> {
    exchange(netlink, command, libc::NLM_F_DUMP as u16, attributes)
}

fn exchange(
    netlink: &mut NetlinkSocket,
    command: u8,
    flags: u16,
    attributes: Attributes,
) -> io::Result<Vec<Attributes>> {
    let request = Request { flags, payload: [&[command, 0, 0, 0], &attributes.0[..]].concat() };
    let mut replies = netlink.request(&request)?;
    std::iter::from_fn(|| replies.recv().map(|reply| reply.map_err(kernel_error))).collect()
}

struct Request {
    flags: u16,
    payload: Vec<u8>,
}

impl NetlinkRequest for Request {
    type ReplyType<'a> = Attributes;

    fn protocol(&self) -> Protocol {
        Protocol::Generic(b"nl80211")
    }

    fn flags(&self) -> u16 {
        self.flags
    }

    fn payload(&self) -> &[u8] {
        &self.payload
    }

    fn decode_reply(message: &[u8]) -> Attributes {
        Attributes(message.get(HEADER_BYTES..).unwrap_or_default().to_vec())
    }
}
