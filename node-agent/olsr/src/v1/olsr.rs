//! The OLSR router: its state, and its implementation of [`Router`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

use super::associations::Associations;
use super::config::Config;
use super::delta::{Delta, Newcomer};
use super::emit::Emission;
use super::geo::{Geo, Revision};
use super::links::LinkSet;
use super::neighbors::{Listed, NeighborSet};
use super::topology::TopologySet;
use super::wire::{PACKET_HEADER_SIZE, Packet};
use crate::duplicates::DuplicateSet;
use crate::expiring::Effect;
use crate::hysteresis::Thresholds;
use crate::jitter::Jitter;
use crate::mpr::Chooser;
use crate::outbox::{Framing, Outbox};
use crate::route_table::{RouteTable, Way};
use crate::settings::catalog;
use crate::willingness::{self, Assessment, Source};
use crate::{
    Address, Counters, Identity, Instant, InterfaceId, NeighborStatus, RouteChange, Router, Routes,
    Sensors, Settings, Transmit, Willingness,
};

/// The OLSR instance of one node.
///
/// MPRs and routes depend only on the information repositories, so they are calculated on demand
/// and not after each change.
pub(crate) struct Olsr<A> {
    pub(super) config: Config,
    /// The interface addresses. Never empty. The first is the main address.
    pub(super) interfaces: Vec<A>,
    pub(super) links: LinkSet<A>,
    pub(super) neighbors: NeighborSet<A>,
    pub(super) topology: TopologySet<A>,
    pub(super) associations: Associations<A>,
    pub(super) duplicates: DuplicateSet<A>,
    pub(super) emission: Emission<A>,
    pub(super) outbox: Outbox,
    pub(super) jitter: Jitter,
    pub(super) chooser: Chooser,
    /// This router sends extended HELLOs, and therefore also processes those of its neighbours.
    pub(super) speaks_extended: bool,
    pub(super) delta: Option<Delta>,
    pub(super) newcomer: Option<Newcomer<A>>,
    pub(super) geo: Option<Geo<A>>,
    source: Box<dyn Source>,
    pub(super) sensors: Sensors,
    pub(super) assessment: Assessment,
    pub(super) mprs_are_stale: bool,
    pub(super) table: RouteTable<A>,
    /// The addresses of the message being processed. Reused between calls, to avoid allocating.
    pub(super) listed: Listed<A>,
    /// The queue of the route calculation. Reused between calls, to avoid allocating.
    pub(super) frontier: Vec<(A, Way<A>)>,
}

impl<A: Address> Olsr<A> {
    pub fn new(settings: &Settings, identity: &Identity, interfaces: Vec<A>, now: Instant) -> Self {
        let config = Config::new(settings);
        let mut jitter = Jitter::new(identity.seed);
        let mut source = (willingness::registration(settings).create)(settings, identity);
        let mut chooser = Chooser::new(settings, identity);
        let has_beacon = !chooser.selector.beacon(now, &Sensors::default(), &[]).is_empty();
        let geo = Geo::new(settings, identity);
        let framing = Framing {
            transport_headers: A::TRANSPORT_HEADERS,
            header_size: PACKET_HEADER_SIZE,
            write_header: Packet::write_header,
            capacity: settings.number(&catalog::MTU) as usize
                - A::TRANSPORT_HEADERS
                - PACKET_HEADER_SIZE,
        };
        Self {
            links: LinkSet::new(
                config.hello.validity.duration(),
                Thresholds::from_settings(settings),
            ),
            neighbors: NeighborSet::new(),
            topology: TopologySet::new(),
            associations: Associations::new(),
            duplicates: DuplicateSet::new(settings.duration(&catalog::DUPLICATE_HOLD)),
            emission: Emission::new(&config, interfaces.len(), &mut jitter, now),
            outbox: Outbox::new(framing, interfaces.iter().map(|_| jitter.first_sequence_number())),
            chooser,
            speaks_extended: has_beacon || geo.is_some(),
            delta: Delta::new(settings),
            newcomer: Newcomer::new(settings, identity, now),
            geo,
            sensors: Sensors::default(),
            assessment: source.assess(now, &Sensors::default(), &[]),
            source,
            mprs_are_stale: false,
            table: RouteTable::new(interfaces.clone()),
            listed: Listed {
                selects_this_node: false,
                symmetric: Vec::new(),
                not_symmetric: Vec::new(),
            },
            frontier: Vec::new(),
            config,
            interfaces,
            jitter,
        }
    }

    pub(super) fn interface_ids(&self) -> impl Iterator<Item = InterfaceId> + use<A> {
        (0..self.interfaces.len() as u8).map(InterfaceId)
    }

    /// Updates this node's willingness from its willingness source.
    pub(super) fn assess(&mut self, now: Instant) {
        let symmetric = self.neighbors.iter().filter(|neighbor| neighbor.is_symmetric());
        let neighbors: Vec<Willingness> = symmetric.map(|neighbor| neighbor.willingness).collect();
        self.assessment = self.source.assess(now, &self.sensors, &neighbors);
    }

    /// Updates everything that depends on the link set (section 8.5).
    pub(super) fn links_changed(&mut self, now: Instant) {
        if self.neighbors.follow(now, &self.links) {
            self.trigger_tc(now);
        }
        self.revise_costs(now, Revision::Repair);
        self.neighborhood_changed(now);
    }

    pub(super) fn neighborhood_changed(&mut self, now: Instant) {
        self.mprs_are_stale = true;
        self.table.invalidate(now);
        self.hasten_tc(now);
    }

    pub(super) fn note_effect(&mut self, now: Instant, effect: Effect) {
        self.outbox.counters.refused += effect.refused;
        if effect.changed {
            self.table.invalidate(now);
        }
    }

    fn expire(&mut self, now: Instant) {
        if self.links.expire(now) {
            self.links_changed(now);
        }
        if self.neighbors.expire(now) {
            self.neighborhood_changed(now);
        }
        if self.topology.expire(now) | self.associations.expire(now) {
            self.table.invalidate(now);
        }
    }
}

impl<A: Address> Router for Olsr<A> {
    fn handle_packet(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        source: IpAddr,
        packet: &[u8],
    ) {
        let foreign = A::from_ip(source)
            .filter(|source| source.is_unicast() && !self.interfaces.contains(source));
        if let Some(source) = foreign
            && usize::from(interface.0) < self.interfaces.len()
        {
            self.expire(now);
            self.receive(now, interface, source, packet);
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.expire(now);
        if self.emit_due_messages(now) || now >= self.outbox.due() {
            self.outbox.flush();
        }
    }

    fn handle_link_failure(&mut self, now: Instant, interface: InterfaceId, neighbor: IpAddr) {
        if let Some(neighbor) = A::from_ip(neighbor)
            && self.config.link_feedback
            && self.links.note_failure(now, interface, neighbor)
        {
            self.links_changed(now);
        }
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.outbox.pop()
    }

    fn poll_timeout(&self) -> Instant {
        let tables = [
            self.links.deadline(),
            self.neighbors.deadline(),
            self.topology.deadline(),
            self.associations.deadline(),
        ];
        tables.into_iter().fold(self.emission.deadline().min(self.outbox.due()), Instant::min)
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.calculate_routes(changes)
    }

    fn nearby_next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        self.way_within_two_hops(A::from_ip(destination)?).map(|way| way.next_hop.into())
    }

    fn routes(&self) -> &dyn Routes {
        &self.table
    }

    fn neighbors(&mut self) -> Vec<NeighborStatus> {
        self.refresh_mprs();
        let statuses = self.neighbors.iter().map(|neighbor| NeighborStatus {
            address: neighbor.address.into(),
            symmetric: neighbor.is_symmetric(),
            mpr: neighbor.mpr,
            selector: neighbor.is_selector(),
            willingness: neighbor.willingness,
        });
        statuses.collect()
    }

    fn handle_sensors(&mut self, sensors: &Sensors) {
        self.sensors = *sensors;
    }

    fn assessment(&self) -> Assessment {
        self.assessment
    }

    fn counters(&self) -> Counters {
        self.outbox.counters
    }
}
