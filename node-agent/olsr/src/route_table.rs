//! A routing table that reports how each route calculation changed it.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::net::IpAddr;

use crate::{Address, HashMap, Instant, InterfaceId, Prefix, Route, RouteChange, Routes};

/// The hop count of a route whose length is unknown. Adding hops saturates, so it stays unknown.
pub(crate) const UNKNOWN_HOPS: u16 = u16::MAX;

/// A route without its destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RouteEntry<A> {
    pub next_hop: A,
    pub interface: InterfaceId,
    pub hops: u16,
}

impl<A: Address> RouteEntry<A> {
    pub fn to_neighbor(next_hop: A, interface: InterfaceId) -> Self {
        Self { next_hop, interface, hops: 1 }
    }

    pub fn extended_by(self, hops: u16) -> Self {
        Self { hops: self.hops.saturating_add(hops), ..self }
    }

    fn to_route(self, destination: Prefix) -> Route {
        let hops = (self.hops != UNKNOWN_HOPS).then_some(self.hops);
        Route::new(destination, self.next_hop.into(), self.interface, hops)
    }
}

/// A routing table that is recalculated on demand.
///
/// The table also serves as the search's set of visited nodes. A calculation therefore does not
/// sort, copy or compare whole tables, and costs one lookup for each link.
pub(crate) struct RouteTable<A> {
    /// Each host's route, and the last generation that reached the host. This node's own addresses
    /// have no route.
    hosts: HashMap<A, (Option<RouteEntry<A>>, u32)>,
    networks: BTreeMap<Prefix, RouteEntry<A>>,
    own: Vec<A>,
    /// Counts the route calculations.
    generation: u32,
    changed_at: Instant,
    is_stale: bool,
}

/// One route calculation. The first route that is offered for a destination wins.
pub(crate) struct RouteCalculation<'a, A> {
    table: &'a mut RouteTable<A>,
    changes: &'a mut Vec<RouteChange>,
    reached: usize,
    networks: BTreeMap<Prefix, RouteEntry<A>>,
}

impl<A: Address> RouteTable<A> {
    /// An empty table, which will never route to the `own` addresses.
    pub fn new(own: Vec<A>) -> Self {
        Self {
            hosts: HashMap::default(),
            networks: BTreeMap::new(),
            own,
            generation: 0,
            changed_at: Instant::ZERO,
            is_stale: false,
        }
    }

    /// Marks the table as stale, because an input of the route calculation has changed.
    pub fn invalidate(&mut self, now: Instant) {
        self.changed_at = now;
        self.is_stale = true;
    }

    /// Recalculates the table if it is stale. `search` must offer every route. Returns the time at
    /// which the resulting table became valid.
    pub fn update(
        &mut self,
        changes: &mut Vec<RouteChange>,
        search: impl FnOnce(&mut RouteCalculation<'_, A>),
    ) -> Instant {
        if core::mem::take(&mut self.is_stale) {
            self.generation = self.generation.wrapping_add(1);
            self.hosts.extend(self.own.iter().map(|own| (*own, (None, self.generation))));
            let mut calculation = RouteCalculation {
                reached: self.own.len(),
                table: self,
                changes,
                networks: BTreeMap::new(),
            };
            search(&mut calculation);
            calculation.finish();
        }
        self.changed_at
    }
}

impl<A: Address> RouteCalculation<'_, A> {
    /// Adds a route unless this calculation has one to `destination`. Returns whether it was added.
    #[inline(always)]
    pub fn offer(&mut self, destination: A, route: RouteEntry<A>) -> bool {
        match self.table.hosts.get_mut(&destination) {
            Some((_, generation)) if *generation == self.table.generation => return false,
            Some((before, generation)) if *before == Some(route) => {
                *generation = self.table.generation
            }
            _ => self.change(destination, route),
        }
        self.reached += 1;
        true
    }

    fn change(&mut self, destination: A, route: RouteEntry<A>) {
        self.table.hosts.insert(destination, (Some(route), self.table.generation));
        self.changes.push(RouteChange::Set(route.to_route(Prefix::host(destination.into()))));
    }

    /// Offers a route to a network. Call this after offering all hosts, because a network of a
    /// single address counts as a host.
    pub fn offer_network(&mut self, network: Prefix, route: RouteEntry<A>) {
        match A::from_ip(network.address()) {
            Some(host) if network.is_host() => drop(self.offer(host, route)),
            _ => drop(self.networks.entry(network).or_insert(route)),
        }
    }

    /// The route to `destination` that this calculation has found so far.
    pub fn route_to(&self, destination: A) -> Option<RouteEntry<A>> {
        self.table
            .hosts
            .get(&destination)
            .filter(|(_, generation)| *generation == self.table.generation)?
            .0
    }

    fn finish(self) {
        let Self { table, changes, reached, networks } = self;
        if reached < table.hosts.len() {
            let mut withdrawn: Vec<A> = table
                .hosts
                .extract_if(|_, (_, generation)| *generation != table.generation)
                .map(|(host, _)| host)
                .collect();
            withdrawn.sort_unstable();
            changes.extend(
                withdrawn.into_iter().map(|host| RouteChange::Withdrawn(Prefix::host(host.into()))),
            );
        }
        let before = core::mem::replace(&mut table.networks, networks);
        changes.extend(
            before
                .keys()
                .filter(|network| !table.networks.contains_key(network))
                .copied()
                .map(RouteChange::Withdrawn),
        );
        let changed =
            table.networks.iter().filter(|(network, route)| before.get(network) != Some(route));
        changes.extend(changed.map(|(network, route)| RouteChange::Set(route.to_route(*network))));
    }
}

impl<A: Address> Routes for RouteTable<A> {
    fn list(&self) -> Vec<Route> {
        let hosts = self.hosts.iter().filter_map(|(host, (route, _))| {
            Some(route.as_ref()?.to_route(Prefix::host((*host).into())))
        });
        let mut routes: Vec<Route> = hosts
            .chain(self.networks.iter().map(|(network, route)| route.to_route(*network)))
            .collect();
        routes.sort_unstable_by_key(|route| route.destination);
        routes
    }

    fn count(&self) -> usize {
        self.hosts.len().saturating_sub(self.own.len()) + self.networks.len()
    }

    fn find(&self, destination: IpAddr) -> Option<Route> {
        if let Some((route, _)) = self.hosts.get(&A::from_ip(destination)?) {
            return route.map(|route| route.to_route(Prefix::host(destination)));
        }
        let containing = self.networks.iter().filter(|(network, _)| network.contains(destination));
        containing
            .max_by_key(|(network, _)| network.length())
            .map(|(network, route)| route.to_route(*network))
    }
}
