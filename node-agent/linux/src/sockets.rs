//! The UDP sockets of a run.

use std::io::IoSliceMut;
use std::net::{IpAddr, Ipv4Addr, SocketAddrV4};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};

use anyhow::{Context, Result};
use meshbed_node::{TIME_TO_LIVE, address};
use nix::errno::Errno;
use nix::sys::socket::{self, ControlMessageOwned, MsgFlags, SockaddrIn, sockopt};
use socket2::{Domain, Socket, Type};

use crate::kernel::Interface;

/// The kernel caps this at `net.core.rmem_max`.
const RECEIVE_BUFFER_BYTES: usize = 2 << 20;

/// A socket that never blocks, and talks to the port that it listens on.
pub(crate) struct Udp {
    socket: Socket,
    port: u16,
    dropped: u32,
}

/// A datagram at the start of the caller's buffer.
pub(crate) struct Datagram {
    pub source: IpAddr,
    pub length: usize,
    pub time_to_live: Option<u8>,
}

impl Udp {
    /// A socket for routing packets, on the mesh interface only.
    pub fn for_control(interface: &Interface, port: u16) -> Result<Self> {
        Self::open(port, |socket| {
            socket.bind_device(Some(interface.name.as_bytes()))?;
            socket.set_broadcast(true)
        })
    }

    /// A socket for measured traffic. It is not tied to the interface, because the kernel takes a
    /// destination without a route to be a direct neighbour of a socket that is.
    pub fn for_data(port: u16) -> Result<Self> {
        Self::open(port, |socket| socket.set_ttl_v4(TIME_TO_LIVE.into()))
    }

    fn open(port: u16, configure: impl FnOnce(&Socket) -> std::io::Result<()>) -> Result<Self> {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM.nonblocking(), None)?;
        configure(&socket)?;
        socket.set_recv_buffer_size(RECEIVE_BUFFER_BYTES)?;
        socket::setsockopt(&socket, sockopt::Ipv4RecvTtl, &true)?;
        socket::setsockopt(&socket, sockopt::RxqOvfl, &1)?;
        socket
            .bind(&SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, port).into())
            .with_context(|| format!("cannot listen on UDP port {port} (stop any other agent or routing daemon that has it)"))?;
        Ok(Self { socket, port, dropped: 0 })
    }

    pub fn broadcast(&self, payload: &[u8]) -> Result<(), Errno> {
        self.send_to(payload, address::BROADCAST)
    }

    pub fn send_to(&self, payload: &[u8], destination: Ipv4Addr) -> Result<(), Errno> {
        let destination = SockaddrIn::from(SocketAddrV4::new(destination, self.port));
        socket::sendto(self.socket.as_raw_fd(), payload, &destination, MsgFlags::empty()).map(drop)
    }

    /// `None` if nothing waits.
    pub fn receive(&mut self, buffer: &mut [u8]) -> Result<Option<Datagram>> {
        let mut ancillary = nix::cmsg_space!(i32, u32);
        let mut buffers = [IoSliceMut::new(buffer)];
        let message = match socket::recvmsg::<SockaddrIn>(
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
                ControlMessageOwned::Ipv4Ttl(left) => time_to_live = u8::try_from(left).ok(),
                ControlMessageOwned::RxqOvfl(dropped) => self.dropped = dropped,
                _ => {}
            }
        }
        Ok(message.address.map(|source| Datagram {
            source: source.ip().into(),
            length: message.bytes,
            time_to_live,
        }))
    }

    /// Datagrams that found the receive buffer full, as of the last one that did not.
    pub fn dropped(&self) -> u64 {
        self.dropped.into()
    }
}

impl AsFd for Udp {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
