//! Statistics about each peer, collected between two samples.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use meshbed_proto::LinkReport;

pub(crate) struct LinkLog {
    /// True unless a daemon receives the routing packets. If true, no packets from a peer is reported
    /// as 0, and not as unknown.
    counts_packets: bool,
    peers: BTreeMap<u32, LinkReport>,
}

impl LinkLog {
    pub fn new(counts_packets: bool) -> Self {
        Self { counts_packets, peers: BTreeMap::new() }
    }

    pub fn count_packet(&mut self, peer: u32) {
        let report = self.entry(peer);
        report.packets_heard = add(report.packets_heard, Some(1));
    }

    pub fn set_willingness(&mut self, peer: u32, willingness: u8) {
        self.entry(peer).willingness = Some(willingness.into());
    }

    pub fn add_radio(&mut self, radio: LinkReport) {
        let report = self.entry(radio.peer);
        report.signal_dbm = radio.signal_dbm.or(report.signal_dbm);
        report.rate_kbps = radio.rate_kbps.or(report.rate_kbps);
        report.retries = add(report.retries, radio.retries);
        report.failures = add(report.failures, radio.failures);
    }

    pub fn take(&mut self) -> Vec<LinkReport> {
        core::mem::take(&mut self.peers).into_values().collect()
    }

    fn entry(&mut self, peer: u32) -> &mut LinkReport {
        let packets_heard = self.counts_packets.then_some(0);
        self.peers.entry(peer).or_insert(LinkReport {
            peer,
            packets_heard,
            ..LinkReport::default()
        })
    }
}

fn add(total: Option<u32>, more: Option<u32>) -> Option<u32> {
    more.map(|more| more.saturating_add(total.unwrap_or(0))).or(total)
}
