//! A routing table that knows how each recalculation changed it.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::net::IpAddr;

use crate::{Address, HashMap, Instant, InterfaceId, Prefix, Route, RouteChange, Routes};

/// The length of a way that only the next hop is known of. It stays so when it is lengthened.
pub(crate) const UNKNOWN_HOPS: u16 = u16::MAX;

/// The way to one destination.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Way<A> {
    pub next_hop: A,
    pub interface: InterfaceId,
    pub hops: u16,
}

impl<A: Address> Way<A> {
    pub fn to_neighbor(next_hop: A, interface: InterfaceId) -> Self {
        Self { next_hop, interface, hops: 1 }
    }

    pub fn further(self, hops: u16) -> Self {
        Self { hops: self.hops.saturating_add(hops), ..self }
    }

    fn route_to(self, destination: Prefix) -> Route {
        let hops = (self.hops != UNKNOWN_HOPS).then_some(self.hops);
        Route::new(destination, self.next_hop.into(), self.interface, hops)
    }
}

/// The table is also the search's record of where it has been, so a recalculation sorts, copies and
/// compares nothing: it costs one look-up for each link.
pub(crate) struct RouteTable<A> {
    /// With the last round that reached each. The node's own addresses have no way.
    hosts: HashMap<A, (Option<Way<A>>, u32)>,
    networks: BTreeMap<Prefix, Way<A>>,
    own: Vec<A>,
    round: u32,
    changed_at: Instant,
    is_stale: bool,
}

/// One recalculation. The first way that is offered for a destination is taken.
pub(crate) struct Round<'a, A> {
    table: &'a mut RouteTable<A>,
    changes: &'a mut Vec<RouteChange>,
    reached: usize,
    networks: BTreeMap<Prefix, Way<A>>,
}

impl<A: Address> RouteTable<A> {
    /// An empty table, which will never route to the `own` addresses.
    pub fn new(own: Vec<A>) -> Self {
        Self {
            hosts: HashMap::default(),
            networks: BTreeMap::new(),
            own,
            round: 0,
            changed_at: Instant::ZERO,
            is_stale: false,
        }
    }

    /// Notes that something which routes depend on has changed.
    pub fn invalidate(&mut self, now: Instant) {
        (self.changed_at, self.is_stale) = (now, true);
    }

    /// Lets `search` offer every route afresh, if the table is stale. Returns since when it is right.
    pub fn update(
        &mut self,
        changes: &mut Vec<RouteChange>,
        search: impl FnOnce(&mut Round<'_, A>),
    ) -> Instant {
        if core::mem::take(&mut self.is_stale) {
            self.round = self.round.wrapping_add(1);
            self.hosts.extend(self.own.iter().map(|own| (*own, (None, self.round))));
            let mut round =
                Round { reached: self.own.len(), table: self, changes, networks: BTreeMap::new() };
            search(&mut round);
            round.finish();
        }
        self.changed_at
    }
}

impl<A: Address> Round<'_, A> {
    /// Whether this is the first way to `destination`.
    #[inline(always)]
    pub fn offer(&mut self, destination: A, way: Way<A>) -> bool {
        match self.table.hosts.get_mut(&destination) {
            Some((_, round)) if *round == self.table.round => return false,
            Some((before, round)) if *before == Some(way) => *round = self.table.round,
            _ => self.change(destination, way),
        }
        self.reached += 1;
        true
    }

    fn change(&mut self, destination: A, way: Way<A>) {
        self.table.hosts.insert(destination, (Some(way), self.table.round));
        self.changes.push(RouteChange::Set(way.route_to(Prefix::host(destination.into()))));
    }

    /// Offer networks after all hosts. One that is a single address counts as a host.
    pub fn offer_network(&mut self, network: Prefix, way: Way<A>) {
        match A::from_ip(network.address()) {
            Some(host) if network.is_host() => drop(self.offer(host, way)),
            _ => drop(self.networks.entry(network).or_insert(way)),
        }
    }

    /// The way that this round has taken to `destination`.
    pub fn way_to(&self, destination: A) -> Option<Way<A>> {
        self.table.hosts.get(&destination).filter(|(_, round)| *round == self.table.round)?.0
    }

    fn finish(self) {
        let Self { table, changes, reached, networks } = self;
        if reached < table.hosts.len() {
            let mut gone: Vec<A> = table
                .hosts
                .extract_if(|_, (_, round)| *round != table.round)
                .map(|(host, _)| host)
                .collect();
            gone.sort_unstable();
            changes.extend(
                gone.into_iter().map(|host| RouteChange::Withdrawn(Prefix::host(host.into()))),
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
            table.networks.iter().filter(|(network, way)| before.get(network) != Some(way));
        changes.extend(changed.map(|(network, way)| RouteChange::Set(way.route_to(*network))));
    }
}

impl<A: Address> Routes for RouteTable<A> {
    fn list(&self) -> Vec<Route> {
        let hosts = self.hosts.iter().filter_map(|(host, (way, _))| {
            Some(way.as_ref()?.route_to(Prefix::host((*host).into())))
        });
        let mut routes: Vec<Route> = hosts
            .chain(self.networks.iter().map(|(network, way)| way.route_to(*network)))
            .collect();
        routes.sort_unstable_by_key(|route| route.destination);
        routes
    }

    fn count(&self) -> usize {
        self.hosts.len().saturating_sub(self.own.len()) + self.networks.len()
    }

    fn find(&self, destination: IpAddr) -> Option<Route> {
        if let Some((way, _)) = self.hosts.get(&A::from_ip(destination)?) {
            return way.map(|way| way.route_to(Prefix::host(destination)));
        }
        let holding = self.networks.iter().filter(|(network, _)| network.contains(destination));
        holding
            .max_by_key(|(network, _)| network.length())
            .map(|(network, way)| way.route_to(*network))
    }
}
