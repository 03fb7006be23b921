//! What fits a board's memory.
//!
//! The test `memory` runs every protocol on boards whose heaps it watches, and holds
//! [`working_bytes`] to what it sees. `.ci/cross` does the same on the ESP32-C3's instruction set.

use crate::air::MAX_PACKET_BYTES;

/// Records that may wait for the bridge. When more do, the board halts its run.
pub const RECORD_BYTES: usize = 20 * 1024;
/// The same with the board's other messages.
pub(crate) const OUTBOX_BYTES: usize = RECORD_BYTES + 4 * 1024;
/// Packets that may wait for the radio.
pub const QUEUE_PACKETS: usize = 32;
/// Their bytes.
pub const QUEUE_BYTES: usize = 8 * 1024;
/// Neighbours that may be in the middle of a packet at once.
pub const REASSEMBLY_SLOTS: usize = 8;
/// What the packets on their way in and out can hold.
pub const PACKET_BYTES: usize = QUEUE_BYTES + REASSEMBLY_SLOTS * MAX_PACKET_BYTES;
/// The room that a plan has even in a run of [`max_nodes`].
pub const LEAST_PLAN_BYTES: usize = 16 * 1024;
/// The largest run that is measured, and so the largest that any heap allows.
pub const MEASURED_NODES: u32 = 24;

/// The heap that a board needs in a run of `nodes`, beside its plan, with any protocol and topology.
pub fn working_bytes(nodes: u32) -> u64 {
    let nodes = u64::from(nodes.min(1 << 16));
    (OUTBOX_BYTES + PACKET_BYTES) as u64 + 18 * 1024 + 1024 * nodes + 136 * nodes * nodes
}

/// The room for a plan of `nodes` on a board with that much heap.
pub fn plan_bytes(heap_bytes: u32, nodes: u32) -> u64 {
    u64::from(heap_bytes).saturating_sub(working_bytes(nodes))
}

/// The most nodes that a run can have on a board with that much heap.
pub fn max_nodes(heap_bytes: u32) -> u32 {
    let fits = |nodes: &u32| plan_bytes(heap_bytes, *nodes) >= LEAST_PLAN_BYTES as u64;
    (1..=MEASURED_NODES).rfind(fits).unwrap_or(0)
}
