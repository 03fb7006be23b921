//! An address of any length, with its prefix length.

use core::fmt;
use core::net::IpAddr;

use crate::{Address, Prefix};

/// An address of 1 to 16 octets, and its prefix length in bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AddressObject {
    /// Zero beyond `size`.
    pub(super) octets: [u8; 16],
    pub(super) size: u8,
    pub(super) prefix_length: u8,
}

impl AddressObject {
    /// Returns `None` unless there are 1 to 16 `octets`, with at least `prefix_length` bits.
    pub fn new(octets: &[u8], prefix_length: u8) -> Option<Self> {
        let mut object = Self { octets: [0; 16], size: octets.len() as u8, prefix_length };
        object.octets.get_mut(..octets.len())?.copy_from_slice(octets);
        (object.size > 0 && prefix_length <= 8 * object.size).then_some(object)
    }

    /// An IP address with its full prefix length.
    pub fn host<A: Address>(address: A) -> Self {
        let octets = (address.to_number() << (128 - 8 * A::SIZE)).to_be_bytes();
        Self { octets, size: A::SIZE as u8, prefix_length: 8 * A::SIZE as u8 }
    }

    /// The address.
    pub fn octets(&self) -> &[u8] {
        &self.octets[..usize::from(self.size)]
    }

    /// The prefix length, in bits.
    pub fn prefix_length(&self) -> u8 {
        self.prefix_length
    }

    /// Whether the prefix covers the whole address.
    pub fn is_host(&self) -> bool {
        self.prefix_length == 8 * self.size
    }

    /// The address as an IP address, if it has the length of an IPv4 or IPv6 address.
    pub fn ip(&self) -> Option<IpAddr> {
        match self.size {
            4 => self.octets.first_chunk::<4>().map(|octets| IpAddr::from(*octets)),
            16 => Some(IpAddr::from(self.octets)),
            _ => None,
        }
    }
}

impl From<Prefix> for AddressObject {
    fn from(prefix: Prefix) -> Self {
        let host = match prefix.address() {
            IpAddr::V4(address) => Self::host(address),
            IpAddr::V6(address) => Self::host(address),
        };
        Self { prefix_length: prefix.length(), ..host }
    }
}

/// Formats an IP address as usual, and any other in hexadecimal. The prefix length is appended
/// unless it covers the whole address.
impl fmt::Display for AddressObject {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ip() {
            Some(address) => write!(formatter, "{address}")?,
            None => self.octets().iter().try_for_each(|octet| write!(formatter, "{octet:02x}"))?,
        }
        if self.is_host() { Ok(()) } else { write!(formatter, "/{}", self.prefix_length) }
    }
}
