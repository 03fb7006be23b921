//! The agent's sockets: UDP for a run, and packet sockets for whole frames.

use std::io::{IoSlice, IoSliceMut};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};

use anyhow::{Context, Result};
use meshbed_node::TIME_TO_LIVE;
use meshbed_routing::WireFormat;
use nix::errno::Errno;
use nix::libc;
use nix::sys::socket::{
    self, ControlMessage, ControlMessageOwned, MsgFlags, SockaddrStorage, sockopt,
};
use nix::sys::time::{TimeVal, TimeValLike};
use socket2::{Domain, Protocol, Socket, Type};

use crate::arrival::ArrivalClock;
use crate::kernel::Interface;

/// The kernel caps this at `net.core.rmem_max`.
const RECEIVE_BUFFER_BYTES: usize = 2 << 20;

/// A non-blocking UDP socket that sends to the same port number that it listens on.
pub(crate) struct Udp {
    pub receiver: Receiver,
    own: IpAddr,
    port: u16,
}

/// Reads a non-blocking socket's packets, each with the time at which the kernel received it.
pub(crate) struct Receiver {
    socket: Socket,
    pub arrivals: ArrivalClock,
    dropped: u32,
}

/// A received datagram. Its payload is at the start of the caller's buffer.
pub(crate) struct Datagram {
    /// `None` for a frame from a packet socket.
    pub source: Option<IpAddr>,
    pub length: usize,
    pub time_to_live: Option<u8>,
    /// The kernel's timestamp, for [`ArrivalClock::arrival`].
    pub stamp_us: Option<i64>,
}

impl Udp {
    /// A socket for routing packets, on the mesh interface only.
    pub fn for_control(interface: &Interface, own: IpAddr, format: &WireFormat) -> Result<Self> {
        let udp = Self::open(own, format.port, Some(interface))?;
        let socket = &udp.receiver.socket;
        match (format.group(own), own) {
            (Some(IpAddr::V4(group)), IpAddr::V4(own)) => {
                socket.join_multicast_v4(&group, &own)?;
                socket.set_multicast_if_v4(&own)?;
                socket.set_multicast_loop_v4(false)?;
            }
            (Some(IpAddr::V6(group)), _) => {
                socket.join_multicast_v6(&group, interface.index)?;
                socket.set_multicast_if_v6(interface.index)?;
                socket.set_multicast_loop_v6(false)?;
            }
            _ => socket.set_broadcast(true)?,
        }
        Ok(udp)
    }

    /// A socket for measured traffic. It is not bound to the interface: for a bound socket, the kernel
    /// would treat a destination without a route as a direct neighbour.
    pub fn for_data(own: IpAddr, port: u16) -> Result<Self> {
        Self::open(own, port, None)
    }

    fn open(own: IpAddr, port: u16, interface: Option<&Interface>) -> Result<Self> {
        let any: IpAddr =
            if own.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
        let local = SocketAddr::new(any, port);
        let socket = Socket::new(Domain::for_address(local), Type::DGRAM.nonblocking(), None)?;
        if own.is_ipv4() {
            socket.set_ttl_v4(TIME_TO_LIVE.into())?;
            socket::setsockopt(&socket, sockopt::Ipv4RecvTtl, &true)?;
        } else {
            socket.set_only_v6(true)?;
            socket.set_unicast_hops_v6(TIME_TO_LIVE.into())?;
            socket::setsockopt(&socket, sockopt::Ipv6RecvHopLimit, &true)?;
        }
        interface
            .into_iter()
            .try_for_each(|interface| socket.bind_device(Some(interface.name.as_bytes())))?;
        let receiver = Receiver::new(socket)?;
        receiver.socket.bind(&local.into()).with_context(|| format!("cannot listen on UDP port {port} (stop any other agent or routing daemon that has it; a port below 1024 also needs CAP_NET_BIND_SERVICE)"))?;
        Ok(Self { receiver, own, port })
    }

    /// Sends a datagram along the kernel's routes.
    pub fn send_to(&self, payload: &[u8], destination: IpAddr) -> Result<(), Errno> {
        self.send_with(payload, destination, None, MsgFlags::empty())
    }

    /// Like [`Self::send_to`], with `sendmsg` flags and optionally the time to live of this datagram.
    pub fn send_with(
        &self,
        payload: &[u8],
        destination: IpAddr,
        time_to_live: Option<u8>,
        flags: MsgFlags,
    ) -> Result<(), Errno> {
        let time_to_live = time_to_live.map(libc::c_int::from);
        let source;
        let ancillary: &[ControlMessage<'_>] = match (self.own, &time_to_live) {
            (IpAddr::V4(_), None) => &[],
            (IpAddr::V4(_), Some(limit)) => &[ControlMessage::Ipv4Ttl(limit)],
            (IpAddr::V6(own), limit) => {
                // For a link-local group, the kernel would otherwise choose a link-local source.
                let ipi6_addr = libc::in6_addr { s6_addr: own.octets() };
                source = libc::in6_pktinfo { ipi6_addr, ipi6_ifindex: 0 };
                // A hop limit of -1 selects the socket's own.
                let limit = ControlMessage::Ipv6HopLimit(limit.as_ref().unwrap_or(&-1));
                &[ControlMessage::Ipv6PacketInfo(&source), limit]
            }
        };
        let destination = SockaddrStorage::from(SocketAddr::new(destination, self.port));
        let payload = [IoSlice::new(payload)];
        let descriptor = self.receiver.socket.as_raw_fd();
        socket::sendmsg(descriptor, &payload, ancillary, flags, Some(&destination)).map(drop)
    }
}

impl Receiver {
    pub fn new(socket: Socket) -> Result<Self> {
        socket.set_recv_buffer_size(RECEIVE_BUFFER_BYTES)?;
        socket::setsockopt(&socket, sockopt::RxqOvfl, &1)?;
        socket::setsockopt(&socket, sockopt::ReceiveTimestamp, &true)?;
        Ok(Self { socket, arrivals: ArrivalClock::default(), dropped: 0 })
    }

    /// `None` if no datagram is queued.
    pub fn receive(&mut self, buffer: &mut [u8]) -> Result<Option<Datagram>> {
        let mut ancillary = nix::cmsg_space!(i32, u32, TimeVal);
        let mut buffers = [IoSliceMut::new(buffer)];
        let message = match socket::recvmsg::<SockaddrStorage>(
            self.socket.as_raw_fd(),
            &mut buffers,
            Some(&mut ancillary),
            MsgFlags::empty(),
        ) {
            Err(Errno::EAGAIN | Errno::EINTR) => return Ok(None),
            received => received.context("cannot read a socket")?,
        };
        let (mut time_to_live, mut stamp_us) = (None, None);
        for item in message.cmsgs()? {
            match item {
                ControlMessageOwned::Ipv4Ttl(left) | ControlMessageOwned::Ipv6HopLimit(left) => {
                    time_to_live = u8::try_from(left).ok()
                }
                ControlMessageOwned::RxqOvfl(dropped) => self.dropped = dropped,
                ControlMessageOwned::ScmTimestamp(time) => stamp_us = Some(time.num_microseconds()),
                _ => {}
            }
        }
        let source = message.address.and_then(|source| {
            source
                .as_sockaddr_in()
                .map(|source| source.ip().into())
                .or(source.as_sockaddr_in6().map(|source| source.ip().into()))
        });
        Ok(Some(Datagram { source, length: message.bytes, time_to_live, stamp_us }))
    }

    /// Datagrams dropped because the receive buffer was full. The kernel reports this total with each
    /// datagram that is received.
    pub fn dropped(&self) -> u64 {
        self.dropped.into()
    }
}

/// Opens a non-blocking socket that sends Ethernet frames on `interface`, and receives those of
/// `ether_type`, or none if that is 0. It needs CAP_NET_RAW.
pub(crate) fn open_packet_socket(interface: &Interface, ether_type: u16) -> Result<Socket> {
    let protocol = Protocol::from(i32::from(ether_type.to_be()));
    let socket = Socket::new(Domain::PACKET, Type::RAW.nonblocking(), Some(protocol))
        .context("this needs CAP_NET_RAW: grant it to the agent")?;
    let mut addresses = nix::ifaddrs::getifaddrs()?.filter_map(|entry| entry.address);
    let link = addresses.find(|address| {
        address.as_link_addr().is_some_and(|link| link.ifindex() == interface.index as usize)
    });
    // The address names no protocol, so the socket keeps its own.
    socket::bind(socket.as_raw_fd(), &link.context("the interface has disappeared")?)?;
    Ok(socket)
}

impl AsFd for Receiver {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
