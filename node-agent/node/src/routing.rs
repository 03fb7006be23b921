//! A node's routing protocol through stops and restarts, and what is reported of it.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_olsr::{
    Counters, Identity, Instant, NeighborStatus, RouteChange, Router, Routes, Settings, StartError,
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
    /// Kept for its memory.
    changes: Vec<RouteChange>,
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
            changes: Vec::new(),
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
        let router = self.router.take()?;
        self.earlier += router.counters();
        self.changes.extend(
            router.routes().list().iter().map(|route| RouteChange::Withdrawn(route.destination)),
        );
        self.take_changes()
    }

    /// Calculates the table if it may have changed. Gives the changes, and since when they hold.
    pub fn refresh(&mut self) -> Option<(Instant, proto::RouteUpdate)> {
        let since = self.router.as_mut()?.update_routes(&mut self.changes);
        Some((since, self.take_changes()?))
    }

    /// The table at its last refresh.
    pub fn table(&self) -> Option<&dyn Routes> {
        self.router.as_ref().map(|router| router.routes())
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
            willingness: Some(router.assessment().willingness.level().into()),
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

    /// `None` if there are none.
    fn take_changes(&mut self) -> Option<proto::RouteUpdate> {
        if self.changes.is_empty() {
            return None;
        }
        let mut update = proto::RouteUpdate {
            nodes: Vec::with_capacity(self.changes.len()),
            networks: Vec::new(),
        };
        for change in self.changes.drain(..) {
            let (destination, next_hop, hops) = match change {
                RouteChange::Set(route) => {
                    (route.destination, node_at(route.next_hop, self.node_count), route.hops.into())
                }
                RouteChange::Withdrawn(destination) => (destination, None, 0),
            };
            match node_at(destination.address(), self.node_count).filter(|_| destination.is_host())
            {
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
        Some(update)
    }
}
