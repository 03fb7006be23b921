//! The bridge that stands in for the air, and a veth from it to each node.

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

/// The bridge. Its socket stays in the bridge's namespace wherever the process goes, and keeps that
/// namespace alive.
pub(super) struct Air {
    netlink: NetlinkSocket,
    index: u32,
}

impl Air {
    /// Makes the bridge in the present namespace.
    pub fn create() -> Result<Self> {
        silence_ipv6();
        let mut netlink = NetlinkSocket::new();
        let mut request = Request::new().set_create().set_excl().op_newlink_do(&up());
        // A bridge that forgets at once floods every frame, so nodes overhear as radios do.
        request
            .encode()
            .push_ifname_bytes(BRIDGE.as_bytes())
            .nested_linkinfo()
            .nested_data_bridge()
            .push_ageing_time(0)
            .push_mcast_snooping(0);
        execute(&mut netlink, &request)
            .context("cannot make a bridge (load its module with `sudo modprobe bridge`)")?;
        // The firewall has nothing to say here, and would look at every copy of every frame.
        let _ = std::fs::write("/proc/sys/net/bridge/bridge-nf-call-iptables", "0");
        Ok(Self { netlink, index: Interface::find(BRIDGE)?.index })
    }

    /// Gives the present namespace a mesh interface that leads to the bridge.
    pub fn connect(&mut self, node: u32) -> Result<()> {
        silence_ipv6();
        let mut request = Request::new().set_create().set_excl().op_newlink_do(&up());
        let port = request
            .encode()
            .push_ifname_bytes(format!("node{node}").as_bytes())
            .push_master(self.index);
        let mut kind = port.nested_linkinfo().push_kind(c"veth");
        // The bindings have no veth attributes, so the two levels around the peer are made here.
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
            .context("cannot make a veth pair (load its module with `sudo modprobe veth`)")?;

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

/// Keeps new interfaces from sending solicitations. A kernel without IPv6 has no such setting.
fn silence_ipv6() {
    let _ = std::fs::write("/proc/sys/net/ipv6/conf/default/disable_ipv6", "1");
}
