//! The kernel state that a run changes. Everything is done over netlink and `/proc/sys`, with no helper
//! program, and each change is undone when the value that represents it is dropped.
//!
//! - `interface`: the mesh interface and its statistics.
//! - `addressing`: the node's address, and its peers' MAC addresses.
//! - `routes`: kernel routes under meshbed's protocol number.
//! - `sysctl`: forwarding, redirects and reverse-path filtering.
//! - `gate`, with `nftables`: the link gate.
//! - `tables`, with `rtnetlink`: reading all routes and rules, and looking a route up.
//! - `route_watch`, `port_counter`: a routing daemon's routes, and its traffic.
//! - `baseline`: removing what a routing daemon leaves behind.

mod addressing;
mod baseline;
mod gate;
mod interface;
mod nftables;
mod port_counter;
mod route_watch;
mod routes;
mod rtnetlink;
mod sysctl;
mod tables;

use std::fmt;
use std::net::IpAddr;
use std::ops::Sub;

use anyhow::{Context, Result};
use netlink_bindings::traits::NetlinkRequest;
use netlink_socket2::{NetlinkSocket, ReplyError};

pub(crate) use addressing::Addressing;
pub(crate) use gate::{Admitted, GateTable};
pub(crate) use interface::{Interface, Statistics};
pub(crate) use port_counter::PortCounter;
pub(crate) use route_watch::{HiddenRoute, RouteWatch};
pub(crate) use routes::{KernelRoutes, RouteFailure, interface_towards};
pub(crate) use sysctl::Sysctls;

/// A MAC address.
pub(crate) type HardwareAddress = [u8; 6];

/// Displays a MAC address as colon-separated hexadecimal.
pub(crate) struct MacDisplay<'a>(pub &'a [u8]);

impl fmt::Display for MacDisplay<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.0.iter().map(|byte| format!("{byte:02x}")).collect();
        formatter.write_str(&pairs.join(":"))
    }
}

/// A number of IP packets, and their bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Count {
    pub packets: u64,
    pub bytes: u64,
}

impl Sub for Count {
    type Output = Self;

    fn sub(self, part: Self) -> Self {
        Self {
            packets: self.packets.saturating_sub(part.packets),
            bytes: self.bytes.saturating_sub(part.bytes),
        }
    }
}

/// The kernel's `AF_*` number for the family of `address`.
fn family_of(address: IpAddr) -> u8 {
    (if address.is_ipv4() { nix::libc::AF_INET } else { nix::libc::AF_INET6 }) as u8
}

/// Sends a request that changes something, and waits for the kernel's acknowledgement.
pub(crate) fn execute(
    netlink: &mut NetlinkSocket,
    request: &impl NetlinkRequest,
) -> std::io::Result<()> {
    netlink.request(request)?.recv_ack().map_err(kernel_error)
}

/// Converts a netlink error, keeping both its kind and the kernel's explanation.
pub(crate) fn kernel_error(error: ReplyError) -> std::io::Error {
    std::io::Error::new(error.as_io_error().kind(), error.to_string())
}

/// Removes the routes and addresses that a killed agent left on `interface`. Its link gate needs no
/// removal, because the kernel deleted that with the agent's socket.
pub(crate) fn remove_leftovers(interface: &Interface) -> Result<()> {
    // Without netfilter no run can have started, so nothing is left. The agent still connects, so that
    // the doctor can report the problem.
    if nftables::is_absent() {
        return Ok(());
    }
    // Only one agent can own the gate's table, so this cannot remove the routes of a run in progress.
    let _claim = GateTable::claim(interface)?;
    let mut netlink = NetlinkSocket::new();
    routes::remove_all(&mut netlink, interface)
        .context("cannot remove an earlier agent's routes")?;
    addressing::remove_all(&mut netlink, interface)
        .context("cannot remove an earlier agent's address")
}
