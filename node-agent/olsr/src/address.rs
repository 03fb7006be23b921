//! Addresses of either IP family, and networks.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::Hash;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use core::str::FromStr;

/// An IPv4 or IPv6 address. Protocols are generic over it, so IPv4 tables stay small.
pub trait Address: Copy + Ord + Hash + Debug + Send + Into<IpAddr> + 'static {
    /// Bytes on the wire.
    const SIZE: usize;
    /// Bytes of the IP and UDP headers in front of a routing packet.
    const TRANSPORT_HEADERS: usize = if Self::SIZE == 4 { 20 + 8 } else { 40 + 8 };

    /// The address whose bits are the low ones of `number`.
    fn from_number(number: u128) -> Self;
    /// The address as a number.
    fn to_number(self) -> u128;
    /// Splits an address off the front of `bytes`.
    fn read(bytes: &[u8]) -> Option<(Self, &[u8])>;

    /// `address`, if it is of this family.
    fn from_ip(address: IpAddr) -> Option<Self> {
        match address {
            IpAddr::V4(address) if Self::SIZE == 4 => {
                Some(Self::from_number(address.to_bits().into()))
            }
            IpAddr::V6(address) if Self::SIZE == 16 => Some(Self::from_number(address.to_bits())),
            _ => None,
        }
    }

    /// Appends the address to `out`.
    fn write(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.to_number().to_be_bytes()[16 - Self::SIZE..]);
    }

    /// Whether one interface could own this address. No route may lead to any other kind.
    fn is_unicast(self) -> bool {
        let number = self.to_number();
        let first_byte = (number >> (8 * Self::SIZE - 8)) as u8;
        // Unspecified, loopback, multicast and broadcast addresses are the other kinds.
        if Self::SIZE == 4 {
            !matches!(first_byte, 0 | 127 | 224..)
        } else {
            number > 1 && first_byte != 0xff
        }
    }
}

/// An IPv4 address as a number. Tables compare these several times as fast as they do octets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct V4(u32);

/// An IPv6 address as a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct V6(u128);

impl From<V4> for IpAddr {
    fn from(address: V4) -> Self {
        Ipv4Addr::from_bits(address.0).into()
    }
}

impl From<V6> for IpAddr {
    fn from(address: V6) -> Self {
        Ipv6Addr::from_bits(address.0).into()
    }
}

macro_rules! implement_address {
    ($address:ty, $bits:ty, $from_bits:expr, $to_bits:expr) => {
        impl Address for $address {
            const SIZE: usize = size_of::<$bits>();

            fn from_number(number: u128) -> Self {
                $from_bits(number as $bits)
            }

            fn to_number(self) -> u128 {
                $to_bits(self).into()
            }

            fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
                let (octets, rest) = bytes.split_first_chunk()?;
                Some(($from_bits(<$bits>::from_be_bytes(*octets)), rest))
            }
        }
    };
}

implement_address!(Ipv4Addr, u32, Ipv4Addr::from_bits, Ipv4Addr::to_bits);
implement_address!(Ipv6Addr, u128, Ipv6Addr::from_bits, Ipv6Addr::to_bits);
implement_address!(V4, u32, V4, |address: V4| address.0);
implement_address!(V6, u128, V6, |address: V6| address.0);

/// A network, or one host. Its host bits are always zero, because the kernel refuses any other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prefix {
    address: IpAddr,
    length: u8,
}

/// Why a text is not a [`Prefix`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrefixError {
    /// It is not an address, a slash and a length.
    #[error("it is not a network such as 192.168.5.0/24")]
    Syntax,
    /// It has bits set beyond its length. The value is the network without them.
    #[error("it has host bits set: the network is {0}")]
    HostBits(Prefix),
}

impl Prefix {
    /// The network of `length` bits that holds `address`. `None` if the family has fewer bits.
    pub fn new(address: IpAddr, length: u8) -> Option<Self> {
        let host_bits = u32::from(Self::host(address).length.checked_sub(length)?);
        let mask = u128::MAX.checked_shl(host_bits).unwrap_or(0);
        let address = match address {
            IpAddr::V4(address) => Ipv4Addr::from_number(address.to_number() & mask).into(),
            IpAddr::V6(address) => Ipv6Addr::from_number(address.to_number() & mask).into(),
        };
        Some(Self { address, length })
    }

    /// The prefix that holds only `address`.
    pub fn host(address: IpAddr) -> Self {
        Self { address, length: if address.is_ipv4() { 32 } else { 128 } }
    }

    /// The network that a netmask describes. `None` if the mask's ones are not all in front.
    pub fn from_netmask<A: Address>(address: A, netmask: A) -> Option<Self> {
        let mask = netmask.to_number() << (128 - 8 * A::SIZE);
        let length = mask.leading_ones();
        (mask.count_ones() == length).then(|| Self::new(address.into(), length as u8))?
    }

    /// The network's address and netmask, if it is of the family `A`.
    pub fn to_netmask<A: Address>(self) -> Option<(A, A)> {
        let address = A::from_ip(self.address)?;
        let host_bits = 8 * A::SIZE as u32 - u32::from(self.length);
        Some((address, A::from_number(u128::MAX.checked_shl(host_bits).unwrap_or(0))))
    }

    /// The first address.
    pub fn address(self) -> IpAddr {
        self.address
    }

    /// The number of leading bits that name the network.
    pub fn length(self) -> u8 {
        self.length
    }

    /// Whether it holds only one address.
    pub fn is_host(self) -> bool {
        self.length == Self::host(self.address).length
    }

    /// Whether `address` lies in this network.
    pub fn contains(self, address: IpAddr) -> bool {
        Self::new(address, self.length) == Some(self)
    }
}

impl fmt::Display for Prefix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.address, self.length)
    }
}

impl FromStr for Prefix {
    type Err = PrefixError;

    fn from_str(text: &str) -> Result<Self, PrefixError> {
        let (address, length) = text.split_once('/').ok_or(PrefixError::Syntax)?;
        let address: IpAddr = address.parse().map_err(|_| PrefixError::Syntax)?;
        let prefix = length.parse().ok().and_then(|length| Self::new(address, length));
        match prefix {
            Some(prefix) if prefix.address == address => Ok(prefix),
            Some(prefix) => Err(PrefixError::HostBits(prefix)),
            None => Err(PrefixError::Syntax),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn host_bits_are_masked_from_the_air_and_refused_in_text() {
        let masked =
            Prefix::from_netmask(Ipv4Addr::new(171, 159, 48, 121), Ipv4Addr::new(254, 0, 0, 0));
        assert_eq!(masked, "170.0.0.0/7".parse().ok());
        assert_eq!(
            "171.159.48.121/7".parse::<Prefix>(),
            Err(PrefixError::HostBits(masked.unwrap()))
        );
    }

    #[test]
    fn a_netmask_with_a_hole_is_no_network() {
        assert_eq!(
            Prefix::from_netmask(Ipv4Addr::new(10, 0, 0, 0), Ipv4Addr::new(255, 0, 255, 0)),
            None
        );
    }

    #[test]
    fn netmasks_round_trip_at_every_length() {
        for length in 0..=128 {
            let prefix = Prefix::new(Ipv6Addr::from_bits(u128::MAX).into(), length).unwrap();
            let (address, netmask) = prefix.to_netmask::<Ipv6Addr>().unwrap();
            assert_eq!(Prefix::from_netmask(address, netmask), Some(prefix));
        }
        for length in 0..=32 {
            let prefix = Prefix::new(Ipv4Addr::BROADCAST.into(), length).unwrap();
            let (address, netmask) = prefix.to_netmask::<Ipv4Addr>().unwrap();
            assert_eq!(Prefix::from_netmask(address, netmask), Some(prefix));
        }
    }
}
