//! Reads the kernel's routing tables and rules, and asks it where a packet would go.

use std::io;
use std::net::IpAddr;

use meshbed_node::DATA_PORT;
use meshbed_routing::Prefix;
use netlink_bindings::rt_route::Rtmsg;
use netlink_bindings::utils::{find_attr, parse_ip, parse_u32};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::family_of;
use super::rtnetlink::{Message, ROUTE_HEADER_BYTES};

pub(super) const MAIN_TABLE: u32 = libc::RT_TABLE_MAIN as u32;
// From linux/rtnetlink.h.
const RTA_VIA: u16 = 18;
const RTA_IP_PROTO: u16 = 27;
const RTA_SPORT: u16 = 28;
const RTA_DPORT: u16 = 29;
const RTA_NH_ID: u16 = 30;
/// The size of `struct rtnexthop`, whose second half is the interface's index.
const NEXT_HOP_HEADER_BYTES: usize = 8;
// From linux/fib_rules.h.
const FRA_DST: u16 = 1;
const FRA_SRC: u16 = 2;
const FRA_IIFNAME: u16 = 3;
const FRA_FWMARK: u16 = 10;
const FRA_TABLE: u16 = 15;
const FRA_OIFNAME: u16 = 17;

/// A route in any table. Of a multipath route, only the first path is described.
#[derive(Debug, Clone)]
pub(super) struct KernelRoute {
    pub destination: Prefix,
    pub table: u32,
    /// One of the kernel's `RTN_*` types.
    pub kind: u8,
    pub gateway: Option<IpAddr>,
    /// `None` unless the route forwards packets.
    pub interface: Option<u32>,
    pub protocol: u8,
    pub metric: u32,
    message: Message,
}

impl KernelRoute {
    /// The routes of IPv4 and IPv6.
    pub fn dump(netlink: &mut NetlinkSocket) -> io::Result<Vec<Self>> {
        let messages = Message::dump(netlink, libc::RTM_GETROUTE, ROUTE_HEADER_BYTES)?;
        Ok(messages.into_iter().filter_map(Self::parse).collect())
    }

    /// The route that the kernel would choose for a flow's packet, after its rules, metrics and
    /// multipath hash. `forwarded` is the source and the incoming interface of another node's packet.
    ///
    /// `None` if the kernel would drop the packet, which it reports as one of several errors.
    pub fn look_up(
        netlink: &mut NetlinkSocket,
        destination: IpAddr,
        forwarded: Option<(IpAddr, u32)>,
    ) -> Option<Self> {
        let length = Prefix::host(destination).length();
        let mut request = Message::new(
            Rtmsg {
                rtm_family: family_of(destination),
                rtm_dst_len: length,
                rtm_src_len: forwarded.map_or(0, |_| length),
                ..Rtmsg::new()
            }
            .as_slice(),
        );
        request.push(libc::RTA_DST, &octets(destination));
        request.push(RTA_IP_PROTO, &[libc::IPPROTO_UDP as u8]);
        request.push(RTA_SPORT, &DATA_PORT.to_be_bytes());
        request.push(RTA_DPORT, &DATA_PORT.to_be_bytes());
        if let Some((source, interface)) = forwarded {
            request.push(libc::RTA_SRC, &octets(source));
            request.push(libc::RTA_IIF, &interface.to_ne_bytes());
        }
        let reply = request.ask(netlink, libc::RTM_GETROUTE, 0).ok()?.pop()?;
        Self::parse(reply).filter(|route| route.kind == libc::RTN_UNICAST)
    }

    pub fn next_hop(&self) -> IpAddr {
        self.gateway.unwrap_or(self.destination.address())
    }

    /// Whether `other` is this route, perhaps with another next hop.
    pub fn is_same(&self, other: &Self) -> bool {
        let key = |route: &Self| (route.destination, route.table, route.metric, route.protocol);
        key(self) == key(other)
    }

    pub fn delete(&self, netlink: &mut NetlinkSocket) -> io::Result<()> {
        let header = Rtmsg::new_from_slice(self.message.header()).unwrap_or_default();
        let mut request = Message::new(Rtmsg { rtm_flags: 0, ..header }.as_slice());
        // The kernel rejects a request that names both a nexthop object and an interface.
        let path = self.message.attribute(RTA_NH_ID).map_or(libc::RTA_OIF, |_| RTA_NH_ID);
        for attribute in [libc::RTA_DST, libc::RTA_SRC, libc::RTA_TABLE, libc::RTA_PRIORITY, path] {
            self.message.attribute(attribute).inspect(|value| request.push(attribute, value));
        }
        request.delete(netlink, libc::RTM_DELROUTE)
    }

    fn parse(message: Message) -> Option<Self> {
        let header = Rtmsg::new_from_slice(message.header())?;
        let first_path = (message.attribute(libc::RTA_MULTIPATH)).and_then(|paths| {
            let length = u16::from_ne_bytes(*paths.first_chunk()?);
            paths.get(..length.into())?.split_at_checked(NEXT_HOP_HEADER_BYTES)
        });
        let of_path = |attribute: u16| match first_path {
            Some((_, attributes)) => find_attr(attributes, attribute),
            None => message.attribute(attribute),
        };
        // `struct rtvia` starts with two bytes for the address family.
        let gateway = of_path(libc::RTA_GATEWAY).or_else(|| of_path(RTA_VIA)?.get(2..));
        let interface = match first_path {
            Some((header, _)) => parse_u32(&header[NEXT_HOP_HEADER_BYTES / 2..]),
            None => message.number(libc::RTA_OIF),
        };
        Some(Self {
            destination: message.prefix(libc::RTA_DST, header.rtm_dst_len)?,
            table: message.number(libc::RTA_TABLE).unwrap_or(header.rtm_table.into()),
            kind: header.rtm_type,
            gateway: gateway.and_then(parse_ip),
            interface: interface.filter(|_| header.rtm_type == libc::RTN_UNICAST),
            protocol: header.rtm_protocol,
            metric: message.number(libc::RTA_PRIORITY).unwrap_or(0),
            message,
        })
    }
}

/// A policy routing rule, as `ip rule` lists them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Rule {
    pub source: Prefix,
    pub destination: Prefix,
    /// 0 if the rule's action is not a lookup.
    pub table: u32,
    message: Message,
}

impl Rule {
    /// The rules of IPv4 and IPv6. A kernel without policy routing has none.
    pub fn dump(netlink: &mut NetlinkSocket) -> io::Result<Vec<Self>> {
        let messages = match Message::dump(netlink, libc::RTM_GETRULE, ROUTE_HEADER_BYTES) {
            Err(error) if error.kind() == io::ErrorKind::Unsupported => Vec::new(),
            messages => messages?,
        };
        Ok(messages.into_iter().filter_map(Self::parse).collect())
    }

    pub fn tests_firewall_mark(&self) -> bool {
        self.message.attribute(FRA_FWMARK).is_some()
    }

    /// Whether the rule can treat a forwarded packet differently from one of this host.
    pub fn tests_origin(&self) -> bool {
        self.source.length() > 0 || self.message.attribute(FRA_IIFNAME).is_some()
    }

    pub fn names_interface(&self, name: &str) -> bool {
        let names = [FRA_IIFNAME, FRA_OIFNAME].map(|attribute| self.message.attribute(attribute));
        names.into_iter().flatten().any(|named| named.strip_suffix(&[0]) == Some(name.as_bytes()))
    }

    pub fn delete(&self, netlink: &mut NetlinkSocket) -> io::Result<()> {
        self.message.delete(netlink, libc::RTM_DELRULE)
    }

    fn parse(message: Message) -> Option<Self> {
        let [_, destination_length, source_length, _, table] = *message.header().first_chunk()?;
        Some(Self {
            source: message.prefix(FRA_SRC, source_length)?,
            destination: message.prefix(FRA_DST, destination_length)?,
            table: message.number(FRA_TABLE).unwrap_or(table.into()),
            message,
        })
    }
}

fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    }
}
