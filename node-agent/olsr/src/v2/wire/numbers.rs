//! The names of message types, TLV types and TLV values.
//!
//! Numbers from 224 up are for experimental use (RFC 5444 section 6). This crate avoids 226 and
//! 227, which olsrd2 uses.

/// The type of a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageType(pub u8);

impl MessageType {
    /// A node's links and neighbours (RFC 6130).
    pub const HELLO: Self = Self(0);
    /// A node's advertised neighbours and networks (RFC 7181).
    pub const TC: Self = Self(1);
    /// d2d's reply to a HELLO. It has the format of a HELLO.
    pub const HI: Self = Self(224);

    /// The name of the type, if it is HELLO, TC or HI.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::HELLO => Some("HELLO"),
            Self::TC => Some("TC"),
            Self::HI => Some("HI"),
            _ => None,
        }
    }
}

/// A TLV's type and type extension. Message TLVs and address TLVs have separate number spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TlvType {
    /// The type.
    pub number: u8,
    /// The type extension, which is 0 if the TLV omits it.
    pub extension: u8,
}

macro_rules! tlv_types {
    ($lookup:ident, $place:literal: $($name:ident = $number:literal, $extension:literal, $help:literal;)*) => {
        impl TlvType {
            $(
                #[doc = concat!("In the TLVs of ", $place, ": ", $help)]
                pub const $name: Self = Self { number: $number, extension: $extension };
            )*

            #[doc = concat!("The name that this type has as a TLV of ", $place, ", if it is known.")]
            pub fn $lookup(self) -> Option<&'static str> {
                match self {
                    $(Self::$name => Some(stringify!($name)),)*
                    _ => None,
                }
            }
        }
    };
}

tlv_types! { message_name, "a message":
    INTERVAL_TIME = 0, 0, "the maximum time until the next message of this type (RFC 5497).";
    VALIDITY_TIME = 1, 0, "the validity time of its information (RFC 5497).";
    MPR_WILLING = 7, 0, "flooding willingness in the high four bits, and routing willingness in the low four.";
    CONT_SEQ_NUM = 8, 0, "the ANSN of a complete TC.";
    CONT_SEQ_NUM_INCOMPLETE = 8, 1, "the ANSN of an incomplete TC.";
    NODE_STATUS = 240, 0, "d2d's status of the originator, from 1 (bad) to 4 (best).";
    BEACON = 241, 0, "the beacon of the originator's MPR selection algorithm.";
    TOPOLOGY_REQUEST = 242, 0, "the originator lacks topology information, and requests every conditional TC.";
}

tlv_types! { address_name, "an address":
    LOCAL_IF = 2, 0, "the address belongs to the originator (RFC 6130).";
    LINK_STATUS = 3, 0, "the status of the link to the address (RFC 6130).";
    OTHER_NEIGHB = 4, 0, "the status of the neighbour that has the address (RFC 6130).";
    LINK_METRIC = 7, 0, "a [`LinkMetric`](super::LinkMetric).";
    MPR = 8, 0, "the kinds of MPR that the neighbour was selected as.";
    NBR_ADDR_TYPE = 9, 0, "whether an advertised neighbour's address is its originator address, routable, or both.";
    GATEWAY = 10, 0, "the address is an attached network, this many hops away.";
}

/// The values of address TLVs (RFC 7188 section 5).
pub mod value {
    /// `LOCAL_IF`: an address of the interface that sent the message.
    pub const THIS_IF: u8 = 0;
    /// `LOCAL_IF`: an address of another interface of the sender.
    pub const OTHER_IF: u8 = 1;
    /// `LINK_STATUS` and `OTHER_NEIGHB`: the link or neighbour has been lost.
    pub const LOST: u8 = 0;
    /// `LINK_STATUS` and `OTHER_NEIGHB`: the link or neighbour is symmetric.
    pub const SYMMETRIC: u8 = 1;
    /// `LINK_STATUS`: the originator hears the neighbour, but the link is not symmetric.
    pub const HEARD: u8 = 2;
    /// A bit of `MPR`: a flooding MPR, which forwards flooded messages.
    pub const FLOODING: u8 = 1;
    /// A bit of `MPR`: a routing MPR, which advertises its link to the originator.
    pub const ROUTING: u8 = 2;
    /// A bit of `NBR_ADDR_TYPE`: the originator address of a router.
    pub const ORIGINATOR: u8 = 1;
    /// A bit of `NBR_ADDR_TYPE`: an address that packets can be routed to.
    pub const ROUTABLE: u8 = 2;
}
