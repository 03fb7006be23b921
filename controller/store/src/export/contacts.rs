//! Inferring when a link was up from the routing packets that the receiver heard and missed.
//!
//! The protocol's neighbour table is no use here: it keeps a link until the validity time expires.

/// A link counts as closed once this many consecutive packets were missed.
const MISSES_TO_CLOSE: u64 = 3;

/// A period in which a link was open.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Contact {
    pub from_s: f64,
    /// `None` if the link stays open until the end of the run.
    pub until_s: Option<f64>,
    /// The share of packets that were heard in the period.
    pub delivery: f64,
}

/// `sent[t]` is how many packets the sender had sent by second `t`. `heard` lists `(t, packets)` in
/// time order, for each second ending at `t` in which the receiver heard at least one packet.
pub(super) fn contacts(sent: &[u64], heard: &[(usize, u64)]) -> Vec<Contact> {
    let Some(last) = sent.len().checked_sub(1) else { return Vec::new() };
    let total = |second: usize| sent[second.min(last)];
    // The first second by which the sender had sent `count`.
    let reaching = |count: u64| sent.partition_point(|total| *total < count) as f64;
    let missed_between =
        |from: usize, until: usize| total(until.saturating_sub(1)).saturating_sub(total(from));
    let periods =
        heard.chunk_by(|(from, _), (until, _)| missed_between(*from, *until) < MISSES_TO_CLOSE);
    let contact = |period: &[(usize, u64)]| {
        let (first, final_second) = (period.first()?.0, period.last()?.0);
        let (before, after) = (total(first.saturating_sub(1)), total(final_second));
        let (opens, closes) = (before >= MISSES_TO_CLOSE, total(last) - after >= MISSES_TO_CLOSE);
        let offered = if closes { after } else { total(last) } - if opens { before } else { 0 };
        let got: u64 = period.iter().map(|(_, packets)| packets).sum();
        // A link opens or closes midway between a heard packet and the nearest missed one. Each
        // packet is assumed to be in the middle of its second.
        let edge = |heard_s: usize, missed_s: f64| (heard_s as f64).midpoint(missed_s) - 0.5;
        Some(Contact {
            from_s: if opens { edge(first, reaching(before)).max(0.0) } else { 0.0 },
            until_s: closes.then(|| edge(final_second, reaching(after + 1))),
            delivery: got as f64 / offered.max(got) as f64,
        })
    };
    periods.filter_map(contact).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One packet in each even second, for a minute.
    fn sent() -> Vec<u64> {
        (0..=60).map(|second| second / 2).collect()
    }

    fn heard(seconds: impl IntoIterator<Item = usize>) -> Vec<(usize, u64)> {
        seconds.into_iter().filter(|second| second % 2 == 0).map(|second| (second, 1)).collect()
    }

    #[test]
    fn a_link_closes_between_the_last_packet_heard_and_the_first_missed() {
        assert_eq!(
            contacts(&sent(), &heard((1..=20).chain(40..=60))),
            [
                Contact { from_s: 0.0, until_s: Some(20.5), delivery: 1.0 },
                Contact { from_s: 38.5, until_s: None, delivery: 1.0 }
            ]
        );
    }

    #[test]
    fn isolated_misses_count_as_loss_on_an_open_link() {
        let most = heard((1..=60).filter(|second| second % 10 != 0));
        assert_eq!(
            contacts(&sent(), &most),
            [Contact { from_s: 0.0, until_s: None, delivery: 0.8 }]
        );
    }

    #[test]
    fn a_sender_that_is_silent_is_not_out_of_range() {
        let sent: Vec<u64> =
            (0..=60).map(|second| u64::from(second >= 5) + u64::from(second >= 50)).collect();
        assert_eq!(contacts(&sent, &[(5, 1), (50, 1)]).len(), 1);
        assert_eq!(contacts(&sent, &[]), []);
    }
}
