//! The mesh interface.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use netlink_bindings::rt_link::{Ifinfomsg, Request};
use netlink_bindings::tc;
use netlink_socket2::NetlinkSocket;

use super::{Count, execute, kernel_error};

const ETHERNET_HEADER_BYTES: u64 = 14;
/// TC_H_ROOT.
const ROOT_DISCIPLINE: u32 = u32::MAX;
const UP: u32 = nix::libc::IFF_UP as u32;

#[derive(Debug, Clone)]
pub(crate) struct Interface {
    pub name: String,
    pub index: u32,
    pub hardware_address: Vec<u8>,
    /// Its MTU.
    pub largest_payload: u32,
    /// It is made by software, as a veth or a bridge is.
    pub is_virtual: bool,
}

/// Totals since the interface was made.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Statistics {
    pub sent: Count,
    /// Frames that the host had no room for, in either direction.
    pub dropped: u64,
    /// How many packets its queue can hold.
    pub queue_capacity: u32,
}

impl Interface {
    pub fn find(name: &str) -> Result<Self> {
        let mut netlink = NetlinkSocket::new();
        let request = Request::new().op_getlink_dump(&Ifinfomsg::new());
        let mut replies = netlink.request(&request)?;
        let mut others = Vec::new();
        while let Some((header, attributes)) = replies.recv().transpose()? {
            let found = attributes.get_ifname()?.to_string_lossy().into_owned();
            if found == name {
                return Ok(Self {
                    name: found,
                    index: header.ifi_index as u32,
                    hardware_address: attributes.get_address().unwrap_or_default().to_vec(),
                    largest_payload: attributes.get_mtu()?,
                    is_virtual: attributes.get_linkinfo().is_ok_and(|link| link.get_kind().is_ok()),
                });
            }
            others.push(found);
        }
        Err(anyhow!(
            "there is no interface `{name}`: give --interface one of {}",
            others.join(", ")
        ))
    }

    /// Its folder under /sys. `None` if that shows the interfaces of another network namespace.
    pub fn folder(&self) -> Option<PathBuf> {
        let folder = Path::new("/sys/class/net").join(&self.name);
        let index = std::fs::read_to_string(folder.join("ifindex")).ok()?;
        (index.trim().parse() == Ok(self.index)).then_some(folder)
    }

    pub fn is_up(&self, netlink: &mut NetlinkSocket) -> io::Result<bool> {
        let request = Request::new().op_getlink_do(&self.header());
        let mut replies = netlink.request(&request)?;
        Ok(replies.recv_one().map_err(kernel_error)?.0.ifi_flags & UP != 0)
    }

    pub fn set_up(&self, netlink: &mut NetlinkSocket, up: bool) -> io::Result<()> {
        let header =
            Ifinfomsg { ifi_flags: if up { UP } else { 0 }, ifi_change: UP, ..self.header() };
        execute(netlink, &Request::new().op_setlink_do(&header))
    }

    fn header(&self) -> Ifinfomsg {
        Ifinfomsg { ifi_index: self.index as i32, ..Ifinfomsg::new() }
    }

    /// Packets that wait in its queueing discipline. An interface without one has none waiting.
    pub fn queued_packets(&self, netlink: &mut NetlinkSocket) -> Result<u32> {
        let request = tc::Request::new().op_getqdisc_dump(&tc::Tcmsg::new());
        let mut replies = netlink.request(&request)?;
        let mut queued = 0;
        while let Some((header, attributes)) = replies.recv().transpose()? {
            if header.ifindex as u32 == self.index && header.parent == ROOT_DISCIPLINE {
                queued = attributes.get_stats()?.qlen;
            }
        }
        Ok(queued)
    }

    pub fn statistics(&self, netlink: &mut NetlinkSocket) -> Result<Statistics> {
        let request = Request::new().op_getlink_do(&self.header());
        let mut replies = netlink.request(&request)?;
        let (_, attributes) =
            replies.recv_one().with_context(|| format!("the interface `{}` is gone", self.name))?;
        let totals = attributes.get_stats64()?;
        let bytes = totals.tx_bytes.saturating_sub(totals.tx_packets * ETHERNET_HEADER_BYTES);
        Ok(Statistics {
            sent: Count { packets: totals.tx_packets, bytes },
            dropped: totals.rx_dropped + totals.tx_dropped,
            queue_capacity: attributes.get_txqlen()?,
        })
    }
}
