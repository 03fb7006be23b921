//! A new node hands data to an MPR until whole TCs have told it the topology (section 4).

use alloc::vec::Vec;

use crate::v1::neighbors::{Neighbor, NeighborSet};
use crate::v1::settings::{NEWCOMER_ANY_MPR, NEWCOMER_TIME};
use crate::{Address, Identity, Instant, Settings};

pub(in crate::v1) struct Newcomer<A> {
    /// The destinations that go through an MPR while there is no route to them.
    pub sends_to: Vec<A>,
    pub until: Instant,
    any_mpr: bool,
}

impl<A: Address> Newcomer<A> {
    /// `None` if the node has no data of its own, or `settings` have no newcomers.
    pub fn new(settings: &Settings, identity: &Identity, now: Instant) -> Option<Self> {
        let sends_to: Vec<A> = identity.sends_to.iter().copied().filter_map(A::from_ip).collect();
        (settings.applies(&NEWCOMER_TIME) && !sends_to.is_empty()).then(|| Self {
            sends_to,
            until: now + settings.duration(&NEWCOMER_TIME),
            any_mpr: settings.flag(&NEWCOMER_ANY_MPR),
        })
    }

    /// The MPR that takes the data, if there is one that cannot hand it back.
    ///
    /// That is one which itself hears all of this node's other neighbours: none of its shortest
    /// paths leads through here. As an MPR it also hears more, so newcomers cannot form a ring.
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
