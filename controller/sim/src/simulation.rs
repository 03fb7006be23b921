//! Running the nodes, the link schedule and the medium together in virtual time.

use std::borrow::Cow;

use meshbed_node::{Frame, Instant, Node, PlanError, Stack};
use meshbed_proto::record::Body;
use meshbed_proto::{Amendment, LossCause, PacketId, Telemetry};
use meshbed_scenario::{LinkChange, Plan, Revision};

use crate::event_queue::Timer;
use crate::medium::{Listener, Medium};

/// The run ID that packets carry. No packet of another run can reach a simulation, so the ID can be
/// fixed, which keeps captures identical from run to run.
const RUN_ID: u64 = 0;

/// One run in virtual time. The same plan always gives the same records.
///
/// Call [`Self::advance`] until [`Self::is_finished`], and [`Self::take_telemetry`] after each
/// call.
pub struct Simulation<'a> {
    medium: Medium,
    nodes: Nodes,
    links: Cow<'a, [LinkChange]>,
    /// How many entries of `links` have been applied.
    links_applied: usize,
    end_us: u64,
    next_sequences: Vec<u64>,
}

struct Nodes {
    stacks: Vec<Stack>,
    now: Instant,
    capture: bool,
    /// Nodes that have received input, and so may have frames to send or a new deadline.
    woken: Vec<u32>,
}

impl<'a> Simulation<'a> {
    /// Creates a simulation at time 0. With `capture`, nodes record every frame that they send.
    pub fn new(plan: &'a Plan, capture: bool) -> Result<Self, PlanError> {
        let stacks: Vec<Stack> = plan
            .node_plans(RUN_ID)
            .into_iter()
            .map(|plan| Node::new(plan).map(Stack::new))
            .collect::<Result<_, _>>()?;
        let count = stacks.len();
        let mut simulation = Self {
            medium: Medium::new(count, plan.radio, plan.seed),
            nodes: Nodes {
                stacks,
                now: Instant::ZERO,
                capture,
                woken: (0..count as u32).collect(),
            },
            links: Cow::Borrowed(&plan.links),
            links_applied: 0,
            end_us: plan.duration_us,
            next_sequences: vec![1; count],
        };
        simulation.serve_woken_nodes();
        Ok(simulation)
    }

    /// Microseconds of experiment time that have been simulated.
    pub fn now_us(&self) -> u64 {
        self.medium.now_us
    }

    /// Whether every node has written its last record.
    pub fn is_finished(&self) -> bool {
        self.nodes.stacks.iter().all(|stack| stack.node.is_finished())
    }

    /// Ends the run at the current time, in the next call to [`Self::advance`].
    pub fn stop(&mut self) {
        self.end_us = self.now_us();
    }

    /// Applies a revision of the plan, whose time must be in the future. `amendments` are that
    /// revision's amendments by node, with their intervention numbers already assigned.
    pub fn revise<'b>(
        &mut self,
        revision: &Revision,
        amendments: impl IntoIterator<Item = (&'b u32, &'b Amendment)>,
    ) {
        let links = self.links.to_mut();
        links.truncate(revision.earlier_links);
        links.extend(&revision.links);
        let now = self.nodes.now;
        for (node, amendment) in amendments {
            self.nodes.wake(*node).node.amend(now, amendment);
        }
        self.serve_woken_nodes();
    }

    /// Simulates up to `until_us`, or to the end of the run if that comes first.
    pub fn advance(&mut self, until_us: u64) {
        let until_us = until_us.clamp(self.now_us(), self.end_us);
        while let Some(&change) =
            self.links.get(self.links_applied).filter(|change| change.at_us < until_us)
        {
            self.fire_timers_before(change.at_us);
            self.medium.change_link(&change);
            self.links_applied += 1;
        }
        self.fire_timers_before(until_us);
        self.set_time(until_us);
        if until_us == self.end_us {
            self.finish();
        }
    }

    /// The records that nodes have written since the last call, numbered as an agent would.
    pub fn take_telemetry(&mut self) -> Vec<Telemetry> {
        let batches = self.nodes.stacks.iter_mut().zip(&mut self.next_sequences).map(
            |(stack, next_sequence)| {
                let records = stack.node.take_records();
                let first_sequence = *next_sequence;
                *next_sequence += records.len() as u64;
                Telemetry { run: RUN_ID, node: stack.node.number(), first_sequence, records }
            },
        );
        batches.filter(|batch| !batch.records.is_empty()).collect()
    }

    fn set_time(&mut self, now_us: u64) {
        self.medium.now_us = now_us;
        self.nodes.now = Instant::from_micros(now_us);
    }

    fn fire_timers_before(&mut self, limit_us: u64) {
        while let Some((at_us, timer, node)) = self.medium.events.pop_before(limit_us) {
            self.set_time(at_us);
            if timer == Timer::Node {
                self.handle_timeout(node);
            } else {
                self.medium.fire(node, timer, &mut self.nodes);
            }
            self.serve_woken_nodes();
        }
    }

    fn handle_timeout(&mut self, node: u32) {
        let (now, medium) = (self.nodes.now, &mut self.medium);
        let stack = self.nodes.wake(node);
        stack.handle_timeout(now, || medium.meters(node));
        let on = stack.node.is_up() && !stack.node.is_finished();
        self.medium.switch(node, on, LossCause::DeadNode, &mut self.nodes);
    }

    fn serve_woken_nodes(&mut self) {
        while let Some(node) = self.nodes.woken.pop() {
            while let Some(frame) = self.nodes.stacks[node as usize].poll_frame() {
                self.medium.enqueue(node, frame, &mut self.nodes);
            }
            // A timer that fires early is harmless, so a later deadline does not move it. That
            // avoids most of the event queue's work.
            let deadline_us =
                self.nodes.stacks[node as usize].node.poll_timeout().as_micros().max(self.now_us());
            if deadline_us < self.medium.events.get(node, Timer::Node) {
                self.medium.events.set(node, Timer::Node, deadline_us);
            }
        }
    }

    fn finish(&mut self) {
        let now = self.nodes.now;
        for node in 0..self.nodes.stacks.len() as u32 {
            let meters = self.medium.meters(node);
            self.medium.switch(node, false, LossCause::RunEnded, &mut self.nodes);
            let stack = &mut self.nodes.stacks[node as usize];
            stack.node.stop_at(now, now);
            stack.handle_timeout(now, || meters);
        }
    }
}

impl Nodes {
    fn wake(&mut self, node: u32) -> &mut Stack {
        self.woken.push(node);
        &mut self.stacks[node as usize]
    }
}

impl Listener for Nodes {
    fn sent(&mut self, node: u32, frame: &Frame) {
        if self.capture {
            self.stacks[node as usize].node.record(self.now, Body::Frame(frame.to_ethernet(node)));
        }
    }

    fn received(&mut self, node: u32, frame: &Frame) {
        let now = self.now;
        self.wake(node).handle_frame(now, &frame.bytes);
    }

    fn lost(&mut self, node: u32, packet: PacketId, cause: LossCause) {
        self.stacks[node as usize].node.handle_loss(self.now, packet, cause);
    }

    fn retries_exhausted(&mut self, node: u32, frame: &Frame, cause: LossCause) {
        let now = self.now;
        self.wake(node).handle_send_failure(now, frame, cause);
    }
}
