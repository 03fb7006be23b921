//! The routing table (section 19).

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Metric;
use super::neighbor::Neighbor;
use super::router::Olsrv2;
use super::scope::{is_routable, routable_network};
use super::topology::{Target, Topology};
use crate::route_table::{RouteCalculation, RouteEntry};
use crate::{Address, HashMap, Instant, Prefix, RouteChange, Willingness};

/// A path from this node. The derived order sorts better paths first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    metric: Metric,
    hops: u16,
    /// The index of the path's first hop in [`Search::first_hops`].
    first_hop: u16,
}

impl Path {
    fn extended_by(self, metric: Metric, hops: u8) -> Self {
        let hops = self.hops.saturating_add(hops.into());
        Self { metric: self.metric.saturating_add(metric), hops, ..self }
    }
}

/// The working memory of a route calculation. Reused between calls, to avoid allocating.
pub(super) struct Search<A> {
    /// The route to each symmetric neighbour and its metric, in tie-breaking order.
    first_hops: Vec<(RouteEntry<A>, Metric)>,
    best: HashMap<A, Path>,
    queue: BinaryHeap<Reverse<(Path, A)>>,
    /// Destinations that no path continues from, each with the hop count that its route reports.
    leaves: Vec<(Path, Prefix, u16)>,
}

impl<A: Address> Search<A> {
    pub fn new() -> Self {
        Self {
            first_hops: Vec::new(),
            best: HashMap::default(),
            queue: BinaryHeap::new(),
            leaves: Vec::new(),
        }
    }

    fn route(&self, path: Path, hops: u16) -> RouteEntry<A> {
        RouteEntry { hops, ..self.first_hops[usize::from(path.first_hop)].0 }
    }

    fn reach(&mut self, router: A, path: Path) {
        let best = self.best.entry(router).or_insert(Path { first_hop: u16::MAX, ..path });
        if path < *best {
            *best = path;
            self.queue.push(Reverse((path, router)));
        }
    }

    /// Dijkstra's algorithm over the routers. No path passes through this node's `own_addresses`.
    fn add_routers(
        &mut self,
        calculation: &mut RouteCalculation<'_, A>,
        topology: &Topology<A>,
        own_addresses: &[A],
    ) {
        while let Some(Reverse((path, router))) = self.queue.pop() {
            if self.best.get(&router) != Some(&path) || own_addresses.contains(&router) {
                continue;
            }
            if is_routable(router) {
                calculation.offer(router, self.route(path, path.hops));
            }
            for edge in topology.edges_from(router) {
                let (onward, reported_hops) = match edge.target {
                    Target::Router => {
                        self.reach(edge.address, path.extended_by(edge.metric, 1));
                        continue;
                    }
                    Target::Interface => {
                        (path.extended_by(edge.metric, 1), path.hops.saturating_add(1))
                    }
                    Target::Network(hops) => (path.extended_by(edge.metric, hops), path.hops),
                };
                let network = routable_network(edge.address, edge.prefix_length);
                self.leaves.extend(network.map(|network| (onward, network, reported_hops)));
            }
        }
    }

    /// Adds routes to the leaves, best path first, except to networks `attached` to this node.
    fn add_leaves(&mut self, calculation: &mut RouteCalculation<'_, A>, attached: &[Prefix]) {
        self.leaves.sort_unstable();
        for (path, network, hops) in &self.leaves {
            if !attached.contains(network) {
                calculation.offer_network(*network, self.route(*path, *hops));
            }
        }
        self.leaves.clear();
    }

    /// Adds routes to two-hop neighbours that are known only from HELLOs. They come last, because
    /// they must not replace any other path (section 19.1).
    fn add_two_hop_neighbors(
        &mut self,
        calculation: &mut RouteCalculation<'_, A>,
        neighbors: &[&Neighbor<A>],
    ) {
        for (first_hop, neighbor) in (0..).zip(neighbors) {
            if neighbor.mpr_willingness.routing == Willingness::NEVER {
                continue;
            }
            let first =
                Path { metric: self.first_hops[usize::from(first_hop)].1, hops: 1, first_hop };
            for (address, metrics) in neighbor.two_hop() {
                if let Some(metric) = metrics.outgoing
                    && calculation.route_to(address).is_none()
                    && is_routable(address)
                {
                    self.leaves.push((
                        first.extended_by(metric, 1),
                        Prefix::host(address.into()),
                        2,
                    ));
                }
            }
        }
        self.add_leaves(calculation, &[]);
    }
}

impl<A: Address> Olsrv2<A> {
    pub(super) fn calculate_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        let search = &mut self.search;
        self.table.update(changes, |calculation| {
            let mut neighbors: Vec<&Neighbor<A>> = self.neighborhood.symmetric().collect();
            // Ties go to the most willing neighbour, and then to the newest: among moving nodes, an
            // old link is the most likely to have broken unnoticed.
            neighbors.sort_by_key(|neighbor| {
                Reverse((neighbor.mpr_willingness.routing, neighbor.symmetric_since))
            });
            search.first_hops.clear();
            search.best.clear();
            neighbors.retain(|neighbor| {
                let Some((route, metric)) = direct(neighbor, neighbor.originator) else {
                    return false;
                };
                let first_hop = search.first_hops.len() as u16;
                search.first_hops.push((route, metric));
                search.reach(neighbor.originator, Path { metric, hops: 1, first_hop });
                true
            });
            search.add_routers(calculation, &self.topology, &self.interfaces);
            for neighbor in &neighbors {
                for &address in neighbor.addresses.iter().filter(|address| is_routable(**address)) {
                    // If the best path to a neighbour has several hops, all of its addresses use
                    // that path. Otherwise each address uses its best direct link.
                    let detour =
                        calculation.route_to(neighbor.originator).filter(|route| route.hops > 1);
                    if let Some(route) = detour.or_else(|| Some(direct(neighbor, address)?.0)) {
                        calculation.offer(address, route);
                    }
                }
            }
            search.add_leaves(calculation, &self.config.networks);
            search.add_two_hop_neighbors(calculation, &neighbors);
        })
    }

    /// The route that the full calculation would find to a neighbour. Returns `None` if another
    /// first hop has a lower metric, because an indirect path might then be better.
    pub(super) fn route_to_neighbor(&self, destination: A) -> Option<RouteEntry<A>> {
        let (route, metric) = direct(self.neighborhood.get(destination)?, destination)?;
        let mut first_hops = self.neighborhood.symmetric().filter_map(Neighbor::out_metric);
        (is_routable(destination) && first_hops.all(|other| other >= metric)).then_some(route)
    }
}

fn direct<A: Address>(neighbor: &Neighbor<A>, destination: A) -> Option<(RouteEntry<A>, Metric)> {
    let (link, metric) = neighbor.best_link(destination)?;
    Some((RouteEntry::to_neighbor(link.next_hop(), link.interface), metric))
}
