//! `geo-cost`: a chain of MPRs from each source towards its destination.
//!
//! Section, algorithm and equation numbers in this module refer to Hassan, Iqbal and Asaduzzaman,
//! "An Efficient OLSR Routing Protocol to Minimize Multipoint Relays in MANET".
//!
//! - `locations`: the destination table, and the neighbours' positions.
//! - `mpr_table`: the MPR table.
//! - This file: the cost table, which is calculated from the other two.

mod locations;
mod mpr_table;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use locations::Locations;
use mpr_table::MprTable;

use meshbed_routing::Settings;

use super::neighbors::{Neighbor, NeighborSet};
use super::wire::{ChainLink, GeoSender, Location};
use crate::mpr::cost::{self, CostFunction};
use crate::settings::catalog;
use crate::{Address, Identity, Instant, Willingness};

/// Which rows of the cost table to recalculate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Recalculation {
    /// All rows. This is done before each TC (section 4.3.4).
    Full,
    /// Only the rows that are missing, or whose next hop is no longer usable.
    Repair,
}

/// A row of the cost table (section 4.2.3).
#[derive(Debug, Clone, Copy)]
struct CostEntry<A> {
    next_hop: A,
    link_cost: f64,
    cost: f64,
    /// The cost from the source to this node. `None` if this node is not on the chain, in which
    /// case the row is used to forward data but is not announced.
    cost_so_far: Option<u16>,
}

/// The state of `geo-cost`.
pub(super) struct Geo<A> {
    pub locations: Locations<A>,
    pub mpr_table: MprTable<A>,
    /// The cost table, by destination.
    cost_table: BTreeMap<A, CostEntry<A>>,
    function: CostFunction,
    off_chain: bool,
    is_destination: bool,
    /// The destinations and next hops that the last TC announced.
    pub announced: Vec<(A, A)>,
}

impl<A: Address> Geo<A> {
    /// Returns `None` unless `mpr_selector` is `cost`.
    pub fn new(settings: &Settings, identity: &Identity) -> Option<Self> {
        (settings.choice(&catalog::MPR_SELECTOR) == cost::REGISTRATION.name).then(|| Self {
            locations: Locations::new(settings.duration(&cost::DESTINATION_VALIDITY)),
            mpr_table: MprTable::new(
                identity.sends_to.iter().copied().filter_map(A::from_ip).collect(),
            ),
            cost_table: BTreeMap::new(),
            function: CostFunction::new(settings),
            off_chain: settings.flag(&cost::OFF_CHAIN),
            is_destination: identity.is_destination,
            announced: Vec::new(),
        })
    }

    /// Each destination that data is forwarded to, with its next hop.
    pub fn next_hops(&self) -> impl Iterator<Item = (A, A)> {
        self.cost_table.iter().map(|(destination, entry)| (*destination, entry.next_hop))
    }

    /// Like [`Self::next_hops`], but only for the chains that this node is on.
    pub fn selections(&self) -> Vec<(A, A)> {
        self.on_chain().map(|(destination, entry, _)| (destination, entry.next_hop)).collect()
    }

    /// Whether `neighbor` is an MPR of this node. The last hop of a chain is the destination, which
    /// forwards nothing and so is not an MPR.
    pub fn is_mpr(&self, neighbor: A) -> bool {
        self.on_chain()
            .any(|(destination, entry, _)| entry.next_hop == neighbor && destination != neighbor)
    }

    /// The chain links that a TC announces (Algorithm 2). Their costs may saturate, which affects
    /// no selection, because selection compares the unrounded costs.
    pub fn chain(&self, this_node: A) -> Vec<ChainLink<A>> {
        let link = |(destination, entry, so_far): (A, &CostEntry<A>, u16)| ChainLink {
            relay: entry.next_hop,
            selector: this_node,
            destination,
            node_cost: so_far.saturating_add(to_wire_cost(entry.link_cost)),
            cost: to_wire_cost(entry.cost),
        };
        self.on_chain().map(link).collect()
    }

    /// The sender fields of this node's HELLO, or `None` if its location is unknown.
    pub fn sender(&self) -> Option<GeoSender> {
        let node_cost = self.on_chain().map(|(_, entry, _)| to_wire_cost(entry.link_cost)).min();
        Some(GeoSender {
            location: self.locations.own?,
            node_cost: node_cost.unwrap_or(0),
            is_destination: self.is_destination,
        })
    }

    /// Removes expired entries, then recalculates the cost table (Algorithm 4).
    pub fn update_cost_table(
        &mut self,
        now: Instant,
        neighbors: &NeighborSet<A>,
        recalculation: Recalculation,
    ) {
        self.locations.expire(now);
        self.mpr_table
            .expire(now, |selector| neighbors.get(selector).is_some_and(Neighbor::is_symmetric));
        let cost_table = self.locations.destinations().filter_map(|(destination, target)| {
            let cost_so_far = self.mpr_table.node_cost(destination);
            if cost_so_far.is_none() && !self.off_chain {
                return None;
            }
            let via =
                |neighbor: &Neighbor<A>| self.cost_via(neighbor, destination, target, cost_so_far);
            let direct = || via(neighbors.get(destination)?);
            let kept = || {
                let entry = self
                    .cost_table
                    .get(&destination)
                    .filter(|_| recalculation == Recalculation::Repair)?;
                via(neighbors.get(entry.next_hop)?)
            };
            // Equation 6.
            let cheapest = || {
                neighbors
                    .iter()
                    .filter_map(via)
                    .min_by(|left, right| left.cost.total_cmp(&right.cost))
            };
            Some((destination, direct().or_else(kept).or_else(cheapest)?))
        });
        self.cost_table = cost_table.collect();
    }

    /// The cost of reaching `destination` through `neighbor` (equation 1), or `None` if `neighbor`
    /// may not be the next hop.
    ///
    /// An MPR must be nearer to the destination than this node is, so that a chain cannot loop. A
    /// node also never selects its own MPR selector for the same destination, which prevents
    /// two-node loops even while nodes disagree about positions.
    fn cost_via(
        &self,
        neighbor: &Neighbor<A>,
        destination: A,
        target: Location,
        cost_so_far: Option<u16>,
    ) -> Option<CostEntry<A>> {
        let (here, there) =
            (self.locations.own?, self.locations.neighbor_location(neighbor.address)?);
        let remaining_m = there.distance_m(target);
        let may_be_mpr = neighbor.willingness != Willingness::NEVER
            && remaining_m < here.distance_m(target)
            && !self.mpr_table.is_selector(neighbor.address, destination);
        (neighbor.is_symmetric() && (may_be_mpr || neighbor.address == destination)).then(|| {
            let link_cost = self.function.node_cost(here.distance_m(there), neighbor.willingness);
            let cost = link_cost + self.function.residual_cost(remaining_m);
            CostEntry { next_hop: neighbor.address, link_cost, cost, cost_so_far }
        })
    }

    fn on_chain(&self) -> impl Iterator<Item = (A, &CostEntry<A>, u16)> {
        self.cost_table
            .iter()
            .filter_map(|(destination, entry)| Some((*destination, entry, entry.cost_so_far?)))
    }
}

/// Rounds a cost to the 16 bits that it has on the wire. The cast saturates.
fn to_wire_cost(cost: f64) -> u16 {
    libm::round(cost) as u16
}
