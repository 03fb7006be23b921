//! Captures every frame that leaves the mesh interface, including those that the kernel forwards.

use std::io::Read;

use anyhow::{Context, Result};
use nix::libc;
use socket2::{Domain, Protocol, SockFilter, Socket, Type};

use crate::kernel::Interface;
use crate::sockets::Receiver;

pub(crate) fn open(interface: &Interface) -> Result<Receiver> {
    let every_protocol = Protocol::from(i32::from((libc::ETH_P_ALL as u16).to_be()));
    let socket = Socket::new(Domain::PACKET, Type::RAW.nonblocking(), Some(every_protocol))
        .context("cannot capture frames (this needs CAP_NET_RAW)")?;
    let load = |field: i32| {
        SockFilter::new(
            (libc::BPF_LD | libc::BPF_W | libc::BPF_ABS) as u16,
            0,
            0,
            (libc::SKF_AD_OFF + field) as u32,
        )
    };
    let skip_unless = |value: u32, skip: u8| {
        SockFilter::new((libc::BPF_JMP | libc::BPF_JEQ) as u16, 0, skip, value)
    };
    let keep = |bytes: u32| SockFilter::new(libc::BPF_RET as u16, 0, 0, bytes);
    socket.attach_filter(&[
        load(libc::SKF_AD_PKTTYPE),
        skip_unless(libc::PACKET_OUTGOING.into(), 3),
        load(libc::SKF_AD_IFINDEX),
        skip_unless(interface.index, 1),
        keep(u32::MAX),
        keep(0),
    ])?;

    // Frames that arrived before the filter was attached may be from any interface, so they are discarded.
    while (&socket).read(&mut [0]).is_ok() {}
    Receiver::new(socket)
}
