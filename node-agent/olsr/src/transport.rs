//! Where a protocol's packets are sent.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::Settings;
use crate::settings::catalog;

/// A packet format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wire {
    /// OLSR's.
    Rfc3626,
    /// OLSRv2's.
    Rfc5444,
}

impl Wire {
    /// The format that `settings` choose.
    pub fn of(settings: &Settings) -> Self {
        if settings.choice(&catalog::WIRE) == "rfc5444" { Self::Rfc5444 } else { Self::Rfc3626 }
    }

    /// The UDP port.
    pub fn port(self) -> u16 {
        match self {
            Self::Rfc3626 => 698,
            Self::Rfc5444 => 269,
        }
    }

    /// The multicast group for an interface that has the address `own`. `None` means broadcast.
    pub fn group(self, own: IpAddr) -> Option<IpAddr> {
        match (self, own) {
            (Self::Rfc3626, IpAddr::V4(_)) => None,
            (Self::Rfc5444, IpAddr::V4(_)) => Some(Ipv4Addr::new(224, 0, 0, 109).into()),
            (_, IpAddr::V6(_)) => Some(Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 0x6d).into()),
        }
    }
}
