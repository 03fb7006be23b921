//! The MPR table (section 4.2.2): the destinations for which this node is a source or an MPR.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::expiring_map::UpdateOutcome;
use crate::v1::wire::GeoTc;
use crate::{Address, Instant, SequenceNumber, limits};

/// Records that a neighbour selected this node as its MPR for one destination.
struct Selection {
    ansn: SequenceNumber,
    /// The cost from the source to this node.
    node_cost: u16,
    expires_at: Instant,
}

pub(in crate::v1) struct MprTable<A> {
    /// The destinations of this node's own flows. In the paper, these are the rows whose MPR
    /// selector address is 0.0.0.0.
    sends_to: Vec<A>,
    /// Keyed by destination, then by MPR selector.
    by_destination: BTreeMap<(A, A), Selection>,
}

impl<A: Address> MprTable<A> {
    pub fn new(sends_to: Vec<A>) -> Self {
        Self { sends_to, by_destination: BTreeMap::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.sends_to.is_empty() && self.by_destination.is_empty()
    }

    /// The lowest cost from a source to this node. `None` if this node is on no chain to
    /// `destination`.
    pub fn node_cost(&self, destination: A) -> Option<u16> {
        let rows = self.by_destination.range((destination, A::from_number(0))..);
        let as_mpr =
            rows.take_while(|((to, _), _)| *to == destination).map(|(_, row)| row.node_cost);
        as_mpr.chain(self.sends_to.contains(&destination).then_some(0)).min()
    }

    pub fn is_selector(&self, neighbor: A, destination: A) -> bool {
        self.by_destination.contains_key(&(destination, neighbor))
    }

    /// Algorithm 3, applied to every row that names `this_node` and not only to the first. A newer
    /// ANSN withdraws the earlier selections of `selector`.
    pub fn process_tc(
        &mut self,
        this_node: A,
        selector: A,
        expires_at: Instant,
        tc: GeoTc<'_, A>,
    ) -> UpdateOutcome {
        let before = self.by_destination.len();
        self.by_destination
            .retain(|(_, from), row| *from != selector || !tc.ansn.is_newer_than(row.ansn));
        let mut outcome =
            UpdateOutcome { changed: self.by_destination.len() != before, refused: 0 };
        let as_mpr = tc.chain().filter(|link| {
            (link.relay, link.selector) == (this_node, selector) && link.destination != this_node
        });
        for link in as_mpr {
            let key = (link.destination, selector);
            if self.by_destination.len() >= limits::ASSOCIATIONS
                && !self.by_destination.contains_key(&key)
            {
                outcome.refused += 1;
                continue;
            }
            let row = Selection { ansn: tc.ansn, node_cost: link.node_cost, expires_at };
            outcome.changed |= self.by_destination.insert(key, row).is_none();
        }
        outcome
    }

    /// Removes the rows that have expired, or whose MPR selector is no longer a neighbour.
    pub fn expire(&mut self, now: Instant, is_neighbor: impl Fn(A) -> bool) {
        self.by_destination
            .retain(|(_, selector), row| row.expires_at > now && is_neighbor(*selector));
    }
}
