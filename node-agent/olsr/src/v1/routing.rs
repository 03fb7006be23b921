//! The routing table (sections 10 and 12.6).

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Olsr;
use super::associations::Associations;
use super::delta::Newcomer;
use super::geo::Geo;
use super::links::LinkSet;
use super::neighbors::{Neighbor, NeighborSet};
use crate::route_table::{RouteCalculation, RouteEntry, UNKNOWN_HOPS};
use crate::{Address, Instant, Prefix, RouteChange, Willingness};

impl<A: Address> Olsr<A> {
    /// Calculates routes by breadth-first search, so the first path found to a destination is a
    /// shortest one.
    pub(super) fn calculate_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        let frontier = &mut self.frontier;
        self.table.update(changes, |calculation| {
            frontier.clear();
            search_one_hop(calculation, &self.links);
            if let Some(geo) = &self.geo {
                add_cost_table_routes(calculation, geo, &self.neighbors);
            }
            search_two_hops(calculation, &self.neighbors, self.config.prefer_mprs, frontier);
            // With `geo-cost`, TCs travel only along chains, so each node knows a different part of
            // the topology. Shortest paths over those parts could loop, so stop at two hops.
            if self.geo.is_some() {
                frontier.clear();
            }
            let mut next = 0;
            while let Some(&(last_hop, route)) = frontier.get(next) {
                for &destination in self.topology.advertised_by(last_hop) {
                    if calculation.offer(destination, route.extended_by(1)) {
                        frontier.push((destination, route.extended_by(1)));
                    }
                }
                next += 1;
            }
            add_associations(calculation, &self.associations, &self.config.networks);
            if let Some(newcomer) = &self.newcomer {
                add_newcomer_routes(calculation, newcomer, &self.neighbors);
            }
        })
    }

    /// The route that the full calculation would find, if `destination` is within two hops.
    pub(super) fn route_within_two_hops(&self, destination: A) -> Option<RouteEntry<A>> {
        let direct = |address: A| {
            let to_interface = self.links.to(address).find(|link| link.symmetric);
            let link = to_interface.or_else(|| {
                self.links.iter().find(|link| link.symmetric && link.neighbor == address)
            })?;
            Some(RouteEntry::to_neighbor(link.remote, link.interface))
        };
        direct(destination).or_else(|| {
            if self.geo.is_some() {
                return None;
            }
            let first_hops = self
                .neighbors
                .iter()
                .filter(|neighbor| can_forward(neighbor) && neighbor.two_hop.contains(destination));
            let first_hop = first_hops
                .min_by_key(|first_hop| precedence(first_hop, self.config.prefer_mprs))?;
            Some(direct(first_hop.address)?.extended_by(1))
        })
    }
}

/// Step 2, over symmetric links only, because an asymmetric link cannot carry data.
fn search_one_hop<A: Address>(calculation: &mut RouteCalculation<'_, A>, links: &LinkSet<A>) {
    let symmetric = || links.iter().filter(|link| link.symmetric);
    for link in symmetric() {
        calculation.offer(link.remote, RouteEntry::to_neighbor(link.remote, link.interface));
    }
    for link in symmetric().filter(|link| link.neighbor != link.remote) {
        calculation.offer(link.neighbor, RouteEntry::to_neighbor(link.remote, link.interface));
    }
}

/// Adds the routes of the cost table. They take precedence over all but one-hop routes.
fn add_cost_table_routes<A: Address>(
    calculation: &mut RouteCalculation<'_, A>,
    geo: &Geo<A>,
    neighbors: &NeighborSet<A>,
) {
    for (destination, next) in geo.next_hops() {
        let is_two_hops_away =
            neighbors.get(next).is_some_and(|first_hop| first_hop.two_hop.contains(destination));
        if let Some(route) = calculation.route_to(next) {
            calculation.offer(
                destination,
                RouteEntry { hops: if is_two_hops_away { 2 } else { UNKNOWN_HOPS }, ..route },
            );
        }
    }
}

/// Routes a new node's remaining destinations through an MPR. All other routes take precedence.
fn add_newcomer_routes<A: Address>(
    calculation: &mut RouteCalculation<'_, A>,
    newcomer: &Newcomer<A>,
    neighbors: &NeighborSet<A>,
) {
    if let Some(route) = newcomer.mpr(neighbors).and_then(|mpr| calculation.route_to(mpr)) {
        for destination in &newcomer.sends_to {
            calculation.offer(*destination, RouteEntry { hops: UNKNOWN_HOPS, ..route });
        }
    }
}

fn can_forward<A>(neighbor: &Neighbor<A>) -> bool {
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
    calculation: &mut RouteCalculation<'_, A>,
    neighbors: &NeighborSet<A>,
    prefer_mprs: bool,
    frontier: &mut Vec<(A, RouteEntry<A>)>,
) {
    let mut first_hops: Vec<&Neighbor<A>> = Vec::with_capacity(neighbors.iter().len());
    first_hops.extend(neighbors.iter().filter(|neighbor| can_forward(neighbor)));
    first_hops.sort_by_key(|neighbor| precedence(neighbor, prefer_mprs));
    for first_hop in first_hops {
        let Some(route) = calculation.route_to(first_hop.address).map(|route| route.extended_by(1))
        else {
            continue;
        };
        for &destination in first_hop.two_hop.members() {
            if calculation.offer(destination, route) {
                frontier.push((destination, route));
            }
        }
    }
}

/// Adds routes to other nodes' interfaces (step 4), and to each network through its nearest
/// gateway. Networks that are `attached` to this node get no route.
fn add_associations<A: Address>(
    calculation: &mut RouteCalculation<'_, A>,
    associations: &Associations<A>,
    attached: &[Prefix],
) {
    for (interface, main_address) in associations.interfaces() {
        if let Some(route) = calculation.route_to(main_address) {
            calculation.offer(interface, route);
        }
    }
    let foreign = associations.networks().filter(|(network, _)| !attached.contains(network));
    let mut routes: Vec<(Prefix, RouteEntry<A>)> = foreign
        .filter_map(|(network, gateway)| Some((network, calculation.route_to(gateway)?)))
        .collect();
    routes.sort_by_key(|(_, route)| route.hops);
    routes.into_iter().for_each(|(network, route)| calculation.offer_network(network, route));
}
