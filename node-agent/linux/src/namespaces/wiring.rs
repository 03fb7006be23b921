//! The Linux bridge that stands in for the radio medium, and a veth pair from it to each node.

use anyhow::{Context, Result};
use meshbed_node::address::virtual_hardware_address;
use netlink_bindings::rt_link::{Ifinfomsg, PushLinkAttrs, Request};
use netlink_bindings::traits::Pusher;
use netlink_bindings::utils::{finalize_nested_header, push_nested_header};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::INTERFACE;
use crate::kernel::{Interface, execute};

const BRIDGE: &str = "air";
const VETH_INFO_PEER: u16 = 1;

/// The bridge. Its netlink socket stays in the bridge's namespace when the process moves to another,
/// and keeps that namespace alive.
pub(super) struct Bridge {
    netlink: NetlinkSocket,
    index: u32,
}

impl Bridge {
    /// Creates the bridge in the current namespace.
    pub fn create() -> Result<Self> {
        silence_ipv6();
        let mut netlink = NetlinkSocket::new();
        let mut request = Request::new().set_create().set_excl().op_newlink_do(&up());
        // With an ageing time of 0 the bridge floods every frame, so nodes overhear each other as radios do.
        request
            .encode()
            .push_ifname_bytes(BRIDGE.as_bytes())
            .nested_linkinfo()
            .nested_data_bridge()
            .push_ageing_time(0)
            .push_mcast_snooping(0);
        execute(&mut netlink, &request)
            .context("cannot create a bridge (load its module with `sudo modprobe bridge`)")?;
        // Otherwise iptables would inspect every copy of every frame, which only costs CPU time.
        let _ = std::fs::write("/proc/sys/net/bridge/bridge-nf-call-iptables", "0");
        Ok(Self { netlink, index: Interface::find(BRIDGE)?.index })
    }

    /// Creates a mesh interface in the current namespace, connected to the bridge.
    pub fn connect(&mut self, node: u32) -> Result<()> {
        silence_ipv6();
        let mut request = Request::new().set_create().set_excl().op_newlink_do(&up());
        let port = request
            .encode()
            .push_ifname_bytes(format!("node{node}").as_bytes())
            .push_master(self.index);
        let mut kind = port.nested_linkinfo().push_kind(c"veth");
        // netlink-bindings has no veth attributes, so the two nested headers around the peer are written by hand.
        let buffer = kind.as_vec_mut();
        let nested = [libc::IFLA_INFO_DATA, VETH_INFO_PEER]
            .map(|attribute| push_nested_header(buffer, attribute));
        buffer.extend_from_slice(Ifinfomsg::new().as_slice());
        PushLinkAttrs::new(&mut *buffer)
            .push_ifname_bytes(INTERFACE.as_bytes())
            .push_address(&virtual_hardware_address(node))
            .push_net_ns_pid(std::process::id());
        nested.into_iter().for_each(|offset| finalize_nested_header(buffer, offset));
        drop(kind);
        execute(&mut self.netlink, &request)
            .context("cannot create a veth pair (load its module with `sudo modprobe veth`)")?;

        let mut inside = NetlinkSocket::new();
        for name in ["lo", INTERFACE] {
            let mut request = Request::new().op_setlink_do(&up());
            request.encode().push_ifname_bytes(name.as_bytes());
            execute(&mut inside, &request).with_context(|| format!("cannot bring {name} up"))?;
        }
        Ok(())
    }
}

fn up() -> Ifinfomsg {
    Ifinfomsg {
        ifi_flags: libc::IFF_UP as u32,
        ifi_change: libc::IFF_UP as u32,
        ..Ifinfomsg::new()
    }
}

/// Keeps new interfaces from sending router and neighbour solicitations. Errors are ignored, because a
/// kernel without IPv6 has no such setting.
fn silence_ipv6() {
    let _ = std::fs::write("/proc/sys/net/ipv6/conf/default/disable_ipv6", "1");
}
