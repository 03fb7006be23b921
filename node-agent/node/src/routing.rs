//! A node's routing protocol through stops and restarts, and what is reported of it.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::net::IpAddr;

use meshbed_olsr::{
    Counters, Identity, Instant, NeighborStatus, Prefix, Route, Router, Settings, StartError,
};
use meshbed_proto as proto;

use crate::address::node_at;

pub(crate) struct Routing {
    settings: Settings,
    identity: Identity,
    node_count: u32,
    /// `None` while the node is down.
    pub router: Option<Box<dyn Router>>,
    /// What earlier routers of this node counted.
    earlier: Counters,
    /// In order of destination.
    table: Vec<Route>,
}

impl Routing {
    pub fn new(settings: Settings, address: IpAddr, seed: u64, node_count: u32) -> Self {
        let identity = Identity::new(vec![address], seed);
        Self {
            settings,
            identity,
            node_count,
            router: None,
            earlier: Counters::default(),
            table: Vec::new(),
        }
    }

    /// Starts a router that remembers nothing, as after a reboot.
    pub fn start(&mut self, now: Instant) -> Result<(), StartError> {
        self.router = Some(meshbed_olsr::start(&self.settings, &self.identity, now)?);
        self.identity.seed = self.identity.seed.wrapping_add(1);
        Ok(())
    }

    /// Stops the router and withdraws every route.
    pub fn stop(&mut self) -> Option<proto::RouteUpdate> {
        self.earlier += self.router.take()?.counters();
        self.replace_table(Vec::new())
    }

    /// Calculates the table if it may have changed. Gives the changes, and since when they hold.
    pub fn refresh(&mut self) -> Option<(Instant, proto::RouteUpdate)> {
        let router = self.router.as_mut()?;
        let changed_at = router.routes_changed_at()?;
        let table = router.routes();
        Some((changed_at, self.replace_table(table)?))
    }

    pub fn table(&self) -> &[Route] {
        &self.table
    }

    /// The longest match in the table.
    pub fn next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        let exact =
            self.table.binary_search_by_key(&Prefix::host(destination), |route| route.destination);
        let matching = self.table.iter().filter(|route| route.destination.contains(destination));
        let route = exact
            .ok()
            .map(|index| &self.table[index])
            .or_else(|| matching.max_by_key(|route| route.destination.length()));
        route.map(|route| route.next_hop)
    }

    pub fn neighborhood(&mut self) -> proto::Neighborhood {
        let Some(router) = &mut self.router else {
            return proto::Neighborhood::default();
        };
        let statuses = router.neighbors();
        let nodes = |wanted: fn(&&NeighborStatus) -> bool| {
            statuses
                .iter()
                .filter(wanted)
                .filter_map(|status| node_at(status.address, self.node_count))
                .collect()
        };
        proto::Neighborhood {
            neighbors: nodes(|status| status.symmetric),
            heard: nodes(|status| !status.symmetric),
            mprs: nodes(|status| status.mpr),
            selectors: nodes(|status| status.selector),
            willingness: Some(router.willingness().level().into()),
        }
    }

    pub fn counters(&self) -> proto::ControlCounters {
        let mut total = self.earlier;
        total += self.router.as_ref().map(|router| router.counters()).unwrap_or_default();
        let Counters {
            packets,
            bytes,
            hello,
            tc_originated,
            tc_forwarded,
            other,
            hello_bytes,
            tc_bytes,
            malformed,
            refused,
            ..
        } = total;
        let messages = proto::MessageCounters {
            hello,
            tc_originated,
            tc_forwarded,
            other,
            hello_bytes,
            tc_bytes,
            malformed,
            refused,
        };
        proto::ControlCounters { packets, bytes, messages: Some(messages) }
    }

    /// `None` if the new table is the same.
    fn replace_table(&mut self, table: Vec<Route>) -> Option<proto::RouteUpdate> {
        let old = core::mem::replace(&mut self.table, table);
        let mut update = proto::RouteUpdate::default();
        let mut old = old.iter().peekable();
        for route in &self.table {
            let mut unchanged = false;
            while let Some(before) = old.next_if(|before| before.destination <= route.destination) {
                match before.destination.cmp(&route.destination) {
                    Ordering::Less => self.note_change(&mut update, before.destination, None),
                    _ => unchanged = before == route,
                }
            }
            if !unchanged {
                self.note_change(&mut update, route.destination, Some(route));
            }
        }
        old.for_each(|before| self.note_change(&mut update, before.destination, None));
        (update != proto::RouteUpdate::default()).then_some(update)
    }

    fn note_change(
        &self,
        update: &mut proto::RouteUpdate,
        destination: Prefix,
        route: Option<&Route>,
    ) {
        let next_hop = route.and_then(|route| node_at(route.next_hop, self.node_count));
        let hops = route.map_or(0, |route| route.hops.into());
        let is_host = destination == Prefix::host(destination.address());
        match node_at(destination.address(), self.node_count).filter(|_| is_host) {
            Some(destination) => {
                update.nodes.push(proto::RouteChange { destination, next_hop, hops })
            }
            None => update.networks.push(proto::NetworkRouteChange {
                destination: destination.to_string(),
                next_hop,
                hops,
            }),
        }
    }
}
