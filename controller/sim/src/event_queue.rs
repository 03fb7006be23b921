//! The event queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The deadline of a timer that is not set.
pub(crate) const NEVER: u64 = u64::MAX;

/// A node's timers. Timers with the same deadline fire in this order, and then in order of node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    /// The node's transmission ends. This is first, so that back-to-back frames do not collide.
    TransmissionEnds,
    /// The node must acknowledge a frame that it has received.
    Acknowledge,
    /// The node stops waiting for an acknowledgement.
    AcknowledgementTimeout,
    /// The node's backoff is over, so it may transmit.
    Access,
    /// The deadline of the node's own logic: its routing protocol, traffic and plan.
    Node,
}

const TIMERS: usize = Timer::Node as usize + 1;

/// One timer of each kind for each node. Times are microseconds.
pub(crate) struct EventQueue {
    deadlines: Vec<[u64; TIMERS]>,
    /// Entries are not removed when a timer is set again. A stale entry is skipped when it is
    /// popped.
    queue: BinaryHeap<Reverse<(u64, Timer, u32)>>,
}

impl EventQueue {
    pub fn new(nodes: usize) -> Self {
        Self { deadlines: vec![[NEVER; TIMERS]; nodes], queue: BinaryHeap::new() }
    }

    pub fn get(&self, node: u32, timer: Timer) -> u64 {
        self.deadlines[node as usize][timer as usize]
    }

    /// Sets a timer, replacing its previous deadline.
    pub fn set(&mut self, node: u32, timer: Timer, at_us: u64) {
        if std::mem::replace(&mut self.deadlines[node as usize][timer as usize], at_us) != at_us
            && at_us != NEVER
        {
            self.queue.push(Reverse((at_us, timer, node)));
        }
    }

    /// Removes and returns the earliest timer whose deadline is before `limit_us`.
    pub fn pop_before(&mut self, limit_us: u64) -> Option<(u64, Timer, u32)> {
        loop {
            let Reverse((at_us, timer, node)) =
                *self.queue.peek().filter(|Reverse((at_us, ..))| *at_us < limit_us)?;
            self.queue.pop();
            if self.get(node, timer) == at_us {
                self.set(node, timer, NEVER);
                return Some((at_us, timer, node));
            }
        }
    }
}
