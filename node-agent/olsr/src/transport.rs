//! The two packet formats, and where their packets are sent.

use core::net::{IpAddr, Ipv4Addr};

use meshbed_routing::{Settings, WireFormat};

use crate::settings::catalog;

static RFC_3626: WireFormat = WireFormat::new("olsr", 698);
static RFC_5444: WireFormat =
    WireFormat::new("olsrv2", 269).with_ipv4_group(Ipv4Addr::new(224, 0, 0, 109));

/// One of the OLSR family's packet formats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wire {
    /// The format of OLSR.
    Rfc3626,
    /// The format of OLSRv2.
    Rfc5444,
}

impl Wire {
    /// The format that the `wire` parameter selects.
    pub fn of(settings: &crate::Settings) -> Self {
        Self::chosen_by(settings)
    }

    pub(crate) fn chosen_by(settings: &Settings) -> Self {
        if settings.choice(&catalog::WIRE) == "rfc5444" { Self::Rfc5444 } else { Self::Rfc3626 }
    }

    /// Converts a format, if it is one of the OLSR family's.
    pub fn from_format(format: &WireFormat) -> Option<Self> {
        [Self::Rfc3626, Self::Rfc5444].into_iter().find(|wire| wire.format() == format)
    }

    /// The format's name, port and multicast groups.
    pub fn format(self) -> &'static WireFormat {
        match self {
            Self::Rfc3626 => &RFC_3626,
            Self::Rfc5444 => &RFC_5444,
        }
    }

    /// The UDP port.
    pub fn port(self) -> u16 {
        self.format().port
    }

    /// The multicast group to send to from an interface with the address `own`. `None` means
    /// broadcast.
    pub fn group(self, own: IpAddr) -> Option<IpAddr> {
        self.format().group(own)
    }
}
