//! Observes a routing daemon through the kernel: its routes, and how much it sends.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use anyhow::{Context, Result};
use meshbed_node::address::{CAPACITY, node_at};
use meshbed_routing::Prefix;
use netlink_socket2::NetlinkSocket;
use nix::errno::Errno;
use nix::libc;
use nix::sys::socket::{
    self, AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType,
};

use super::nftables::{Hook, Step, Table};
use super::routes::{self, KernelRoute, PROTOCOL};
use super::{Count, Interface};

const CHAIN: &str = "sent";

/// Watches the routes that another program installs through nodes of the mesh.
pub(crate) struct RouteWatch {
    notifications: OwnedFd,
    netlink: NetlinkSocket,
    interface: u32,
}

impl RouteWatch {
    pub fn open(interface: &Interface) -> Result<Self> {
        let notifications = socket::socket(
            AddressFamily::Netlink,
            SockType::Raw,
            SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK,
            SockProtocol::NetlinkRoute,
        )?;
        socket::bind(
            notifications.as_raw_fd(),
            &NetlinkAddr::new(0, libc::RTMGRP_IPV4_ROUTE as u32),
        )?;
        Ok(Self { notifications, netlink: NetlinkSocket::new(), interface: interface.index })
    }

    /// The next hop that the kernel now uses for each destination.
    pub fn read(&mut self) -> Result<BTreeMap<Prefix, IpAddr>> {
        // Notifications only trigger a full dump, so they are discarded, and losing some is harmless.
        while matches!(
            socket::recv(self.notifications.as_raw_fd(), &mut [0], MsgFlags::empty()),
            Ok(_) | Err(Errno::ENOBUFS)
        ) {}
        let mut routes = self.list()?;
        routes.sort_by_key(|route| std::cmp::Reverse(route.metric));
        Ok(routes.iter().map(|route| (route.destination, next_hop(route))).collect())
    }

    /// Removes all watched routes.
    pub fn flush(&mut self) -> Result<()> {
        Ok(self.list()?.iter().try_for_each(|route| {
            routes::delete(&mut self.netlink, route.destination, route.protocol)
        })?)
    }

    fn list(&mut self) -> Result<Vec<KernelRoute>> {
        let mut routes =
            routes::dump(&mut self.netlink).context("cannot read the kernel's routes")?;
        routes.retain(|route| {
            route.protocol != PROTOCOL
                && route.interface == Some(self.interface)
                && node_at(next_hop(route), CAPACITY).is_some()
        });
        Ok(routes)
    }
}

impl AsFd for RouteWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.notifications.as_fd()
    }
}

fn next_hop(route: &KernelRoute) -> IpAddr {
    route.gateway.unwrap_or(route.destination.address())
}

/// Counts the UDP packets, of either IP version, that this host sends to one port on an interface.
pub(crate) struct PortCounter {
    table: Table,
}

impl PortCounter {
    pub fn create(interface: &Interface, port: u16) -> Result<Self> {
        let create = || {
            let mut table =
                Table::create(libc::NFPROTO_INET, format!("meshbed-{}", interface.name))?;
            let mut batch = table.batch();
            batch.add_chain(CHAIN, Some(Hook::Output));
            batch.add_rule(
                CHAIN,
                &[Step::LeavesBy(interface.index), Step::ToUdpPort(port), Step::Count],
            );
            batch.commit().map(|()| Self { table })
        };
        create()
            .context("cannot count the daemon's packets (this needs the inet family of nf_tables)")
    }

    pub fn read(&mut self) -> Result<Count> {
        self.table
            .counters(CHAIN)?
            .pop()
            .context("the counter of the daemon's packets has been removed")
    }
}
