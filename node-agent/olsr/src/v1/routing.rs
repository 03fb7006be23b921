//! The routing table (sections 10 and 12.6).

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Olsr;
use super::associations::Associations;
use super::delta::Newcomer;
use super::geo::Geo;
use super::links::LinkSet;
use super::neighbors::{Neighbor, NeighborSet};
use crate::route_table::{Round, UNKNOWN_HOPS, Way};
use crate::{Address, Instant, Prefix, RouteChange, Willingness};

impl<A: Address> Olsr<A> {
    /// Calculates routes by breadth-first search, so the first path found to a destination is a
    /// shortest one.
    pub(super) fn calculate_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        let frontier = &mut self.frontier;
        self.table.update(changes, |round| {
            frontier.clear();
            search_one_hop(round, &self.links);
            if let Some(geo) = &self.geo {
                follow_costs(round, geo, &self.neighbors);
            }
            search_two_hops(round, &self.neighbors, self.config.prefer_mprs, frontier);
            // With `geo-cost`, TCs travel only along chains, so each node knows a different part of
            // the topology. Shortest paths over those parts could loop, so stop at two hops.
            if self.geo.is_some() {
                frontier.clear();
            }
            let mut next = 0;
            while let Some(&(last_hop, way)) = frontier.get(next) {
                for &destination in self.topology.advertised_by(last_hop) {
                    if round.offer(destination, way.further(1)) {
                        frontier.push((destination, way.further(1)));
                    }
                }
                next += 1;
            }
            add_associations(round, &self.associations, &self.config.networks);
            if let Some(newcomer) = &self.newcomer {
                send_through_relay(round, newcomer, &self.neighbors);
            }
        })
    }

    /// The route that the full calculation would find, if `destination` is within two hops.
    pub(super) fn way_within_two_hops(&self, destination: A) -> Option<Way<A>> {
        let direct = |address: A| {
            let to_interface = self.links.to(address).find(|link| link.symmetric);
            let link = to_interface.or_else(|| {
                self.links.iter().find(|link| link.symmetric && link.neighbor == address)
            })?;
            Some(Way::to_neighbor(link.remote, link.interface))
        };
        direct(destination).or_else(|| {
            if self.geo.is_some() {
                return None;
            }
            let relays = self
                .neighbors
                .iter()
                .filter(|neighbor| can_relay(neighbor) && neighbor.two_hop.contains(destination));
            let relay = relays.min_by_key(|relay| precedence(relay, self.config.prefer_mprs))?;
            Some(direct(relay.address)?.further(1))
        })
    }
}

/// Step 2, over symmetric links only, because an asymmetric link cannot carry data.
fn search_one_hop<A: Address>(round: &mut Round<'_, A>, links: &LinkSet<A>) {
    let symmetric = || links.iter().filter(|link| link.symmetric);
    for link in symmetric() {
        round.offer(link.remote, Way::to_neighbor(link.remote, link.interface));
    }
    for link in symmetric().filter(|link| link.neighbor != link.remote) {
        round.offer(link.neighbor, Way::to_neighbor(link.remote, link.interface));
    }
}

/// Adds the routes of the cost table. They take precedence over all but one-hop routes.
fn follow_costs<A: Address>(round: &mut Round<'_, A>, geo: &Geo<A>, neighbors: &NeighborSet<A>) {
    for (destination, next) in geo.next_hops() {
        let is_last = neighbors.get(next).is_some_and(|relay| relay.two_hop.contains(destination));
        if let Some(way) = round.way_to(next) {
            round.offer(destination, Way { hops: if is_last { 2 } else { UNKNOWN_HOPS }, ..way });
        }
    }
}

/// Routes a new node's remaining destinations through an MPR. All other routes take precedence.
fn send_through_relay<A: Address>(
    round: &mut Round<'_, A>,
    newcomer: &Newcomer<A>,
    neighbors: &NeighborSet<A>,
) {
    if let Some(way) = newcomer.relay(neighbors).and_then(|relay| round.way_to(relay)) {
        for destination in &newcomer.sends_to {
            round.offer(*destination, Way { hops: UNKNOWN_HOPS, ..way });
        }
    }
}

fn can_relay<A>(neighbor: &Neighbor<A>) -> bool {
    neighbor.is_symmetric() && neighbor.willingness != Willingness::NEVER
}

/// The sort key that breaks ties between next hops, at every distance. Higher willingness wins,
/// then MPR selectors (step 3.2), then the newest neighbour: among moving nodes, an old link is the
/// most likely to have broken unnoticed.
///
/// `prefer_mprs` puts the MPRs of the last HELLO before all of these, so that MPR selection also
/// affects the paths of data packets.
fn precedence<A>(neighbor: &Neighbor<A>, prefer_mprs: bool) -> impl Ord + use<A> {
    let is_preferred = prefer_mprs && neighbor.announced_as_mpr;
    Reverse((is_preferred, neighbor.willingness, neighbor.is_selector(), neighbor.since))
}

/// Step 3: routes to two-hop neighbours.
fn search_two_hops<A: Address>(
    round: &mut Round<'_, A>,
    neighbors: &NeighborSet<A>,
    prefer_mprs: bool,
    frontier: &mut Vec<(A, Way<A>)>,
) {
    let mut relays: Vec<&Neighbor<A>> = Vec::with_capacity(neighbors.iter().len());
    relays.extend(neighbors.iter().filter(|neighbor| can_relay(neighbor)));
    relays.sort_by_key(|neighbor| precedence(neighbor, prefer_mprs));
    for relay in relays {
        let Some(way) = round.way_to(relay.address).map(|way| way.further(1)) else { continue };
        for &destination in relay.two_hop.members() {
            if round.offer(destination, way) {
                frontier.push((destination, way));
            }
        }
    }
}

/// Adds routes to other nodes' interfaces (step 4), and to each network through its nearest
/// gateway. Networks that are `attached` to this node get no route.
fn add_associations<A: Address>(
    round: &mut Round<'_, A>,
    associations: &Associations<A>,
    attached: &[Prefix],
) {
    for (interface, main_address) in associations.interfaces() {
        if let Some(way) = round.way_to(main_address) {
            round.offer(interface, way);
        }
    }
    let foreign = associations.networks().filter(|(network, _)| !attached.contains(network));
    let mut ways: Vec<(Prefix, Way<A>)> =
        foreign.filter_map(|(network, gateway)| Some((network, round.way_to(gateway)?))).collect();
    ways.sort_by_key(|(_, way)| way.hops);
    ways.into_iter().for_each(|(network, way)| round.offer_network(network, way));
}
