//! The sign that an agent runs on an interface: an abstract socket, which goes with its process.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use crate::kernel::Interface;

pub(crate) struct Presence {
    _socket: UnixDatagram,
}

impl Presence {
    /// `None` if another agent has the interface.
    pub fn claim(interface: &Interface) -> Option<Self> {
        let address = SocketAddr::from_abstract_name(name(interface)).ok()?;
        Some(Self { _socket: UnixDatagram::bind_addr(&address).ok()? })
    }

    pub fn exists(interface: &Interface) -> bool {
        let sockets = std::fs::read("/proc/net/unix").unwrap_or_default();
        String::from_utf8_lossy(&sockets).contains(&format!("@{}\n", name(interface)))
    }
}

fn name(interface: &Interface) -> String {
    format!("meshbed-agent/{}", interface.index)
}
