//! Fragmentation into frames of 250 bytes, and reassembly.

use meshbed_board::air::{MAX_FRAME_BYTES, MAX_PACKET_BYTES, Reassembler, fragment};
use meshbed_board::limits::REASSEMBLY_SLOTS;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::harness::SECOND;

const SENDER: [u8; 6] = [2; 6];

fn packet(length: usize, salt: u8) -> Vec<u8> {
    [0x45].into_iter().chain((1..length).map(|index| (index % 251) as u8 ^ salt)).collect()
}

fn frames(packet: &[u8], number: u8) -> Vec<Vec<u8>> {
    (0..).map_while(|index| fragment(packet, number, index)).collect()
}

#[test]
fn a_packet_of_250_bytes_takes_one_frame_and_a_packet_of_251_takes_two() {
    for (length, count) in [(250, 1), (251, 2), (MAX_PACKET_BYTES, 7)] {
        let (packet, mut reassembler) = (packet(length, 0), Reassembler::default());
        let frames = frames(&packet, 9);
        assert_eq!(frames.len(), count);
        assert!(frames.iter().all(|frame| frame.len() <= MAX_FRAME_BYTES));
        let whole = frames.iter().filter_map(|frame| reassembler.push(0, SENDER, frame));
        assert_eq!(whole.collect::<Vec<_>>(), [packet]);
    }
}

#[test]
fn an_incomplete_packet_expires_and_is_not_completed_by_a_later_packet() {
    let mut reassembler = Reassembler::default();
    assert_eq!(reassembler.push(0, SENDER, &frames(&packet(400, 0), 9)[0]), None);
    reassembler.expire(SECOND / 10);
    assert!(reassembler.held_bytes() > 0);
    reassembler.expire(SECOND);
    assert_eq!(reassembler.held_bytes(), 0);
    assert_eq!(reassembler.push(SECOND, SENDER, &frames(&packet(400, 1), 9)[1]), None);
}

#[test]
fn an_oversized_frame_is_ignored_and_does_not_disturb_reassembly() {
    let (expected, mut reassembler) = (packet(400, 0), Reassembler::default());
    let frames = frames(&expected, 9);
    reassembler.push(0, SENDER, &frames[0]);
    for mut long in [expected.clone(), frames[0].clone(), frames[1].clone()] {
        long.resize(1470, 0);
        assert_eq!(reassembler.push(0, SENDER, &long), None);
    }
    assert_eq!(reassembler.push(0, SENDER, &frames[1]), Some(expected));
}

#[test]
fn one_sender_too_many_evicts_the_oldest_incomplete_packet_and_is_counted() {
    let (frames, mut reassembler) = (frames(&packet(400, 0), 9), Reassembler::default());
    let senders = 0..=REASSEMBLY_SLOTS as u8;
    senders.clone().for_each(|sender| drop(reassembler.push(0, [sender; 6], &frames[0])));
    let lost = senders.filter(|sender| reassembler.push(0, [*sender; 6], &frames[1]).is_none());
    assert_eq!(lost.collect::<Vec<_>>(), [0]);
    assert_eq!(reassembler.displaced(), 1);
}

proptest! {
    /// Each fragment is lost (0), received (1) or duplicated (2), and the senders are interleaved.
    #[test]
    fn exactly_the_packets_with_all_their_fragments_are_reassembled_unchanged(
        senders in vec(vec((251..=MAX_PACKET_BYTES, vec(prop_oneof![1 => Just(0), 8 => 1..=2], 7)), 1..6), 1..=REASSEMBLY_SLOTS),
    ) {
        let (mut heard, mut expected) = (Vec::new(), Vec::new());
        for (sender, packets) in senders.iter().enumerate() {
            let mut turn = 0;
            for (number, (length, fates)) in packets.iter().enumerate() {
                let packet = packet(*length, (sender * 8 + number) as u8);
                let frames = frames(&packet, number as u8);
                for (frame, copies) in frames.iter().zip(fates) {
                    turn += 1;
                    heard.extend((0..*copies).map(|_| (turn, sender as u8, frame.clone())));
                }
                expected.extend((!fates[..frames.len()].contains(&0)).then_some(packet));
            }
        }
        heard.sort();
        let mut reassembler = Reassembler::default();
        let whole = heard.iter().filter_map(|(_, sender, frame)| reassembler.push(0, [*sender; 6], frame));
        let mut whole: Vec<_> = whole.collect();
        whole.sort();
        expected.sort();
        prop_assert_eq!(whole, expected);
    }

    #[test]
    fn no_sequence_of_frames_makes_the_reassembler_exceed_its_memory_limit(
        heard in vec((0..12u8, 0..2u8, 0..9u8, prop_oneof![0..9u8, Just(255)], 0..300usize), 0..400),
    ) {
        let mut reassembler = Reassembler::default();
        for (sender, number, index, count, length) in heard {
            let frame = [vec![0xf1, number, index, count], vec![7; length]].concat();
            let packet = reassembler.push(0, [sender; 6], &frame).unwrap_or_default();
            prop_assert!(packet.len() <= MAX_PACKET_BYTES);
            prop_assert!(reassembler.held_bytes() <= REASSEMBLY_SLOTS * MAX_PACKET_BYTES);
        }
    }
}
