//! Where a protocol's packets are sent.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// The UDP port of measured traffic, which no packet format may use.
pub const DATA_PORT: u16 = 9770;

/// A packet format, with its UDP port and the address at which all neighbours receive it.
///
/// The nodes of one run must share a format, or they could not understand each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct WireFormat {
    /// The name under which `meshbed decode` shows the packets.
    pub name: &'static str,
    /// The source and destination UDP port.
    pub port: u16,
    /// The multicast group for IPv4. `None` means broadcast.
    pub ipv4_group: Option<Ipv4Addr>,
    /// The multicast group for IPv6.
    pub ipv6_group: Ipv6Addr,
}

impl WireFormat {
    /// A format that is broadcast over IPv4, and sent to all MANET routers (`ff02::6d`) over IPv6.
    pub const fn new(name: &'static str, port: u16) -> Self {
        let ipv6_group = Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 0x6d);
        Self { name, port, ipv4_group: None, ipv6_group }
    }

    /// Sends IPv4 packets to a multicast group instead of broadcasting them.
    #[must_use]
    pub const fn with_ipv4_group(mut self, group: Ipv4Addr) -> Self {
        self.ipv4_group = Some(group);
        self
    }

    /// Sends IPv6 packets to another multicast group.
    #[must_use]
    pub const fn with_ipv6_group(mut self, group: Ipv6Addr) -> Self {
        self.ipv6_group = group;
        self
    }

    /// The multicast group for an interface that has the address `own`. `None` means broadcast.
    pub fn group(&self, own: IpAddr) -> Option<IpAddr> {
        match own {
            IpAddr::V4(_) => self.ipv4_group.map(Into::into),
            IpAddr::V6(_) => Some(self.ipv6_group.into()),
        }
    }
}
