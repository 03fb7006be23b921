//! The names of message types, TLV types and TLV values.
//!
//! Numbers from 224 up are for experiments (RFC 5444 section 6). Ours avoid 226 and 227, which
//! olsrd2 uses.

/// What a message is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageType(pub u8);

impl MessageType {
    /// A node's links and neighbours (RFC 6130).
    pub const HELLO: Self = Self(0);
    /// A node's advertised neighbours and networks (RFC 7181).
    pub const TC: Self = Self(1);
    /// d2d's answer to a HELLO, in the same format.
    pub const HI: Self = Self(224);

    /// The type's name, if it is one of the above.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::HELLO => Some("HELLO"),
            Self::TC => Some("TC"),
            Self::HI => Some("HI"),
            _ => None,
        }
    }
}

/// A TLV's type and type extension. Message TLVs and address TLVs are numbered apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TlvType {
    /// The type.
    pub number: u8,
    /// The type extension, which is 0 where it is left out.
    pub extension: u8,
}

macro_rules! tlv_types {
    ($lookup:ident, $place:literal: $($name:ident = $number:literal, $extension:literal, $help:literal;)*) => {
        impl TlvType {
            $(
                #[doc = concat!("Of ", $place, ": ", $help)]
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
    INTERVAL_TIME = 0, 0, "the longest time until the next one (RFC 5497).";
    VALIDITY_TIME = 1, 0, "how long it is believed (RFC 5497).";
    MPR_WILLING = 7, 0, "willingness to flood in the high four bits, and to route in the low four.";
    CONT_SEQ_NUM = 8, 0, "the ANSN of a complete TC.";
    CONT_SEQ_NUM_INCOMPLETE = 8, 1, "the ANSN of a TC that holds only a part.";
    NODE_STATUS = 240, 0, "d2d's status of the originator, from 1 (bad) to 4 (best).";
    BEACON = 241, 0, "what the originator's MPR selector tells its neighbours' selectors.";
    TOPOLOGY_REQUEST = 242, 0, "the originator lacks topology, and asks for every conditional TC.";
}

tlv_types! { address_name, "an address":
    LOCAL_IF = 2, 0, "it is the originator's own (RFC 6130).";
    LINK_STATUS = 3, 0, "the state of the link to it (RFC 6130).";
    OTHER_NEIGHB = 4, 0, "the state of the neighbour that has it (RFC 6130).";
    LINK_METRIC = 7, 0, "a [`LinkMetric`](super::LinkMetric).";
    MPR = 8, 0, "what kind of relay it was chosen as.";
    NBR_ADDR_TYPE = 9, 0, "what kind of address of an advertised neighbour it is.";
    GATEWAY = 10, 0, "it is an attached network, this many hops away.";
}

/// The values of address TLVs (RFC 7188 section 5).
pub mod value {
    /// `LOCAL_IF`: of the interface that sent the message.
    pub const THIS_IF: u8 = 0;
    /// `LOCAL_IF`: of another interface.
    pub const OTHER_IF: u8 = 1;
    /// `LINK_STATUS` and `OTHER_NEIGHB`: no longer there.
    pub const LOST: u8 = 0;
    /// `LINK_STATUS` and `OTHER_NEIGHB`: working both ways.
    pub const SYMMETRIC: u8 = 1;
    /// `LINK_STATUS`: working towards the originator.
    pub const HEARD: u8 = 2;
    /// A bit of `MPR`: relays floods.
    pub const FLOODING: u8 = 1;
    /// A bit of `MPR`: advertises the link.
    pub const ROUTING: u8 = 2;
    /// A bit of `NBR_ADDR_TYPE`: names a router.
    pub const ORIGINATOR: u8 = 1;
    /// A bit of `NBR_ADDR_TYPE`: packets can be sent to it.
    pub const ROUTABLE: u8 = 2;
}
