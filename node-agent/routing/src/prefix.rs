//! IP networks.

use core::fmt;
use core::net::IpAddr;
use core::str::FromStr;

use ipnet::IpNet;

use crate::Address;

/// A network, or one host. The host bits are always zero, because the kernel rejects a route
/// to a prefix that has any set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prefix {
    address: IpAddr,
    length: u8,
}

/// Why a text is not a [`Prefix`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrefixError {
    /// The text is not an address, a slash and a length.
    #[error("it is not a network such as 192.168.5.0/24")]
    Syntax,
    /// The address has bits set beyond the prefix length. The value has them cleared.
    #[error("it has host bits set: the network is {0}")]
    HostBits(Prefix),
}

impl Prefix {
    /// The network of `length` bits that contains `address`. Returns `None` if `length` exceeds
    /// the length of the address.
    pub fn new(address: IpAddr, length: u8) -> Option<Self> {
        let address = IpNet::new(address, length).ok()?.network();
        Some(Self { address, length })
    }

    /// The host prefix (/32 or /128) of `address`.
    #[inline]
    pub fn host(address: IpAddr) -> Self {
        Self { address, length: if address.is_ipv4() { 32 } else { 128 } }
    }

    /// The network that a netmask describes. Returns `None` if the mask is not contiguous.
    pub fn from_netmask<A: Address>(address: A, netmask: A) -> Option<Self> {
        Self::new(address.into(), ipnet::ip_mask_to_prefix(netmask.into()).ok()?)
    }

    /// The network's address and netmask, if it is of the family `A`.
    pub fn to_netmask<A: Address>(self) -> Option<(A, A)> {
        let netmask = IpNet::new(self.address, self.length).ok()?.netmask();
        Some((A::from_ip(self.address)?, A::from_ip(netmask)?))
    }

    /// The network address.
    pub fn address(self) -> IpAddr {
        self.address
    }

    /// The prefix length, in bits.
    pub fn length(self) -> u8 {
        self.length
    }

    /// Whether the prefix contains only one address.
    #[inline]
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
    use core::net::{Ipv4Addr, Ipv6Addr};

    use super::*;

    #[test]
    fn host_bits_are_cleared_in_received_prefixes_and_rejected_in_text() {
        let masked =
            Prefix::from_netmask(Ipv4Addr::new(171, 159, 48, 121), Ipv4Addr::new(254, 0, 0, 0));
        assert_eq!(masked, "170.0.0.0/7".parse().ok());
        assert_eq!(
            "171.159.48.121/7".parse::<Prefix>(),
            Err(PrefixError::HostBits(masked.unwrap()))
        );
    }

    #[test]
    fn a_netmask_that_is_not_contiguous_is_rejected() {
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
