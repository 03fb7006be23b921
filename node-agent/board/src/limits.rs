//! The limits that keep a run within a board's memory.
//!
//! The test `memory` runs every protocol on boards with instrumented heaps, and checks
//! [`working_bytes`] against the measured peak. `.ci/cross` does the same on the ESP32-C3's
//! instruction set.

use crate::air::MAX_PACKET_BYTES;

/// The buffer for records that the bridge has not acknowledged. If it fills, the board halts its
/// run.
pub const RECORD_BYTES: usize = 20 * 1024;
/// The whole serial outbox: the records, plus space for the board's other messages.
pub(crate) const OUTBOX_BYTES: usize = RECORD_BYTES + 4 * 1024;
/// The transmit queue's limit in packets.
pub const QUEUE_PACKETS: usize = 32;
/// The transmit queue's limit in bytes.
pub const QUEUE_BYTES: usize = 8 * 1024;
/// How many senders' packets can be in reassembly at the same time.
pub const REASSEMBLY_SLOTS: usize = 8;
/// The most memory that the transmit queue and reassembly can use together.
pub const PACKET_BYTES: usize = QUEUE_BYTES + REASSEMBLY_SLOTS * MAX_PACKET_BYTES;
/// The memory that remains for a plan even in a run of [`max_nodes`].
pub const MIN_PLAN_BYTES: usize = 16 * 1024;
/// The former name of [`MIN_PLAN_BYTES`].
#[deprecated(since = "0.3.0", note = "renamed to `MIN_PLAN_BYTES`")]
pub const LEAST_PLAN_BYTES: usize = MIN_PLAN_BYTES;
/// The largest run whose memory use is measured, and so the node limit however large the heap is.
pub const MEASURED_NODES: u32 = 24;

/// The heap that a board needs in a run of `nodes` with any protocol and topology, excluding the
/// plan.
pub fn working_bytes(nodes: u32) -> u64 {
    let nodes = u64::from(nodes.min(1 << 16));
    (OUTBOX_BYTES + PACKET_BYTES) as u64 + 18 * 1024 + 1024 * nodes + 136 * nodes * nodes
}

/// The memory that is left for the plan in a run of `nodes`, on a board with `heap_bytes` of heap.
pub fn plan_bytes(heap_bytes: u32, nodes: u32) -> u64 {
    u64::from(heap_bytes).saturating_sub(working_bytes(nodes))
}

/// The largest number of nodes in a run, for a board with `heap_bytes` of heap.
pub fn max_nodes(heap_bytes: u32) -> u32 {
    let fits = |nodes: &u32| plan_bytes(heap_bytes, *nodes) >= MIN_PLAN_BYTES as u64;
    (1..=MEASURED_NODES).rfind(fits).unwrap_or(0)
}
