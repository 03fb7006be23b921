//! One run on a board: a node connected to the radio.
//!
//! - this file: the run's plan, clock and timers.
//! - `link`: passing packets between the node and the radio.

mod link;

use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

use meshbed_node::address::Family;
use meshbed_node::airtime::Airtime;
use meshbed_node::{Gate, Instant, Meters, Node, PlanError, Stack};
use meshbed_proto::record::Body;
use meshbed_proto::{
    EventKind, GateApplied, HostUsage, LossCause, NodePlan, Power, Resumption, Start,
};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro128PlusPlus;

use crate::air::{HardwareAddress, Reassembler, SendQueue};
use crate::plan::{self, Refusal};

/// A start that is later than this is handled as an outage, because catching up on everything that
/// was due in the meantime would not fit in memory.
const MAX_START_DELAY: Duration = Duration::from_millis(1500);

pub(crate) struct Run {
    pub id: u64,
    pub stack: Stack,
    /// A warning to write to the run's log when the run starts.
    pub warning: Option<String>,
    gate: Gate,
    /// Every node's MAC address, by node number.
    peers: Vec<HardwareAddress>,
    family: Family,
    captures: bool,
    /// Experiment time 0 on the board's clock. It is negative if the board has reset during the
    /// run.
    start_us: Option<i64>,
    end: Instant,
    has_handled_timeout: bool,
    queue: SendQueue,
    /// The size of the frame that the radio is sending, which belongs to the head of the queue.
    in_flight_bytes: Option<usize>,
    reassembler: Reassembler,
    /// Decides which packets the gate drops on a lossy link.
    random: Xoshiro128PlusPlus,
    airtime: Airtime,
    /// Packets dropped inside the board that have no loss record. The reassembler counts its own.
    dropped: u64,
}

impl Run {
    pub fn new(mut plan: NodePlan) -> Result<Self, Refusal> {
        plan::check_runnable(&plan)?;
        let addresses = plan.hardware_addresses.iter();
        let peers: Option<Vec<_>> = addresses.map(|bytes| bytes[..].try_into().ok()).collect();
        let mut gate = Gate::new(core::mem::take(&mut plan.gate));
        gate.advance(Instant::ZERO);
        let run = Self {
            id: plan.run,
            warning: None,
            gate,
            peers: peers
                .filter(|peers| peers.len() == plan.node_count as usize)
                .ok_or(PlanError::Damaged("a node has no MAC address"))?,
            family: plan.protocol.as_ref().map_or(Family::V4, Family::of),
            captures: plan.capture,
            start_us: None,
            end: Instant::from_micros(plan.duration_us),
            has_handled_timeout: false,
            queue: SendQueue::default(),
            in_flight_bytes: None,
            reassembler: Reassembler::default(),
            random: Xoshiro128PlusPlus::seed_from_u64(!plan.seed),
            airtime: Airtime::default(),
            dropped: 0,
            stack: Stack::new(Node::new(plan)?),
        };
        if run.stack.node.handles_data_packets() {
            return Err(Refusal::HandlesDataPackets);
        }
        Ok(run)
    }

    pub fn is_started(&self) -> bool {
        self.start_us.is_some()
    }

    pub fn start(&mut self, now_us: u64, start: Start) {
        if self.is_started() {
            return;
        }
        self.start_us = Some(start.clock_us.wrapping_sub(start.elapsed_us).cast_signed());
        if let Some(warning) = self.warning.take().filter(|_| start.resumption.is_none()) {
            self.stack.node.log(Instant::ZERO, EventKind::Warning, warning);
        }
        let Some(now) = self.time_at(now_us) else { return };
        let late = || Resumption {
            cause: String::from("the start reached the board late"),
            ..Resumption::default()
        };
        let is_late = now - Instant::ZERO > MAX_START_DELAY;
        if let Some(resumption) = start.resumption.or_else(|| is_late.then(late)) {
            self.stack.node.resume(now, &resumption);
            self.gate.advance(now);
            self.random = Xoshiro128PlusPlus::seed_from_u64(self.id ^ now.as_micros());
            let host = resumption.sample.and_then(|sample| sample.host);
            self.dropped = host.map_or(0, |host| host.dropped);
        }
    }

    pub fn stop(&mut self, now_us: u64, at: Instant) {
        let now = self.time_at(now_us).unwrap_or(Instant::ZERO);
        self.end = self.end.min(at.max(now));
        self.stack.node.stop_at(now, at);
    }

    /// The next deadline, on the board's clock.
    pub fn poll_timeout(&self) -> u64 {
        let due = self.stack.node.poll_wake().min(self.gate.poll_timeout());
        self.start_us.map_or(u64::MAX, |start_us| due.as_micros().saturating_add_signed(start_us))
    }

    /// `power` is the sensor's totals, and `is_fresh` is true if the sensor has just been read.
    pub fn handle_timeout(
        &mut self,
        now_us: u64,
        power: Option<Power>,
        is_fresh: bool,
        heap_used: impl Fn() -> Option<usize>,
    ) {
        let Some(now) = self.time_at(now_us) else { return };
        self.stack.node.handle_wake(now);
        let is_first = !core::mem::replace(&mut self.has_handled_timeout, true);
        if let Some(totals) = power.filter(|_| is_fresh || is_first) {
            self.stack.node.handle_power(now, totals);
        }
        for change in self.gate.advance(now) {
            let applied = GateApplied { peer: change.peer, scheduled_us: change.at_us };
            self.stack.node.record(now, Body::GateApplied(applied));
        }
        if now >= self.end {
            self.flush(self.end, LossCause::RunEnded);
        }
        self.reassembler.expire(now_us);

        let mut meters = Meters::default();
        meters.airtime = self.airtime;
        meters.queued_frames = Some(self.queue.len() as u32);
        meters.queue_capacity = Some(self.queue.capacity() as u32);
        let dropped = self.dropped.saturating_add(self.reassembler.displaced());
        self.stack.handle_timeout(now, || {
            let rss_bytes = heap_used().map(|bytes| bytes as u64);
            meters.host = Some(HostUsage { cpu_us: None, rss_bytes, dropped });
            meters
        });
        self.enqueue(now);
    }

    /// Converts the board's clock to experiment time. `None` before the run starts.
    fn time_at(&self, now_us: u64) -> Option<Instant> {
        now_us.checked_add_signed(self.start_us?.checked_neg()?).map(Instant::from_micros)
    }
}
