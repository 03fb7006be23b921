//! Probing the agents of a run, and collecting what they send.
//!
//! A reply carries the time of its probe, and is stamped on arrival. So nothing needs to wait for a
//! slow agent: its reply is just as valid when it is collected later.

use std::time::Duration;

use futures_util::future::join_all;
use meshbed_agent::monotonic_us;
use meshbed_proto::controller_message::Body;
use meshbed_proto::{ClockProbe, Prepared};
use tokio::time::Instant;

use crate::agents::clock::{Bounds, LANE_AGENTS, PROBES};
use crate::agents::{Lease, Reply};

/// How long to wait for a reply, in order to send the next probe straight after it.
const REPLY_WAIT: Duration = Duration::from_millis(25);
/// An unanswered probe is repeated after this long, as its stream may have been replaced.
const RETRY_US: u64 = 1_000_000;
/// A bridge may hold a probe for two seconds, and relays no records meanwhile. So a board is probed
/// for at most one part in this many of the time.
const BOARD_DUTY: u64 = 50;
const MAX_BOARD_REST_US: u64 = 60_000_000;
const BOARD_RETRY_US: u64 = 5_000_000;
/// A small fleet is probed in lanes of this size, and a larger one in about this many lanes.
const MIN_LANE_AGENTS: usize = 4;
const LANES: usize = 16;

/// An agent in a run that has started.
pub(super) struct RunAgent {
    pub lease: Lease,
    /// What the replies have shown that are not evaluated yet.
    pub bounds: Option<Bounds>,
    /// When the last answered probe was sent.
    pub answered_us: u64,
    /// When the agent asked to rejoin the run, if it has not been told the time yet.
    pub rejoining_since_us: Option<u64>,
    /// Why the restarted agent could not resume the run.
    pub resume_error: Option<String>,
    /// When the last probe was sent.
    probed_us: u64,
    /// The last two round-trip times.
    round_trips_us: [u64; 2],
}

/// What applies to all agents in one round of probes.
#[derive(Clone, Copy)]
pub(super) struct Round {
    /// The run's token.
    pub run: u64,
    /// Replies to earlier probes are ignored.
    pub valid_from_us: u64,
    /// The most probes for each agent.
    pub probes: usize,
    /// An agent that has had no probe since this time gets one, even if it would otherwise rest.
    pub needed_since_us: u64,
}

impl Round {
    pub async fn probe(self, mut agents: Vec<&mut RunAgent>) {
        let lane_agents = agents.len().div_ceil(LANES).clamp(MIN_LANE_AGENTS, LANE_AGENTS);
        let mut lanes = Vec::new();
        for lane in agents.chunks_mut(lane_agents) {
            lanes.push(self.probe_lane(lane));
        }
        join_all(lanes).await;
    }

    async fn probe_lane(self, agents: &mut [&mut RunAgent]) {
        for agent in agents {
            agent.probe(self).await;
        }
    }
}

impl RunAgent {
    pub fn new(lease: Lease) -> Self {
        Self {
            lease,
            bounds: None,
            answered_us: 0,
            rejoining_since_us: None,
            resume_error: None,
            probed_us: 0,
            round_trips_us: [0; 2],
        }
    }

    /// The boot ID from the agent's latest hello. A board has none.
    pub fn boot_id(&self) -> String {
        let mut boot_id = String::new();
        self.lease.update(|agent| boot_id.clone_from(&agent.hello.boot_id));
        boot_id
    }

    pub fn is_connected(&self) -> bool {
        let mut is_connected = false;
        self.lease.update(|agent| is_connected = agent.is_connected());
        is_connected
    }

    /// Whether a probe is unanswered.
    pub fn is_silent(&self) -> bool {
        self.probed_us > self.answered_us
    }

    /// Forgets the probes so far, and ignores their replies.
    pub fn discard_probes(&mut self) {
        self.bounds = None;
        self.probed_us = 0;
        self.answered_us = 0;
    }

    /// Handles the messages that have arrived.
    pub fn collect(&mut self, round: Round) {
        while let Some(reply) = self.lease.try_reply() {
            self.handle(reply, round);
        }
    }

    async fn probe(&mut self, round: Round) {
        if self.probed_us >= round.needed_since_us && monotonic_us() < self.rests_until_us() {
            return;
        }
        let wait = if self.is_silent() { Duration::ZERO } else { REPLY_WAIT };
        for _ in 0..if self.rejoining_since_us.is_some() { PROBES } else { round.probes } {
            let probe = monotonic_us();
            if !self.lease.send(Body::ClockProbe(ClockProbe { probe })) {
                return;
            }
            self.probed_us = probe;
            if wait.is_zero() {
                return;
            }
            let deadline = Instant::now() + wait;
            while self.is_silent() {
                let Some(reply) = self.lease.expect_by(deadline, Some).await else { return };
                self.handle(reply, round);
            }
        }
    }

    fn rests_until_us(&self) -> u64 {
        let round_trip_us = self.round_trips_us[0].min(self.round_trips_us[1]);
        self.probed_us
            + match (self.is_silent(), self.boot_id().is_empty()) {
                (true, true) => BOARD_RETRY_US,
                (true, false) => RETRY_US,
                (false, true) => round_trip_us.saturating_mul(BOARD_DUTY).min(MAX_BOARD_REST_US),
                (false, false) => 0,
            }
    }

    fn handle(&mut self, reply: Reply, round: Round) {
        match reply {
            Reply::Clock(reply, arrived_us)
                if (round.valid_from_us..=arrived_us.min(self.probed_us))
                    .contains(&reply.probe) =>
            {
                self.answered_us = self.answered_us.max(reply.probe);
                self.round_trips_us = [self.round_trips_us[1], arrived_us - reply.probe];
                let bounds = self.bounds.unwrap_or(Bounds::UNKNOWN);
                self.bounds = Some(bounds.narrow(reply.probe, reply.clock_us, arrived_us));
            }
            Reply::Rejoin(rejoin) if rejoin.run == round.run => {
                // The earlier replies may be from before the reboot, and no more of them will come.
                self.discard_probes();
                self.rejoining_since_us = Some(monotonic_us());
            }
            Reply::Prepared(Prepared { run, error, .. }) if run == round.run => {
                if let Some(error) = &error {
                    let agent = &self.lease.hello.name;
                    tracing::warn!(agent, "cannot resume the run: {error}");
                }
                self.resume_error = error;
            }
            _ => {}
        }
    }
}
