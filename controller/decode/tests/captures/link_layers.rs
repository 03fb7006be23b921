//! 802.11, PPP and the other link layers, and the warnings about packets that are skipped.

use std::ops::ControlFlow;

use meshbed_decode::decode_with_warnings;
use proptest::prelude::*;

use crate::{HELLO, LQ_TC, ip, pcap, udp};

const SNAP: [u8; 8] = [0xaa, 0xaa, 3, 0, 0, 0, 8, 0];
const WLAN: u32 = 105;
const RADIOTAP: u32 = 127;

// Values and bits of 802.11's Frame Control field.
const DATA: u16 = 0x0008;
const QOS_DATA: u16 = 0x0088;
const FOUR_ADDRESSES: u16 = 0x0300;
const MORE_FRAGMENTS: u16 = 0x0400;
const RETRY: u16 = 0x0800;
const PROTECTED: u16 = 0x4000;
const ORDER: u16 = 0x8000;

fn tc() -> Vec<u8> {
    ip(0, &udp(698, &LQ_TC))
}

fn msdu() -> Vec<u8> {
    [&SNAP[..], &tc()].concat()
}

/// A frame with the sequence number 1. `rest` is all that follows the Sequence Control field.
fn frame(control: u16, fragment: u8, rest: &[&[u8]]) -> Vec<u8> {
    let addresses = [[0xff; 6], [2, 0, 0, 0, 0, 1], [2, 0, 0, 0, 0, 9]].concat();
    [&control.to_le_bytes()[..], &[0, 0], &addresses, &[0x10 | fragment, 0], &rest.concat()]
        .concat()
}

fn plain() -> Vec<u8> {
    frame(DATA, 0, &[&msdu()])
}

fn with_fcs(frame: &[u8]) -> Vec<u8> {
    [frame, &crc32fast::hash(frame).to_le_bytes()].concat()
}

fn with_zero_fcs(frame: &[u8]) -> Vec<u8> {
    [frame, &[0; 4]].concat()
}

/// A header as Linux writes it: two words of present fields, padding, the timer and the flags.
fn radiotap(flags: u8) -> Vec<u8> {
    [&[0, 0, 25, 0, 3, 0, 0, 0x80][..], &[0; 8], &[0xff; 8], &[flags]].concat()
}

fn subframe(body: &[u8]) -> Vec<u8> {
    let mut subframe = [&[2; 12][..], &(body.len() as u16).to_be_bytes(), body].concat();
    subframe.resize(subframe.len().next_multiple_of(4), 0);
    subframe
}

fn fragments() -> [Vec<u8>; 3] {
    let msdu = msdu();
    [
        frame(DATA | MORE_FRAGMENTS, 0, &[&msdu[..20]]),
        frame(DATA | MORE_FRAGMENTS, 1, &[&msdu[20..44]]),
        frame(DATA, 2, &[&msdu[44..]]),
    ]
}

/// Each message's packet number and name, and the warnings.
fn read(file: &[u8]) -> (Vec<(u64, &'static str)>, Vec<String>) {
    let (mut messages, mut warnings) = (Vec::new(), Vec::new());
    decode_with_warnings("x.pcap", file, &mut warnings, |decoded| {
        let message = decoded.message;
        let name = if message.error.is_some() { "malformed" } else { message.name.unwrap() };
        assert!(name != "LQ_TC" || message.body["advertised"][0]["lq"] == 200, "{message:?}");
        messages.push((decoded.packet, name));
        ControlFlow::Continue(())
    })
    .unwrap();
    (messages, warnings)
}

#[track_caller]
fn assert_one_warning(warnings: &[String], words: &str) {
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].contains(words), "{warnings:?}");
}

/// Captures of one TC, each with its name.
fn framings() -> Vec<(&'static str, Vec<u8>)> {
    let (msdu, tc) = (msdu(), tc());
    let wlan = |control, rest: &[&[u8]]| pcap(WLAN, &[], &[frame(control, 0, rest)]);
    let over =
        |link_type, header: &[u8], packet: &[u8]| pcap(link_type, header, &[packet.to_vec()]);
    let ethernet = |rest: &[u8]| [&[2; 12], rest].concat();
    let mesh = |addresses: u8| {
        [vec![addresses, 31, 1, 0, 0, 0], vec![2; 6 * usize::from(addresses)]].concat()
    };
    let qos = frame(QOS_DATA, 0, &[&[0, 0], &msdu]);
    let padded = [&qos[..26], &[0, 0], &with_fcs(&qos)[26..]].concat();
    let prism = [&[0x44, 0, 0, 0, 144][..], &[0; 139]].concat();
    let avs = [&[0x80, 0x21, 0x10, 1, 0, 0, 0, 64][..], &[0; 56]].concat();
    let ppi = [&[0, 0, 32, 0, 105, 0, 0, 0, 2, 0, 20, 0][..], &[0; 8], &[1, 0], &[0; 10]].concat();
    let cooked_monitor = [&[0, 0, 3, 0x23][..], &[0; 12], &radiotap(0)].concat();
    vec![
        ("802.11", wlan(DATA, &[&msdu])),
        ("an unannounced FCS", over(WLAN, &[], &with_fcs(&plain()))),
        ("QoS", wlan(QOS_DATA, &[&[0, 0], &msdu])),
        ("HT Control", wlan(QOS_DATA | ORDER, &[&[0, 0], &[0; 4], &msdu])),
        ("Order without QoS", wlan(DATA | ORDER, &[&msdu])),
        ("Order without HT Control", wlan(QOS_DATA | ORDER, &[&[0, 0], &msdu])),
        ("four addresses", wlan(DATA | FOUR_ADDRESSES, &[&[2; 6], &msdu])),
        ("802.11s", wlan(QOS_DATA | 0x0200, &[&[0, 1], &mesh(1), &msdu])),
        ("802.11s, unannounced", wlan(QOS_DATA | 0x0200, &[&[0, 0], &mesh(0), &msdu])),
        ("802.11s, proxied", wlan(QOS_DATA | FOUR_ADDRESSES, &[&[2; 6], &[0, 1], &mesh(2), &msdu])),
        (
            "802.11s, A-MSDU",
            wlan(QOS_DATA, &[&[0x80, 1], &subframe(&[mesh(0), msdu.clone()].concat())]),
        ),
        ("unannounced padding", wlan(QOS_DATA, &[&[0, 0], &[0, 0], &msdu])),
        (
            "an A-MPDU delimiter",
            over(WLAN, &[qos.len() as u8 + 4, 0x80, 1, b'N'], &with_zero_fcs(&qos)),
        ),
        ("radiotap without flags", over(RADIOTAP, &[0, 0, 8, 0, 0, 0, 0, 0], &plain())),
        ("radiotap with an FCS", over(RADIOTAP, &radiotap(0x10), &with_fcs(&plain()))),
        ("radiotap with ns-3's FCS", over(RADIOTAP, &radiotap(0x10), &with_zero_fcs(&plain()))),
        ("radiotap with padding", over(RADIOTAP, &radiotap(0x30), &padded)),
        ("Prism", over(119, &prism, &plain())),
        ("AVS", over(163, &avs, &plain())),
        ("PPI", over(192, &ppi, &with_fcs(&plain()))),
        ("a cooked monitor interface", over(113, &cooked_monitor, &plain())),
        ("ns-3's PPP", over(9, &[0, 0x21], &tc)),
        ("PPP", over(9, &[0xff, 3, 0, 0x21], &tc)),
        ("PPP with a short protocol", over(9, &[0x21], &tc)),
        ("PPP in HDLC", over(50, &[0xff, 3, 0, 0x21], &tc)),
        ("PPP with a direction", over(204, &[1, 0xff, 3, 0, 0x21], &tc)),
        ("PPPoE", over(1, &ethernet(&[0x88, 0x64, 0x11, 0, 0, 1, 0, 58, 0, 0x21]), &tc)),
        ("two VLAN tags", over(1, &ethernet(&[0x88, 0xa8, 0, 1, 0x81, 0, 0, 2, 8, 0]), &tc)),
        ("LLC over Ethernet", over(1, &ethernet(&[0, 64]), &msdu)),
        ("Ethernet with an FCS", over(0x2400_0001, &ethernet(&[8, 0]), &with_zero_fcs(&tc))),
        ("loopback", over(0, &[2, 0, 0, 0], &tc)),
    ]
}

#[test]
fn every_framing_gives_its_message_and_no_warning() {
    for (name, file) in framings() {
        assert_eq!(read(&file), (vec![(1, "LQ_TC")], vec![]), "{name}");
    }
}

#[test]
fn frames_that_cannot_hold_routing_messages_give_no_warning() {
    let beacon = frame(0x0080, 0, &[&[0; 12]]);
    let acknowledgement = vec![0xd4, 0, 0, 0, 2, 0, 0, 0, 0, 1];
    let null = frame(0x00c8, 0, &[&[0, 0]]);
    let key_exchange = frame(DATA, 0, &[&SNAP[..6], &[0x88, 0x8e, 1, 1, 0, 0]]);
    let other_port = frame(DATA | RETRY, 0, &[&SNAP, &ip(0, &udp(9, b"data"))]);
    let file = pcap(WLAN, &[], &[beacon, acknowledgement, null, key_exchange, other_port, plain()]);
    assert_eq!(read(&file), (vec![(6, "LQ_TC")], vec![]));
}

#[test]
fn each_subframe_of_an_a_msdu_is_read() {
    let hello = [&SNAP[..], &ip(0, &udp(269, &HELLO))].concat();
    let aggregate = frame(QOS_DATA, 0, &[&[0x80, 0], &subframe(&hello), &subframe(&msdu())]);
    for packet in [with_fcs(&aggregate), aggregate] {
        assert_eq!(read(&pcap(WLAN, &[], &[packet])), (vec![(1, "HELLO"), (1, "LQ_TC")], vec![]));
    }
}

#[test]
fn fragments_are_reassembled_with_any_fcs_and_despite_retries() {
    for trailer in [<[u8]>::to_vec, with_fcs, with_zero_fcs] {
        let packets = [0, 1, 1, 2, 2].map(|index| trailer(&fragments()[index]));
        assert_eq!(read(&pcap(WLAN, &[], &packets)), (vec![(4, "LQ_TC")], vec![]));
    }
}

#[test]
fn a_packet_that_lacks_a_fragment_is_counted_once() {
    let [first, _, last] = fragments();
    let first_of_ip = ip(0x2000, &udp(698, &LQ_TC)[..16]);
    for file in [pcap(WLAN, &[], &[first, last]), pcap(101, &[], &[first_of_ip])] {
        let (messages, warnings) = read(&file);
        assert_eq!(messages, []);
        assert_one_warning(&warnings, "fragments are skipped (1, first at packet 1)");
    }
}

#[test]
fn skipped_frames_are_counted_by_cause() {
    let batman = frame(DATA, 0, &[&SNAP[..6], &[0x43, 5, 1, 15]]);
    for (flags, skipped, words) in [
        (0, frame(DATA | PROTECTED, 0, &[&[7; 60]]), "encrypted"),
        (0x50, with_fcs(&plain()), "bad FCS"),
        (0, batman, "tunnelled"),
        (0, plain()[..40].to_vec(), "malformed"),
    ] {
        let [good, skipped] =
            [[radiotap(0), plain()], [radiotap(flags), skipped]].map(|parts| parts.concat());
        let (messages, warnings) = read(&pcap(RADIOTAP, &[], &[good, skipped.clone(), skipped]));
        assert_eq!(messages, [(1, "LQ_TC")]);
        assert_one_warning(&warnings, words);
        assert_one_warning(
            &warnings,
            "(2, first at packet 2): any routing messages in them are missing",
        );
    }
}

#[test]
fn retries_and_frames_with_a_wrong_fcs_are_listed_with_a_warning() {
    let retry = with_fcs(&frame(DATA | RETRY, 0, &[&msdu()]));
    let wrong_fcs = [plain(), vec![1, 2, 3, 4]].concat();
    for (packet, words) in [(retry, "more than once"), (wrong_fcs, "may be corrupted")] {
        let (messages, warnings) = read(&pcap(RADIOTAP, &radiotap(0x10), &[packet]));
        assert_eq!(messages, [(1, "LQ_TC")]);
        assert_one_warning(&warnings, words);
    }
}

#[test]
fn every_snapshot_length_that_cuts_a_routing_packet_gives_a_warning() {
    let whole = [radiotap(0x10), with_fcs(&plain())].concat();
    for length in 0..whole.len() {
        let mut file = pcap(RADIOTAP, &[], &[whole[..length].to_vec()]);
        file[36..40].copy_from_slice(&(whole.len() as u32).to_le_bytes());
        let (messages, warnings) = read(&file);
        if length < whole.len() - 4 {
            assert_one_warning(&warnings, "truncated");
        } else {
            assert_eq!((messages, warnings), (vec![(1, "LQ_TC")], vec![]));
        }
    }
}

#[test]
fn each_interface_of_a_pcapng_file_has_its_own_link_type() {
    let block = |kind: u32, words: &[u32], bytes: &[u8]| {
        let mut body: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        body.extend(bytes);
        body.resize(body.len().next_multiple_of(4), 0);
        let length = (body.len() as u32 + 12).to_le_bytes();
        [&kind.to_le_bytes()[..], &length, &body, &length].concat()
    };
    let packet = |kind, interface, bytes: &[u8]| {
        block(kind, &[interface, 0, 1, bytes.len() as u32, bytes.len() as u32], bytes)
    };
    let (enhanced, obsolete, bluetooth) = (6, 2, 187);
    let file = [
        block(0x0a0d_0d0a, &[0x1a2b_3c4d, 1, u32::MAX, u32::MAX], &[]),
        block(1, &[WLAN, 0], &[]),
        block(1, &[bluetooth, 0], &[]),
        block(1, &[101, 0], &[]),
        packet(enhanced, 0, &plain()),
        packet(enhanced, 1, &[1, 2, 3]),
        packet(obsolete, 2, &tc()),
    ];
    let (messages, warnings) = read(&file.concat());
    assert_eq!(messages, [(1, "LQ_TC"), (3, "LQ_TC")]);
    assert_one_warning(&warnings, "(187), which is not read, are skipped (1, first at packet 2)");
}

proptest! {
    #[test]
    fn damage_to_any_framing_gives_messages_or_an_error_that_names_the_file(
        framing in any::<prop::sample::Index>(),
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..5),
    ) {
        let mut files: Vec<Vec<u8>> = framings().into_iter().map(|(_, file)| file).collect();
        files.push(pcap(WLAN, &[], &fragments()));
        let file = framing.get_mut(&mut files);
        damage.into_iter().for_each(|(position, byte)| *position.get_mut(file) = byte);
        let (_, error) = crate::read(file);
        prop_assert!(error.is_none_or(|error| error.starts_with("x.pcap: ")));
    }
}
