//! The address plan, which is the same on every backend: node 0 is 10.77.0.1 or fd77::1, and so on.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use meshbed_proto::Protocol;

/// Where IPv4 broadcasts are sent.
pub const BROADCAST: Ipv4Addr = Ipv4Addr::new(10, 77, 255, 255);
/// How many nodes there are addresses for.
pub const CAPACITY: u32 = 0xfffe;

const NETWORK_V4: Ipv4Addr = Ipv4Addr::new(10, 77, 0, 0);
const NETWORK_V6: Ipv6Addr = Ipv6Addr::new(0xfd77, 0, 0, 0, 0, 0, 0, 0);

/// The version of IP that a run uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// IPv4.
    V4,
    /// IPv6.
    V6,
}

impl Family {
    /// The family that a node with this protocol has.
    pub fn of(protocol: &Protocol) -> Self {
        if protocol.setting("ipv6") == Some("true") { Self::V6 } else { Self::V4 }
    }

    /// The address of a node.
    pub fn address_of(self, node: u32) -> IpAddr {
        let host = node.wrapping_add(1) & 0xffff;
        match self {
            Self::V4 => Ipv4Addr::from_bits(NETWORK_V4.to_bits() | host).into(),
            Self::V6 => Ipv6Addr::from_bits(NETWORK_V6.to_bits() | u128::from(host)).into(),
        }
    }

    /// The network that holds every node, and the length of its prefix.
    pub fn network(self) -> (IpAddr, u8) {
        match self {
            Self::V4 => (NETWORK_V4.into(), 16),
            Self::V6 => (NETWORK_V6.into(), 64),
        }
    }

    /// Bytes of the IP and UDP headers.
    pub fn header_bytes(self) -> u32 {
        match self {
            Self::V4 => 20 + 8,
            Self::V6 => 40 + 8,
        }
    }
}

/// The node that has `address`, in a run of `node_count` nodes.
pub fn node_at(address: IpAddr, node_count: u32) -> Option<u32> {
    let node = match address {
        IpAddr::V4(address) => address.to_bits().wrapping_sub(NETWORK_V4.to_bits() + 1),
        IpAddr::V6(address) => {
            address.to_bits().wrapping_sub(NETWORK_V6.to_bits() + 1).try_into().ok()?
        }
    };
    (node < node_count).then_some(node)
}

/// The MAC address of a node whose interface the testbed makes itself.
pub fn virtual_hardware_address(node: u32) -> [u8; 6] {
    let [_, _, high, low] = node.wrapping_add(1).to_be_bytes();
    [0x02, 0x00, 10, 77, high, low]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_map_back_to_the_nodes_of_the_run_only() {
        assert_eq!(Family::V4.address_of(299), Ipv4Addr::new(10, 77, 1, 44));
        for family in [Family::V4, Family::V6] {
            assert_eq!(node_at(family.address_of(299), 300), Some(299));
            assert_eq!(node_at(family.address_of(300), 300), None);
            assert_eq!(node_at(family.network().0, 300), None);
        }
    }
}
