//! A node's routing protocol across stops and restarts, and the telemetry about it.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_proto::{self as proto, NodePlan};
use meshbed_routing::{
    Identity, Instant, Needs, Neighbor, Prefix, Registry, RouteChange, Router, Routes, Settings,
    StartError, WireFormat,
};

use crate::address::{Family, node_at};
use crate::control_totals::ControlTotals;
use crate::{DATA_PORT, PlanError, read_settings};

pub(crate) struct Routing {
    /// `None` if a daemon routes for the node.
    settings: Option<Settings>,
    pub wire_format: Option<&'static WireFormat>,
    pub needs: Needs,
    pub handles_data_packets: bool,
    identity: Identity,
    node_count: u32,
    /// `None` while the node is down.
    pub router: Option<Box<dyn Router>>,
    /// All packets that the node has sent, and the counts of the routers that have stopped.
    pub totals: ControlTotals,
    /// Reused between calls, to avoid allocating.
    changes: Vec<RouteChange>,
}

impl Routing {
    pub fn new(
        registry: &'static Registry,
        plan: &NodePlan,
        protocol: &proto::Protocol,
    ) -> Result<Self, PlanError> {
        let settings = read_settings(registry, protocol)?;
        let wire_format = settings.as_ref().map(Settings::wire_format);
        if wire_format.is_some_and(|format| format.port == DATA_PORT) {
            return Err(PlanError::Damaged("the protocol uses the UDP port of the flows"));
        }
        let family = Family::of(protocol);
        let mut identity = Identity::new(vec![family.address_of(plan.node)], plan.seed);
        identity.node_count = Some(plan.node_count);
        identity.range_m = plan.radio.and_then(|radio| radio.range_m);
        identity.is_destination = plan.flows.iter().any(|flow| flow.destination == plan.node);
        identity.sends_to = plan
            .flows
            .iter()
            .filter(|flow| flow.source == plan.node)
            .map(|flow| family.address_of(flow.destination))
            .collect();
        identity.sends_to.sort_unstable();
        identity.sends_to.dedup();
        Ok(Self {
            wire_format,
            handles_data_packets: settings
                .as_ref()
                .is_some_and(|settings| settings.protocol().handles_data_packets(settings)),
            needs: settings.as_ref().map(Settings::needs).unwrap_or_default(),
            settings,
            identity,
            node_count: plan.node_count,
            router: None,
            totals: ControlTotals::default(),
            changes: Vec::new(),
        })
    }

    /// Starts a router with empty tables, as after a reboot.
    pub fn start(&mut self, now: Instant) -> Result<(), StartError> {
        self.router = self
            .settings
            .as_ref()
            .map(|settings| settings.start(&self.identity, now))
            .transpose()?;
        self.identity.seed = self.identity.seed.wrapping_add(1);
        Ok(())
    }

    /// Stops the router and withdraws every route.
    pub fn stop(&mut self) -> Option<proto::RouteUpdate> {
        let router = self.router.take()?;
        self.totals.add_router(router.as_ref());
        self.changes.extend(
            router.routes().list().iter().map(|route| RouteChange::Withdrawn(route.destination)),
        );
        self.take_changes()
    }

    /// Makes the next router's sequence numbers differ from those of any router started before `now`.
    pub fn reseed(&mut self, now: Instant) {
        self.identity.seed ^= now.as_micros() << 16;
    }

    /// Updates the routing table. Returns the time at which it changed, and the changes.
    pub fn refresh(&mut self) -> Option<(Instant, proto::RouteUpdate)> {
        let since = self.router.as_mut()?.update_routes(&mut self.changes);
        Some((since, self.take_changes()?))
    }

    /// The table at its last refresh.
    pub fn table(&self) -> Option<&dyn Routes> {
        self.router.as_ref().map(|router| router.routes())
    }

    pub fn neighborhood(&mut self) -> Option<proto::Neighborhood> {
        let Some(router) = &mut self.router else {
            return self.settings.as_ref().map(|_| proto::Neighborhood::default());
        };
        let neighbors = router.neighbors();
        let own = router.status();
        let nodes = |wanted: fn(&&Neighbor) -> bool| {
            let mut nodes = Vec::with_capacity(neighbors.iter().filter(wanted).count());
            nodes.extend(
                neighbors
                    .iter()
                    .filter(wanted)
                    .filter_map(|neighbor| node_at(neighbor.address, self.node_count)),
            );
            nodes
        };
        Some(proto::Neighborhood {
            neighbors: nodes(|neighbor| neighbor.symmetric),
            heard: nodes(|neighbor| !neighbor.symmetric),
            mprs: nodes(|neighbor| neighbor.mpr),
            selectors: nodes(|neighbor| neighbor.selector),
            willingness: own.willingness.map(Into::into),
            status: own.rating.map(Into::into),
            state: own.state.map(Into::into),
        })
    }

    /// Each neighbour, with the willingness that it advertises.
    pub fn willingness_heard(&mut self) -> impl Iterator<Item = (u32, u8)> {
        let neighbors = self.router.as_mut().map(|router| router.neighbors()).unwrap_or_default();
        neighbors.into_iter().filter_map(|neighbor| {
            Some((node_at(neighbor.address, self.node_count)?, neighbor.willingness?))
        })
    }

    /// The totals for a sample. `daemon` is what a routing daemon has sent, if one routes for the node.
    pub fn counters(
        &self,
        daemon: Option<proto::ControlCounters>,
    ) -> (Option<proto::ControlCounters>, Vec<proto::ProtocolCounter>) {
        let mut totals = self.totals.clone();
        if let Some(router) = &self.router {
            totals.add_router(router.as_ref());
        }
        if let Some(sent) = daemon.filter(|_| self.settings.is_none()) {
            totals.add_packets(sent.packets, sent.bytes);
        }
        let (control, named) = totals.into_report();
        ((self.settings.is_some() || daemon.is_some()).then_some(control), named)
    }

    /// Adds one route to a report. A route with neither a next hop nor a hop count is withdrawn.
    pub fn report(
        node_count: u32,
        update: &mut proto::RouteUpdate,
        destination: Prefix,
        next_hop: Option<IpAddr>,
        hops: Option<u32>,
    ) {
        let next_hop = next_hop.and_then(|next_hop| node_at(next_hop, node_count));
        match node_at(destination.address(), node_count).filter(|_| destination.is_host()) {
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

    /// Returns `None` if no route has changed.
    fn take_changes(&mut self) -> Option<proto::RouteUpdate> {
        if self.changes.is_empty() {
            return None;
        }
        let mut update = proto::RouteUpdate {
            nodes: Vec::with_capacity(self.changes.len()),
            networks: Vec::new(),
        };
        for change in &self.changes {
            match change {
                RouteChange::Set(route) => Self::report(
                    self.node_count,
                    &mut update,
                    route.destination,
                    Some(route.next_hop),
                    route.hops.map(u32::from),
                ),
                RouteChange::Withdrawn(destination) => {
                    Self::report(self.node_count, &mut update, *destination, None, None)
                }
            }
        }
        self.changes.clear();
        Some(update)
    }
}
