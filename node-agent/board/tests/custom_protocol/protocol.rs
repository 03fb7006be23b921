//! A test protocol for a diamond of four nodes, in which node 0 can reach node 3 through 1 or 2.
//!
//! From 2 s on, node 0 routes through node 1, and through node 2 once a link has failed. Node 1
//! unicasts ten pings a second to node 0. The simulator's tests include this file too.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::sync::Once;
use std::time::Duration;

use meshbed_node::address::Family;
use meshbed_proto::Sample;
use meshbed_routing::settings::Parameter;
use meshbed_routing::*;

/// The preset that leaves data packets to the host.
pub const ROUTES_ONLY: &str = "routes-only";
/// The preset that also holds packets until it has a route, and reroutes those that fail.
pub const REROUTING: &str = "rerouting";

const MESH: InterfaceId = InterfaceId(0);
const PING_INTERVAL: Duration = Duration::from_millis(100);
const ROUTES_FROM: Instant = Instant::from_micros(2_000_000);

static FORMAT: WireFormat = WireFormat::new("ping", 6000);
static REGISTRY: Registry =
    Registry::EMPTY.including(&[&meshbed_protocols::BUILT_IN]).with_presets(&[
        &Preset::new(ROUTES_ONLY, "Fixed routes.", &Diamond { handles_data: false }),
        &Preset::new(REROUTING, "Fixed routes with rerouting.", &Diamond { handles_data: true }),
    ]);

/// Adds both presets to the process's registry.
pub fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| meshbed_protocols::install(&REGISTRY).expect("the registry is valid"));
}

/// The value of the counter `pings_received` or `link_failures`.
pub fn counter(sample: &Sample, name: &str) -> u64 {
    sample.counters.iter().find(|counter| counter.name == name).expect("the counter exists").value
}

fn address(node: u32) -> IpAddr {
    Family::V4.address_of(node)
}

struct Diamond {
    handles_data: bool,
}

impl Protocol for Diamond {
    fn start(&self, _: &Settings, identity: &Identity, now: Instant) -> Box<dyn Router> {
        Box::new(DiamondRouter {
            own: identity.interfaces[0],
            next_tick: now + PING_INTERVAL / 2,
            table: RoutingTable::default(),
            transmits: VecDeque::new(),
            release: None,
            pings_received: 0,
            link_failures: 0,
        })
    }

    fn handles_data_packets(&self, _: &Settings) -> bool {
        self.handles_data
    }

    fn wire_format(&self, _: &Settings) -> &'static WireFormat {
        &FORMAT
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        Vec::new()
    }
}

struct DiamondRouter {
    own: IpAddr,
    next_tick: Instant,
    table: RoutingTable,
    transmits: VecDeque<Transmit>,
    release: Option<Release>,
    pings_received: u64,
    link_failures: u64,
}

impl DiamondRouter {
    fn set_route(&mut self, now: Instant) {
        let next_hop = match (self.own == address(0), self.link_failures) {
            (true, 0) => 1,
            (true, _) => 2,
            (false, _) => 3,
        };
        self.table.insert(now, Route::new(Prefix::host(address(3)), address(next_hop), MESH, None));
        self.release = Some(Release::Forward(address(3)));
    }
}

impl Router for DiamondRouter {
    fn handle_packet(&mut self, _: Instant, _: ControlPacket<'_>) {
        self.pings_received += 1;
    }

    fn handle_timeout(&mut self, now: Instant) {
        if now < self.next_tick {
            return;
        }
        self.next_tick = now + PING_INTERVAL;
        if self.own == address(1) {
            self.transmits.push_back(Transmit::unicast(MESH, address(0), b"ping".into()));
        }
        if now >= ROUTES_FROM && self.own != address(3) {
            self.set_route(now);
        }
    }

    fn handle_link_failure(&mut self, now: Instant, _: InterfaceId, _: IpAddr) {
        self.link_failures += 1;
        self.set_route(now);
    }

    fn handle_no_route(&mut self, _: Instant, _: DataPacket) -> NoRouteAction {
        NoRouteAction::Hold
    }

    fn handle_send_failure(&mut self, _: Instant, _: DataPacket, _: IpAddr) -> FailureAction {
        FailureAction::Reroute
    }

    fn poll_timeout(&self) -> Instant {
        self.next_tick
    }

    fn poll_release(&mut self) -> Option<Release> {
        self.release.take()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    fn routes(&self) -> &dyn Routes {
        &self.table
    }

    fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        self.table.update(changes)
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("pings_received", self.pings_received), ("link_failures", self.link_failures)]
    }

    fn neighbors(&mut self) -> Vec<Neighbor> {
        Vec::new()
    }
}
