//! The topology information base, which is built from TCs (sections 10 and 16.3).

use alloc::vec::Vec;
use core::time::Duration;

use super::Metric;
use super::message::{AddressRecord, Tc};
use super::wire::value;
use crate::expiring_map::UpdateOutcome;
use crate::{Address, HashMap, Instant, SequenceNumber, limits};

/// What an [`Edge`] leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    /// A router, identified by its originator address. Paths may continue from there.
    Router,
    /// Another address of a router.
    Interface,
    /// An attached network, this many hops from its gateway.
    Network(u8),
}

/// A Router Topology, Routable Address Topology or Attached Network Tuple.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge<A> {
    pub address: A,
    pub prefix_length: u8,
    pub target: Target,
    pub metric: Metric,
    ansn: SequenceNumber,
    expires_at: Instant,
}

/// An Advertising Remote Router Tuple, and the edges from that router.
struct Advertisement<A> {
    ansn: SequenceNumber,
    received: Instant,
    expires_at: Instant,
    /// Sorted by address and prefix length.
    edges: Vec<Edge<A>>,
}

pub(super) struct Topology<A> {
    by_originator: HashMap<A, Advertisement<A>>,
    /// The number of edges that lead to an interface or a network, and not to a router.
    associations: usize,
    /// How long after a TC the TCs with a lower ANSN are ignored. `None` means until that TC
    /// expires.
    ansn_hold: Option<Duration>,
    /// Nothing expires before this time.
    deadline: Instant,
}

impl<A: Address> Topology<A> {
    pub fn new(ansn_hold: Option<Duration>) -> Self {
        Self {
            by_originator: HashMap::default(),
            associations: 0,
            ansn_hold,
            deadline: Instant::NEVER,
        }
    }

    pub fn edges_from(&self, originator: A) -> &[Edge<A>] {
        self.by_originator.get(&originator).map_or(&[], |known| &known.edges)
    }

    /// Whether `originator` advertises an attached network.
    pub fn is_gateway(&self, originator: A) -> bool {
        self.edges_from(originator).iter().any(|edge| matches!(edge.target, Target::Network(_)))
    }

    /// How many routers `originator` advertises, other than `except`.
    pub fn advertised_count(&self, originator: A, except: A) -> usize {
        let edges = self.edges_from(originator).iter();
        edges.filter(|edge| edge.target == Target::Router && edge.address != except).count()
    }

    /// TC processing (sections 16.3.3 and 16.3.4).
    pub fn process_tc(&mut self, now: Instant, tc: &Tc<'_, A>) -> UpdateOutcome {
        let Some(ansn) = tc.ansn else { return UpdateOutcome::default() };
        if self.by_originator.len() >= limits::ORIGINATORS
            && !self.by_originator.contains_key(&tc.originator)
        {
            return UpdateOutcome { changed: false, refused: 1 };
        }
        let expires_at = now + tc.validity;
        let first = || Advertisement { ansn, received: now, expires_at, edges: Vec::new() };
        let known = self.by_originator.entry(tc.originator).or_insert_with(first);
        let is_held = self.ansn_hold.is_none_or(|hold_time| now < known.received + hold_time);
        if is_held && known.ansn.is_newer_than(ansn) {
            return UpdateOutcome::default();
        }
        known.ansn = ansn;
        known.received = now;
        known.expires_at = expires_at;
        self.deadline = self.deadline.min(expires_at);

        let mut outcome = UpdateOutcome::default();
        self.associations -= known.associations();
        if tc.is_complete {
            // Purge first, so that a full table has room for the entries that replace the old ones.
            let is_listed =
                |edge: &Edge<A>| tc.records.binary_search_by_key(&key(edge), record_key).is_ok();
            outcome.changed = known.retain(|edge| edge.ansn == ansn || is_listed(edge));
        }
        let mut room =
            limits::ASSOCIATIONS.saturating_sub(self.associations + known.associations());
        tc.records.iter().for_each(|record| known.update_edge(record, &mut room, &mut outcome));
        self.associations += known.associations();
        outcome
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Removes expired tuples, and returns whether any edge was removed (section 17.5).
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.deadline {
            return false;
        }
        let mut changed = false;
        self.deadline = Instant::NEVER;
        self.associations = 0;
        self.by_originator.retain(|_, known| {
            let is_live = known.expires_at > now;
            changed |= known.retain(|edge| is_live && edge.expires_at > now);
            if is_live {
                let times = known.edges.iter().map(|edge| edge.expires_at);
                self.deadline = times.fold(self.deadline.min(known.expires_at), Instant::min);
                self.associations += known.associations();
            }
            is_live
        });
        changed
    }
}

impl<A: Address> Advertisement<A> {
    fn associations(&self) -> usize {
        self.edges.iter().filter(|edge| edge.target != Target::Router).count()
    }

    /// Keeps the edges that satisfy `keep`, and returns whether any were removed.
    fn retain(&mut self, keep: impl Fn(&Edge<A>) -> bool) -> bool {
        let before = self.edges.len();
        self.edges.retain(keep);
        self.edges.len() != before
    }

    /// Adds, updates or removes the edge for one advertised address. `room` is how many more edges
    /// to interfaces and networks may be added.
    fn update_edge(
        &mut self,
        record: &AddressRecord<A>,
        room: &mut usize,
        outcome: &mut UpdateOutcome,
    ) {
        let position = self.edges.binary_search_by_key(&record_key(record), key);
        let Some(metric) = record.neighbor_out else {
            outcome.changed |= position.map(|index| self.edges.remove(index)).is_ok();
            return;
        };
        let target = match record.gateway {
            Some(hops) => Target::Network(hops),
            None if record.address_type & value::ORIGINATOR != 0 => Target::Router,
            None => Target::Interface,
        };
        let (address, prefix_length) = record_key(record);
        let edge = Edge {
            address,
            prefix_length,
            target,
            metric,
            ansn: self.ansn,
            expires_at: self.expires_at,
        };
        let needs_room = target != Target::Router
            && !position.is_ok_and(|index| self.edges[index].target != Target::Router);
        if (needs_room && *room == 0)
            || (position.is_err() && self.edges.len() >= limits::ADVERTISED)
        {
            outcome.refused += 1;
            return;
        }
        *room -= usize::from(needs_room);
        match position {
            Ok(index) => {
                let old = core::mem::replace(&mut self.edges[index], edge);
                outcome.changed |= (old.target, old.metric) != (target, metric);
            }
            Err(index) => {
                self.edges.insert(index, edge);
                outcome.changed = true;
            }
        }
    }
}

fn key<A: Copy>(edge: &Edge<A>) -> (A, u8) {
    (edge.address, edge.prefix_length)
}

fn record_key<A: Copy>(record: &AddressRecord<A>) -> (A, u8) {
    (record.address, record.prefix_length)
}
