//! A node that follows its plan.
//!
//! - `amendment`: changes of the plan while the run goes on.
//! - `device`: what a real device adds: sensors, and taking a run up again after a reset.

mod amendment;
mod device;

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use meshbed_olsr::{Instant, InterfaceId, Needs, Prefix, Route, Router, Routes, Sensors, Wire};
use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::{self as proto, EventKind, LossCause, NodePlan, PacketId, Record};

use crate::address::{self, Family};
use crate::airtime::Airtime;
use crate::battery::Battery;
use crate::host::{Meters, Output, PlanError};
use crate::links::LinkLog;
use crate::metering::Metering;
use crate::place::Place;
use crate::routing::Routing;
use crate::track::Track;
use crate::traffic::{MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES, TIME_TO_LIVE, Traffic};

const SAMPLE_INTERVAL: Duration = Duration::from_secs(1);
/// A node has one mesh interface.
const MESH: InterfaceId = InterfaceId(0);

/// One node in one run. Its clock is experiment time.
///
/// The host calls, in a loop until [`is_finished`]:
///
/// 1. a `handle_*` method when a packet arrives or [`poll_timeout`] comes;
/// 2. [`poll_output`] until it gives `None`, and sends what it gives;
/// 3. [`refresh_routes`], if it keeps a copy of the routes;
/// 4. [`take_records`], as often as it likes.
///
/// [`is_finished`]: Self::is_finished
/// [`poll_timeout`]: Self::poll_timeout
/// [`poll_output`]: Self::poll_output
/// [`refresh_routes`]: Self::refresh_routes
/// [`take_records`]: Self::take_records
pub struct Node {
    number: u32,
    node_count: u32,
    family: Family,
    base_station: bool,
    up: bool,
    routing: Routing,
    traffic: Traffic,
    battery: Battery,
    place: Place,
    /// `None` unless the plan asks for link reports.
    links: Option<LinkLog>,
    events: VecDeque<proto::NodeEvent>,
    /// The last intervention that it has taken, or 0.
    amended: u32,
    switched_on: bool,
    routes_revision: u64,
    routes_since: Instant,
    next_sample: Instant,
    end: Instant,
    finished: bool,
    outputs: VecDeque<Output>,
    records: Vec<Record>,
}

impl Node {
    /// A node at experiment time 0. The plan's gate and hardware addresses are the host's concern.
    pub fn new(plan: NodePlan) -> Result<Self, PlanError> {
        if plan.node >= plan.node_count || plan.node_count > address::CAPACITY {
            return Err(PlanError::Damaged("a node number is out of range"));
        }
        let payload_sizes = MIN_PAYLOAD_BYTES..=MAX_PAYLOAD_BYTES;
        if !plan.flows.iter().all(|flow| payload_sizes.contains(&flow.payload_bytes)) {
            return Err(PlanError::Damaged("a payload size is out of range"));
        }
        let protocol = plan.protocol.clone().unwrap_or_default();
        let mut routing = Routing::new(&plan, &protocol)?;
        routing.start(Instant::ZERO)?;
        Ok(Self {
            number: plan.node,
            node_count: plan.node_count,
            family: Family::of(&protocol),
            base_station: plan.base_station,
            up: true,
            links: plan.report_links.then(|| LinkLog::new(routing.wire.is_some())),
            routing,
            traffic: Traffic::new(plan.run, plan.node, plan.flows),
            battery: Battery::new(plan.battery.unwrap_or_default()),
            place: match plan.datum {
                Some(datum) => Place::Sensed { datum, fix: None },
                None => Place::Planned(Track(plan.track)),
            },
            events: plan.events.into(),
            amended: plan.amended,
            switched_on: true,
            routes_revision: 0,
            routes_since: Instant::ZERO,
            next_sample: Instant::ZERO,
            end: Instant::from_micros(plan.duration_us),
            finished: false,
            outputs: VecDeque::new(),
            records: Vec::new(),
        })
    }

    /// The node's number in its run.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// Its address in the mesh.
    pub fn address(&self) -> IpAddr {
        self.family.address_of(self.number)
    }

    /// The format of its routing packets. `None` if a daemon routes for it.
    pub fn wire(&self) -> Option<Wire> {
        self.routing.wire
    }

    /// The sensors that its protocol reads.
    pub fn needs(&self) -> Needs {
        self.routing.needs
    }

    /// Whether it is switched on and has charge. If not, its radio must be silent and deaf.
    pub fn is_up(&self) -> bool {
        self.up
    }

    /// Whether it has written its last record.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Brings the end of the run forward to `end`, or to `now` if that is later.
    pub fn stop_at(&mut self, now: Instant, end: Instant) {
        self.end = self.end.min(end.max(now));
    }

    /// Ends the run at once, because the host cannot go on.
    pub fn abort(&mut self, now: Instant, error: &str) {
        self.finish(now, Some(error.to_string()));
    }

    /// When [`Self::handle_timeout`] is due.
    pub fn poll_timeout(&self) -> Instant {
        if self.finished {
            return Instant::NEVER;
        }
        let router =
            self.routing.router.as_ref().map_or(Instant::NEVER, |router| router.poll_timeout());
        self.next_planned_step().min(router)
    }

    /// Does whatever is due at `now`. `read_meters` is called only if they are needed.
    ///
    /// A host that comes late still gets every planned step, in the planned order.
    pub fn handle_timeout(&mut self, now: Instant, mut read_meters: impl FnMut() -> Meters) {
        let mut meters = None;
        while !self.finished && self.next_planned_step() <= now {
            let due = self.next_planned_step();
            if due == self.traffic.deadline() && due < self.next_change().min(self.end) {
                self.send_next_packet(now);
                continue;
            }
            let meters = *meters.get_or_insert_with(&mut read_meters);
            self.update_power(due, meters.airtime);
            if due == self.next_sample || due == self.end {
                self.sample(due, &meters);
            }
            if due == self.end {
                self.finish(due, None);
            }
        }
        if self.routing.router.as_ref().is_some_and(|router| router.poll_timeout() <= now) {
            let needs = self.needs();
            let queue = needs.queue.then(|| meters.unwrap_or_else(read_meters));
            let sensors = (needs != Needs::NOTHING).then(|| self.read_sensors(now, queue));
            self.with_router(|router| {
                sensors.inspect(|sensors| router.handle_sensors(sensors));
                router.handle_timeout(now);
            });
        }
    }

    /// Takes the UDP payload of a packet to the routing protocol's port.
    pub fn handle_control(&mut self, now: Instant, source: IpAddr, packet: &[u8]) {
        if let Some(links) = self.links.as_mut().filter(|_| self.up)
            && let Some(peer) = address::node_at(source, self.node_count)
            && peer != self.number
        {
            links.count_packet(peer);
        }
        self.with_router(|router| router.handle_packet(now, MESH, source, packet));
    }

    /// Takes the UDP payload of a packet to [`crate::DATA_PORT`], with its remaining time to live.
    pub fn handle_data(&mut self, now: Instant, payload: &[u8], time_to_live: Option<u8>) {
        let Some(packet) = self.identify(payload).filter(|packet| self.traffic.ends_here(*packet))
        else {
            return;
        };
        if !self.is_up() {
            return self.handle_loss(now, packet, LossCause::DeadNode);
        }
        let hops = time_to_live
            .and_then(|left| TIME_TO_LIVE.checked_sub(left))
            .map(|relays| u32::from(relays) + 1);
        self.record(
            now,
            Body::PacketReceived(proto::PacketReceived {
                flow: packet.flow,
                sequence: packet.sequence,
                hops,
            }),
        );
    }

    /// Takes the host's word that a flow's packet ended here.
    pub fn handle_loss(&mut self, now: Instant, packet: PacketId, cause: LossCause) {
        self.record(
            now,
            Body::PacketLost(proto::PacketLost {
                flow: packet.flow,
                sequence: packet.sequence,
                cause: cause.into(),
            }),
        );
    }

    /// Takes the radio's word that `neighbor` did not acknowledge a frame.
    pub fn handle_link_failure(&mut self, now: Instant, neighbor: u32) {
        let neighbor = self.family.address_of(neighbor);
        self.with_router(|router| router.handle_link_failure(now, MESH, neighbor));
    }

    /// Takes the routes that a daemon has changed: each destination, with its next hop unless it is
    /// withdrawn.
    pub fn handle_daemon_routes(&mut self, now: Instant, changes: &[(Prefix, Option<IpAddr>)]) {
        let mut update = proto::RouteUpdate::default();
        for (destination, next_hop) in changes {
            Routing::report(self.node_count, &mut update, *destination, *next_hop, None);
        }
        if !changes.is_empty() {
            self.record_routes(now, update);
        }
    }

    /// The next thing to send.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    /// Brings [`Self::routes`] up to date. The result changes whenever they do.
    pub fn refresh_routes(&mut self) -> u64 {
        if let Some((since, update)) = self.routing.refresh() {
            self.record_routes(since, update);
        }
        self.routes_revision
    }

    /// The routing table at its last refresh, in order of destination.
    pub fn routes(&self) -> Vec<Route> {
        self.routing.table().map(Routes::list).unwrap_or_default()
    }

    /// The neighbour that a packet for `destination` goes to now.
    pub fn next_hop(&mut self, destination: IpAddr) -> Option<IpAddr> {
        self.routing.router.as_ref()?.nearby_next_hop(destination).or_else(|| {
            self.refresh_routes();
            Some(self.routing.table()?.find(destination)?.next_hop)
        })
    }

    /// Which packet of this run a UDP payload is.
    pub fn identify(&self, payload: &[u8]) -> Option<PacketId> {
        self.traffic.identify(payload)
    }

    /// Adds a record of the host's own. Nothing is recorded after the end.
    pub fn record(&mut self, at: Instant, body: Body) {
        if !self.finished {
            self.records.push(Record { at_us: at.as_micros(), body: Some(body) });
        }
    }

    /// Adds a line to the run's log.
    pub fn log(&mut self, at: Instant, kind: EventKind, detail: String) {
        self.record(at, Body::Event(proto::Event { kind: kind.into(), detail }));
    }

    /// Hands over the records written since the last call.
    pub fn take_records(&mut self) -> Vec<Record> {
        core::mem::take(&mut self.records)
    }

    fn with_router(&mut self, call: impl FnOnce(&mut dyn Router)) {
        if let Some(router) = self.routing.router.as_deref_mut().filter(|_| !self.finished) {
            call(router);
            self.outputs.extend(
                core::iter::from_fn(|| router.poll_transmit())
                    .map(|transmit| Output::Control(transmit.packet)),
            );
        }
    }

    /// A node with neither a planned nor a measured battery runs on the mains, and so is always full.
    fn read_sensors(&self, now: Instant, queue: Option<Meters>) -> Sensors {
        let mut sensors = Sensors::default();
        sensors.position =
            self.place.position_at(now).map(|position| [position.x, position.y, position.z]);
        sensors.velocity = self.place.velocity_at(now);
        sensors.charge = Some(self.battery.charge().unwrap_or(1.0));
        sensors.queue_load = queue.and_then(|queue| {
            Some(
                (f64::from(queue.queued_frames?) / f64::from(queue.queue_capacity?.max(1)))
                    .min(1.0),
            )
        });
        sensors.base_station = self.base_station;
        sensors
    }

    /// The next time at which the node may go up or down, or must report.
    fn next_change(&self) -> Instant {
        let event =
            self.events.front().map_or(Instant::NEVER, |event| Instant::from_micros(event.at_us));
        event.min(self.battery.deadline()).min(self.next_sample)
    }

    fn next_planned_step(&self) -> Instant {
        self.next_change().min(self.traffic.deadline()).min(self.end)
    }

    fn send_next_packet(&mut self, now: Instant) {
        let Some((packet, flow)) = self.traffic.take_next() else {
            return;
        };
        if self.is_up() {
            self.record(now, Body::PacketSent(packet));
            let payload = self.traffic.payload(packet, &flow);
            self.outputs.push_back(Output::Data {
                packet,
                destination: self.family.address_of(flow.destination),
                payload,
            });
        } else {
            self.handle_loss(now, packet, LossCause::DeadNode);
        }
    }

    /// Drains the battery, applies the events that are due, and stops or starts the protocol.
    fn update_power(&mut self, due: Instant, airtime: Airtime) {
        // A battery that starts empty has yet to be reported.
        let was_empty = self.battery.is_empty() && self.next_sample != Instant::ZERO;
        self.battery.draw(due, airtime, self.is_up());
        while let Some(event) = self.events.pop_front_if(|event| event.at_us <= due.as_micros()) {
            match event.action {
                Some(Action::SwitchedOn(on)) if on != self.switched_on => {
                    self.switched_on = on;
                    self.log(
                        due,
                        if on { EventKind::NodeUp } else { EventKind::NodeDown },
                        String::new(),
                    );
                }
                Some(Action::Charge(charge)) => {
                    self.battery.set_charge(charge);
                    self.log(due, EventKind::BatterySet, format!("{:.1}%", charge * 100.0));
                }
                Some(Action::SwitchedOn(_)) | None => {}
            }
        }
        if self.battery.is_empty() && !was_empty {
            self.log(due, EventKind::BatteryEmpty, String::new());
        }

        let should_be_up = self.switched_on && !self.battery.is_empty();
        if !core::mem::replace(&mut self.up, should_be_up) && should_be_up {
            if let Err(error) = self.routing.start(due) {
                self.abort(due, &error.to_string());
            }
        } else if !should_be_up && let Some(update) = self.routing.stop() {
            self.record_routes(due, update);
        }
    }

    fn record_routes(&mut self, since: Instant, update: proto::RouteUpdate) {
        self.routes_revision += 1;
        // Updates are replayed in order of time, so a host that was late must not reorder them.
        self.routes_since = self.routes_since.max(since);
        self.record(self.routes_since, Body::RouteUpdate(update));
    }

    fn sample(&mut self, due: Instant, meters: &Meters) {
        self.next_sample = due + SAMPLE_INTERVAL;
        self.refresh_routes();
        let sample = proto::Sample {
            up: self.is_up(),
            position: self.place.position_at(due),
            neighborhood: self.routing.neighborhood(),
            routes: self.routing.table().map_or(meters.daemon_routes, |table| table.count() as u32),
            control: self.routing.counters(meters.daemon_control),
            energy: Some(self.battery.report()),
            host: meters.host,
            queued_frames: meters.queued_frames,
            power: self.battery.metering.as_mut().map(Metering::sample),
            fix: self.place.fix(),
            links: self.report_links(),
            counters: Vec::new(),
        };
        self.record(due, Body::Sample(Box::new(sample)));
    }

    fn finish(&mut self, at: Instant, error: Option<String>) {
        self.record(at, Body::Finished(proto::Finished { error }));
        self.finished = true;
    }
}
