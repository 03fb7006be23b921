//! Connects a [`Node`] to the kernel: its sockets, routes and link gate.
//!
//! - `receive`: reading the sockets.

mod receive;

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use meshbed_node::address::Family;
use meshbed_node::{DATA_PORT, Gate, Instant, Meters, Node, Outgoing};
use meshbed_proto::record::Body;
use meshbed_proto::{
    Amendment, ControlCounters, EventKind, GateApplied, LossCause, NodePlan, RadioState,
    Resumption, Verdict,
};
use nix::errno::Errno;

use super::control::ControlSocket;
use super::daemon::Daemon;
use super::instruments::Instruments;
use crate::arrival::{ClockReading, WallClock};
use crate::capture;
use crate::clock::RunClock;
use crate::device::Device;
use crate::kernel::{
    Addressing, Count, GateTable, HardwareAddress, Interface, KernelRoutes, RouteFailure, Sysctls,
};
use crate::management_route::ManagementRoute;
use crate::meters::MeterReader;
use crate::sockets::{Receiver, Udp};
use crate::wifi::{self, Radio, RunPower};

/// How often the kernel's routes are compared with the node's.
const AUDIT_INTERVAL: Duration = Duration::from_secs(2);
/// The most packets that are read from one socket before timers are checked again.
const RECEIVE_BURST: usize = 64;
/// The same limit after a stall and at the end. It is more than a socket's buffer can hold.
const RECEIVE_ALL: usize = 1 << 14;

/// What runs the routing protocol.
enum RoutingProcess {
    /// The node's own router, which uses this socket.
    Node(Box<ControlSocket>),
    Daemon(Box<Daemon>),
}

/// The fields that change the system undo their changes when dropped, so their order matters.
pub(super) struct Host {
    pub node: Node,
    /// The radio's state during this run.
    pub radio_state: Option<RadioState>,
    instruments: Instruments,
    gate: Gate,
    peers: Vec<HardwareAddress>,
    /// Whether the node was up when the gate was last set.
    gate_is_for_up: bool,
    routes_revision: u64,
    next_audit: Instant,
    /// Whether a failure to send a routing packet has been logged. Only the first is.
    control_failed: bool,
    buffer: Vec<u8>,
    meters: MeterReader,
    routing: RoutingProcess,
    data: Udp,
    capture: Option<Receiver>,
    /// The clocks at the start of the previous step, which was before the sockets were last polled.
    last_step: Option<ClockReading>,
    wall_clock: WallClock,
    routes: KernelRoutes,
    _addressing: Addressing,
    _sysctls: Sysctls,
    _power: Option<RunPower<Radio>>,
    gate_table: GateTable,
}

impl Host {
    pub fn prepare(
        mut plan: NodePlan,
        device: &Arc<Device>,
        management_route: &ManagementRoute,
    ) -> Result<Self> {
        let (interface, configuration) =
            (Interface::find(&device.interface)?, &device.configuration);
        management_route.check(&interface)?;
        let peers: Option<Vec<HardwareAddress>> = plan
            .hardware_addresses
            .iter()
            .map(|address| address.as_slice().try_into().ok())
            .collect();
        let peers = peers.context("a node's mesh interface has no MAC address")?;
        let reporting_radio = Radio::find(&interface)?.filter(|_| plan.report_links);
        let mut gate = Gate::new(std::mem::take(&mut plan.gate));
        gate.advance(Instant::ZERO);
        let (capture, radio, protocol) = (
            plan.capture,
            plan.radio.unwrap_or_default(),
            plan.protocol.clone().unwrap_or_default(),
        );
        let definition = protocol.daemon().map(|name| {
            configuration
                .daemon(name)
                .map(|definition| (name, definition))
                .with_context(|| format!("the daemon `{name}` is not in this node's configuration"))
        });
        let (definition, family, node) =
            (definition.transpose()?, Family::of(&protocol), Node::new(plan)?);

        ensure!(
            !node.handles_data_packets(),
            "the protocol `{}` needs to see, hold or reroute data packets, but on Linux the kernel \
             forwards them without it: run the experiment with `--on sim`",
            protocol.name
        );

        let gate_table = GateTable::create(&interface)?;
        let power = Radio::find(&interface)?
            .zip(radio.tx_power_dbm)
            .map(|(driver, dbm)| RunPower::set(driver, dbm, configuration.wifi.as_ref()))
            .transpose()?;
        let mut sysctls = Sysctls::for_routing(&interface)?;
        if family == Family::V6 {
            sysctls.route_ipv6(&interface)?;
        } else if definition.is_some_and(|(_, definition)| definition.link_local) {
            sysctls.enable_ipv6(&interface)?;
        }
        let addressing = Addressing::assign(&interface, family, node.number(), &peers)?;
        let routing = match (definition, node.wire_format()) {
            (Some((name, definition)), _) => RoutingProcess::Daemon(Box::new(Daemon::prepare(
                name,
                definition,
                &protocol,
                &interface,
                node.address(),
                &peers,
            )?)),
            (None, Some(format)) => RoutingProcess::Node(Box::new(ControlSocket::open(
                &interface,
                node.address(),
                format,
                &peers,
            )?)),
            (None, None) => bail!("the plan has no protocol"),
        };
        let mut host = Self {
            radio_state: device.radio_state(),
            instruments: Instruments::new(Arc::clone(device), reporting_radio, &peers),
            data: Udp::for_data(node.address(), DATA_PORT)?,
            routes: KernelRoutes::claim(&interface, family, node.address())?,
            capture: capture.then(|| capture::open(&interface)).transpose()?,
            last_step: None,
            wall_clock: WallClock::new()?,
            meters: MeterReader::new(interface, &radio, node.needs().queue)?,
            gate_is_for_up: true,
            routes_revision: 0,
            next_audit: Instant::ZERO
                + AUDIT_INTERVAL
                + Duration::from_millis(250 + u64::from(node.number() % 100) * 5),
            control_failed: false,
            buffer: vec![0; 1 << 16],
            _addressing: addressing,
            _sysctls: sysctls,
            _power: power,
            gate_table,
            routing,
            node,
            gate,
            peers,
        };
        host.enforce_gate()?;
        let powers = host.radio_state.as_ref().zip(radio.tx_power_dbm);
        let power = powers.map(|(state, asked_dbm)| wifi::checks::transmit_power(state, asked_dbm));
        if let Some(clamped) = power.filter(|finding| finding.verdict() != Verdict::Passed) {
            host.warn(Instant::ZERO, clamped.detail);
        }
        Ok(host)
    }

    /// Resumes a run that is in progress. The link changes that were missed are not recorded, because
    /// they would be counted as late.
    pub fn resume(&mut self, now: Instant, resumption: &Resumption) -> Result<()> {
        self.node.resume(now, resumption);
        let usage = resumption.sample.as_ref().and_then(|sample| sample.host);
        self.meters.resume(usage.unwrap_or_default());
        self.gate.advance(now);
        self.next_audit = self.next_audit.max(now);
        self.enforce_gate()
    }

    pub fn amend(&mut self, clock: RunClock, amendment: &Amendment) -> Result<()> {
        if self.node.amend(clock.now(), amendment) && self.gate.amend(amendment) {
            self.advance_gate(clock)?;
            self.enforce_gate()?;
        }
        Ok(())
    }

    /// The sockets to watch, in the order that [`Self::step`] expects.
    pub fn descriptors(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        let routing = match &self.routing {
            RoutingProcess::Node(socket) => socket.udp.receiver.as_fd(),
            RoutingProcess::Daemon(daemon) => daemon.descriptor(),
        };
        [routing, self.data.receiver.as_fd()]
            .into_iter()
            .chain(self.capture.as_ref().map(AsFd::as_fd))
    }

    pub fn poll_timeout(&self) -> Instant {
        let own = self.next_audit.min(self.instruments.poll_timeout());
        let daemon = match &self.routing {
            RoutingProcess::Node(_) => Instant::NEVER,
            RoutingProcess::Daemon(daemon) => daemon.poll_timeout(),
        };
        self.node.poll_wake().min(self.gate.poll_timeout()).min(own).min(daemon)
    }

    /// Does what is due, reads the sockets that are `readable`, and sends the node's output.
    pub fn step(&mut self, clock: RunClock, readable: &[bool]) -> Result<()> {
        // The node gets this one time for the whole step, so that a stall within the step is seen by
        // the next one before anything overdue is done.
        let reading = self.wall_clock.read(clock);
        let now = reading.now;
        let has_stalled = self.node.handle_wake(now);
        let is_last = now >= self.node.end();
        self.advance_gate(clock)?;
        self.note_empty_sockets(reading, readable);
        // `readable` may be from before the stall.
        let limit = |socket: usize| match readable.get(socket) {
            _ if has_stalled || is_last => RECEIVE_ALL,
            Some(true) => RECEIVE_BURST,
            _ => 0,
        };
        self.receive_data(clock, limit(1))?;
        self.receive_control(clock, now, limit(0), has_stalled)?;
        self.record_frames(clock, limit(2))?;
        if let RoutingProcess::Daemon(daemon) = &mut self.routing {
            daemon.observe(&mut self.node, now, limit(0) > 0)?;
        }

        let mut failure = None;
        self.instruments.feed(&mut self.node, now)?;
        self.node.handle_timeout(now, || {
            read_meters(&mut self.meters, &mut self.gate_table, &mut self.routing, &self.data)
                .unwrap_or_else(|error| {
                    failure = Some(error);
                    Meters::default()
                })
        });
        failure.map_or(Ok(()), Err)?;
        if self.node.is_up() != self.gate_is_for_up {
            self.enforce_gate()?;
        }
        if let RoutingProcess::Daemon(daemon) = &mut self.routing {
            daemon.supervise(&mut self.node, now)?;
        }
        self.install_routes(clock.now())?;
        self.send(clock)
    }

    fn advance_gate(&mut self, clock: RunClock) -> Result<()> {
        let changes = self.gate.advance(clock.now()).to_vec();
        if !changes.is_empty() {
            self.enforce_gate()?;
            let applied_at = clock.now();
            for change in changes {
                self.node.record(
                    applied_at,
                    Body::GateApplied(GateApplied {
                        peer: change.peer,
                        scheduled_us: change.at_us,
                    }),
                );
            }
        }
        Ok(())
    }

    /// Sets the kernel's gate to the current links. A node that is down receives nothing, because its
    /// kernel would otherwise go on forwarding and answering.
    fn enforce_gate(&mut self) -> Result<()> {
        self.gate_is_for_up = self.node.is_up();
        let open = self.gate.open().filter(|_| self.gate_is_for_up);
        self.gate_table.admit(
            open.filter_map(|(peer, passage)| Some((*self.peers.get(peer as usize)?, passage))),
        )
    }

    fn install_routes(&mut self, now: Instant) -> Result<()> {
        let revision = self.node.refresh_routes();
        let audit = now >= self.next_audit;
        if audit {
            self.next_audit = (self.next_audit + AUDIT_INTERVAL).max(now);
            self.routes.audit()?.into_iter().for_each(|failure| self.report(now, failure));
        }
        if audit || revision != self.routes_revision {
            self.routes_revision = revision;
            let wanted =
                self.node.routes().into_iter().map(|route| (route.destination, route.next_hop));
            for failure in self.routes.install(wanted.collect()) {
                self.report(now, failure);
            }
        }
        Ok(())
    }

    fn send(&mut self, clock: RunClock) -> Result<()> {
        while let Some(outgoing) = self.node.poll_outgoing() {
            match (outgoing, &mut self.routing) {
                (Outgoing::Control(transmit), RoutingProcess::Node(socket)) => {
                    if let Err(error) = socket.send(&transmit)
                        && !std::mem::replace(&mut self.control_failed, true)
                    {
                        self.disturb(
                            clock.now(),
                            &format!("cannot send a routing packet: {error:#}"),
                        );
                    }
                }
                (Outgoing::Control(_), RoutingProcess::Daemon(_)) => {
                    bail!("the node has a routing packet to send, although a daemon routes for it")
                }
                (Outgoing::Data(packet), _) => {
                    self.node.handle_sent(clock.now(), packet.id);
                    match self.data.send_to(&packet.payload, packet.addresses.destination) {
                        Ok(()) => {}
                        Err(Errno::EHOSTUNREACH | Errno::ENETUNREACH) => {
                            self.node.handle_loss(clock.now(), packet.id, LossCause::NoRoute)
                        }
                        Err(_) => self.node.handle_loss(clock.now(), packet.id, LossCause::Testbed),
                    }
                }
            }
        }
        Ok(())
    }

    fn report(&mut self, now: Instant, failure: RouteFailure) {
        if failure.affects_flows {
            self.disturb(now, &failure.detail);
        } else {
            self.warn(now, failure.detail);
        }
    }

    /// Reports that the host kept the protocol from working as it decided.
    fn disturb(&mut self, now: Instant, what: &str) {
        tracing::warn!(node = self.node.number(), "{what}");
        let at_s = (now - Instant::ZERO).as_secs_f64();
        let detail = format!(
            "{what}. That was first seen at {at_s:.1} s, and losses and paths may not be the \
             protocol's. Remove the cause, and repeat the run"
        );
        self.node.log(now, EventKind::Disturbance, detail);
    }

    fn warn(&mut self, now: Instant, warning: String) {
        tracing::warn!(node = self.node.number(), "{warning}");
        self.node.log(now, EventKind::Warning, warning);
    }
}

fn read_meters(
    reader: &mut MeterReader,
    gate: &mut GateTable,
    routing: &mut RoutingProcess,
    data: &Udp,
) -> Result<Meters> {
    match routing {
        RoutingProcess::Node(socket) => {
            let dropped = socket.udp.receiver.dropped() + data.receiver.dropped();
            reader.read(gate, socket.broadcasts_sent(), dropped)
        }
        RoutingProcess::Daemon(daemon) => {
            let (sent @ Count { packets, bytes }, routes) = daemon.totals()?;
            let mut meters = reader.read(gate, sent, data.receiver.dropped())?;
            meters.daemon_control = Some(ControlCounters { packets, bytes, messages: None });
            meters.daemon_routes = routes;
            Ok(meters)
        }
    }
}
