//! Received messages, read for their meaning and checked against the rules for discarding them.
//!
//! - `rows`: everything that a message says of each address.
//! - `hello`, `tc`: the two messages.

mod hello;
mod rows;
mod tc;

pub(super) use hello::Hello;
pub(super) use rows::Row;
pub(super) use tc::Tc;

use super::wire::{Body, TimeCode, Tlv, TlvType, WireError};

/// Why a message is discarded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rejection {
    /// It cannot be read, or breaks a rule of the protocol.
    Invalid,
    /// It has more addresses than the tables could hold.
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

/// The message TLV of one of these `types`, of which a message may have only one.
fn at_most_one<'a>(body: &Body<'a>, types: &[TlvType]) -> Result<Option<Tlv<'a>>, Rejection> {
    let mut found = body.tlvs().filter(|tlv| types.contains(&tlv.tlv_type));
    let first = found.next();
    require(found.next().is_none()).map(|()| first)
}

/// The time that a TLV gives to a receiver whose copy has been relayed `hop_count` times. Without
/// a count, it must not depend on the distance (section 16.3.1).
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
