//! The node's address, and its peers' MAC addresses.

use std::net::IpAddr;

use anyhow::{Context, Result};
use meshbed_node::address::{self, Family, node_at};
use netlink_bindings::{rt_addr, rt_neigh};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::routes::PROTOCOL;
use super::{HardwareAddress, Interface, execute, family_of};

pub(crate) struct Addressing {
    interface: Interface,
}

impl Addressing {
    /// Assigns the node's address without a prefix route, so that only the routing protocol can make a
    /// peer reachable.
    ///
    /// Peers get permanent neighbour entries. ARP then neither adds traffic nor fails on one-way
    /// links, and a large fleet on one machine does not overflow the kernel's shared ARP table.
    pub fn assign(
        interface: &Interface,
        family: Family,
        node: u32,
        peers: &[HardwareAddress],
    ) -> Result<Self> {
        let mut netlink = NetlinkSocket::new();
        let addressing = Self { interface: interface.clone() };
        let own = family.address_of(node);
        let mut request = rt_addr::Request::new()
            .set_create()
            .set_replace()
            .op_newaddr_do(&address_header(interface, own));
        match family {
            Family::V4 => request
                .encode()
                .push_local(own)
                .push_broadcast(address::BROADCAST)
                .push_flags(libc::IFA_F_NOPREFIXROUTE),
            Family::V6 => request
                .encode()
                .push_local(own)
                .push_flags(libc::IFA_F_NOPREFIXROUTE | libc::IFA_F_NODAD),
        };
        execute(&mut netlink, &request)
            .with_context(|| format!("cannot give {} the address {own}", interface.name))?;

        for (peer, hardware_address) in (0..).zip(peers).filter(|(peer, _)| *peer != node) {
            let peer = family.address_of(peer);
            let mut request = rt_neigh::Request::new()
                .set_create()
                .set_replace()
                .op_newneigh_do(&neighbor_header(interface, peer));
            request.encode().push_dst(peer).push_lladdr(hardware_address).push_protocol(PROTOCOL);
            execute(&mut netlink, &request).context("cannot add a neighbour entry")?;
        }
        Ok(addressing)
    }
}

impl Drop for Addressing {
    fn drop(&mut self) {
        if let Err(error) = remove_all(&mut NetlinkSocket::new(), &self.interface) {
            tracing::warn!(
                "cannot remove the run's address from {}: {error:#}",
                self.interface.name
            );
        }
    }
}

/// Removes every address and neighbour entry that any agent put on `interface`.
pub(super) fn remove_all(netlink: &mut NetlinkSocket, interface: &Interface) -> Result<()> {
    for peer in own_neighbors(netlink, interface)? {
        let mut request =
            rt_neigh::Request::new().op_delneigh_do(&neighbor_header(interface, peer));
        request.encode().push_dst(peer);
        execute(netlink, &request)?;
    }
    for own in own_addresses(netlink, interface)? {
        let mut request = rt_addr::Request::new().op_deladdr_do(&address_header(interface, own));
        request.encode().push_local(own);
        execute(netlink, &request)?;
    }
    Ok(())
}

fn own_neighbors(netlink: &mut NetlinkSocket, interface: &Interface) -> Result<Vec<IpAddr>> {
    let request = rt_neigh::Request::new().op_getneigh_dump(&rt_neigh::Ndmsg::new());
    let mut replies = netlink.request(&request)?;
    let mut found = Vec::new();
    while let Some((header, attributes)) = replies.recv().transpose()? {
        if header.ndm_ifindex as u32 == interface.index
            && attributes.get_protocol().ok() == Some(PROTOCOL)
        {
            found.push(attributes.get_dst()?);
        }
    }
    Ok(found)
}

fn own_addresses(netlink: &mut NetlinkSocket, interface: &Interface) -> Result<Vec<IpAddr>> {
    let request = rt_addr::Request::new().op_getaddr_dump(&rt_addr::Ifaddrmsg::new());
    let mut replies = netlink.request(&request)?;
    let mut found = Vec::new();
    while let Some((header, attributes)) = replies.recv().transpose()? {
        let has_no_route =
            attributes.get_flags().is_ok_and(|flags| flags & libc::IFA_F_NOPREFIXROUTE != 0);
        let in_plan =
            attributes.get_address().ok().filter(|own| node_at(*own, address::CAPACITY).is_some());
        found.extend(in_plan.filter(|_| header.ifa_index == interface.index && has_no_route));
    }
    Ok(found)
}

fn address_header(interface: &Interface, own: IpAddr) -> rt_addr::Ifaddrmsg {
    rt_addr::Ifaddrmsg {
        ifa_family: family_of(own),
        ifa_prefixlen: if own.is_ipv4() { Family::V4 } else { Family::V6 }.network().1,
        ifa_index: interface.index,
        ..rt_addr::Ifaddrmsg::new()
    }
}

fn neighbor_header(interface: &Interface, peer: IpAddr) -> rt_neigh::Ndmsg {
    rt_neigh::Ndmsg {
        ndm_family: family_of(peer),
        ndm_ifindex: interface.index as i32,
        ndm_state: libc::NUD_PERMANENT,
        ..rt_neigh::Ndmsg::new()
    }
}
