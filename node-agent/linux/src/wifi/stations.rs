//! What a radio knows of each peer. Whatever it does not know stays unknown.

use std::collections::BTreeMap;
use std::time::Duration;

use meshbed_proto::LinkReport;

use super::nl80211::{Attributes, attribute};
use crate::kernel::HardwareAddress;

/// A driver keeps a peer's last signal and rate for a minute or more after it has gone.
const FRESH: Duration = Duration::from_secs(3);

/// One entry of a station dump.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Station {
    pub address: HardwareAddress,
    inactive: Option<Duration>,
    signal_dbm: Option<i32>,
    rate_kbps: Option<u32>,
    /// This and `failures` are totals since the entry was made.
    retries: Option<u32>,
    failures: Option<u32>,
}

/// In an IBSS, brcmfmac ignores which peer is asked for, and answers for the whole interface.
pub(super) fn are_told_apart(driver: Option<&str>, is_ad_hoc: impl FnOnce() -> bool) -> bool {
    !(driver == Some("brcmfmac") && is_ad_hoc())
}

impl Station {
    pub(super) fn decode(entry: &Attributes) -> Option<Self> {
        let figures = entry.nested(attribute::STA_INFO);
        let signal_dbm = figures.array(attribute::STA_SIGNAL).map(i8::from_ne_bytes);
        let rate = figures.nested(attribute::STA_TX_BITRATE).number(attribute::RATE_BITRATE32);
        // Before the first frame, the rate is only where rate control means to start.
        let has_sent = figures.number(attribute::STA_TX_PACKETS) != Some(0);
        Some(Self {
            address: entry.array(attribute::MAC)?,
            inactive: figures
                .number(attribute::STA_INACTIVE_TIME)
                .map(|milliseconds| Duration::from_millis(milliseconds.into())),
            // Drivers that have measured nothing give 0.
            signal_dbm: signal_dbm.filter(|dbm| *dbm < 0).map(i32::from),
            rate_kbps: rate
                .filter(|rate| *rate > 0 && has_sent)
                .and_then(|rate| rate.checked_mul(100)),
            retries: figures.number(attribute::STA_TX_RETRIES),
            failures: figures.number(attribute::STA_TX_FAILED),
        })
    }

    /// Its signal, if that was fresh at some time in the last `span`.
    pub fn signal_within(&self, span: Duration) -> Option<i32> {
        self.signal_dbm.filter(|_| self.was_active_within(span))
    }

    fn was_active_within(&self, span: Duration) -> bool {
        self.inactive.is_none_or(|inactive| inactive <= span + FRESH)
    }
}

/// Turns one station dump after another into reports on the peers of a run.
pub(crate) struct LinkWatch {
    peers: BTreeMap<HardwareAddress, u32>,
    /// Each peer's last entry. `None` before the first dump, whose totals are from before the run.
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

    /// `None` if there is no news of the peer.
    fn compare(&self, peer: u32, station: &Station) -> Option<LinkReport> {
        let growth = |total: fn(&Station) -> Option<u32>| {
            let before = self.earlier.as_ref()?.get(&peer).map_or(Some(0), total)?;
            // A total that fell belongs to a new entry.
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

    fn peer_with(figures: Attributes) -> Vec<Station> {
        let entry = Attributes::default().with(attribute::MAC, &PEERS[1]);
        Station::decode(&entry.with_nested(attribute::STA_INFO, figures)).into_iter().collect()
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
    fn the_figures_of_a_whole_interface_are_not_passed_off_as_a_peers() {
        assert!(!are_told_apart(Some("brcmfmac"), || true));
        assert!(are_told_apart(Some("brcmfmac"), || false));
        assert!(are_told_apart(Some("ath9k_htc"), || true));
    }
}
