//! Which addresses packets can be routed to (section 2).

use core::net::IpAddr;

use crate::{Address, Prefix};

/// Whether `address` is unicast and not link-local.
pub(super) fn is_routable<A: Address>(address: A) -> bool {
    address.is_unicast()
        && match address.into() {
            IpAddr::V4(address) => !address.is_link_local(),
            IpAddr::V6(address) => !address.is_unicast_link_local(),
        }
}

/// The network that an address object names, if it is routable. A default route counts as routable.
pub(super) fn routable_network<A: Address>(address: A, length: u8) -> Option<Prefix> {
    let network = Prefix::new(address.into(), length)?;
    let first = A::from_ip(network.address())?;
    (is_routable(first) || (first.to_number() == 0 && length < 8)).then_some(network)
}
