//! The routing table (section 19).

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Metric;
use super::neighbor::Neighbor;
use super::router::Olsrv2;
use super::scope::{is_routable, routable_network};
use super::topology::{Target, Topology};
use crate::route_table::{Round, Way};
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
    fn further(self, metric: Metric, hops: u8) -> Self {
        let hops = self.hops.saturating_add(hops.into());
        Self { metric: self.metric.saturating_add(metric), hops, ..self }
    }
}

/// The working memory of a route calculation. Reused between calls, to avoid allocating.
pub(super) struct Search<A> {
    /// The route to each symmetric neighbour and its metric, in tie-breaking order.
    first_hops: Vec<(Way<A>, Metric)>,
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

    fn way(&self, path: Path, hops: u16) -> Way<A> {
        Way { hops, ..self.first_hops[usize::from(path.first_hop)].0 }
    }

    fn reach(&mut self, router: A, path: Path) {
        let best = self.best.entry(router).or_insert(Path { first_hop: u16::MAX, ..path });
        if path < *best {
            *best = path;
            self.queue.push(Reverse((path, router)));
        }
    }

    /// Dijkstra's algorithm over the routers. No path passes through this node's `own_addresses`.
    fn add_routers(&mut self, round: &mut Round<'_, A>, topology: &Topology<A>, own: &[A]) {
        while let Some(Reverse((path, router))) = self.queue.pop() {
            if self.best.get(&router) != Some(&path) || own.contains(&router) {
                continue;
            }
            if is_routable(router) {
                round.offer(router, self.way(path, path.hops));
            }
            for edge in topology.edges_from(router) {
                let (onward, shown_hops) = match edge.target {
                    Target::Router => {
                        self.reach(edge.address, path.further(edge.metric, 1));
                        continue;
                    }
                    Target::Interface => {
                        (path.further(edge.metric, 1), path.hops.saturating_add(1))
                    }
                    Target::Network(hops) => (path.further(edge.metric, hops), path.hops),
                };
                let network = routable_network(edge.address, edge.prefix_length);
                self.leaves.extend(network.map(|network| (onward, network, shown_hops)));
            }
        }
    }

    /// Adds routes to the leaves, best path first, except to networks `attached` to this node.
    fn add_leaves(&mut self, round: &mut Round<'_, A>, attached: &[Prefix]) {
        self.leaves.sort_unstable();
        for (path, network, hops) in &self.leaves {
            if !attached.contains(network) {
                round.offer_network(*network, self.way(*path, *hops));
            }
        }
        self.leaves.clear();
    }

    /// Adds routes to two-hop neighbours that are known only from HELLOs. They come last, because
    /// they must not replace any other path (section 19.1).
    fn add_two_hop_neighbors(&mut self, round: &mut Round<'_, A>, neighbors: &[&Neighbor<A>]) {
        for (first_hop, neighbor) in (0..).zip(neighbors) {
            if neighbor.willing.routing == Willingness::NEVER {
                continue;
            }
            let first =
                Path { metric: self.first_hops[usize::from(first_hop)].1, hops: 1, first_hop };
            for (address, metrics) in neighbor.two_hop() {
                if let Some(metric) = metrics.outgoing
                    && round.way_to(address).is_none()
                    && is_routable(address)
                {
                    self.leaves.push((first.further(metric, 1), Prefix::host(address.into()), 2));
                }
            }
        }
        self.add_leaves(round, &[]);
    }
}

impl<A: Address> Olsrv2<A> {
    pub(super) fn calculate_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        let search = &mut self.search;
        self.table.update(changes, |round| {
            let mut neighbors: Vec<&Neighbor<A>> = self.neighborhood.symmetric().collect();
            // Ties go to the most willing neighbour, and then to the newest: among moving nodes, an
            // old link is the most likely to have broken unnoticed.
            neighbors.sort_by_key(|neighbor| {
                Reverse((neighbor.willing.routing, neighbor.symmetric_since))
            });
            search.first_hops.clear();
            search.best.clear();
            neighbors.retain(|neighbor| {
                let Some((way, metric)) = direct(neighbor, neighbor.originator) else {
                    return false;
                };
                let first_hop = search.first_hops.len() as u16;
                search.first_hops.push((way, metric));
                search.reach(neighbor.originator, Path { metric, hops: 1, first_hop });
                true
            });
            search.add_routers(round, &self.topology, &self.interfaces);
            for neighbor in &neighbors {
                for &address in neighbor.addresses.iter().filter(|address| is_routable(**address)) {
                    // If the best path to a neighbour has several hops, all of its addresses use
                    // that path. Otherwise each address uses its best direct link.
                    let detour = round.way_to(neighbor.originator).filter(|way| way.hops > 1);
                    if let Some(way) = detour.or_else(|| Some(direct(neighbor, address)?.0)) {
                        round.offer(address, way);
                    }
                }
            }
            search.add_leaves(round, &self.config.networks);
            search.add_two_hop_neighbors(round, &neighbors);
        })
    }

    /// The route that the full calculation would find to a neighbour. Returns `None` if another
    /// first hop has a lower metric, because an indirect path might then be better.
    pub(super) fn way_to_neighbor(&self, destination: A) -> Option<Way<A>> {
        let (way, metric) = direct(self.neighborhood.get(destination)?, destination)?;
        let mut first_hops = self.neighborhood.symmetric().filter_map(Neighbor::out_metric);
        (is_routable(destination) && first_hops.all(|other| other >= metric)).then_some(way)
    }
}

fn direct<A: Address>(neighbor: &Neighbor<A>, destination: A) -> Option<(Way<A>, Metric)> {
    let (link, metric) = neighbor.best_link(destination)?;
    Some((Way::to_neighbor(link.next_hop(), link.interface), metric))
}
