//! Routing messages as bytes, for what netlink-bindings does not decode: nexthop objects, multipath
//! routes, gateways of the other IP version, and a rule that is sent back unchanged to delete it.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use meshbed_routing::Prefix;
use netlink_bindings::traits::{NetlinkRequest, Protocol};
use netlink_bindings::utils::{align, find_attr, parse_ip, parse_u32, push_header};
use netlink_socket2::NetlinkSocket;
use nix::libc;

use super::kernel_error;

/// The size of both `struct rtmsg` and `struct fib_rule_hdr`.
pub(super) const ROUTE_HEADER_BYTES: usize = 12;

/// A header of a fixed size, whose first byte is the address family, and then attributes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Message {
    bytes: Vec<u8>,
    header_bytes: usize,
}

impl Message {
    pub fn new(header: &[u8]) -> Self {
        Self { bytes: header.to_vec(), header_bytes: header.len() }
    }

    pub fn push(&mut self, attribute: u16, value: &[u8]) {
        push_header(&mut self.bytes, attribute, value.len() as u16);
        self.bytes.extend(value);
        align(&mut self.bytes);
    }

    pub fn header(&self) -> &[u8] {
        &self.bytes[..self.header_bytes]
    }

    pub fn attribute(&self, attribute: u16) -> Option<&[u8]> {
        find_attr(&self.bytes[self.header_bytes..], attribute)
    }

    pub fn number(&self, attribute: u16) -> Option<u32> {
        parse_u32(self.attribute(attribute)?)
    }

    /// The prefix of `length` bits at `attribute`. `None` if the family is neither IPv4 nor IPv6.
    pub fn prefix(&self, attribute: u16, length: u8) -> Option<Prefix> {
        let everywhere: IpAddr = match i32::from(self.bytes[0]) {
            libc::AF_INET => Ipv4Addr::UNSPECIFIED.into(),
            libc::AF_INET6 => Ipv6Addr::UNSPECIFIED.into(),
            _ => return None,
        };
        Prefix::new(self.attribute(attribute).and_then(parse_ip).unwrap_or(everywhere), length)
    }

    /// Sends this as a request of the type `RTM_DEL*`. The object may be gone already, as the routes
    /// through a daemon's tunnel are soon after the daemon.
    pub fn delete(&self, netlink: &mut NetlinkSocket, request_type: u16) -> io::Result<()> {
        let request = Request { request_type, flags: 0, payload: &self.bytes };
        netlink.request(&request)?.recv_ack().or_else(|error| {
            match error.as_io_error().raw_os_error() {
                Some(libc::ESRCH | libc::ENOENT) => Ok(()),
                _ => Err(kernel_error(error)),
            }
        })
    }

    /// Sends this as a request of the type `RTM_GET*`, and returns the replies.
    pub fn ask(
        &self,
        netlink: &mut NetlinkSocket,
        request_type: u16,
        flags: i32,
    ) -> io::Result<Vec<Self>> {
        let request = Request { request_type, flags: flags as u16, payload: &self.bytes };
        let (mut replies, mut messages) = (netlink.request(&request)?, Vec::new());
        while let Some(bytes) = replies.recv().transpose().map_err(kernel_error)? {
            if bytes.len() >= self.header_bytes {
                messages.push(Self { bytes: bytes.to_vec(), header_bytes: self.header_bytes });
            }
        }
        Ok(messages)
    }

    /// All objects of one kind, in every address family.
    pub fn dump(
        netlink: &mut NetlinkSocket,
        request_type: u16,
        header_bytes: usize,
    ) -> io::Result<Vec<Self>> {
        Self::new(&vec![0; header_bytes]).ask(netlink, request_type, libc::NLM_F_DUMP)
    }
}

struct Request<'a> {
    request_type: u16,
    flags: u16,
    payload: &'a [u8],
}

impl NetlinkRequest for Request<'_> {
    type ReplyType<'buffer> = &'buffer [u8];

    fn protocol(&self) -> Protocol {
        Protocol::Raw { protonum: libc::NETLINK_ROUTE as u16, request_type: self.request_type }
    }

    fn flags(&self) -> u16 {
        self.flags
    }

    fn payload(&self) -> &[u8] {
        self.payload
    }

    fn decode_reply(buffer: &[u8]) -> &[u8] {
        buffer
    }
}
