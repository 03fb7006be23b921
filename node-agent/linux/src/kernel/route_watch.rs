//! Observes a routing daemon's routes. The kernel is asked where a packet for each node would go, so
//! the answer holds for any table, rule, prefix length, metric or kind of next hop.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::net::IpAddr;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use anyhow::{Context, Result};
use meshbed_node::address::{Family, node_at};
use meshbed_routing::Prefix;
use netlink_socket2::NetlinkSocket;
use nix::errno::Errno;
use nix::libc;
use nix::sys::socket::{
    self, AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType,
};

use super::baseline::Baseline;
use super::routes::PROTOCOL;
use super::tables::{KernelRoute, MAIN_TABLE, Rule};
use super::{HardwareAddress, Interface};

/// The notifications that can mean a route change. The kernel sends none for the routes that it
/// removes together with a link, an address or a nexthop object.
const GROUPS: [u32; 7] = [
    libc::RTNLGRP_LINK,
    libc::RTNLGRP_IPV4_IFADDR,
    libc::RTNLGRP_IPV4_ROUTE,
    libc::RTNLGRP_IPV4_RULE,
    libc::RTNLGRP_IPV6_ROUTE,
    libc::RTNLGRP_IPV6_RULE,
    libc::RTNLGRP_NEXTHOP,
];

/// The routes in use at one moment.
#[derive(Default)]
pub(crate) struct Observation {
    /// The next hop, which is a node, for each node and network that has one.
    pub routes: BTreeMap<Prefix, IpAddr>,
    /// Why `routes` do not show where the packets go.
    pub hidden: Option<HiddenRoute>,
}

/// Routing that one next hop for each destination cannot describe.
#[derive(Debug, Clone, Copy)]
pub(crate) enum HiddenRoute {
    OtherInterface(IpAddr),
    UnknownGateway(IpAddr),
    DependsOnSource(IpAddr),
    FirewallMark,
}

impl fmt::Display for HiddenRoute {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (destination, how) = match self {
            Self::OtherInterface(to) => (to, "leaves by a tunnel or another interface"),
            Self::UnknownGateway(to) => (to, "has a gateway that is not a node's address"),
            Self::DependsOnSource(to) => (to, "depends on the packet's source"),
            Self::FirewallMark => return formatter.write_str("a rule routes by firewall mark"),
        };
        write!(formatter, "the route to {destination} {how}")
    }
}

pub(crate) struct RouteWatch {
    notifications: OwnedFd,
    netlink: NetlinkSocket,
    baseline: Baseline,
    interface: u32,
    own: IpAddr,
    family: Family,
    /// The MAC address of each node.
    peers: Vec<HardwareAddress>,
}

impl RouteWatch {
    pub fn open(interface: &Interface, own: IpAddr, peers: &[HardwareAddress]) -> Result<Self> {
        let notifications = socket::socket(
            AddressFamily::Netlink,
            SockType::Raw,
            SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK,
            SockProtocol::NetlinkRoute,
        )?;
        let groups = GROUPS.iter().map(|group| 1 << (group - 1)).sum();
        socket::bind(notifications.as_raw_fd(), &NetlinkAddr::new(0, groups))?;
        let mut netlink = NetlinkSocket::new();
        Ok(Self {
            notifications,
            baseline: Baseline::read(&mut netlink, interface)
                .context("cannot read the kernel's routes")?,
            netlink,
            interface: interface.index,
            own,
            family: if own.is_ipv4() { Family::V4 } else { Family::V6 },
            peers: peers.to_vec(),
        })
    }

    pub fn read(&mut self) -> Result<Observation> {
        // Notifications only trigger a full reading, so they are discarded, and losing some is harmless.
        while matches!(
            socket::recv(self.notifications.as_raw_fd(), &mut [0], MsgFlags::empty()),
            Ok(_) | Err(Errno::ENOBUFS)
        ) {}
        let rules = Rule::dump(&mut self.netlink).context("cannot read the kernel's rules")?;
        let mut observation = Observation { routes: self.networks(&rules)?, hidden: None };
        if rules.iter().any(|rule| rule.tests_firewall_mark() && self.baseline.is_new(rule)) {
            observation.hidden = Some(HiddenRoute::FirewallMark);
        }
        let others: Vec<IpAddr> = (0..self.peers.len() as u32)
            .map(|node| self.family.address_of(node))
            .filter(|address| *address != self.own)
            .collect();
        let sources = sources_to_compare(&rules, &others);
        for destination in others {
            match self.next_hop(destination, &sources) {
                Ok(next_hop) => {
                    observation.routes.extend(next_hop.map(|hop| (Prefix::host(destination), hop)))
                }
                Err(hidden) => observation.hidden = observation.hidden.or(Some(hidden)),
            }
        }
        Ok(observation)
    }

    /// Removes the daemon's routes, rules and nexthop objects.
    pub fn flush(&mut self) -> Result<()> {
        self.baseline.restore(&mut self.netlink).context("cannot remove the daemon's routes")
    }

    /// The next hop of this node's packets, which must also be that of packets from `sources`.
    fn next_hop(
        &mut self,
        destination: IpAddr,
        sources: &BTreeSet<IpAddr>,
    ) -> Result<Option<IpAddr>, HiddenRoute> {
        let own = self.look_up(destination, None)?;
        for source in sources.iter().filter(|source| **source != destination) {
            if self.look_up(destination, Some(*source))? != own {
                return Err(HiddenRoute::DependsOnSource(destination));
            }
        }
        Ok(own)
    }

    fn look_up(
        &mut self,
        destination: IpAddr,
        source: Option<IpAddr>,
    ) -> Result<Option<IpAddr>, HiddenRoute> {
        let forwarded = source.map(|source| (source, self.interface));
        match KernelRoute::look_up(&mut self.netlink, destination, forwarded) {
            None => Ok(None),
            Some(route) if route.interface != Some(self.interface) => {
                Err(HiddenRoute::OtherInterface(destination))
            }
            Some(route) => self
                .node_address(route.next_hop())
                .map(Some)
                .ok_or(HiddenRoute::UnknownGateway(destination)),
        }
    }

    /// The routes through nodes to anything but a single node, in the tables that `rules` use.
    fn networks(&mut self, rules: &[Rule]) -> Result<BTreeMap<Prefix, IpAddr>> {
        let mut routes =
            KernelRoute::dump(&mut self.netlink).context("cannot read the kernel's routes")?;
        // Rules are listed in order of priority. A kernel without rules has only the main table.
        let rank = |route: &KernelRoute| {
            let position = rules.iter().position(|rule| rule.table == route.table);
            position.or((route.table == MAIN_TABLE).then_some(usize::MAX))
        };
        let is_to_node =
            |to: Prefix| to.is_host() && node_at(to.address(), self.peers.len() as u32).is_some();
        routes.retain(|route| {
            route.protocol != PROTOCOL
                && route.interface == Some(self.interface)
                && !is_to_node(route.destination)
                && rank(route).is_some()
        });
        routes.sort_by_key(|route| std::cmp::Reverse((rank(route), route.metric)));
        let entry =
            |route: &KernelRoute| Some((route.destination, self.node_address(route.gateway?)?));
        Ok(routes.iter().filter_map(entry).collect())
    }

    /// The mesh address of the node that has the address `gateway`. That may be a link-local address,
    /// which holds the node's MAC address (RFC 4291, appendix A).
    fn node_address(&self, gateway: IpAddr) -> Option<IpAddr> {
        let node = match gateway {
            IpAddr::V6(address) if address.is_unicast_link_local() => {
                let [.., first, second, third, 0xff, 0xfe, fourth, fifth, sixth] = address.octets()
                else {
                    return None;
                };
                let hardware_address = [first ^ 2, second, third, fourth, fifth, sixth];
                self.peers.iter().position(|peer| *peer == hardware_address)? as u32
            }
            _ => node_at(gateway, self.peers.len() as u32)?,
        };
        Some(self.family.address_of(node))
    }
}

/// Two nodes for each rule that can tell forwarded packets from this node's own: one of them differs
/// from any destination.
fn sources_to_compare(rules: &[Rule], others: &[IpAddr]) -> BTreeSet<IpAddr> {
    let matching = |rule: &Rule| {
        let source = rule.source;
        others.iter().copied().filter(move |node| source.contains(*node)).take(2)
    };
    let mut sources: BTreeSet<IpAddr> =
        rules.iter().filter(|rule| rule.tests_origin()).flat_map(matching).collect();
    // A rule for this node's own address matches no other node, and so treats them all differently.
    if rules.iter().any(Rule::tests_origin) {
        sources.extend(others.iter().take(2));
    }
    sources
}

impl AsFd for RouteWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.notifications.as_fd()
    }
}
