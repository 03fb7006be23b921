//! The HELLO body (RFC 3626 section 6.1).
//!
//! An extended HELLO has an extension between its first 32-bit word and its link messages. The
//! reserved field holds the extension's length, and zeros pad the extension to a whole word.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::{Addresses, TimeCode, WireError};
use crate::{Address, Willingness};

/// The size in bytes of the body's first word, and of each link message's header.
const WORD: usize = 4;

/// The state of the link to a listed interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LinkType {
    /// `UNSPEC_LINK`: the neighbour is known only on another interface.
    Unspecified = 0,
    /// `ASYM_LINK`: the neighbour is heard, but the reverse direction is not confirmed.
    Asymmetric = 1,
    /// `SYM_LINK`: the link is bidirectional.
    Symmetric = 2,
    /// `LOST_LINK`: the link has been lost.
    Lost = 3,
}

/// The state of the node that owns a listed interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NeighborType {
    /// `NOT_NEIGH`: not yet, or no longer, a symmetric neighbour.
    NotNeighbor = 0,
    /// `SYM_NEIGH`: has at least one symmetric link with the sender.
    Symmetric = 1,
    /// `MPR_NEIGH`: a symmetric neighbour that the sender selected as an MPR.
    Mpr = 2,
}

/// The link type and neighbour type of a listed interface (RFC 3626 section 6.1.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkCode {
    /// The link's state.
    pub link: LinkType,
    /// The neighbour's state.
    pub neighbor: NeighborType,
}

impl LinkCode {
    /// Decodes a link code. Returns `None` for an invalid code, whose links must be silently
    /// discarded.
    pub fn from_byte(byte: u8) -> Option<Self> {
        use {LinkType as Link, NeighborType as Neighbor};
        let link = [Link::Unspecified, Link::Asymmetric, Link::Symmetric, Link::Lost]
            [usize::from(byte & 3)];
        let neighbor = *[Neighbor::NotNeighbor, Neighbor::Symmetric, Neighbor::Mpr]
            .get(usize::from(byte >> 2))?;
        ((link, neighbor) != (Link::Symmetric, Neighbor::NotNeighbor))
            .then_some(Self { link, neighbor })
    }

    /// Encodes the link code.
    pub fn to_byte(self) -> u8 {
        (self.neighbor as u8) << 2 | self.link as u8
    }
}

/// A validated view of a HELLO body.
#[derive(Debug, Clone, Copy)]
pub struct Hello<'a, A> {
    /// Htime: the sender's HELLO emission interval.
    pub interval: TimeCode,
    /// The sender's willingness to be an MPR.
    pub willingness: Willingness,
    link_messages: &'a [u8],
    family: PhantomData<A>,
}

impl<'a, A: Address> Hello<'a, A> {
    /// Validates a message body, including every link message.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        Self::parse_around(body, 0).map(|(hello, _)| hello)
    }

    /// Validates the body of an extended HELLO, and returns the HELLO and its extension.
    pub fn parse_extended(body: &'a [u8]) -> Result<(Self, &'a [u8]), WireError> {
        let length = body.first_chunk().ok_or(WireError::Truncated)?;
        Self::parse_around(body, u16::from_be_bytes(*length).into())
    }

    fn parse_around(body: &'a [u8], extension_size: usize) -> Result<(Self, &'a [u8]), WireError> {
        let (&[_, _, interval, willingness], rest) =
            body.split_first_chunk().ok_or(WireError::Truncated)?;
        let (padded, link_messages) = rest
            .split_at_checked(extension_size.next_multiple_of(WORD))
            .ok_or(WireError::Length)?;
        let mut rest = link_messages;
        while !rest.is_empty() {
            (_, _, rest) = split_link_message::<A>(rest)?;
        }
        let hello = Self {
            interval: TimeCode(interval),
            willingness: Willingness::new(willingness),
            link_messages,
            family: PhantomData,
        };
        Ok((hello, &padded[..extension_size]))
    }

    /// Every link message whose link code is valid.
    pub fn groups(self) -> impl Iterator<Item = (LinkCode, Addresses<'a, A>)> {
        let mut rest = self.link_messages;
        let groups = core::iter::from_fn(move || {
            let (code, addresses, after) = split_link_message::<A>(rest).ok()?;
            rest = after;
            Some((code, addresses))
        });
        groups.filter_map(|(code, addresses)| Some((LinkCode::from_byte(code)?, addresses)))
    }

    /// Every interface address in [`Self::groups`], with its link code.
    pub fn links(self) -> impl Iterator<Item = (LinkCode, A)> {
        self.groups()
            .flat_map(|(code, addresses)| addresses.iter().map(move |address| (code, address)))
    }

    /// How many leading elements of `links` fit in a body of `capacity` bytes.
    pub fn links_that_fit(links: &[(LinkCode, A)], capacity: usize) -> usize {
        let mut size = WORD;
        let mut open_code = None;
        let fits = |(code, _): &&(LinkCode, A)| {
            size += A::SIZE + if open_code.replace(*code) == Some(*code) { 0 } else { WORD };
            size <= capacity
        };
        links.iter().take_while(fits).count()
    }

    /// Appends a message body. Adjacent links with the same code share a link message.
    pub fn write(
        out: &mut Vec<u8>,
        interval: TimeCode,
        willingness: Willingness,
        links: &[(LinkCode, A)],
    ) {
        Self::write_extended(out, interval, willingness, &[], links);
    }

    /// The size of the longest extension that leaves room for one link in a body of `capacity`
    /// bytes.
    pub fn room_for_extension(capacity: usize) -> usize {
        capacity.saturating_sub(2 * WORD + A::SIZE) / WORD * WORD
    }

    /// Appends a message body with an `extension`. An empty extension produces a plain HELLO body.
    pub fn write_extended(
        out: &mut Vec<u8>,
        interval: TimeCode,
        willingness: Willingness,
        extension: &[u8],
        links: &[(LinkCode, A)],
    ) {
        out.extend_from_slice(&(extension.len() as u16).to_be_bytes());
        out.extend_from_slice(&[interval.0, willingness.level()]);
        out.extend_from_slice(extension);
        out.resize(out.len() + extension.len().next_multiple_of(WORD) - extension.len(), 0);
        for group in links.chunk_by(|left, right| left.0 == right.0) {
            out.extend_from_slice(&[group[0].0.to_byte(), 0]);
            out.extend_from_slice(&((WORD + group.len() * A::SIZE) as u16).to_be_bytes());
            group.iter().for_each(|(_, address)| address.write(out));
        }
    }
}

/// Returns the first link message's code and addresses, and the remaining bytes.
fn split_link_message<A: Address>(
    bytes: &[u8],
) -> Result<(u8, Addresses<'_, A>, &[u8]), WireError> {
    let (&[code, _, size_high, size_low], rest) =
        bytes.split_first_chunk().ok_or(WireError::Truncated)?;
    let size = usize::from(u16::from_be_bytes([size_high, size_low]));
    let split = size.checked_sub(WORD).and_then(|size| rest.split_at_checked(size));
    let (addresses, after) = split.ok_or(WireError::Length)?;
    Ok((code, Addresses::parse(addresses)?, after))
}
