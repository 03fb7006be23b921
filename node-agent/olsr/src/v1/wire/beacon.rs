//! The HELLO that carries a selector's beacon.

use super::{Hello, WireError};
use crate::Address;

/// A checked view of a [`BEACON_HELLO`](super::MessageType::BEACON_HELLO) body.
#[derive(Debug, Clone, Copy)]
pub struct BeaconHello<'a, A> {
    /// What a plain HELLO would hold.
    pub hello: Hello<'a, A>,
    /// Bytes that only the selector reads, such as a [`crate::mpr::topsis::Beacon`].
    pub beacon: &'a [u8],
}

impl<'a, A: Address> BeaconHello<'a, A> {
    /// Checks a message's body. [`Hello::write_extended`] writes one.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        Hello::parse_extended(body).map(|(hello, beacon)| Self { hello, beacon })
    }
}
