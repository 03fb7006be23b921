//! The address plan, which is the same on every backend: node 0 is 10.77.0.1, and so on.

use core::net::{IpAddr, Ipv4Addr};

/// The network that holds every node.
pub const NETWORK: Ipv4Addr = Ipv4Addr::new(10, 77, 0, 0);
/// The length of that network's prefix.
pub const PREFIX_LENGTH: u8 = 16;
/// Where routing packets are sent.
pub const BROADCAST: Ipv4Addr = Ipv4Addr::new(10, 77, 255, 255);
/// How many nodes the network has addresses for.
pub const CAPACITY: u32 = 0xfffe;

/// The address of a node.
pub fn address_of(node: u32) -> Ipv4Addr {
    Ipv4Addr::from_bits(NETWORK.to_bits() | (node.wrapping_add(1) & 0xffff))
}

/// The node that has `address`, in a run of `node_count` nodes.
pub fn node_at(address: IpAddr, node_count: u32) -> Option<u32> {
    let IpAddr::V4(address) = address else {
        return None;
    };
    let node = address.to_bits().wrapping_sub(NETWORK.to_bits() + 1);
    (node < node_count).then_some(node)
}

/// The MAC address of a node whose interface the testbed makes itself.
pub fn virtual_hardware_address(node: u32) -> [u8; 6] {
    let [first, second, third, fourth] = address_of(node).octets();
    [0x02, 0x00, first, second, third, fourth]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_map_back_to_the_nodes_of_the_run_only() {
        assert_eq!(address_of(299), Ipv4Addr::new(10, 77, 1, 44));
        assert_eq!(node_at(address_of(299).into(), 300), Some(299));
        assert_eq!(node_at(address_of(300).into(), 300), None);
        assert_eq!(node_at(NETWORK.into(), 300), None);
    }
}
