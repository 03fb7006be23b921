//! A radio's statistics for each peer. A value that the driver does not report stays unknown.

use std::collections::BTreeMap;
use std::time::Duration;

use meshbed_proto::LinkReport;

use super::nl80211::{Attributes, attribute};
use crate::kernel::HardwareAddress;

/// A peer's signal and rate are ignored after this much silence, because a driver keeps the last values
/// for a minute or more after the peer has gone.
const STALE_AFTER: Duration = Duration::from_secs(3);

/// One entry of a station dump.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Station {
    pub address: HardwareAddress,
    inactive: Option<Duration>,
    signal_dbm: Option<i32>,
    rate_kbps: Option<u32>,
    /// This and `failures` are totals since the driver created the entry.
    retries: Option<u32>,
    failures: Option<u32>,
}

/// Whether the driver's statistics are per peer. In an IBSS, brcmfmac returns those of the whole
/// interface for every peer.
pub(super) fn has_per_peer_statistics(
    driver: Option<&str>,
    is_ad_hoc: impl FnOnce() -> bool,
) -> bool {
    !(driver == Some("brcmfmac") && is_ad_hoc())
}

impl Station {
    pub(super) fn decode(entry: &Attributes) -> Option<Self> {
        let statistics = entry.nested(attribute::STA_INFO);
        let signal_dbm = statistics.array(attribute::STA_SIGNAL).map(i8::from_ne_bytes);
        let rate = statistics.nested(attribute::STA_TX_BITRATE).number(attribute::RATE_BITRATE32);
        // Before the first frame is sent, the rate is only the initial guess of rate control.
        let has_sent = statistics.number(attribute::STA_TX_PACKETS) != Some(0);
        Some(Self {
            address: entry.array(attribute::MAC)?,
            inactive: statistics
                .number(attribute::STA_INACTIVE_TIME)
                .map(|milliseconds| Duration::from_millis(milliseconds.into())),
            // A driver that has measured nothing reports 0.
            signal_dbm: signal_dbm.filter(|dbm| *dbm < 0).map(i32::from),
            rate_kbps: rate
                .filter(|rate| *rate > 0 && has_sent)
                .and_then(|rate| rate.checked_mul(100)),
            retries: statistics.number(attribute::STA_TX_RETRIES),
            failures: statistics.number(attribute::STA_TX_FAILED),
        })
    }

    /// The peer's signal, if the value was not stale at some time in the last `span`.
    pub fn signal_within(&self, span: Duration) -> Option<i32> {
        self.signal_dbm.filter(|_| self.was_active_within(span))
    }

    fn was_active_within(&self, span: Duration) -> bool {
        self.inactive.is_none_or(|inactive| inactive <= span + STALE_AFTER)
    }
}

/// Turns successive station dumps into link reports for the peers of a run.
pub(crate) struct LinkWatch {
    peers: BTreeMap<HardwareAddress, u32>,
    /// Each peer's previous entry. `None` until the first dump, which only sets the baseline.
    earlier: Option<BTreeMap<u32, Station>>,
}

impl LinkWatch {
    pub fn new(peers: &[HardwareAddress]) -> Self {
        Self { peers: peers.iter().copied().zip(0..).collect(), earlier: None }
    }

    pub fn report(&mut self, stations: &[Station]) -> Vec<LinkReport> {
        let of_run = |station: &Station| Some((*self.peers.get(&station.address)?, *station));
        let present: BTreeMap<u32, Station> = stations.iter().filter_map(of_run).collect();
        let reports = present.iter().filter_map(|(peer, station)| self.compare(*peer, station));
        let reports = reports.collect();
        self.earlier.get_or_insert_default().extend(present);
        reports
    }

    /// `None` if the peer has been silent and no frame to it was retried or failed.
    fn compare(&self, peer: u32, station: &Station) -> Option<LinkReport> {
        let growth = |total: fn(&Station) -> Option<u32>| {
            let before = self.earlier.as_ref()?.get(&peer).map_or(Some(0), total)?;
            // A total that has decreased means that the driver has recreated the entry.
            total(station).map(|now| now.checked_sub(before).unwrap_or(now))
        };
        let is_active = station.was_active_within(Duration::ZERO);
        let report = LinkReport {
            peer,
            signal_dbm: station.signal_within(Duration::ZERO),
            rate_kbps: station.rate_kbps.filter(|_| is_active),
            retries: growth(|station| station.retries),
            failures: growth(|station| station.failures),
            ..LinkReport::default()
        };
        (is_active || report.retries > Some(0) || report.failures > Some(0)).then_some(report)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PEERS: [HardwareAddress; 2] = [[2, 0, 0, 0, 0, 0], [2, 0, 0, 0, 0, 1]];

    fn peer_with(statistics: Attributes) -> Vec<Station> {
        let entry = Attributes::default().with(attribute::MAC, &PEERS[1]);
        Station::decode(&entry.with_nested(attribute::STA_INFO, statistics)).into_iter().collect()
    }

    fn peer(inactive_ms: u32, signal_dbm: i8, retries: u32) -> Vec<Station> {
        let rate = Attributes::default().with_number(attribute::RATE_BITRATE32, 55);
        peer_with(
            Attributes::default()
                .with_number(attribute::STA_INACTIVE_TIME, inactive_ms)
                .with(attribute::STA_SIGNAL, &signal_dbm.to_ne_bytes())
                .with_nested(attribute::STA_TX_BITRATE, rate)
                .with_number(attribute::STA_TX_RETRIES, retries),
        )
    }

    #[test]
    fn an_empty_dump_or_a_missing_signal_is_unknown_and_never_0() {
        let mut watch = LinkWatch::new(&PEERS);
        assert_eq!(watch.report(&[]), []);
        let bare = LinkReport { peer: 1, ..LinkReport::default() };
        assert_eq!(watch.report(&peer_with(Attributes::default())), [bare]);
        assert_eq!(watch.report(&peer(0, 0, 0))[0].signal_dbm, None);
    }

    #[test]
    fn retries_count_from_the_start_of_the_run_through_gaps_and_new_entries() {
        let mut watch = LinkWatch::new(&PEERS);
        let mut retries = |dump: &[Station]| watch.report(dump).first()?.retries;
        assert_eq!(retries(&peer(0, -60, 900)), None);
        assert_eq!(retries(&peer(0, -60, 907)), Some(7));
        assert_eq!(retries(&[]), None);
        assert_eq!(retries(&peer(0, -60, 910)), Some(3));
        assert_eq!(retries(&peer(0, -60, 2)), Some(2));
    }

    #[test]
    fn a_peer_that_has_gone_has_no_signal_or_rate_but_frames_to_it_count() {
        let mut watch = LinkWatch::new(&PEERS);
        let mut report = |dump: Vec<Station>| {
            watch.report(&dump).first().map(|link| (link.signal_dbm, link.rate_kbps, link.retries))
        };
        assert_eq!(report(peer(100, -71, 0)), Some((Some(-71), Some(5500), None)));
        assert_eq!(report(peer(9000, -71, 14)), Some((None, None, Some(14))));
        assert_eq!(report(peer(10_000, -71, 14)), None);
    }

    #[test]
    fn a_station_that_is_not_in_the_run_is_left_out() {
        assert_eq!(LinkWatch::new(&PEERS[..1]).report(&peer(0, -60, 0)), []);
    }

    #[test]
    fn statistics_of_a_whole_interface_are_not_reported_as_a_peers() {
        assert!(!has_per_peer_statistics(Some("brcmfmac"), || true));
        assert!(has_per_peer_statistics(Some("brcmfmac"), || false));
        assert!(has_per_peer_statistics(Some("ath9k_htc"), || true));
    }
}
