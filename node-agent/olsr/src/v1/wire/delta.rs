//! Delta TCs, which carry only the changes to the advertised set (Ahmed et al., IJCNC 16(1), Figure
//! 5).
//!
//! The paper splits a TC's reserved field into TC_Type and Del_len. Both are 0 in a TC_NORM, which
//! is therefore a plain [`Tc`](super::Tc). TC_DEL and TC_KEEP have their own message type, because
//! a plain router would mistake a deleted address for an advertised one.

use alloc::vec::Vec;

use super::{Addresses, WireError};
use crate::{Address, SequenceNumber};

/// The paper's TC_Type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeltaKind {
    /// TC_DEL: apply deletions and additions to the set of the previous ANSN.
    Change = 1,
    /// TC_KEEP: the set of this ANSN is still valid.
    Keep = 2,
}

/// A validated view of a [`DELTA_TC`](super::MessageType::DELTA_TC) body.
#[derive(Debug, Clone, Copy)]
pub struct DeltaTc<'a, A> {
    /// The ANSN of the advertised set after this message is applied.
    pub ansn: SequenceNumber,
    /// Whether the set changed.
    pub kind: DeltaKind,
    /// The addresses that were removed from the set.
    pub deleted: Addresses<'a, A>,
    /// The addresses that were added to the set.
    pub added: Addresses<'a, A>,
}

impl<'a, A: Address> DeltaTc<'a, A> {
    /// The maximum number of deletions, limited by the eight-bit Del_len field.
    pub const MAX_DELETED: usize = u8::MAX as usize;

    /// The former name of [`Self::MAX_DELETED`].
    #[deprecated(since = "0.3.0", note = "renamed to `MAX_DELETED`")]
    pub const MOST_DELETED: usize = Self::MAX_DELETED;

    /// Validates a message body.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        let (&[ansn_high, ansn_low, kind, deletions], addresses) =
            body.split_first_chunk().ok_or(WireError::Truncated)?;
        let kind = match kind {
            1 => DeltaKind::Change,
            2 if addresses.is_empty() => DeltaKind::Keep,
            2 => return Err(WireError::Length),
            _ => return Err(WireError::Value),
        };
        let (deleted, added) = addresses
            .split_at_checked(usize::from(deletions) * A::SIZE)
            .ok_or(WireError::Length)?;
        Ok(Self {
            ansn: SequenceNumber(u16::from_be_bytes([ansn_high, ansn_low])),
            kind,
            deleted: Addresses::parse(deleted)?,
            added: Addresses::parse(added)?,
        })
    }

    /// The ANSN of the only set that this message may be applied to.
    pub fn base(&self) -> SequenceNumber {
        SequenceNumber(self.ansn.0.wrapping_sub(u16::from(self.kind == DeltaKind::Change)))
    }

    /// Appends a TC_DEL, or a TC_KEEP if both lists are empty. `deleted` must have at most
    /// [`Self::MAX_DELETED`] addresses.
    pub fn write(out: &mut Vec<u8>, ansn: SequenceNumber, deleted: &[A], added: &[A]) {
        let unchanged = deleted.is_empty() && added.is_empty();
        let kind = if unchanged { DeltaKind::Keep } else { DeltaKind::Change };
        out.extend_from_slice(&ansn.0.to_be_bytes());
        out.extend_from_slice(&[kind as u8, deleted.len() as u8]);
        Addresses::write(out, deleted);
        Addresses::write(out, added);
    }
}
