//! Removes the routes, rules and nexthop objects that a routing daemon leaves behind.
//!
//! The kernel does not record which process added them. So an object counts as the daemon's only if
//! it is new and serves the mesh, which spares what a VPN or a DHCP client adds during a run.

use std::collections::BTreeSet;
use std::io;

use meshbed_node::address::Family;
use meshbed_routing::Prefix;
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::Interface;
use super::routes::PROTOCOL;
use super::rtnetlink::Message;
use super::tables::{KernelRoute, Rule};

// From linux/rtnetlink.h and linux/nexthop.h.
const RTM_DELNEXTHOP: u16 = 105;
const RTM_GETNEXTHOP: u16 = 106;
const NHA_ID: u16 = 1;
const NHA_OIF: u16 = 5;
const NEXTHOP_HEADER_BYTES: usize = 8;
const RTPROT_RA: u8 = 9;
const RTPROT_DHCP: u8 = 16;

/// Routes with these protocol numbers are never a daemon's.
const OTHER_PROTOCOLS: [u8; 4] = [PROTOCOL, libc::RTPROT_KERNEL, RTPROT_RA, RTPROT_DHCP];
const SHARED_TABLES: [u8; 4] =
    [libc::RT_TABLE_UNSPEC, libc::RT_TABLE_DEFAULT, libc::RT_TABLE_MAIN, libc::RT_TABLE_LOCAL];

/// The kernel's routing state before a daemon starts.
pub(super) struct Baseline {
    interface: Interface,
    routes: Vec<KernelRoute>,
    rules: Vec<Rule>,
    nexthops: Vec<u32>,
}

impl Baseline {
    pub fn read(netlink: &mut NetlinkSocket, interface: &Interface) -> io::Result<Self> {
        Ok(Self {
            interface: interface.clone(),
            routes: KernelRoute::dump(netlink)?,
            rules: Rule::dump(netlink)?,
            nexthops: nexthops(netlink, interface)?,
        })
    }

    pub fn is_new(&self, rule: &Rule) -> bool {
        !self.rules.contains(rule)
    }

    /// Removes all that is the daemon's. One failure does not keep the rest from being removed.
    pub fn restore(&self, netlink: &mut NetlinkSocket) -> io::Result<()> {
        let (routes, mut rules) = (KernelRoute::dump(netlink)?, Rule::dump(netlink)?);
        rules.retain(|rule| self.is_new(rule));
        let is_own_table = |table: u32| self.is_daemons_table(table, &routes, &rules);
        let tables: BTreeSet<u32> = (routes.iter().map(|route| route.table))
            .chain(rules.iter().map(|rule| rule.table))
            .collect();
        let own_tables: Vec<u32> =
            tables.into_iter().filter(|table| is_own_table(*table)).collect();

        let mut outcomes = Vec::new();
        for route in &routes {
            if (self.route_serves_mesh(route) || own_tables.contains(&route.table))
                && !OTHER_PROTOCOLS.contains(&route.protocol)
                && !self.routes.iter().any(|earlier| earlier.is_same(route))
            {
                outcomes.push(route.delete(netlink));
            }
        }
        for rule in &rules {
            if self.rule_serves_mesh(rule) || own_tables.contains(&rule.table) {
                outcomes.push(rule.delete(netlink));
            }
        }
        // The kernel deletes a group of nexthops together with its last member.
        for id in nexthops(netlink, &self.interface)? {
            if !self.nexthops.contains(&id) {
                let mut request = Message::new(&[0; NEXTHOP_HEADER_BYTES]);
                request.push(NHA_ID, &id.to_ne_bytes());
                outcomes.push(request.delete(netlink, RTM_DELNEXTHOP));
            }
        }
        outcomes.into_iter().collect()
    }

    /// A table is the daemon's if it sends nothing to another interface, and either serves the mesh or
    /// decides nothing at all.
    fn is_daemons_table(&self, table: u32, routes: &[KernelRoute], new_rules: &[Rule]) -> bool {
        let routes = || routes.iter().filter(|route| route.table == table);
        let leads_elsewhere = routes()
            .any(|route| route.interface.is_some_and(|index| index != self.interface.index));
        let serves_mesh = routes().any(|route| self.route_serves_mesh(route))
            || new_rules.iter().any(|rule| rule.table == table && self.rule_serves_mesh(rule));
        !SHARED_TABLES.map(u32::from).contains(&table)
            && !leads_elsewhere
            && (serves_mesh || routes().all(|route| route.kind == libc::RTN_THROW))
    }

    fn route_serves_mesh(&self, route: &KernelRoute) -> bool {
        route.interface == Some(self.interface.index) || is_in_mesh(route.destination)
    }

    fn rule_serves_mesh(&self, rule: &Rule) -> bool {
        is_in_mesh(rule.source)
            || is_in_mesh(rule.destination)
            || rule.names_interface(&self.interface.name)
    }
}

fn is_in_mesh(prefix: Prefix) -> bool {
    [Family::V4, Family::V6].map(Family::network).into_iter().any(|(network, length)| {
        Prefix::new(network, length)
            .is_some_and(|mesh| mesh.contains(prefix.address()) && prefix.length() >= length)
    })
}

/// The ids of the nexthop objects on `interface`.
fn nexthops(netlink: &mut NetlinkSocket, interface: &Interface) -> io::Result<Vec<u32>> {
    let mut nexthops = Message::dump(netlink, RTM_GETNEXTHOP, NEXTHOP_HEADER_BYTES)?;
    nexthops.retain(|nexthop| nexthop.number(NHA_OIF) == Some(interface.index));
    Ok(nexthops.iter().filter_map(|nexthop| nexthop.number(NHA_ID)).collect())
}
