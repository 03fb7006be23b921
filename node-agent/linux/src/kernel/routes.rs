//! Kernel routes under meshbed's own protocol number. Anyone else's routes are left alone.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::net::IpAddr;

use anyhow::{Context, Result};
use meshbed_node::address::{CAPACITY, Family, node_at};
use meshbed_routing::Prefix;
use netlink_bindings::rt_route::{Request, Rtmsg};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::tables::{KernelRoute, MAIN_TABLE};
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
/// How many routes each audit looks up. A lookup is a system call, so an audit does not try them all.
const LOOKUPS_PER_AUDIT: usize = 2;

/// A route's next hop. `None` is an `unreachable` route.
type NextHop = Option<IpAddr>;

/// The kernel does not route as the protocol has decided.
pub(crate) struct RouteFailure {
    pub detail: String,
    /// False for a route to a network, which no flow uses.
    pub affects_flows: bool,
}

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
    /// The position, among the routes to nodes, of the next one to look up.
    next_lookup: usize,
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
            next_lookup: 0,
        };
        routes.audit()?;
        match routes.install(Vec::new()).pop() {
            Some(failure) => Err(anyhow::Error::msg(failure.detail)),
            None => Ok(routes),
        }
    }

    /// Reads back the routes that the kernel really has, so that the next [`Self::install`] repairs them.
    ///
    /// Returns a failure for a route that something else has removed, changed or overridden.
    pub fn audit(&mut self) -> Result<Option<RouteFailure>> {
        let actual =
            list(&mut self.netlink, &self.interface).context("cannot read the kernel's routes")?;
        let expected = std::mem::replace(&mut self.installed, actual);
        self.rejected.clear();
        let lost = expected.iter().find(|(to, next_hop)| self.installed.get(to) != Some(next_hop));
        Ok(match lost {
            Some((to, _)) => self.first_failure(*to, || {
                format!("its route to {to} was removed or changed from outside, and is put back")
            }),
            None => self.find_overridden().and_then(|to| {
                self.first_failure(to, || {
                    format!(
                        "another program's route or rule overrides its route to {to} (see `ip rule` \
                         and `ip route show table all`)"
                    )
                })
            }),
        })
    }

    /// Asks the kernel whether it uses the next few routes to nodes. Successive calls cover them all.
    fn find_overridden(&mut self) -> Option<Prefix> {
        let to_nodes = || self.installed.iter().filter(|(to, _)| is_node(**to));
        let count = to_nodes().count();
        let first = self.next_lookup.checked_rem(count)?;
        self.next_lookup = first + LOOKUPS_PER_AUDIT;
        let mut batch = to_nodes().cycle().skip(first).take(LOOKUPS_PER_AUDIT.min(count));
        let overridden = batch.find(|(to, next_hop)| {
            let used = KernelRoute::look_up(&mut self.netlink, to.address(), None);
            let on_mesh = used.filter(|route| route.interface == Some(self.interface.index));
            on_mesh.map(|route| route.next_hop()) != **next_hop
        });
        overridden.map(|(to, _)| *to)
    }

    /// Makes the kernel's routes equal `wanted`, which are destinations and their next hops.
    ///
    /// A route that fails does not affect the others. Returns each route's first failure.
    pub fn install(&mut self, wanted: Vec<(Prefix, IpAddr)>) -> Vec<RouteFailure> {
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
            let _ = delete(&mut self.netlink, destination);
        }
        failures
            .into_iter()
            .filter_map(|(destination, error)| self.record_failure(destination, &error))
            .collect()
    }

    fn record_failure(&mut self, destination: Prefix, error: &io::Error) -> Option<RouteFailure> {
        self.rejected.insert(destination);
        self.first_failure(destination, || match error.kind() {
            io::ErrorKind::AlreadyExists => {
                format!("another program's route to {destination} is in the way, and stays")
            }
            _ => format!("the kernel rejected the route to {destination}: {error}"),
        })
    }

    /// Returns `None` if this destination, or too many others, have failed before.
    fn first_failure(
        &mut self,
        destination: Prefix,
        describe: impl FnOnce() -> String,
    ) -> Option<RouteFailure> {
        let is_new = self.warned_of.len() < MAX_WARNINGS && self.warned_of.insert(destination);
        let affects_flows = is_node(destination) || Some(destination) == self.mesh;
        is_new.then(|| RouteFailure { detail: describe(), affects_flows })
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
        delete(netlink, destination)?;
    }
    Ok(())
}

fn list(netlink: &mut NetlinkSocket, interface: &Interface) -> Result<BTreeMap<Prefix, NextHop>> {
    let is_here = |route: &KernelRoute| {
        route.kind == libc::RTN_UNREACHABLE || route.interface == Some(interface.index)
    };
    let ours = KernelRoute::dump(netlink)?
        .into_iter()
        .filter(|route| route.protocol == PROTOCOL && route.table == MAIN_TABLE && is_here(route));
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

fn delete(netlink: &mut NetlinkSocket, destination: Prefix) -> io::Result<()> {
    let header = Rtmsg { rtm_scope: libc::RT_SCOPE_NOWHERE, ..header(destination) };
    let mut request = Request::new().op_delroute_do(&header);
    request.encode().push_dst(destination.address());
    execute(netlink, &request)
}

fn is_node(destination: Prefix) -> bool {
    destination.is_host() && node_at(destination.address(), CAPACITY).is_some()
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
