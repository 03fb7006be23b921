//! The extended HELLO and TC of `geo-cost` (Hassan, Iqbal and Asaduzzaman, Figures 5 and 9).

use alloc::vec::Vec;
use core::time::Duration;

use super::{Addresses, Hello, Location, WireError};
use crate::{Address, SequenceNumber};

/// The IsDest flag: the top bit of the node cost field.
const IS_DESTINATION: u16 = 1 << 15;
const AGE_STEP_MICROS: u64 = 10_000;

/// The fields of a [`GeoHello`] that describe its sender.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct GeoSender {
    /// The sender's location.
    pub location: Location,
    /// The lowest cost of a link to one of the sender's next hops, or 0 if it has none. It
    /// saturates at 15 bits.
    pub node_cost: u16,
    /// The sender is the destination of a flow.
    pub is_destination: bool,
}

impl GeoSender {
    /// The encoded size, in bytes.
    pub const SIZE: usize = Location::SIZE + 2;

    /// Appends the extension to pass to [`Hello::write_extended`].
    pub fn write<A: Address>(self, out: &mut Vec<u8>, destinations: &[Destination<A>]) {
        let flag = if self.is_destination { IS_DESTINATION } else { 0 };
        self.location.write(out);
        out.extend_from_slice(&(flag | self.node_cost.min(!IS_DESTINATION)).to_be_bytes());
        for destination in destinations {
            // Round the age up, so that a location echoed by a neighbour never looks newer than the
            // original.
            let age = destination.age.as_micros().div_ceil(AGE_STEP_MICROS.into());
            destination.location.write(out);
            out.extend_from_slice(&u16::try_from(age).unwrap_or(u16::MAX).to_be_bytes());
            destination.address.write(out);
        }
    }
}

/// A row of the sender's destination table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Destination<A> {
    /// The destination's main address.
    pub address: A,
    /// The destination's last known location.
    pub location: Location,
    /// How long ago the destination announced that location, in steps of 10 ms up to 655 s.
    pub age: Duration,
}

impl<A: Address> Destination<A> {
    /// The encoded size, in bytes.
    pub const SIZE: usize = Location::SIZE + 2 + A::SIZE;

    fn read(bytes: &[u8]) -> Option<Self> {
        let (location, rest) = Location::read(bytes)?;
        let (age, rest) = read_u16(rest)?;
        let age = Duration::from_micros(u64::from(age) * AGE_STEP_MICROS);
        Some(Self { address: A::read(rest)?.0, location, age })
    }
}

/// A validated view of a [`GEO_HELLO`](super::MessageType::GEO_HELLO) body.
#[derive(Debug, Clone, Copy)]
pub struct GeoHello<'a, A> {
    /// The fields of a plain HELLO.
    pub hello: Hello<'a, A>,
    /// The extension's fields about the sender.
    pub sender: GeoSender,
    destinations: &'a [u8],
}

impl<'a, A: Address> GeoHello<'a, A> {
    /// Validates a message body.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        let (hello, extension) = Hello::parse_extended(body)?;
        let (location, rest) = Location::read(extension).ok_or(WireError::Truncated)?;
        let (cost, destinations) = read_u16(rest).ok_or(WireError::Truncated)?;
        if !destinations.len().is_multiple_of(Destination::<A>::SIZE) {
            return Err(WireError::Truncated);
        }
        let sender = GeoSender {
            location,
            node_cost: cost & !IS_DESTINATION,
            is_destination: cost & IS_DESTINATION != 0,
        };
        Ok(Self { hello, sender, destinations })
    }

    /// All or part of the sender's destination table.
    pub fn destinations(self) -> impl Iterator<Item = Destination<A>> {
        self.destinations.chunks_exact(Destination::<A>::SIZE).filter_map(Destination::read)
    }
}

/// One hop of the chain of MPRs towards a destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ChainLink<A> {
    /// The selected next hop: an MPR, or the destination itself.
    pub relay: A,
    /// The node that selected it.
    pub selector: A,
    /// The destination that the chain leads to.
    pub destination: A,
    /// The sum of the link costs from the source to `relay`. It saturates.
    pub node_cost: u16,
    /// The cost of selecting `relay` (equation 1). It saturates.
    pub cost: u16,
}

impl<A: Address> ChainLink<A> {
    /// The encoded size, in bytes.
    pub const SIZE: usize = 3 * A::SIZE + 4;

    fn read(bytes: &[u8]) -> Option<Self> {
        let (relay, rest) = A::read(bytes)?;
        let (selector, rest) = A::read(rest)?;
        let (destination, rest) = A::read(rest)?;
        let (node_cost, rest) = read_u16(rest)?;
        Some(Self { relay, selector, destination, node_cost, cost: read_u16(rest)?.0 })
    }
}

/// A validated view of a [`GEO_TC`](super::MessageType::GEO_TC) body.
#[derive(Debug, Clone, Copy)]
pub struct GeoTc<'a, A> {
    /// The ANSN, which increases when the advertised set or the selected next hops change.
    pub ansn: SequenceNumber,
    /// All or part of the advertised set.
    pub advertised: Addresses<'a, A>,
    chain: &'a [u8],
}

impl<'a, A: Address> GeoTc<'a, A> {
    /// Validates a message body. The field that is reserved in a plain TC holds the number of
    /// advertised addresses.
    pub fn parse(body: &'a [u8]) -> Result<Self, WireError> {
        let (ansn, rest) = read_u16(body).ok_or(WireError::Truncated)?;
        let (count, rest) = read_u16(rest).ok_or(WireError::Truncated)?;
        let (advertised, chain) =
            rest.split_at_checked(usize::from(count) * A::SIZE).ok_or(WireError::Length)?;
        if !chain.len().is_multiple_of(ChainLink::<A>::SIZE) {
            return Err(WireError::Truncated);
        }
        Ok(Self { ansn: SequenceNumber(ansn), advertised: Addresses::parse(advertised)?, chain })
    }

    /// All or part of the originator's cost table.
    pub fn chain(self) -> impl Iterator<Item = ChainLink<A>> {
        self.chain.chunks_exact(ChainLink::<A>::SIZE).filter_map(ChainLink::read)
    }

    /// Appends a message body.
    pub fn write(
        out: &mut Vec<u8>,
        ansn: SequenceNumber,
        advertised: &[A],
        chain: &[ChainLink<A>],
    ) {
        out.extend([ansn.0, advertised.len() as u16].map(u16::to_be_bytes).as_flattened());
        Addresses::write(out, advertised);
        for link in chain {
            Addresses::write(out, &[link.relay, link.selector, link.destination]);
            out.extend([link.node_cost, link.cost].map(u16::to_be_bytes).as_flattened());
        }
    }
}

fn read_u16(bytes: &[u8]) -> Option<(u16, &[u8])> {
    bytes.split_first_chunk().map(|(number, rest)| (u16::from_be_bytes(*number), rest))
}
