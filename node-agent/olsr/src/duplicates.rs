//! The duplicate set (RFC 3626 section 3.4).

use core::hash::Hash;
use core::time::Duration;

use hashbrown::hash_map::Entry;

use crate::{HashMap, Instant, InterfaceId, limits};

/// Flooded messages that were seen lately.
///
/// Each message is remembered by its exact key, with no window of sequence numbers. Old and new
/// messages of a node that restarted can therefore mingle without either being relayed twice.
pub(crate) struct DuplicateSet<K> {
    seen: HashMap<K, Seen>,
    hold: Duration,
    next_sweep: Instant,
}

struct Seen {
    until: Instant,
    /// One bit for each interface on which the message was considered for relaying.
    interfaces: u16,
    relayed: bool,
}

/// What to do with a flooded message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub process: bool,
    pub relay: bool,
}

impl<K: Hash + Eq> DuplicateSet<K> {
    pub fn new(hold: Duration) -> Self {
        Self { seen: HashMap::default(), hold, next_sweep: Instant::ZERO }
    }

    /// Notes a message from a symmetric neighbour. `relayable` says that the sender is a selector
    /// and that the message has hops left. `None` means that the set is full: a message that
    /// cannot be remembered must be dropped, or it could circulate.
    pub fn note(
        &mut self,
        now: Instant,
        key: K,
        interface: InterfaceId,
        relayable: bool,
    ) -> Option<Verdict> {
        if now >= self.next_sweep {
            self.seen.retain(|_, seen| seen.until > now);
            self.next_sweep = now + self.hold / 4;
        }
        let bit = 1 << interface.0;
        let full = self.seen.len() >= limits::DUPLICATES;
        match self.seen.entry(key) {
            Entry::Occupied(entry) if entry.get().until > now => {
                let seen = entry.into_mut();
                if seen.relayed || seen.interfaces & bit != 0 {
                    return Some(Verdict { process: false, relay: false });
                }
                *seen = Seen {
                    until: now + self.hold,
                    interfaces: seen.interfaces | bit,
                    relayed: relayable,
                };
                Some(Verdict { process: false, relay: relayable })
            }
            Entry::Vacant(_) if full => None,
            entry => {
                entry.insert(Seen { until: now + self.hold, interfaces: bit, relayed: relayable });
                Some(Verdict { process: true, relay: relayable })
            }
        }
    }
}
