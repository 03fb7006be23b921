//! The duplicate set (RFC 3626 section 3.4).

use core::hash::Hash;
use core::time::Duration;

use smallvec::SmallVec;

use crate::{HashMap, Instant, InterfaceId, SequenceNumber, limits};

/// Times are stored in ticks of 2^16 microseconds, so that the tuples of one originator fit in a
/// cache line.
const TICK_BITS: u32 = 16;
/// The "retransmitted" bit of [`DuplicateTuple::flags`]. It lies above the interfaces' bits.
const RELAYED: u16 = 1 << limits::INTERFACES;

/// The flooded messages that were received recently, by originator.
///
/// Each message is recorded by its exact sequence number, not in a sliding window. The old and new
/// messages of a node that restarted can therefore interleave, and none is forwarded twice.
pub(crate) struct DuplicateSet<K> {
    seen: HashMap<K, SmallVec<[Seen; 8]>>,
    /// The number of tuples, over all originators.
    count: usize,
    hold: Duration,
    next_sweep: Instant,
}

#[derive(Clone, Copy)]
struct Seen {
    last_tick: u32,
    sequence: SequenceNumber,
    /// One bit for each interface on which the message was considered for forwarding, and
    /// [`FORWARDED`].
    marks: u16,
}

/// What to do with a flooded message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub process: bool,
    pub relay: bool,
}

impl<K: Hash + Eq> DuplicateSet<K> {
    pub fn new(hold: Duration) -> Self {
        Self { seen: HashMap::default(), count: 0, hold, next_sweep: Instant::ZERO }
    }

    /// Records a message from a symmetric neighbour, and returns what to do with it.
    ///
    /// `may_forward` means that the sender is an MPR selector and that the message's TTL allows
    /// another hop. Returns `None` if the set is full. The caller must then drop the message,
    /// because one that is not recorded could loop.
    pub fn note(
        &mut self,
        now: Instant,
        originator: K,
        sequence: SequenceNumber,
        interface: InterfaceId,
        relayable: bool,
    ) -> Option<Verdict> {
        // Ticks wrap after nine years, so they are compared by their difference.
        let is_live = |seen: &Seen| seen.last_tick.wrapping_sub(tick(now)) < u32::MAX / 2;
        if now >= self.next_sweep {
            self.seen.retain(|_, messages| messages.iter().any(is_live));
            self.count = self.seen.values().map(SmallVec::len).sum();
            self.next_sweep = now + self.hold;
        }
        let marks = 1 << interface.0 | if relayable { RELAYED } else { 0 };
        let is_full = self.count >= limits::DUPLICATES;
        let messages = match self.seen.get_mut(&originator) {
            Some(messages) => messages,
            None if is_full => return None,
            None => self.seen.entry(originator).or_default(),
        };
        if let Some(seen) =
            messages.iter_mut().rfind(|seen| seen.sequence == sequence && is_live(seen))
        {
            let is_settled = seen.marks & (RELAYED | 1 << interface.0) != 0;
            if !is_settled {
                seen.last_tick = tick(now + self.hold);
                seen.marks |= marks;
            }
            return Some(Verdict { process: false, relay: relayable && !is_settled });
        }
        self.count -= messages.len();
        messages.retain(|seen| is_live(seen));
        let has_room = messages.len() < limits::DUPLICATES_OF_ONE
            && self.count + messages.len() < limits::DUPLICATES;
        if has_room {
            messages.push(Seen { last_tick: tick(now + self.hold), sequence, marks });
        }
        self.count += messages.len();
        has_room.then_some(Verdict { process: true, relay: relayable })
    }

    /// Undoes [`Self::record`] for a message that turned out to be invalid.
    pub fn forget(&mut self, originator: &K, sequence: SequenceNumber) {
        let Some(messages) = self.seen.get_mut(originator) else { return };
        self.count -= messages.len();
        messages.retain(|seen| seen.sequence != sequence);
        self.count += messages.len();
        if messages.is_empty() {
            self.seen.remove(originator);
        }
    }
}

fn tick(time: Instant) -> u32 {
    (time.as_micros() >> TICK_BITS) as u32
}
