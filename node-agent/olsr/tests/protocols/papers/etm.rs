//! ETM-OLSR's TCs: their content, their timing, and how receivers process them.

use std::net::Ipv4Addr;

use meshbed_olsr::v1::wire::*;
use meshbed_olsr::{Instant, SequenceNumber, Willingness};

use super::layout::{converged, originated_messages, place, row, running, totals};
use crate::network::{Network, line, settings, v4};
use crate::rfc3626_wire::{header, packet};

/// The content of a TC, with each address shown as a letter.
#[derive(Debug, PartialEq)]
enum TcContent {
    Full(String),
    Change { deleted: String, added: String },
    Keep,
}

fn node_of(letter: char) -> usize {
    letter as usize - '@' as usize
}

fn letters(addresses: Addresses<'_, Ipv4Addr>) -> String {
    addresses.iter().map(|address| char::from(b'@' + address.octets()[3] - 1)).collect()
}

/// A single router without jitter, whose MPR selectors are simulated by injected HELLOs.
struct LoneMpr(Network);

impl LoneMpr {
    fn new() -> Self {
        Self(Network::new(&settings("etm", &[("max_jitter", "0")]), 1, &[], 1))
    }

    /// Runs for `seconds`, during which exactly the nodes `selectors` select this router as an MPR.
    fn selected_by(&mut self, selectors: &str, seconds: u32) -> &mut Self {
        let chosen = LinkCode { link: LinkType::Symmetric, neighbor: NeighborType::Mpr };
        let lost = LinkCode { link: LinkType::Lost, neighbor: NeighborType::NotNeighbor };
        for _ in 0..seconds {
            let joining = selectors.chars().map(|letter| (letter, chosen));
            let leaving = ('A'..='Z').filter(|letter| !selectors.contains(*letter));
            for (letter, code) in joining.chain(leaving.map(|letter| (letter, lost))) {
                let hello = packet(header(MessageType::HELLO, node_of(letter), 1), |out| {
                    Hello::write(out, TimeCode(5), Willingness::DEFAULT, &[(code, v4(0))])
                });
                self.0.inject(node_of(letter), 0, &hello);
            }
            self.0.run(1.0);
        }
        self
    }

    fn tc_contents(&self) -> Vec<TcContent> {
        let tc_contents = |message: &Message<'_, Ipv4Addr>| match message.header.message_type {
            MessageType::TC => {
                TcContent::Full(letters(Tc::parse(message.body).unwrap().advertised))
            }
            _ => match DeltaTc::parse(message.body).unwrap() {
                DeltaTc { kind: DeltaKind::Keep, .. } => TcContent::Keep,
                delta => TcContent::Change {
                    deleted: letters(delta.deleted),
                    added: letters(delta.added),
                },
            },
        };
        originated_messages(&self.0, 0, MessageType::is_tc)
            .iter()
            .map(|(_, message)| tc_contents(message))
            .collect()
    }

    fn seconds(&self) -> Vec<u64> {
        let sent = originated_messages(&self.0, 0, MessageType::is_tc);
        sent.iter().map(|(at, _)| (*at - Instant::ZERO).as_secs()).collect()
    }
}

fn second_tc(before: &str, after: &str) -> TcContent {
    LoneMpr::new().selected_by(before, 6).selected_by(after, 6).tc_contents().remove(1)
}

#[test]
fn tc_contents_match_table_2_of_the_paper() {
    let change = |deleted: &str, added: &str| TcContent::Change {
        deleted: deleted.into(),
        added: added.into(),
    };
    assert_eq!(second_tc("CDEFH", "BCDEFH"), change("", "B"));
    assert_eq!(second_tc("HM", "HM"), TcContent::Keep);
    assert_eq!(second_tc("AEKM", "ACKM"), change("E", "C"));
    assert_eq!(second_tc("FK", "FK"), TcContent::Keep);
}

#[test]
fn a_full_tc_is_sent_when_no_more_addresses_are_kept_than_deleted() {
    assert_eq!(second_tc("ABCD", "ABE"), TcContent::Full("ABE".into()));
    assert_eq!(second_tc("AB", ""), TcContent::Full("".into()));
}

#[test]
fn every_fifth_tc_is_a_full_tc() {
    let tc_contents = LoneMpr::new().selected_by("AB", 80).tc_contents();
    let full: Vec<usize> =
        (0..tc_contents.len()).filter(|index| tc_contents[*index] != TcContent::Keep).collect();
    assert_eq!(full, [0, 5, 10]);
}

#[test]
fn the_interval_steps_through_five_levels() {
    let mut mpr = LoneMpr::new();
    // One change in each of four cycles. The first change shortens its cycle from 7 s to 6 s.
    for (selectors, seconds) in [("A", 34), ("AB", 6), ("ABC", 5), ("ABCD", 4), ("ABCDE", 24)] {
        mpr.selected_by(selectors, seconds);
    }
    let seconds = mpr.seconds();
    let intervals: Vec<u64> = seconds.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert_eq!(intervals, [4, 5, 6, 7, 7, 6, 5, 4, 3, 3, 5, 6, 7]);
}

#[test]
fn a_change_early_in_a_long_cycle_brings_the_tc_forward() {
    assert_eq!(LoneMpr::new().selected_by("A", 35).seconds(), [4, 8, 13, 19, 26, 33]);
    assert_eq!(LoneMpr::new().selected_by("A", 27).selected_by("AB", 6).seconds()[4..], [26, 32]);
}

#[test]
fn a_set_that_needs_several_messages_is_always_sent_in_full() {
    let mut network = Network::idle(32, &(1..32).map(|spoke| (0, spoke)).collect::<Vec<_>>(), 1);
    (0..32).for_each(|node| network.start(node, &settings("etm", &[("mtu", "160")])));
    network.run(20.0);
    network.sent.clear();
    network.run(30.0);
    let sent = originated_messages(&network, 0, MessageType::is_tc);
    assert!(sent.len() > 4);
    assert!(sent.iter().all(|(_, tc)| tc.header.message_type == MessageType::TC));
}

#[test]
fn a_delta_tc_is_applied_only_to_the_set_of_its_base_ansn() {
    let mut network = Network::new(&settings("etm", &[]), 3, &line(3), 1);
    network.run(20.0);
    let mut sequence = 0;
    let mut inject_tc =
        |network: &mut Network, ansn: u16, delta: Option<(&[Ipv4Addr], &[Ipv4Addr])>| {
            let message_type = delta.map_or(MessageType::TC, |_| MessageType::DELTA_TC);
            sequence += 1;
            let bytes = packet(header(message_type, 2, sequence), |out| match delta {
                Some((deleted, added)) => DeltaTc::write(out, SequenceNumber(ansn), deleted, added),
                None => Tc::write(out, SequenceNumber(ansn), &[v4(5), v4(6)]),
            });
            network.inject(1, 0, &bytes);
            (5..9).filter(|node| network.route(0, *node).is_some()).collect::<Vec<_>>()
        };
    assert_eq!(inject_tc(&mut network, u16::MAX, Some((&[], &[v4(8)]))), [], "no base at all");
    assert_eq!(inject_tc(&mut network, u16::MAX, None), [5, 6]);
    assert_eq!(inject_tc(&mut network, 0, Some((&[v4(5)], &[v4(7)]))), [6, 7]);
    assert_eq!(inject_tc(&mut network, 2, Some((&[v4(6)], &[v4(8)]))), [6, 7], "ANSN 1 was missed");
    for (ansn, left) in [(0, vec![6, 7]), (0, vec![6, 7]), (2, vec![6, 7]), (2, vec![])] {
        network.run(10.0);
        assert_eq!(inject_tc(&mut network, ansn, Some((&[], &[]))), left);
    }
}

#[test]
fn a_newcomer_sends_through_an_mpr_for_a_while_unless_that_could_loop() {
    // Node 6 joins either at the end of the row, or between the row's second node and node 7.
    for (position, any_mpr, mpr) in [
        ([-200.0, 0.0], "false", Some(0)),
        ([200.0, 200.0], "false", None),
        ([200.0, 200.0], "true", Some(1)),
    ] {
        let settings =
            settings("etm", &[("delta_newcomer_any_mpr", any_mpr), ("delta_full_every", "1000")]);
        let positions = [row(6), vec![[0.0, 9000.0], [200.0, 400.0]]].concat();
        let mut network = running(&settings, &positions, &[(6, 5)], 1);
        network.run(60.0);
        place(&mut network, 6, position);
        network.start(6, &settings);
        network.run(10.0);
        assert_eq!(network.route(6, 5).map(|route| network.node_of(route.next_hop)), mpr);
        network.run(40.0);
        assert_eq!(network.route(6, 5), None);
    }
}

#[test]
fn etm_sends_fewer_tc_bytes_than_plain_olsr_in_a_static_network() {
    for seed in 0..3 {
        let (mut etm, mut plain) = (converged("etm", seed), converged("olsr", seed));
        let bytes = [&mut etm, &mut plain].map(|network| {
            let before = totals(network).tc_bytes;
            network.run(70.0);
            totals(network).tc_bytes - before
        });
        assert!(bytes[0] < bytes[1] * 2 / 3, "{bytes:?}");
        etm.assert_shortest_routes();
    }
}
