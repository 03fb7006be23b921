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
    pub mtu: u32,
    /// Whether it is a software interface, such as a veth or a bridge.
    pub is_virtual: bool,
}

/// Totals since the interface was created.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Statistics {
    pub sent: Count,
    /// Frames that the kernel dropped, in either direction.
    pub dropped: u64,
    /// The length of the transmit queue (`txqueuelen`), in packets.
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
                    mtu: attributes.get_mtu()?,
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

    /// The interface's folder under /sys. `None` if /sys shows another network namespace.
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

    /// The packets in the interface's root queueing discipline, or 0 if it has none.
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
