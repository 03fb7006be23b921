//! How a plan is sent to a board in parts, and which plans a board rejects.

use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;

use meshbed_node::{PlanError, read_settings};
use meshbed_proto::{GateChange, NodeEvent, NodePlan, PlanLengths, PlanPart, Waypoint};
use prost::Message;

use crate::limits;
use crate::serial::MAX_BRIDGE_MESSAGE_BYTES;

/// The maximum number of list entries in one part.
const PART_ENTRIES: usize = 24;
/// The memory for a flow, including the node's state for it.
const FLOW_BYTES: usize = 160;
/// The memory for an entry of the duplicate set, which is 8 bytes. Jitter shortens intervals by up
/// to a quarter, and a growing list briefly needs both its old allocation and one twice as large.
const DUPLICATE_BYTES: f64 = 8.0 * 4.0 / 3.0 * 3.0;
/// Twice the radio's bit rate. The limit protects the heap, because a board that falls behind
/// generates all its overdue packets at once.
const MAX_OFFERED_BITS_PER_SECOND: f64 = 2e6;

/// Why a board cannot take part in a run.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The routing tables might not fit.
    #[error("the run has {nodes} nodes, and this board's memory is enough for {most}: use fewer")]
    TooManyNodes {
        /// The number of nodes in the run.
        nodes: u32,
        /// See [`limits::max_nodes`].
        most: u32,
    },
    /// The plan does not fit.
    #[error(
        "the plan needs {} KiB, and this board has {} KiB for it: shorten the run, or use less \
         movement, fewer flows, fewer nodes or a longer tc_interval",
        bytes.div_ceil(1024), room / 1024
    )]
    TooLarge {
        /// The memory that the plan needs.
        bytes: u64,
        /// See [`limits::plan_bytes`].
        room: u64,
    },
    /// The plan's first part, which holds the protocol's settings, does not fit in one message.
    #[error("the protocol's settings are too long for a board: attach fewer networks")]
    LongSettings,
    /// The node's flows far exceed the radio's bit rate. Holds their peak in Mb/s.
    #[error(
        "the flows from this node offer {0:.1} Mb/s with their headers, and ESP-NOW sends at \
         1 Mb/s: lower their rate or size"
    )]
    TooMuchTraffic(f64),
    /// The protocol is `external`.
    #[error("a board cannot run a routing daemon: choose a built-in protocol")]
    Daemon,
    /// The radio cannot be set.
    #[error("the radio cannot be set: {0}")]
    Radio(String),
    /// The protocol may hold data packets, and a board's heap has no budget for them.
    #[error(
        "this protocol holds or reroutes data packets, for which a board has no memory: choose \
         another protocol, or run it in the simulator"
    )]
    HandlesDataPackets,
    /// The plan is invalid for any kind of node.
    #[error(transparent)]
    Plan(#[from] PlanError),
}

/// Splits a plan into the parts to send to a board that has `heap_bytes` of heap.
pub fn split(plan: &NodePlan, heap_bytes: u32) -> Result<Vec<PlanPart>, Refusal> {
    let mut head = plan.clone();
    let (track, gate) = (take(&mut head.track), take(&mut head.gate));
    let (flows, events) = (take(&mut head.flows), take(&mut head.events));
    let [track_length, gate_length, flows_length, events_length] =
        [track.len(), gate.len(), flows.len(), events.len()]
            .map(|length| length.try_into().unwrap_or(u32::MAX));
    let lengths = PlanLengths {
        track: track_length,
        gate: gate_length,
        flows: flows_length,
        events: events_length,
    };
    check_size(&head, lengths, heap_bytes)?;
    let first = PlanPart { lengths: Some(lengths), plan: Some(head), last: false };
    if first.encoded_len() + 8 > MAX_BRIDGE_MESSAGE_BYTES {
        return Err(Refusal::LongSettings);
    }

    let mut parts = Vec::from([first]);
    parts.extend(list_parts(&track, |plan| &mut plan.track));
    parts.extend(list_parts(&gate, |plan| &mut plan.gate));
    parts.extend(list_parts(&flows, |plan| &mut plan.flows));
    parts.extend(list_parts(&events, |plan| &mut plan.events));
    parts.last_mut().into_iter().for_each(|part| part.last = true);
    Ok(parts)
}

fn list_parts<T: Clone>(
    list: &[T],
    field: fn(&mut NodePlan) -> &mut Vec<T>,
) -> impl Iterator<Item = PlanPart> {
    list.chunks(PART_ENTRIES).map(move |entries| {
        let mut plan = NodePlan::default();
        field(&mut plan).extend_from_slice(entries);
        PlanPart { lengths: None, plan: Some(plan), last: false }
    })
}

/// The memory that counts against [`limits::plan_bytes`]: the plan's lists, and the duplicate set,
/// whose size depends on the protocol's timers.
pub fn charged_bytes(plan: &NodePlan, lengths: PlanLengths) -> u64 {
    let lists = [
        (lengths.track, size_of::<Waypoint>()),
        (lengths.gate, size_of::<GateChange>()),
        (lengths.flows, FLOW_BYTES),
        (lengths.events, size_of::<NodeEvent>()),
    ];
    let listed: u64 = lists.iter().map(|(count, bytes)| u64::from(*count) * *bytes as u64).sum();
    let duplicates = f64::from(plan.node_count) * duplicates_per_node(plan).unwrap_or(0.0);
    listed.saturating_add((duplicates * DUPLICATE_BYTES) as u64)
}

/// How many messages the node remembers from each other node. Returns `None` if the protocol cannot
/// be read, which the node reports later.
fn duplicates_per_node(plan: &NodePlan) -> Option<f64> {
    let settings = read_settings(meshbed_protocols::registry(), plan.protocol.as_ref()?).ok()??;
    Some(settings.protocol().duplicates_per_node(&settings))
}

fn check_size(head: &NodePlan, lengths: PlanLengths, heap_bytes: u32) -> Result<(), Refusal> {
    let (nodes, most) = (head.node_count, limits::max_nodes(heap_bytes));
    if nodes > most {
        return Err(Refusal::TooManyNodes { nodes, most });
    }
    let (bytes, room) = (charged_bytes(head, lengths), limits::plan_bytes(heap_bytes, nodes));
    if bytes > room { Err(Refusal::TooLarge { bytes, room }) } else { Ok(()) }
}

/// Rejects a complete plan that fits a board's memory, but that a board cannot run.
pub(crate) fn check_runnable(plan: &NodePlan) -> Result<(), Refusal> {
    if plan.protocol.as_ref().is_some_and(|protocol| protocol.daemon().is_some()) {
        return Err(Refusal::Daemon);
    }
    let own = || plan.flows.iter().filter(|flow| flow.source == plan.node);
    let offered_at = |at_us: u64| -> f64 {
        // The preamble and the headers take as much airtime as 100 bytes.
        own()
            .filter(|flow| (flow.start_us..flow.stop_us).contains(&at_us))
            .map(|flow| {
                flow.packets_per_second.max(0.0) * 8.0 * (f64::from(flow.payload_bytes) + 100.0)
            })
            .sum()
    };
    let peak = own().map(|flow| offered_at(flow.start_us)).fold(0.0, f64::max);
    if peak > MAX_OFFERED_BITS_PER_SECOND {
        return Err(Refusal::TooMuchTraffic(peak / 1e6));
    }
    Ok(())
}

/// A plan that is still arriving. Its lists are allocated at their final size, because growing them
/// would need extra memory.
pub(crate) struct PartialPlan(pub NodePlan);

impl PartialPlan {
    pub fn new(mut head: NodePlan, lengths: PlanLengths, heap_bytes: u32) -> Result<Self, Refusal> {
        check_size(&head, lengths, heap_bytes)?;
        head.track = Vec::with_capacity(lengths.track as usize);
        head.gate = Vec::with_capacity(lengths.gate as usize);
        head.flows = Vec::with_capacity(lengths.flows as usize);
        head.events = Vec::with_capacity(lengths.events as usize);
        Ok(Self(head))
    }

    pub fn extend(mut self, more: &NodePlan) -> Result<Self, Refusal> {
        let plan = &mut self.0;
        append(&mut plan.track, &more.track)?;
        append(&mut plan.gate, &more.gate)?;
        append(&mut plan.flows, &more.flows)?;
        append(&mut plan.events, &more.events)?;
        Ok(self)
    }
}

fn append<T: Clone>(list: &mut Vec<T>, more: &[T]) -> Result<(), PlanError> {
    if list.len() + more.len() > list.capacity() {
        return Err(PlanError::Damaged("a list is longer than was announced"));
    }
    list.extend_from_slice(more);
    Ok(())
}
