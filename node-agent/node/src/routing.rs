//! A node's routing protocol through stops and restarts, and what is reported of it.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_olsr::{
    Counters, Identity, Instant, Needs, NeighborStatus, Prefix, RouteChange, Router, Routes,
    Settings, StartError, Wire,
};
use meshbed_proto::{self as proto, NodePlan};

use crate::PlanError;
use crate::address::{Family, node_at};

pub(crate) struct Routing {
    /// `None` if a daemon routes for the node.
    settings: Option<Settings>,
    pub wire: Option<Wire>,
    pub needs: Needs,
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
    pub fn new(plan: &NodePlan, protocol: &proto::Protocol) -> Result<Self, PlanError> {
        let settings = protocol.daemon().is_none().then(|| read_settings(protocol)).transpose()?;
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
            wire: settings.as_ref().map(Wire::of),
            needs: settings.as_ref().map(Settings::needs).unwrap_or_default(),
            settings,
            identity,
            node_count: plan.node_count,
            router: None,
            earlier: Counters::default(),
            changes: Vec::new(),
        })
    }

    /// Starts a router that remembers nothing, as after a reboot.
    pub fn start(&mut self, now: Instant) -> Result<(), StartError> {
        self.router = self
            .settings
            .as_ref()
            .map(|settings| meshbed_olsr::start(settings, &self.identity, now))
            .transpose()?;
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

    /// Counts on from what the node had reported before its device reset.
    pub fn carry_on(&mut self, reported: proto::ControlCounters) {
        let (earlier, messages) = (&mut self.earlier, reported.messages.unwrap_or_default());
        (earlier.packets, earlier.bytes) = (reported.packets, reported.bytes);
        (earlier.hello, earlier.hello_bytes) = (messages.hello, messages.hello_bytes);
        (earlier.tc_originated, earlier.tc_forwarded) =
            (messages.tc_originated, messages.tc_forwarded);
        (earlier.tc_bytes, earlier.other) = (messages.tc_bytes, messages.other);
        (earlier.malformed, earlier.refused) = (messages.malformed, messages.refused);
    }

    /// Makes the next router's sequence numbers differ from those of any before `now`.
    pub fn reseed(&mut self, now: Instant) {
        self.identity.seed ^= now.as_micros() << 16;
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

    pub fn neighborhood(&mut self) -> Option<proto::Neighborhood> {
        let Some(router) = &mut self.router else {
            return self.settings.as_ref().map(|_| proto::Neighborhood::default());
        };
        let (statuses, assessment) = (router.neighbors(), router.assessment());
        let nodes = |wanted: fn(&&NeighborStatus) -> bool| {
            let mut nodes = Vec::with_capacity(statuses.iter().filter(wanted).count());
            nodes.extend(
                statuses
                    .iter()
                    .filter(wanted)
                    .filter_map(|status| node_at(status.address, self.node_count)),
            );
            nodes
        };
        Some(proto::Neighborhood {
            neighbors: nodes(|status| status.symmetric),
            heard: nodes(|status| !status.symmetric),
            mprs: nodes(|status| status.mpr),
            selectors: nodes(|status| status.selector),
            willingness: Some(assessment.willingness.level().into()),
            status: assessment.status.map(Into::into),
            state: router.state().map(Into::into),
        })
    }

    /// Each neighbour, with the willingness that it advertises.
    pub fn willingness_heard(&mut self) -> impl Iterator<Item = (u32, u8)> {
        let statuses = self.router.as_mut().map(|router| router.neighbors()).unwrap_or_default();
        statuses.into_iter().filter_map(|status| {
            Some((node_at(status.address, self.node_count)?, status.willingness.level()))
        })
    }

    /// `daemon` is what a routing daemon has sent, if one routes for the node.
    pub fn counters(
        &self,
        daemon: Option<proto::ControlCounters>,
    ) -> Option<proto::ControlCounters> {
        if self.settings.is_none() {
            return daemon.map(|sent| proto::ControlCounters {
                packets: sent.packets + self.earlier.packets,
                bytes: sent.bytes + self.earlier.bytes,
                ..sent
            });
        }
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
        Some(proto::ControlCounters { packets, bytes, messages: Some(messages) })
    }

    /// Adds one route to a report. With neither a next hop nor hops, it is withdrawn.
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

    /// `None` if there are none.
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

fn read_settings(protocol: &proto::Protocol) -> Result<Settings, PlanError> {
    let mut settings = Settings::preset(&protocol.name)
        .ok_or_else(|| PlanError::UnknownProtocol(protocol.name.clone()))?;
    for setting in &protocol.settings {
        settings.set_text(&setting.name, &setting.value).map_err(StartError::from)?;
    }
    Ok(settings)
}
