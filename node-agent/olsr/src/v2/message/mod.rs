//! Interprets received messages, and applies the RFCs' rules for discarding invalid ones.
//!
//! - `records`: the TLVs of a message, collected by address.
//! - `hello`, `tc`: the two message types.

mod hello;
mod records;
mod tc;

pub(super) use hello::Hello;
pub(super) use records::AddressRecord;
pub(super) use tc::Tc;

use super::wire::{Body, TimeCode, Tlv, TlvType, WireError};

/// Why a message is discarded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rejection {
    /// The message is malformed, or violates a rule of the protocol.
    Invalid,
    /// The message does not fit in the router's tables.
    TooLarge,
}

impl From<WireError> for Rejection {
    fn from(_: WireError) -> Self {
        Self::Invalid
    }
}

fn require(condition: bool) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::Invalid) }
}

/// The message TLV that has one of these `types`. A message with more than one is invalid.
fn at_most_one<'a>(body: &Body<'a>, types: &[TlvType]) -> Result<Option<Tlv<'a>>, Rejection> {
    let mut found = body.tlvs().filter(|tlv| types.contains(&tlv.tlv_type));
    let first = found.next();
    require(found.next().is_none()).map(|()| first)
}

/// The time that a time TLV specifies for a receiver of a message with this `hop_count`. In a
/// message without a hop count, the time must not depend on the distance (section 16.3.1).
fn time(
    body: &Body<'_>,
    tlv_type: TlvType,
    hop_count: Option<u8>,
) -> Result<Option<TimeCode>, Rejection> {
    let Some(tlv) = at_most_one(body, &[tlv_type])? else { return Ok(None) };
    require(hop_count.is_some() || tlv.value.len() == 1)?;
    let distance = hop_count.unwrap_or(0).saturating_add(1);
    TimeCode::at_distance(tlv.value, distance).map(Some).ok_or(Rejection::Invalid)
}
