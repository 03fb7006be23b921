//! A new node sends its data through an MPR until it has learnt the topology from full TCs (section
//! 4).

use alloc::vec::Vec;

use crate::v1::neighbors::{Neighbor, NeighborSet};
use crate::v1::settings::{NEWCOMER_ANY_MPR, NEWCOMER_TIME};
use crate::{Address, Identity, Instant, Settings};

pub(in crate::v1) struct Newcomer<A> {
    /// The destinations that are routed through an MPR while there is no other route to them.
    pub sends_to: Vec<A>,
    pub until: Instant,
    any_mpr: bool,
}

impl<A: Address> Newcomer<A> {
    /// Returns `None` if the node is the source of no flow, or if `tc_policy` is not `delta`.
    pub fn new(settings: &Settings, identity: &Identity, now: Instant) -> Option<Self> {
        let sends_to: Vec<A> = identity.sends_to.iter().copied().filter_map(A::from_ip).collect();
        (settings.applies(&NEWCOMER_TIME) && !sends_to.is_empty()).then(|| Self {
            sends_to,
            until: now + settings.duration(&NEWCOMER_TIME),
            any_mpr: settings.flag(&NEWCOMER_ANY_MPR),
        })
    }

    /// The MPR to send the data through. Unless `any_mpr` is set, it must be one that cannot route
    /// the data back to this node.
    ///
    /// That holds if the MPR has links to all of this node's other neighbours, because then none of
    /// its shortest paths leads through this node. The MPR must also have a neighbour that this
    /// node lacks, so that new nodes cannot form a loop among themselves.
    pub fn relay(&self, neighbors: &NeighborSet<A>) -> Option<A> {
        let hears_all = |relay: &Neighbor<A>| {
            let mut others = neighbors
                .iter()
                .filter(|other| other.is_symmetric() && other.address != relay.address);
            others.all(|other| relay.two_hop.contains(other.address))
        };
        let hears_more = |relay: &Neighbor<A>| {
            let is_stranger =
                |address: &A| !neighbors.get(*address).is_some_and(Neighbor::is_symmetric);
            relay.two_hop.members().iter().any(is_stranger)
        };
        let relays = neighbors.iter().filter(|neighbor| neighbor.announced_as_mpr);
        let usable = relays.filter(|relay| self.any_mpr || (hears_all(relay) && hears_more(relay)));
        usable.max_by_key(|relay| relay.two_hop.members().len()).map(|relay| relay.address)
    }
}
