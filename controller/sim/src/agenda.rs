//! The event queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// No time: the value of a timer that is not set.
pub(crate) const NEVER: u64 = u64::MAX;

/// What a node waits for. At one instant, timers fire in this order, then in order of node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    /// Its transmission ends. This is first, so that frames that only touch do not collide.
    TransmissionEnds,
    /// It must acknowledge a frame.
    Acknowledge,
    /// It gives up waiting for an acknowledgement.
    AcknowledgementTimeout,
    /// Its backoff is over.
    Access,
    /// The node's own deadline.
    Node,
}

const TIMERS: usize = Timer::Node as usize + 1;

/// One timer of each kind for each node. Times are microseconds.
pub(crate) struct Agenda {
    deadlines: Vec<[u64; TIMERS]>,
    /// An entry whose time is no longer its timer's is skipped.
    queue: BinaryHeap<Reverse<(u64, Timer, u32)>>,
}

impl Agenda {
    pub fn new(nodes: usize) -> Self {
        Self { deadlines: vec![[NEVER; TIMERS]; nodes], queue: BinaryHeap::new() }
    }

    pub fn get(&self, node: u32, timer: Timer) -> u64 {
        self.deadlines[node as usize][timer as usize]
    }

    /// Sets a timer, in place of any earlier setting.
    pub fn set(&mut self, node: u32, timer: Timer, at_us: u64) {
        if std::mem::replace(&mut self.deadlines[node as usize][timer as usize], at_us) != at_us
            && at_us != NEVER
        {
            self.queue.push(Reverse((at_us, timer, node)));
        }
    }

    /// Takes the earliest timer that fires before `limit_us`.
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
