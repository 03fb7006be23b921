//! A new node sends its data through an MPR until it has learnt the topology from full TCs (section
//! 4).

use alloc::vec::Vec;

use meshbed_routing::Settings;

use crate::v1::neighbors::{Neighbor, NeighborSet};
use crate::v1::settings::{NEWCOMER_ANY_MPR, NEWCOMER_TIME};
use crate::{Address, Identity, Instant};

pub(in crate::v1) struct Newcomer<A> {
    /// The destinations that are routed through an MPR while there is no other route to them.
    pub sends_to: Vec<A>,
    pub expires_at: Instant,
    any_mpr: bool,
}

impl<A: Address> Newcomer<A> {
    /// Returns `None` if the node is the source of no flow, or if `tc_policy` is not `delta`.
    pub fn new(settings: &Settings, identity: &Identity, now: Instant) -> Option<Self> {
        let sends_to: Vec<A> = identity.sends_to.iter().copied().filter_map(A::from_ip).collect();
        (settings.applies(&NEWCOMER_TIME) && !sends_to.is_empty()).then(|| Self {
            sends_to,
            expires_at: now + settings.duration(&NEWCOMER_TIME),
            any_mpr: settings.flag(&NEWCOMER_ANY_MPR),
        })
    }

    /// The MPR to send the data through. Unless `any_mpr` is set, it must be one that cannot route
    /// the data back to this node.
    ///
    /// That holds if the MPR has links to all of this node's other neighbours, because then none of
    /// its shortest paths leads through this node. The MPR must also have a neighbour that this
    /// node lacks, so that new nodes cannot form a loop among themselves.
    pub fn mpr(&self, neighbors: &NeighborSet<A>) -> Option<A> {
        let reaches_all = |mpr: &Neighbor<A>| {
            let mut others = neighbors
                .iter()
                .filter(|other| other.is_symmetric() && other.address != mpr.address);
            others.all(|other| mpr.two_hop.contains(other.address))
        };
        let reaches_further = |mpr: &Neighbor<A>| {
            let is_two_hop =
                |address: &A| !neighbors.get(*address).is_some_and(Neighbor::is_symmetric);
            mpr.two_hop.members().iter().any(is_two_hop)
        };
        let mprs = neighbors.iter().filter(|neighbor| neighbor.announced_as_mpr);
        let usable = mprs.filter(|mpr| self.any_mpr || (reaches_all(mpr) && reaches_further(mpr)));
        usable.max_by_key(|mpr| mpr.two_hop.members().len()).map(|mpr| mpr.address)
    }
}
