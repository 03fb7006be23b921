//! Constant-bit-rate sources, and the payload that lets a sink tell packets apart.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use meshbed_proto::{Flow, PacketId};
pub use meshbed_routing::DATA_PORT;
use meshbed_routing::Instant;

/// The time to live that measured packets start with.
pub const TIME_TO_LIVE: u8 = 64;
/// The smallest payload: the flow number, the sequence number and the run number.
pub const MIN_PAYLOAD_BYTES: u32 = 12;
/// The largest payload that fits a 1500-byte IPv4 packet.
pub const MAX_PAYLOAD_BYTES: u32 = 1472;

pub(crate) struct Traffic {
    run: u32,
    node: u32,
    /// Sorted by flow number.
    flows: Vec<Flow>,
    /// The next packet of each flow that starts here: its time, the flow's index, its sequence number.
    upcoming: BinaryHeap<Reverse<(u64, usize, u32)>>,
}

impl Traffic {
    pub fn new(run: u64, node: u32, mut flows: Vec<Flow>) -> Self {
        flows.sort_by_key(|flow| flow.flow);
        let own = flows.iter().enumerate().filter(|(_, flow)| flow.source == node);
        let upcoming =
            own.filter_map(|(index, flow)| Some(Reverse((flow.due_us(0)?, index, 0)))).collect();
        Self { run: run as u32, node, flows, upcoming }
    }

    /// Skips the packets that are due before `time`.
    pub fn skip_to(&mut self, time: Instant) {
        let skip = |Reverse((_, index, _)): Reverse<(u64, usize, u32)>| {
            let flow: Flow = self.flows[index];
            let next = Flow { stop_us: flow.stop_us.min(time.as_micros()), ..flow }.packet_count();
            Some(Reverse((flow.due_us(next)?, index, next)))
        };
        self.upcoming = core::mem::take(&mut self.upcoming).into_iter().filter_map(skip).collect();
    }

    pub fn deadline(&self) -> Instant {
        self.upcoming
            .peek()
            .map_or(Instant::NEVER, |Reverse((due_us, ..))| Instant::from_micros(*due_us))
    }

    /// The packet that is due at [`Self::deadline`], with its flow.
    pub fn take_next(&mut self) -> Option<(PacketId, Flow)> {
        let Reverse((_, index, sequence)) = self.upcoming.pop()?;
        let flow = self.flows[index];
        self.upcoming
            .extend(flow.due_us(sequence + 1).map(|due_us| Reverse((due_us, index, sequence + 1))));
        Some((PacketId { flow: flow.flow, sequence }, flow))
    }

    pub fn payload(&self, packet: PacketId, flow: &Flow) -> Vec<u8> {
        let mut payload = Vec::with_capacity(flow.payload_bytes as usize);
        // The run number may be random, so it goes last. At the front, Wireshark's heuristics would
        // mistake the payload for other protocols.
        payload.extend(
            [packet.flow, packet.sequence, self.run].into_iter().flat_map(u32::to_be_bytes),
        );
        payload.resize(flow.payload_bytes as usize, 0);
        payload
    }

    /// Identifies the packet in `payload`, if it belongs to this run.
    pub fn identify(&self, payload: &[u8]) -> Option<PacketId> {
        let [flow, sequence, run] = payload.as_chunks().0.first_chunk()?.map(u32::from_be_bytes);
        (run == self.run).then_some(PacketId { flow, sequence })
    }

    /// Whether this node is the destination of `packet`.
    pub fn ends_here(&self, packet: PacketId) -> bool {
        let flow = self
            .flows
            .binary_search_by_key(&packet.flow, |flow| flow.flow)
            .map(|index| &self.flows[index]);
        flow.is_ok_and(|flow| {
            flow.destination == self.node && flow.due_us(packet.sequence).is_some()
        })
    }
}
