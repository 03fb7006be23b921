//! A node that follows its plan.
//!
//! - `amendment`: changes to the plan during a run.
//! - `device`: what a real device adds: sensors, and resuming a run after a reset.
//! - `forwarding`: routing, holding and rerouting data packets.
//! - `stalls`: detecting that a real-time host did not run the node.

mod amendment;
mod device;
pub(crate) mod forwarding;
pub(crate) mod stalls;

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::{self as proto, EventKind, LossCause, NodePlan, PacketId, Record};
use meshbed_routing::{
    ControlPacket, DataPacket, Instant, InterfaceId, Needs, Prefix, Registry, Route, Router,
    Routes, Sensors, WireFormat,
};

use self::stalls::StallWatch;
use crate::address::{self, Family};
use crate::airtime::Airtime;
use crate::battery::Battery;
use crate::host::{FlowPacket, Meters, Outgoing, PlanError};
use crate::links::LinkLog;
use crate::metering::Metering;
use crate::position::PositionSource;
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
/// 1. a `handle_*` method when a packet arrives or [`poll_timeout`] is reached;
/// 2. [`poll_outgoing`] until it returns `None`, and sends each packet;
/// 3. [`refresh_routes`], if it keeps a copy of the routes;
/// 4. [`take_records`], as often as it likes.
///
/// A host that runs in real time also calls [`handle_wake`], which detects its stalls.
///
/// [`handle_wake`]: Self::handle_wake
/// [`is_finished`]: Self::is_finished
/// [`poll_timeout`]: Self::poll_timeout
/// [`poll_outgoing`]: Self::poll_outgoing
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
    position: PositionSource,
    /// `None` unless the plan asks for link reports.
    links: Option<LinkLog>,
    events: VecDeque<proto::NodeEvent>,
    /// The number of the last intervention that the node has applied, or 0.
    amended: u32,
    switched_on: bool,
    routes_revision: u64,
    routes_since: Instant,
    next_sample: Instant,
    end: Instant,
    finished: bool,
    outgoing: VecDeque<Outgoing>,
    /// Data packets that wait for a route, oldest first.
    held: VecDeque<FlowPacket>,
    records: Vec<Record>,
    /// How many of `records` [`Self::handle_sent`] has passed.
    corrected_records: usize,
    stalls: StallWatch,
    has_reported_overload: bool,
    has_reported_no_fix: bool,
}

impl Node {
    /// A node at experiment time 0. The plan's gate and hardware addresses are left to the host.
    pub fn new(plan: NodePlan) -> Result<Self, PlanError> {
        Self::with_registry(meshbed_protocols::registry(), plan)
    }

    /// Like [`Self::new`], but looks the protocol up in `registry` instead of the process's registry.
    pub fn with_registry(registry: &'static Registry, plan: NodePlan) -> Result<Self, PlanError> {
        if plan.node >= plan.node_count || plan.node_count > address::CAPACITY {
            return Err(PlanError::Damaged("a node number is out of range"));
        }
        let payload_sizes = MIN_PAYLOAD_BYTES..=MAX_PAYLOAD_BYTES;
        if !plan.flows.iter().all(|flow| payload_sizes.contains(&flow.payload_bytes)) {
            return Err(PlanError::Damaged("a payload size is out of range"));
        }
        let protocol = plan.protocol.clone().unwrap_or_default();
        let mut routing = Routing::new(registry, &plan, &protocol)?;
        routing.start(Instant::ZERO)?;
        Ok(Self {
            number: plan.node,
            node_count: plan.node_count,
            family: Family::of(&protocol),
            base_station: plan.base_station,
            up: true,
            links: plan.report_links.then(|| LinkLog::new(routing.wire_format.is_some())),
            routing,
            traffic: Traffic::new(plan.run, plan.node, plan.flows),
            battery: Battery::new(plan.battery.unwrap_or_default()),
            position: match plan.datum {
                Some(datum) => PositionSource::Sensed { datum, fix: None },
                None => PositionSource::Planned(Track(plan.track)),
            },
            events: plan.events.into(),
            amended: plan.amended,
            switched_on: true,
            routes_revision: 0,
            routes_since: Instant::ZERO,
            next_sample: Instant::ZERO,
            end: Instant::from_micros(plan.duration_us),
            finished: false,
            outgoing: VecDeque::new(),
            held: VecDeque::new(),
            records: Vec::new(),
            corrected_records: 0,
            stalls: StallWatch::default(),
            has_reported_overload: false,
            has_reported_no_fix: false,
        })
    }

    /// The node's number in its run.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The node's address in the mesh.
    pub fn address(&self) -> IpAddr {
        self.family.address_of(self.number)
    }

    /// The format of the node's routing packets. `None` if a daemon routes for the node.
    pub fn wire_format(&self) -> Option<&'static WireFormat> {
        self.routing.wire_format
    }

    /// The sensors that the node's protocol reads.
    pub fn needs(&self) -> Needs {
        self.routing.needs
    }

    /// Whether the node is switched on and has charge. If not, its radio must neither send nor receive.
    pub fn is_up(&self) -> bool {
        self.up
    }

    /// Whether the node has written its last record.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// When the run ends.
    pub fn end(&self) -> Instant {
        self.end
    }

    /// Ends the run early at `end`, or at `now` if `end` has passed.
    pub fn stop_at(&mut self, now: Instant, end: Instant) {
        self.end = self.end.min(end.max(now));
    }

    /// Ends the run at once, because the host cannot continue.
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

    /// Does whatever is due at `now`. `read_meters` is called only if a sample or a sensor needs it.
    ///
    /// If the host calls late, every planned step still happens, in the planned order. The exceptions
    /// are the samples and packets of a stall that [`Self::handle_wake`] has detected.
    pub fn handle_timeout(&mut self, now: Instant, mut read_meters: impl FnMut() -> Meters) {
        let mut meters = None;
        while !self.finished && self.next_planned_step() <= now {
            let due = self.next_planned_step();
            if due == self.traffic.deadline() && due < self.next_change().min(self.end) {
                self.send_next_packet(due, now);
                continue;
            }
            let meters = *meters.get_or_insert_with(&mut read_meters);
            self.update_power(due, meters.airtime, now);
            self.report_overload(due);
            if due == self.end || due == self.next_sample && !self.was_stalled_at(due) {
                self.sample(due, &meters);
            } else if due == self.next_sample {
                self.next_sample += SAMPLE_INTERVAL;
            }
            if due == self.end {
                self.finish(due, None);
            }
        }
        if self.routing.router.as_ref().is_some_and(|router| router.poll_timeout() <= now) {
            let needs = self.needs();
            let queue = needs.queue.then(|| meters.unwrap_or_else(read_meters));
            let sensors = (needs != Needs::NOTHING).then(|| self.read_sensors(now, queue));
            self.with_router(now, |router| {
                sensors.inspect(|sensors| router.handle_sensors(sensors));
                router.handle_timeout(now);
            });
        }
    }

    /// Receives the UDP payload of a packet to the routing protocol's port.
    pub fn handle_control(&mut self, now: Instant, source: IpAddr, packet: &[u8]) {
        self.handle_control_datagram(now, source, None, packet);
    }

    /// Like [`Self::handle_control`], for a host that can read the packet's time to live.
    pub fn handle_control_datagram(
        &mut self,
        now: Instant,
        source: IpAddr,
        time_to_live: Option<u8>,
        payload: &[u8],
    ) {
        if let Some(links) = self.links.as_mut().filter(|_| self.up)
            && let Some(peer) = address::node_at(source, self.node_count)
            && peer != self.number
        {
            links.count_packet(peer);
        }
        let mut packet = ControlPacket::new(MESH, source, payload);
        packet.time_to_live = time_to_live;
        self.with_router(now, |router| router.handle_packet(now, packet));
    }

    /// Receives the UDP payload of a packet to [`crate::DATA_PORT`], with its remaining time to live.
    /// `now` is the packet's arrival, which may be earlier than the time of the previous call.
    pub fn handle_data(&mut self, now: Instant, payload: &[u8], time_to_live: Option<u8>) {
        let Some(packet) = self.identify(payload).filter(|packet| self.traffic.ends_here(*packet))
        else {
            return;
        };
        if now > self.end {
            return self.handle_loss(self.end, packet, LossCause::RunEnded);
        }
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

    /// Records that a flow's packet was lost at this node.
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

    /// Receives the radio's report that `neighbor` did not acknowledge a frame.
    pub fn handle_link_failure(&mut self, now: Instant, neighbor: u32) {
        let neighbor = self.family.address_of(neighbor);
        self.with_router(now, |router| router.handle_link_failure(now, MESH, neighbor));
    }

    /// Records the routes that a daemon has changed. A destination without a next hop is withdrawn.
    pub fn handle_daemon_routes(&mut self, now: Instant, changes: &[(Prefix, Option<IpAddr>)]) {
        let mut update = proto::RouteUpdate::default();
        for (destination, next_hop) in changes {
            Routing::report(self.node_count, &mut update, *destination, *next_hop, None);
        }
        if !changes.is_empty() {
            self.record_routes(now, update);
        }
    }

    /// Returns the next packet to send.
    pub fn poll_outgoing(&mut self) -> Option<Outgoing> {
        self.outgoing.pop_front()
    }

    /// Brings [`Self::routes`] up to date. Returns a revision number, which changes whenever the
    /// routes change.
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

    /// Identifies the flow's packet in a UDP payload. Returns `None` if it belongs to another run.
    pub fn identify(&self, payload: &[u8]) -> Option<PacketId> {
        self.traffic.identify(payload)
    }

    /// Adds a record from the host. Nothing is recorded after the node has finished.
    pub fn record(&mut self, at: Instant, body: Body) {
        if !self.finished {
            self.records.push(Record { at_us: at.as_micros(), body: Some(body) });
        }
    }

    /// Adds a line to the run's log.
    pub fn log(&mut self, at: Instant, kind: EventKind, detail: String) {
        self.record(at, Body::Event(proto::Event { kind: kind.into(), detail }));
    }

    /// Returns the records written since the last call.
    pub fn take_records(&mut self) -> Vec<Record> {
        self.corrected_records = 0;
        core::mem::take(&mut self.records)
    }

    /// Calls the router if it is running, and then collects its packets and releases.
    fn with_router(&mut self, now: Instant, call: impl FnOnce(&mut dyn Router)) {
        let Some(router) = self.routing.router.as_deref_mut().filter(|_| !self.finished) else {
            return;
        };
        call(router);
        while let Some(transmit) = router.poll_transmit() {
            let bytes = u64::from(self.family.header_bytes()) + transmit.packet.len() as u64;
            self.routing.totals.add_packets(1, bytes);
            self.outgoing.push_back(Outgoing::Control(transmit));
        }
        while self.routing.handles_data_packets
            && let Some(release) =
                self.routing.router.as_mut().and_then(|router| router.poll_release())
        {
            self.release(now, release);
        }
    }

    /// A node with neither a planned nor a measured battery is mains-powered, and reads as full.
    fn read_sensors(&self, now: Instant, queue: Option<Meters>) -> Sensors {
        let mut sensors = Sensors::default();
        sensors.position =
            self.position.position_at(now).map(|position| [position.x, position.y, position.z]);
        sensors.velocity = self.position.velocity_at(now);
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

    fn send_next_packet(&mut self, due: Instant, now: Instant) {
        let Some((packet, flow)) = self.traffic.take_next() else {
            return;
        };
        if !self.is_up() {
            self.handle_loss(now, packet, LossCause::DeadNode);
        } else if self.was_stalled_at(due) {
            // Sent now, these packets would be a burst that the experiment did not ask for.
            self.handle_loss(due, packet, LossCause::Testbed);
        } else {
            self.record(now, Body::PacketSent(packet));
            let payload = self.traffic.payload(packet, &flow);
            let addresses =
                DataPacket::new(self.address(), self.family.address_of(flow.destination));
            let packet = FlowPacket::new(packet, addresses, TIME_TO_LIVE, payload);
            self.outgoing.push_back(Outgoing::Data(packet));
        }
    }

    fn report_overload(&mut self, at: Instant) {
        if let Some(excess) = self.battery.radio_overload()
            && !core::mem::replace(&mut self.has_reported_overload, true)
        {
            let [at_s, excess_s] = [at - Instant::ZERO, excess].map(|time| time.as_secs_f64());
            let detail = format!(
                "by {at_s:.1} s, its traffic needed {excess_s:.1} s more airtime than the modelled \
                 radio has. The real link carried it anyway, so delivery and delay are better than \
                 that radio would give. Energy and batteries count the radio as busy all the time, \
                 and no more. Send less (other programs' traffic counts too), raise radio.rate, or \
                 use --on sim"
            );
            self.log(at, EventKind::Disturbance, detail);
        }
    }

    /// Drains the battery, applies the events that are due, and stops or starts the protocol. The host
    /// read `airtime` at `read_at`.
    fn update_power(&mut self, due: Instant, airtime: Airtime, read_at: Instant) {
        // A battery that starts empty has yet to be reported.
        let was_empty = self.battery.is_empty() && self.next_sample != Instant::ZERO;
        self.battery.draw(due, airtime, read_at, self.is_up());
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
        if !should_be_up {
            self.drop_held_packets(due, LossCause::DeadNode);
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
        let (control, counters) = self.routing.counters(meters.daemon_control);
        let sample = proto::Sample {
            up: self.is_up(),
            position: self.position.position_at(due),
            neighborhood: self.routing.neighborhood().filter(|_| !self.was_stalled_at(due)),
            routes: self.routing.table().map_or(meters.daemon_routes, |table| table.count() as u32),
            control,
            energy: Some(self.battery.report()),
            host: meters.host,
            queued_frames: meters.queued_frames,
            power: self.battery.metering.as_mut().map(Metering::sample),
            fix: self.position.fix(),
            links: self.report_links(),
            counters,
        };
        self.record(due, Body::Sample(Box::new(sample)));
    }

    fn finish(&mut self, at: Instant, error: Option<String>) {
        self.drop_held_packets(at, LossCause::RunEnded);
        self.record(at, Body::Finished(proto::Finished { error }));
        self.finished = true;
    }
}
