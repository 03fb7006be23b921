//! A node's totals of control traffic, which continue when its router restarts.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use meshbed_proto::{ControlCounters, MessageCounters, ProtocolCounter, Sample};
use meshbed_routing::{MessageCounts, Router};

#[derive(Clone, Default)]
pub(crate) struct ControlTotals {
    packets: u64,
    /// With IP and UDP headers.
    bytes: u64,
    /// `None` unless the protocol counts its messages by type.
    messages: Option<MessageCounts>,
    named: BTreeMap<String, u64>,
}

impl ControlTotals {
    /// The totals that the node last reported before its device reset.
    pub fn from_sample(sample: &Sample) -> Self {
        let control = sample.control.unwrap_or_default();
        let named = sample.counters.iter().map(|counter| (counter.name.clone(), counter.value));
        Self {
            packets: control.packets,
            bytes: control.bytes,
            messages: control.messages.map(from_message),
            named: named.collect(),
        }
    }

    pub fn add_packets(&mut self, packets: u64, bytes: u64) {
        self.packets = self.packets.saturating_add(packets);
        self.bytes = self.bytes.saturating_add(bytes);
    }

    /// Adds what `router` has counted since it started.
    pub fn add_router(&mut self, router: &dyn Router) {
        if let Some(counts) = router.message_counts() {
            *self.messages.get_or_insert_default() += counts;
        }
        for (name, value) in router.counters() {
            let total = self.named.entry(name.into()).or_default();
            *total = total.saturating_add(value);
        }
    }

    pub fn into_report(self) -> (ControlCounters, Vec<ProtocolCounter>) {
        let messages = self.messages.map(to_message);
        let named = self.named.into_iter().map(|(name, value)| ProtocolCounter { name, value });
        (ControlCounters { packets: self.packets, bytes: self.bytes, messages }, named.collect())
    }
}

fn from_message(reported: MessageCounters) -> MessageCounts {
    let mut counts = MessageCounts::default();
    counts.hello = reported.hello;
    counts.tc_originated = reported.tc_originated;
    counts.tc_forwarded = reported.tc_forwarded;
    counts.other = reported.other;
    counts.hello_bytes = reported.hello_bytes;
    counts.tc_bytes = reported.tc_bytes;
    counts.malformed = reported.malformed;
    counts.refused = reported.refused;
    counts
}

fn to_message(counts: MessageCounts) -> MessageCounters {
    MessageCounters {
        hello: counts.hello,
        tc_originated: counts.tc_originated,
        tc_forwarded: counts.tc_forwarded,
        other: counts.other,
        hello_bytes: counts.hello_bytes,
        tc_bytes: counts.tc_bytes,
        malformed: counts.malformed,
        refused: counts.refused,
    }
}
