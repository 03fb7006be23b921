//! The extended HELLO that carries the beacon of an MPR selection algorithm.

use super::{Hello, WireError};
use crate::Address;

/// A validated view of a [`BEACON_HELLO`](super::MessageType::BEACON_HELLO) body.
#[derive(Debug, Clone, Copy)]
pub struct BeaconHello<'a, A> {
    /// The fields of a plain HELLO.
    pub hello: Hello<'a, A>,
    /// Bytes that only the selection algorithm interprets, such as a
    /// [`crate::mpr::topsis::Beacon`].
    pub beacon: &'a [u8],
}

impl<'a, A: Address> BeaconHello<'a, A> {
    /// Validates a message body. To write one, use [`Hello::write_extended`].
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        Hello::parse_extended(body).map(|(hello, beacon)| Self { hello, beacon })
    }
}
