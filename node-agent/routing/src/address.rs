//! Addresses of either IP family, for code that is generic over the family.

use alloc::vec::Vec;
use core::fmt::Debug;
use core::hash::Hash;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// An IPv4 or IPv6 address. Protocols are generic over it, so IPv4 tables stay small.
pub trait Address: Copy + Ord + Hash + Debug + Send + Into<IpAddr> + 'static {
    /// The length of the address on the wire, in bytes.
    const SIZE: usize;
    /// The length of the IP and UDP headers in front of a routing packet, in bytes.
    const TRANSPORT_HEADERS: usize = if Self::SIZE == 4 { 20 + 8 } else { 40 + 8 };

    /// Makes an address from the low bits of `number`.
    fn from_number(number: u128) -> Self;
    /// The address as a number.
    fn to_number(self) -> u128;
    /// Splits an address off the front of `bytes`.
    fn read(bytes: &[u8]) -> Option<(Self, &[u8])>;

    /// Converts `address`. Returns `None` if it belongs to the other IP family.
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

    /// Whether this is a unicast address. Routes must lead to unicast addresses only.
    fn is_unicast(self) -> bool {
        let number = self.to_number();
        let first_byte = (number >> (8 * Self::SIZE - 8)) as u8;
        // Excludes unspecified, loopback, multicast and broadcast addresses.
        if Self::SIZE == 4 {
            !matches!(first_byte, 0 | 127 | 224..)
        } else {
            number > 1 && first_byte != 0xff
        }
    }
}

/// An IPv4 address as a number. Comparing numbers is several times faster than comparing octets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ipv4Number(u32);

/// An IPv6 address as a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ipv6Number(u128);

impl From<Ipv4Number> for IpAddr {
    #[inline]
    fn from(address: Ipv4Number) -> Self {
        Ipv4Addr::from_bits(address.0).into()
    }
}

impl From<Ipv6Number> for IpAddr {
    #[inline]
    fn from(address: Ipv6Number) -> Self {
        Ipv6Addr::from_bits(address.0).into()
    }
}

macro_rules! implement_address {
    ($address:ty, $bits:ty, $from_bits:expr, $to_bits:expr) => {
        impl Address for $address {
            const SIZE: usize = size_of::<$bits>();

            #[inline]
            fn from_number(number: u128) -> Self {
                $from_bits(number as $bits)
            }

            #[inline]
            fn to_number(self) -> u128 {
                $to_bits(self).into()
            }

            #[inline]
            fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
                let (octets, rest) = bytes.split_first_chunk()?;
                Some(($from_bits(<$bits>::from_be_bytes(*octets)), rest))
            }
        }
    };
}

implement_address!(Ipv4Addr, u32, Ipv4Addr::from_bits, Ipv4Addr::to_bits);
implement_address!(Ipv6Addr, u128, Ipv6Addr::from_bits, Ipv6Addr::to_bits);
implement_address!(Ipv4Number, u32, Ipv4Number, |address: Ipv4Number| address.0);
implement_address!(Ipv6Number, u128, Ipv6Number, |address: Ipv6Number| address.0);
