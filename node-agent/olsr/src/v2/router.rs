//! The OLSRv2 router: its state, and its implementation of [`Router`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_routing::{ControlPacket, Jitter, MessageCounts, Neighbor, Router, Settings, Status};

use super::config::Config;
use super::emit_hello::Announced;
use super::emit_tc::Advertised;
use super::message::AddressRecord;
use super::neighborhood::{Arrival, Neighborhood};
use super::routing::Search;
use super::schedule::{Backlog, Due, Schedule};
use super::settings::LINK_HOLD_FACTOR;
use super::tc_policy::TcPolicy;
use super::topology::Topology;
use super::wire::{MessageType, PACKET_HEADER_SIZE, Packet};
use crate::duplicates::DuplicateSet;
use crate::hysteresis::Thresholds;
use crate::mpr::MprCalculator;
use crate::outbox::{Framing, Outbox};
use crate::route_table::RouteTable;
use crate::settings::catalog;
use crate::willingness::{self, Assessment, Source};
use crate::{Address, Identity, Instant, InterfaceId, RouteChange, Routes, Sensors, Transmit};

/// The OLSRv2 instance of one node. MPRs and routes are calculated on demand, not after each
/// change.
pub(super) struct Olsrv2<A> {
    pub config: Config,
    /// The interface addresses. Never empty. The first is the originator address.
    pub interfaces: Vec<A>,
    pub neighborhood: Neighborhood<A>,
    pub topology: Topology<A>,
    pub duplicates: DuplicateSet<A>,
    pub mpr_calculator: MprCalculator,
    pub mprs_are_stale: bool,
    pub table: RouteTable<A>,
    pub search: Search<A>,
    pub willingness_source: Box<dyn Source>,
    pub sensors: Sensors,
    pub assessment: Assessment,
    pub schedule: Schedule,
    pub tc_policy: TcPolicy,
    pub announced: Announced<A>,
    pub advertised: Advertised,
    pub outbox: Outbox,
    pub jitter: Jitter,
    /// The addresses of the message being processed. Reused between calls, to avoid allocating.
    pub records: Vec<AddressRecord<A>>,
    backlog: Backlog<A>,
}

impl<A: Address> Olsrv2<A> {
    pub fn new(settings: &Settings, identity: &Identity, interfaces: Vec<A>, now: Instant) -> Self {
        let mut jitter = Jitter::new(identity.seed);
        let schedule = Schedule::new(settings, now, &mut jitter);
        let (timing, tc_policy) = (schedule.timing(settings), TcPolicy::new(settings));
        let link_hold = timing.hello_validity.mul_f64(settings.number(&LINK_HOLD_FACTOR));
        let mut willingness_source =
            (willingness::registration(settings).create)(settings, identity);
        let headers = A::TRANSPORT_HEADERS + PACKET_HEADER_SIZE;
        let framing = Framing {
            header_size: PACKET_HEADER_SIZE,
            write_header: |out, sequence, _| Packet::write_header(out, sequence),
            capacity: settings.number(&catalog::MTU) as usize - headers,
        };
        Self {
            config: Config::new(settings, &timing, tc_policy.extension()),
            neighborhood: Neighborhood::new(link_hold, Thresholds::from_settings(settings)),
            // A restarted node may start from a lower ANSN. Conditional TCs are valid for a long
            // time, so its new TCs must be accepted before the old ones expire.
            topology: Topology::new(tc_policy.is_conditional().then_some(timing.tc_interval)),
            duplicates: DuplicateSet::new(timing.duplicate_hold),
            mpr_calculator: MprCalculator::new(settings, identity),
            mprs_are_stale: false,
            table: RouteTable::new(interfaces.clone()),
            search: Search::new(),
            assessment: willingness_source.assess(now, &Sensors::default(), &[]),
            willingness_source,
            sensors: Sensors::default(),
            schedule,
            tc_policy,
            announced: Announced::new(),
            advertised: Advertised::new(&mut jitter),
            outbox: Outbox::new(framing, interfaces.iter().map(|_| jitter.first_sequence_number())),
            jitter,
            records: Vec::new(),
            backlog: Backlog::new(settings),
            interfaces,
        }
    }

    pub fn interface_ids(&self) -> impl Iterator<Item = InterfaceId> + use<A> {
        (0..self.interfaces.len() as u8).map(InterfaceId)
    }

    /// Invalidates MPRs and routes, and triggers messages, as the changes in the neighbourhood
    /// require (sections 17.6 and 17.7).
    pub fn apply_neighborhood_changes(&mut self, now: Instant) {
        let changes = self.neighborhood.take_changes();
        self.outbox.counters.refused += changes.refused;
        self.announced.links_are_current &= !changes.links;
        if changes.graph {
            self.mprs_are_stale = true;
            self.table.invalidate(now);
        }
        if changes.graph || changes.links {
            self.schedule.trigger_hello(now, &mut self.jitter);
        }
        if changes.graph || changes.selectors {
            self.schedule.trigger_tc(now, &mut self.jitter);
        }
    }

    fn expire(&mut self, now: Instant) {
        self.neighborhood.expire(now);
        self.apply_neighborhood_changes(now);
        if self.topology.expire(now) {
            self.mprs_are_stale |= self.mpr_calculator.selector.counts_selectors();
            self.table.invalidate(now);
        }
    }

    /// Returns `None` for an unknown interface, or for a source address that no neighbour could
    /// have.
    fn arrival(&self, interface: InterfaceId, source: IpAddr) -> Option<Arrival<A>> {
        self.interfaces.get(usize::from(interface.0))?;
        let source = A::from_ip(source)?;
        (source.is_unicast() && !self.interfaces.contains(&source))
            .then_some(Arrival { interface, source })
    }

    fn is_in_chore(&self, now: Instant) -> bool {
        self.schedule.cycle().is_some_and(|cycle| cycle.is_in_chore(now))
    }

    /// Generates the message that is due, and returns whether one was queued.
    fn emit(&mut self, now: Instant, due: Due) -> bool {
        match due {
            Due::HelloIfChanged if !self.hello_has_changed() => return false,
            Due::Hello | Due::HelloIfChanged => self.emit_hello(now, MessageType::HELLO),
            Due::Hi => self.emit_hello(now, MessageType::HI),
            Due::Tc | Due::TcIfChanged => return self.consider_tc(now, due == Due::Tc),
        }
        true
    }
}

impl<A: Address> Router for Olsrv2<A> {
    fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>) {
        let ControlPacket { interface, source, payload, .. } = packet;
        let Some(arrival) = self.arrival(interface, source) else { return };
        if !self.is_in_chore(now) {
            self.expire(now);
            self.receive(now, arrival, payload);
        } else if !self.backlog.offer(arrival, payload) {
            self.outbox.counters.refused += 1;
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.expire(now);
        let mut has_queued = false;
        while now >= self.schedule.deadline() {
            if let Some(due) = self.schedule.advance(now, &mut self.jitter) {
                has_queued |= self.emit(now, due);
            }
            if !self.is_in_chore(now) {
                for (arrival, packet) in self.backlog.take() {
                    self.receive(now, arrival, &packet);
                }
            }
        }
        if has_queued || now >= self.outbox.due() {
            self.outbox.flush();
        }
    }

    fn handle_link_failure(&mut self, now: Instant, interface: InterfaceId, neighbor: IpAddr) {
        if let Some(arrival) =
            self.arrival(interface, neighbor).filter(|_| self.config.link_feedback)
        {
            self.neighborhood.process_link_failure(now, arrival);
            self.apply_neighborhood_changes(now);
        }
    }

    fn handle_sensors(&mut self, sensors: &Sensors) {
        self.sensors = *sensors;
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.outbox.pop()
    }

    fn poll_timeout(&self) -> Instant {
        let tables = self.neighborhood.deadline().min(self.topology.deadline());
        tables.min(self.schedule.deadline()).min(self.outbox.due())
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.calculate_routes(changes)
    }

    fn routes(&self) -> &dyn Routes {
        &self.table
    }

    fn nearby_next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        self.route_to_neighbor(A::from_ip(destination)?).map(|route| route.next_hop.into())
    }

    fn neighbors(&mut self) -> Vec<Neighbor> {
        self.refresh_mprs();
        let heard = self.neighborhood.all().iter().filter(|neighbor| neighbor.is_heard());
        let statuses = heard.map(|neighbor| {
            let mut status = Neighbor::new(neighbor.originator.into(), neighbor.is_symmetric());
            status.mpr = neighbor.mpr != 0;
            status.selector = neighbor.routing_selector
                || neighbor.links.iter().any(|link| link.flooding_selector);
            status.willingness = Some(neighbor.mpr_willingness.routing.level());
            status
        });
        statuses.collect()
    }

    fn status(&self) -> Status {
        self.assessment.to_router_status(self.schedule.cycle().map(|cycle| cycle.state_name()))
    }

    fn message_counts(&self) -> Option<MessageCounts> {
        Some(self.outbox.counters)
    }
}
