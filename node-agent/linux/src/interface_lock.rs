//! A lock that shows that an agent is using an interface. It is an abstract Unix socket, so the kernel
//! releases it however the process ends.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use crate::kernel::Interface;

pub(crate) struct InterfaceLock {
    _socket: UnixDatagram,
}

impl InterfaceLock {
    /// `None` if another agent holds the lock.
    pub fn acquire(interface: &Interface) -> Option<Self> {
        let address = SocketAddr::from_abstract_name(name(interface)).ok()?;
        Some(Self { _socket: UnixDatagram::bind_addr(&address).ok()? })
    }

    /// Whether an agent holds the lock. Checking does not take it.
    pub fn is_held(interface: &Interface) -> bool {
        let sockets = std::fs::read("/proc/net/unix").unwrap_or_default();
        String::from_utf8_lossy(&sockets).contains(&format!("@{}\n", name(interface)))
    }
}

fn name(interface: &Interface) -> String {
    format!("meshbed-agent/{}", interface.index)
}
