//! What a node learns of each peer between two samples.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use meshbed_proto::LinkReport;

pub(crate) struct LinkLog {
    /// The node sees its own routing packets, so a peer of which none came was not heard.
    counts_packets: bool,
    peers: BTreeMap<u32, LinkReport>,
}

impl LinkLog {
    pub fn new(counts_packets: bool) -> Self {
        Self { counts_packets, peers: BTreeMap::new() }
    }

    pub fn count_packet(&mut self, peer: u32) {
        let report = self.of(peer);
        report.packets_heard = add(report.packets_heard, Some(1));
    }

    pub fn set_willingness(&mut self, peer: u32, willingness: u8) {
        self.of(peer).willingness = Some(willingness.into());
    }

    pub fn add_radio(&mut self, news: LinkReport) {
        let report = self.of(news.peer);
        report.signal_dbm = news.signal_dbm.or(report.signal_dbm);
        report.rate_kbps = news.rate_kbps.or(report.rate_kbps);
        report.retries = add(report.retries, news.retries);
        report.failures = add(report.failures, news.failures);
    }

    pub fn take(&mut self) -> Vec<LinkReport> {
        core::mem::take(&mut self.peers).into_values().collect()
    }

    fn of(&mut self, peer: u32) -> &mut LinkReport {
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
