//! The message bodies that are lists of addresses: TC, MID and HNA.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::WireError;
use crate::{Address, SequenceNumber};

/// A validated view of a list of addresses. A MID body is such a list (RFC 3626 section 5.1).
#[derive(Debug, Clone, Copy)]
pub struct Addresses<'a, A> {
    bytes: &'a [u8],
    family: PhantomData<A>,
}

impl<'a, A: Address> Addresses<'a, A> {
    /// Checks that `bytes` contain a whole number of addresses.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        if !bytes.len().is_multiple_of(A::SIZE) {
            return Err(WireError::Truncated);
        }
        Ok(Self { bytes, family: PhantomData })
    }

    /// The addresses in order.
    pub fn iter(self) -> impl Iterator<Item = A> + Clone {
        self.bytes
            .chunks_exact(A::SIZE)
            .filter_map(|bytes| A::read(bytes))
            .map(|(address, _)| address)
    }

    /// Appends `addresses`.
    pub fn write(out: &mut Vec<u8>, addresses: &[A]) {
        addresses.iter().for_each(|address| address.write(out));
    }
}

/// A validated view of a TC body (RFC 3626 section 9.1).
#[derive(Debug, Clone, Copy)]
pub struct Tc<'a, A> {
    /// The advertised neighbour sequence number, which increases when the advertised set changes.
    pub ansn: SequenceNumber,
    /// All or part of the advertised neighbour set.
    pub advertised: Addresses<'a, A>,
}

impl<'a, A: Address> Tc<'a, A> {
    /// The size in bytes of the fields before the addresses.
    pub const FIXED_SIZE: usize = 4;

    /// Validates a message body.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        let (&[ansn_high, ansn_low, _, _], rest) =
            body.split_first_chunk().ok_or(WireError::Truncated)?;
        let ansn = SequenceNumber(u16::from_be_bytes([ansn_high, ansn_low]));
        Ok(Self { ansn, advertised: Addresses::parse(rest)? })
    }

    /// Appends a message body.
    pub fn write(out: &mut Vec<u8>, ansn: SequenceNumber, advertised: &[A]) {
        out.extend_from_slice(&ansn.0.to_be_bytes());
        out.extend_from_slice(&[0, 0]);
        Addresses::write(out, advertised);
    }
}

/// A validated view of an HNA body (RFC 3626 section 12.1).
#[derive(Debug, Clone, Copy)]
pub struct Hna<'a, A>(Addresses<'a, A>);

impl<'a, A: Address> Hna<'a, A> {
    /// Validates a message body.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        if !body.len().is_multiple_of(2 * A::SIZE) {
            return Err(WireError::Truncated);
        }
        Addresses::parse(body).map(Self)
    }

    /// Each network's address and netmask, as they were sent.
    pub fn networks(self) -> impl Iterator<Item = (A, A)> {
        self.0.iter().step_by(2).zip(self.0.iter().skip(1).step_by(2))
    }

    /// Appends a message body with these pairs of network address and netmask.
    pub fn write(out: &mut Vec<u8>, networks: &[(A, A)]) {
        for (address, netmask) in networks {
            Addresses::write(out, &[*address, *netmask]);
        }
    }
}
