//! The duplicate set (RFC 3626 section 3.4). It also serves as the Processed, Received and Forwarded
//! Sets of RFC 7181.

use core::hash::Hash;
use core::time::Duration;

use smallvec::SmallVec;

use crate::{HashMap, Instant, InterfaceId, SequenceNumber, limits};

/// Times are stored in ticks of 2^16 microseconds, so that the tuples of one originator fit in a
/// cache line.
const TICK_BITS: u32 = 16;
/// The "retransmitted" bit of [`DuplicateTuple::flags`]. It lies above the interfaces' bits.
const FORWARDED: u16 = 1 << limits::INTERFACES;

/// The flooded messages that were received recently, by originator.
///
/// Each message is recorded by its exact sequence number, not in a sliding window. The old and new
/// messages of a node that restarted can therefore interleave, and none is forwarded twice.
pub(crate) struct DuplicateSet<K> {
    by_originator: HashMap<K, SmallVec<[DuplicateTuple; 8]>>,
    /// The number of tuples, over all originators.
    count: usize,
    hold_time: Duration,
    next_sweep: Instant,
}

#[derive(Clone, Copy)]
struct DuplicateTuple {
    expiry_tick: u32,
    sequence: SequenceNumber,
    /// One bit for each interface on which the message was considered for forwarding, and
    /// [`FORWARDED`].
    flags: u16,
}

/// Whether one copy of a flooded message could be forwarded, if no earlier copy prevents that.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Forwarding {
    /// The copy is not considered for forwarding, so a later copy still can be.
    NotConsidered,
    /// The copy is not forwarded, and neither is a later copy on the same interface.
    Declined,
    /// The sender is an MPR selector, and the copy may travel another hop.
    Allowed,
}

/// What to do with a flooded message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Disposition {
    pub process: bool,
    pub forward: bool,
}

impl<K: Hash + Eq> DuplicateSet<K> {
    pub fn new(hold_time: Duration) -> Self {
        Self { by_originator: HashMap::default(), count: 0, hold_time, next_sweep: Instant::ZERO }
    }

    /// Records a message from a symmetric neighbour, and returns what to do with it.
    ///
    /// Returns `None` if the set is full. The caller must then drop the message, because one that
    /// is not recorded could loop.
    pub fn record(
        &mut self,
        now: Instant,
        originator: K,
        sequence: SequenceNumber,
        interface: InterfaceId,
        forwarding: Forwarding,
    ) -> Option<Disposition> {
        // Ticks wrap after nine years, so they are compared by their difference.
        let is_live =
            |tuple: &DuplicateTuple| tuple.expiry_tick.wrapping_sub(tick(now)) < u32::MAX / 2;
        if now >= self.next_sweep {
            self.by_originator.retain(|_, tuples| tuples.iter().any(is_live));
            self.count = self.by_originator.values().map(SmallVec::len).sum();
            self.next_sweep = now + self.hold_time;
        }
        let may_forward = forwarding == Forwarding::Allowed;
        let flags = match forwarding {
            Forwarding::NotConsidered => 0,
            Forwarding::Declined => 1 << interface.0,
            Forwarding::Allowed => 1 << interface.0 | FORWARDED,
        };
        let is_full = self.count >= limits::DUPLICATES;
        let tuples = match self.by_originator.get_mut(&originator) {
            Some(tuples) => tuples,
            None if is_full => return None,
            None => self.by_originator.entry(originator).or_default(),
        };
        if let Some(tuple) =
            tuples.iter_mut().rfind(|tuple| tuple.sequence == sequence && is_live(tuple))
        {
            let was_considered = tuple.flags & (FORWARDED | 1 << interface.0) != 0;
            if !was_considered {
                tuple.expiry_tick = tick(now + self.hold_time);
                tuple.flags |= flags;
            }
            return Some(Disposition { process: false, forward: may_forward && !was_considered });
        }
        self.count -= tuples.len();
        tuples.retain(|tuple| is_live(tuple));
        let has_room = tuples.len() < limits::DUPLICATES_PER_ORIGINATOR
            && self.count + tuples.len() < limits::DUPLICATES;
        if has_room {
            tuples.push(DuplicateTuple {
                expiry_tick: tick(now + self.hold_time),
                sequence,
                flags,
            });
        }
        self.count += tuples.len();
        has_room.then_some(Disposition { process: true, forward: may_forward })
    }

    /// Undoes [`Self::record`] for a message that turned out to be invalid.
    pub fn forget(&mut self, originator: &K, sequence: SequenceNumber) {
        let Some(tuples) = self.by_originator.get_mut(originator) else { return };
        self.count -= tuples.len();
        tuples.retain(|tuple| tuple.sequence != sequence);
        self.count += tuples.len();
        if tuples.is_empty() {
            self.by_originator.remove(originator);
        }
    }
}

fn tick(time: Instant) -> u32 {
    (time.as_micros() >> TICK_BITS) as u32
}
