//! The routing table (sections 10 and 12.6).

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Olsr;
use super::neighbors::Neighbor;
use crate::{Address, HashMap, InterfaceId, Prefix, Route, Willingness};

/// The way to one destination.
#[derive(Debug, Clone, Copy)]
struct Way<A> {
    next_hop: A,
    interface: InterfaceId,
    hops: u16,
}

impl<A: Address> Way<A> {
    fn one_further(self) -> Self {
        Self { hops: self.hops.saturating_add(1), ..self }
    }

    fn route_to(self, destination: Prefix) -> Route {
        Route {
            destination,
            next_hop: self.next_hop.into(),
            interface: self.interface,
            hops: self.hops,
        }
    }
}

/// A breadth-first search: the first way found to a destination is a shortest.
struct Search<'a, A> {
    own: &'a [A],
    /// In order of discovery.
    found: Vec<(A, Way<A>)>,
    positions: HashMap<A, usize>,
}

impl<A: Address> Search<'_, A> {
    fn offer(&mut self, destination: A, way: Way<A>) {
        if !self.own.contains(&destination)
            && self.positions.try_insert(destination, self.found.len()).is_ok()
        {
            self.found.push((destination, way));
        }
    }

    fn way_to(&self, destination: A) -> Option<Way<A>> {
        self.positions.get(&destination).map(|position| self.found[*position].1)
    }
}

impl<A: Address> Olsr<A> {
    /// `expected` is a guess at the number of routes.
    pub(super) fn calculate_routes(&self, expected: usize) -> Vec<Route> {
        let mut search = Search {
            own: &self.interfaces,
            found: Vec::with_capacity(expected),
            positions: HashMap::with_capacity_and_hasher(expected, Default::default()),
        };
        self.search_one_hop(&mut search);
        let mut next = search.found.len();
        self.search_two_hops(&mut search);
        while let Some(&(last_hop, way)) = search.found.get(next) {
            self.topology
                .advertised_by(last_hop)
                .for_each(|destination| search.offer(destination, way.one_further()));
            next += 1;
        }
        for (interface, main_address) in self.associations.interfaces() {
            if let Some(way) = search.way_to(main_address) {
                search.offer(interface, way);
            }
        }

        let networks = self.network_routes(&search);
        search.found.sort_unstable_by_key(|(destination, _)| *destination);
        let mut routes: Vec<Route> = search
            .found
            .iter()
            .map(|(destination, way)| way.route_to(Prefix::host((*destination).into())))
            .collect();
        if !networks.is_empty() {
            routes.extend(networks);
            routes.sort_by_key(|route| (route.destination, route.hops));
            routes.dedup_by_key(|route| route.destination);
        }
        routes
    }

    /// Step 2, over symmetric links only: one that is merely heard cannot carry data.
    fn search_one_hop(&self, search: &mut Search<'_, A>) {
        let links = || self.links.iter().filter(|link| link.symmetric);
        for link in links() {
            search.offer(
                link.remote,
                Way { next_hop: link.remote, interface: link.interface, hops: 1 },
            );
        }
        for link in links() {
            search.offer(
                link.neighbor,
                Way { next_hop: link.remote, interface: link.interface, hops: 1 },
            );
        }
    }

    /// Step 3. The order of the neighbours breaks ties as step 3.2 asks, at every distance.
    fn search_two_hops(&self, search: &mut Search<'_, A>) {
        let mut relays: Vec<&Neighbor<A>> = self
            .neighbors
            .iter()
            .filter(|neighbor| neighbor.willingness != Willingness::NEVER)
            .collect();
        relays.sort_by_key(|neighbor| Reverse((neighbor.willingness, neighbor.is_selector())));
        for relay in relays {
            if let Some(way) = search.way_to(relay.address) {
                relay
                    .two_hop
                    .keys()
                    .for_each(|destination| search.offer(destination, way.one_further()));
            }
        }
    }

    /// A route through every reachable gateway, except to the networks attached here.
    fn network_routes(&self, search: &Search<'_, A>) -> Vec<Route> {
        let foreign = self
            .associations
            .networks()
            .filter(|(network, _)| !self.config.networks.contains(network));
        foreign
            .filter_map(|(network, gateway)| Some(search.way_to(gateway)?.route_to(network)))
            .collect()
    }
}
