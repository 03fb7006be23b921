//! The UDP sockets of a run.

use std::io::{IoSlice, IoSliceMut};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};

use anyhow::{Context, Result};
use meshbed_node::{TIME_TO_LIVE, address};
use meshbed_olsr::Wire;
use nix::errno::Errno;
use nix::libc;
use nix::sys::socket::{
    self, ControlMessage, ControlMessageOwned, MsgFlags, SockaddrStorage, sockopt,
};
use socket2::{Domain, Socket, Type};

use crate::kernel::{Count, Interface};

/// The kernel caps this at `net.core.rmem_max`.
const RECEIVE_BUFFER_BYTES: usize = 2 << 20;

/// A non-blocking UDP socket that sends to the same port number that it listens on.
pub(crate) struct Udp {
    socket: Socket,
    own: IpAddr,
    port: u16,
    /// The broadcast or multicast address that reaches all neighbours.
    neighbors: IpAddr,
    sent: Count,
    dropped: u32,
}

/// A received datagram. Its payload is at the start of the caller's buffer.
pub(crate) struct Datagram {
    pub source: IpAddr,
    pub length: usize,
    pub time_to_live: Option<u8>,
}

impl Udp {
    /// A socket for routing packets, on the mesh interface only.
    pub fn for_control(interface: &Interface, own: IpAddr, wire: Wire) -> Result<Self> {
        let mut udp = Self::open(own, wire.port(), Some(interface))?;
        let socket = &udp.socket;
        match (wire.group(own), own) {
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
        udp.neighbors = wire.group(own).unwrap_or(udp.neighbors);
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
        socket.set_recv_buffer_size(RECEIVE_BUFFER_BYTES)?;
        socket::setsockopt(&socket, sockopt::RxqOvfl, &1)?;
        socket.bind(&local.into()).with_context(|| format!("cannot listen on UDP port {port} (stop any other agent or routing daemon that has it)"))?;
        Ok(Self {
            socket,
            own,
            port,
            neighbors: address::BROADCAST.into(),
            sent: Count::default(),
            dropped: 0,
        })
    }

    pub fn send_to_neighbors(&mut self, payload: &[u8]) -> Result<(), Errno> {
        self.send_to(payload, self.neighbors)
    }

    pub fn send_to(&mut self, payload: &[u8], destination: IpAddr) -> Result<(), Errno> {
        // For a link-local group, the kernel would otherwise choose a link-local source.
        let (source, family) = match self.own {
            IpAddr::V6(own) => (
                Some(libc::in6_pktinfo {
                    ipi6_addr: libc::in6_addr { s6_addr: own.octets() },
                    ipi6_ifindex: 0,
                }),
                address::Family::V6,
            ),
            IpAddr::V4(_) => (None, address::Family::V4),
        };
        let source = source.as_ref().map(ControlMessage::Ipv6PacketInfo);
        let destination = SockaddrStorage::from(SocketAddr::new(destination, self.port));
        socket::sendmsg(
            self.socket.as_raw_fd(),
            &[IoSlice::new(payload)],
            source.as_slice(),
            MsgFlags::empty(),
            Some(&destination),
        )?;
        self.sent.packets += 1;
        self.sent.bytes += payload.len() as u64 + u64::from(family.header_bytes());
        Ok(())
    }

    /// `None` if no datagram is queued.
    pub fn receive(&mut self, buffer: &mut [u8]) -> Result<Option<Datagram>> {
        let mut ancillary = nix::cmsg_space!(i32, u32);
        let mut buffers = [IoSliceMut::new(buffer)];
        let message = match socket::recvmsg::<SockaddrStorage>(
            self.socket.as_raw_fd(),
            &mut buffers,
            Some(&mut ancillary),
            MsgFlags::empty(),
        ) {
            Err(Errno::EAGAIN | Errno::EINTR) => return Ok(None),
            received => received.context("cannot read a UDP socket")?,
        };
        let mut time_to_live = None;
        for item in message.cmsgs()? {
            match item {
                ControlMessageOwned::Ipv4Ttl(left) | ControlMessageOwned::Ipv6HopLimit(left) => {
                    time_to_live = u8::try_from(left).ok()
                }
                ControlMessageOwned::RxqOvfl(dropped) => self.dropped = dropped,
                _ => {}
            }
        }
        let source = message.address.and_then(|source| {
            source
                .as_sockaddr_in()
                .map(|source| source.ip().into())
                .or(source.as_sockaddr_in6().map(|source| source.ip().into()))
        });
        Ok(source.map(|source| Datagram { source, length: message.bytes, time_to_live }))
    }

    /// The IP packets that this socket has sent.
    pub fn sent(&self) -> Count {
        self.sent
    }

    /// Datagrams dropped because the receive buffer was full. The kernel reports this total with each
    /// datagram that is received.
    pub fn dropped(&self) -> u64 {
        self.dropped.into()
    }
}

impl AsFd for Udp {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
