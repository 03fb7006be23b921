//! The OLSR router: its state, and its implementation of [`Router`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_routing::{ControlPacket, Jitter, MessageCounts, Neighbor, Router, Settings, Status};

use super::associations::Associations;
use super::config::Config;
use super::delta::{Delta, Newcomer};
use super::emit::Emission;
use super::geo::{Geo, Recalculation};
use super::links::LinkSet;
use super::neighbors::{ListedNeighbors, NeighborSet};
use super::topology::TopologySet;
use super::wire::{PACKET_HEADER_SIZE, Packet};
use crate::duplicates::DuplicateSet;
use crate::expiring_map::UpdateOutcome;
use crate::hysteresis::Thresholds;
use crate::mpr::MprCalculator;
use crate::outbox::{Framing, Outbox};
use crate::route_table::{RouteEntry, RouteTable};
use crate::settings::catalog;
use crate::willingness::{self, Assessment, Source};
use crate::{
    Address, Identity, Instant, InterfaceId, RouteChange, Routes, Sensors, Transmit, Willingness,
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
    pub(super) mpr_calculator: MprCalculator,
    /// This router sends extended HELLOs, and therefore also processes those of its neighbours.
    pub(super) sends_extended_hellos: bool,
    pub(super) delta: Option<Delta>,
    pub(super) newcomer: Option<Newcomer<A>>,
    pub(super) geo: Option<Geo<A>>,
    willingness_source: Box<dyn Source>,
    pub(super) sensors: Sensors,
    pub(super) assessment: Assessment,
    pub(super) mprs_are_stale: bool,
    pub(super) table: RouteTable<A>,
    /// The addresses of the message being processed. Reused between calls, to avoid allocating.
    pub(super) listed: ListedNeighbors<A>,
    /// The queue of the route calculation. Reused between calls, to avoid allocating.
    pub(super) frontier: Vec<(A, RouteEntry<A>)>,
}

impl<A: Address> Olsr<A> {
    pub fn new(settings: &Settings, identity: &Identity, interfaces: Vec<A>, now: Instant) -> Self {
        let config = Config::new(settings);
        let mut jitter = Jitter::new(identity.seed);
        let mut willingness_source =
            (willingness::registration(settings).create)(settings, identity);
        let mut mpr_calculator = MprCalculator::new(settings, identity);
        let has_beacon = !mpr_calculator.selector.beacon(now, &Sensors::default(), &[]).is_empty();
        let geo = Geo::new(settings, identity);
        let framing = Framing {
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
            mpr_calculator,
            sends_extended_hellos: has_beacon || geo.is_some(),
            delta: Delta::new(settings),
            newcomer: Newcomer::new(settings, identity, now),
            geo,
            sensors: Sensors::default(),
            assessment: willingness_source.assess(now, &Sensors::default(), &[]),
            willingness_source,
            mprs_are_stale: false,
            table: RouteTable::new(interfaces.clone()),
            listed: ListedNeighbors {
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
        self.assessment = self.willingness_source.assess(now, &self.sensors, &neighbors);
    }

    /// Updates everything that depends on the link set (section 8.5).
    pub(super) fn links_changed(&mut self, now: Instant) {
        if self.neighbors.sync_with_links(now, &self.links) {
            self.trigger_tc(now);
        }
        self.update_costs(now, Recalculation::Repair);
        self.neighborhood_changed(now);
    }

    pub(super) fn neighborhood_changed(&mut self, now: Instant) {
        self.mprs_are_stale = true;
        self.table.invalidate(now);
        self.shorten_tc_cycle(now);
    }

    pub(super) fn apply_outcome(&mut self, now: Instant, outcome: UpdateOutcome) {
        self.outbox.counters.refused += outcome.refused;
        if outcome.changed {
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
    fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>) {
        let ControlPacket { interface, source, payload, .. } = packet;
        let foreign = A::from_ip(source)
            .filter(|source| source.is_unicast() && !self.interfaces.contains(source));
        if let Some(source) = foreign
            && usize::from(interface.0) < self.interfaces.len()
        {
            self.expire(now);
            self.receive(now, interface, source, payload);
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
            && self.links.process_link_failure(now, interface, neighbor)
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
        self.route_within_two_hops(A::from_ip(destination)?).map(|route| route.next_hop.into())
    }

    fn routes(&self) -> &dyn Routes {
        &self.table
    }

    fn neighbors(&mut self) -> Vec<Neighbor> {
        self.refresh_mprs();
        let statuses = self.neighbors.iter().map(|neighbor| {
            let mut status = Neighbor::new(neighbor.address.into(), neighbor.is_symmetric());
            status.mpr = neighbor.mpr;
            status.selector = neighbor.is_selector();
            status.willingness = Some(neighbor.willingness.level());
            status
        });
        statuses.collect()
    }

    fn handle_sensors(&mut self, sensors: &Sensors) {
        self.sensors = *sensors;
    }

    fn status(&self) -> Status {
        self.assessment.to_router_status(None)
    }

    fn message_counts(&self) -> Option<MessageCounts> {
        Some(self.outbox.counters)
    }
}
