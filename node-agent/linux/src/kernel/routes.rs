//! Kernel routes under meshbed's own protocol number. Anyone else's routes are left alone.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use anyhow::{Context, Result};
use meshbed_node::address::Family;
use meshbed_routing::Prefix;
use netlink_bindings::rt_route::{Request, Rtmsg};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::{Interface, execute, family_of};

/// `ip route show proto 77` lists the agent's routes.
pub(super) const PROTOCOL: u8 = 77;
/// Higher than any metric that DHCP clients use, so that a default route learnt from the mesh does not
/// displace the route to the controller.
const METRIC: u32 = 7700;
/// RTNH_F_ONLINK: the next hop is a neighbour, whatever other routes say.
const ON_LINK: u32 = 4;
/// The most failed routes that get a warning in one run.
const MAX_WARNINGS: usize = 16;

/// A route's next hop. `None` is an `unreachable` route.
type NextHop = Option<IpAddr>;

pub(crate) struct KernelRoutes {
    netlink: NetlinkSocket,
    interface: Interface,
    source: IpAddr,
    /// The prefix that covers all nodes.
    mesh: Option<Prefix>,
    installed: BTreeMap<Prefix, NextHop>,
    /// Routes that the kernel has rejected. They are not tried again until after the next audit.
    rejected: BTreeSet<Prefix>,
    warned_of: BTreeSet<Prefix>,
}

impl KernelRoutes {
    pub fn claim(interface: &Interface, family: Family, source: IpAddr) -> Result<Self> {
        let (network, length) = family.network();
        let mut routes = Self {
            netlink: NetlinkSocket::new(),
            interface: interface.clone(),
            source,
            mesh: Prefix::new(network, length),
            installed: BTreeMap::new(),
            rejected: BTreeSet::new(),
            warned_of: BTreeSet::new(),
        };
        routes.audit()?;
        match routes.install(Vec::new()).pop() {
            Some(failure) => Err(anyhow::Error::msg(failure)),
            None => Ok(routes),
        }
    }

    /// Reads back the routes that the kernel really has, so that the next [`Self::install`] repairs them.
    pub fn audit(&mut self) -> Result<()> {
        self.installed =
            list(&mut self.netlink, &self.interface).context("cannot read the kernel's routes")?;
        self.rejected.clear();
        Ok(())
    }

    /// Makes the kernel's routes equal `wanted`, which are destinations and their next hops.
    ///
    /// A route that fails does not affect the others. Returns a warning for each route's first failure.
    pub fn install(&mut self, wanted: Vec<(Prefix, IpAddr)>) -> Vec<String> {
        let mut wanted: BTreeMap<Prefix, NextHop> = wanted
            .into_iter()
            .map(|(destination, next_hop)| (destination, Some(next_hop)))
            .collect();
        // Without this, a packet for a node with no route would leave by the default route.
        wanted.extend(self.mesh.map(|mesh| (mesh, None)));

        let mut failures = Vec::new();
        for (destination, next_hop) in &wanted {
            if self.installed.get(destination) != Some(next_hop)
                && !self.rejected.contains(destination)
            {
                failures.extend(
                    self.add(*destination, *next_hop).err().map(|error| (*destination, error)),
                );
            }
        }
        for (destination, _) in
            self.installed.extract_if(.., |destination, _| !wanted.contains_key(destination))
        {
            // If the deletion fails, the next audit finds the route again.
            let _ = delete(&mut self.netlink, destination, PROTOCOL);
        }
        failures
            .into_iter()
            .filter_map(|(destination, error)| self.record_failure(destination, &error))
            .collect()
    }

    fn record_failure(&mut self, destination: Prefix, error: &io::Error) -> Option<String> {
        self.rejected.insert(destination);
        let is_new = self.warned_of.len() < MAX_WARNINGS && self.warned_of.insert(destination);
        is_new.then(|| match error.kind() {
            io::ErrorKind::AlreadyExists => {
                format!("another program's route to {destination} is in the way, and stays")
            }
            _ => format!("the kernel rejected the route to {destination}: {error}"),
        })
    }

    fn add(&mut self, destination: Prefix, next_hop: NextHop) -> io::Result<()> {
        let header = match next_hop {
            Some(_) => {
                Rtmsg { rtm_type: libc::RTN_UNICAST, rtm_flags: ON_LINK, ..header(destination) }
            }
            None => Rtmsg { rtm_type: libc::RTN_UNREACHABLE, ..header(destination) },
        };
        // NLM_F_REPLACE would also overwrite another program's route, so it is used only on our own.
        let request = Request::new().set_create();
        let request = if self.installed.contains_key(&destination) {
            request.set_replace()
        } else {
            request.set_excl()
        };
        let mut request = request.op_newroute_do(&header);
        request.encode().push_dst(destination.address()).push_priority(METRIC);
        if let Some(next_hop) = next_hop {
            request
                .encode()
                .push_gateway(next_hop)
                .push_oif(self.interface.index)
                .push_prefsrc(self.source);
        }
        execute(&mut self.netlink, &request)?;
        self.installed.insert(destination, next_hop);
        Ok(())
    }
}

impl Drop for KernelRoutes {
    fn drop(&mut self) {
        if let Err(error) = remove_all(&mut self.netlink, &self.interface) {
            tracing::warn!("cannot remove the run's routes: {error:#}");
        }
    }
}

/// Removes every route that any agent made for `interface`.
pub(super) fn remove_all(netlink: &mut NetlinkSocket, interface: &Interface) -> Result<()> {
    for destination in list(netlink, interface)?.into_keys() {
        delete(netlink, destination, PROTOCOL)?;
    }
    Ok(())
}

fn list(netlink: &mut NetlinkSocket, interface: &Interface) -> Result<BTreeMap<Prefix, NextHop>> {
    let is_here =
        |route: &KernelRoute| route.is_unreachable || route.interface == Some(interface.index);
    let ours =
        dump(netlink)?.into_iter().filter(|route| route.protocol == PROTOCOL && is_here(route));
    Ok(ours.map(|route| (route.destination, route.gateway)).collect())
}

/// The index of the interface by which a packet to `address` would leave. `None` without a route.
pub(crate) fn interface_towards(address: IpAddr) -> Option<u32> {
    let rtm_dst_len = if address.is_ipv4() { 32 } else { 128 };
    let header = Rtmsg { rtm_family: family_of(address), rtm_dst_len, ..Rtmsg::new() };
    let mut request = Request::new().op_getroute_do(&header);
    request.encode().push_dst(address);
    let mut netlink = NetlinkSocket::new();
    let mut replies = netlink.request(&request).ok()?;
    replies.recv_one().ok()?.1.get_oif().ok()
}

/// A route of the main table.
pub(super) struct KernelRoute {
    pub destination: Prefix,
    pub gateway: Option<IpAddr>,
    pub interface: Option<u32>,
    pub protocol: u8,
    pub metric: u32,
    is_unreachable: bool,
}

/// The main tables of IPv4 and IPv6.
pub(super) fn dump(netlink: &mut NetlinkSocket) -> Result<Vec<KernelRoute>> {
    let request = Request::new().op_getroute_dump(&Rtmsg::new());
    let mut replies = netlink.request(&request)?;
    let mut routes = Vec::new();
    while let Some((header, attributes)) = replies.recv().transpose()? {
        let everywhere: IpAddr = match (i32::from(header.rtm_family), header.rtm_table) {
            (libc::AF_INET, libc::RT_TABLE_MAIN) => Ipv4Addr::UNSPECIFIED.into(),
            (libc::AF_INET6, libc::RT_TABLE_MAIN) => Ipv6Addr::UNSPECIFIED.into(),
            _ => continue,
        };
        let destination =
            Prefix::new(attributes.get_dst().unwrap_or(everywhere), header.rtm_dst_len);
        routes.extend(destination.map(|destination| KernelRoute {
            destination,
            gateway: attributes.get_gateway().ok(),
            interface: attributes.get_oif().ok(),
            protocol: header.rtm_protocol,
            metric: attributes.get_priority().unwrap_or(0),
            is_unreachable: header.rtm_type == libc::RTN_UNREACHABLE,
        }));
    }
    Ok(routes)
}

pub(super) fn delete(
    netlink: &mut NetlinkSocket,
    destination: Prefix,
    protocol: u8,
) -> io::Result<()> {
    let header =
        Rtmsg { rtm_scope: libc::RT_SCOPE_NOWHERE, rtm_protocol: protocol, ..header(destination) };
    let mut request = Request::new().op_delroute_do(&header);
    request.encode().push_dst(destination.address());
    execute(netlink, &request)
}

fn header(destination: Prefix) -> Rtmsg {
    Rtmsg {
        rtm_family: family_of(destination.address()),
        rtm_dst_len: destination.length(),
        rtm_table: libc::RT_TABLE_MAIN,
        rtm_protocol: PROTOCOL,
        ..Rtmsg::new()
    }
}
