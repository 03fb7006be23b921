//! The reassembly of 802.11 fragments, which a sender transmits in order.

use std::collections::HashMap;

use super::wlan::FCS_SIZE;
use crate::warnings::{Cause, Warnings};

/// The number of senders that are followed at once. It bounds the memory.
const MAX_STREAMS: usize = 256;
/// The largest frame body of any version of 802.11 is smaller than this.
const MAX_FRAGMENT_BYTES: usize = 12_000;

/// The capturing interface, the receiver's and transmitter's addresses, and the traffic class.
type Stream = (u32, [u8; 12], Option<u16>);

pub(super) struct Fragment<'a> {
    pub packet: u64,
    pub stream: Stream,
    pub sequence: u16,
    pub index: usize,
    pub has_more: bool,
    pub body: &'a [u8],
    /// The capture does not say whether frames end with an FCS, and `body` ends like one.
    pub may_have_fcs: bool,
}

/// The latest fragmented frame of a stream. It is kept when complete, to recognise retries.
struct Partial {
    first_packet: u64,
    sequence: u16,
    bodies: Vec<Vec<u8>>,
    all_have_fcs: bool,
    is_complete: bool,
}

#[derive(Default)]
pub(crate) struct Fragments {
    by_stream: HashMap<Stream, Partial>,
    /// The first packets of the frames that can no longer be completed.
    abandoned: Vec<u64>,
    whole: Vec<u8>,
}

impl Fragments {
    /// Returns the body of the frame that `fragment` completes.
    pub(super) fn add(&mut self, fragment: &Fragment<'_>) -> Option<&[u8]> {
        let known = self.by_stream.get(&fragment.stream);
        // Sequence numbers wrap, so a first fragment after a complete frame starts a new frame.
        let is_new = known.is_none_or(|known| {
            known.sequence != fragment.sequence || (known.is_complete && fragment.index == 0)
        });
        if is_new {
            if known.is_none() && self.by_stream.len() == MAX_STREAMS {
                self.abandon_all();
            }
            let started = Partial {
                first_packet: fragment.packet,
                sequence: fragment.sequence,
                bodies: Vec::new(),
                all_have_fcs: true,
                is_complete: false,
            };
            let earlier = self.by_stream.insert(fragment.stream, started);
            self.abandoned.extend(earlier.and_then(Partial::into_abandoned));
        }
        let partial = self.by_stream.get_mut(&fragment.stream)?;
        if partial.is_complete
            || fragment.index != partial.bodies.len()
            || fragment.body.len() > MAX_FRAGMENT_BYTES
        {
            return None;
        }
        partial.bodies.push(fragment.body.to_vec());
        partial.all_have_fcs &= fragment.may_have_fcs;
        if fragment.has_more {
            return None;
        }
        partial.is_complete = true;
        let trailer = if partial.all_have_fcs { FCS_SIZE } else { 0 };
        self.whole.clear();
        for body in partial.bodies.drain(..) {
            self.whole.extend(&body[..body.len() - trailer]);
        }
        Some(&self.whole)
    }

    /// Gives up on every incomplete frame, as at the end of the capture.
    pub fn abandon_all(&mut self) {
        self.abandoned
            .extend(self.by_stream.drain().filter_map(|(_, partial)| partial.into_abandoned()));
    }

    /// Counts the frames that were given up since the last call.
    pub fn report(&mut self, warnings: &mut Warnings) {
        for packet in self.abandoned.drain(..) {
            warnings.count(Cause::MissingFragments, packet);
        }
    }
}

impl Partial {
    fn into_abandoned(self) -> Option<u64> {
        (!self.is_complete).then_some(self.first_packet)
    }
}
