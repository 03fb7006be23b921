//! The serial protocol, on a line that also carries boot messages and noise.

use meshbed_board::ResetCause;
use meshbed_board::serial::{BridgeEnd, Deframer, LineEvent, VERSION, encode_frame};
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::{Examine, SerialFrame};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::harness::{Harness, SECOND, board};
use crate::{HEAP_BYTES, Message, Reply, replies};

fn frame(data: &[u8]) -> SerialFrame {
    SerialFrame { version: VERSION, data: data.to_vec(), ..SerialFrame::default() }
}

fn deframe(line: &[u8]) -> (Vec<SerialFrame>, u64) {
    let mut deframer = Deframer::default();
    (line.iter().filter_map(|byte| deframer.push(*byte)).collect(), deframer.dropped_bytes())
}

#[test]
fn the_deframer_resyncs_after_boot_banners_garbage_and_partial_frames_and_counts_them() {
    let whole = encode_frame(&frame(b"a\0b"));
    let banner = b"ESP-ROM:esp32c3-api1-20210207\r\nrst:0x1 (POWERON),boot:0xc\r\n";
    let (garbled, endless, half) = ([0xff, 0xc3, 0x28, 0x80], [b'x'; 5000], &whole[..9]);
    let line = [banner, &whole[..], &garbled, &whole, half, &whole, &endless, &whole].concat();
    let dropped = banner.len() + garbled.len() + (half.len() - 1) + endless.len();
    assert_eq!(deframe(&line), (vec![frame(b"a\0b"); 4], dropped as u64));
}

/// The expected CRC comes from Python's `zlib.crc32`. Later versions must still read this frame.
#[test]
fn a_frame_is_its_message_and_crc_in_cobs_between_zeros() {
    assert_eq!(encode_frame(&frame(b"")), [0, 7, 0x08, 0x01, 0x61, 0xa8, 0x07, 0xfe, 0]);
}

#[test]
fn a_frame_of_another_version_is_reported_and_its_data_ignored() {
    let later = SerialFrame { version: VERSION + 1, boot: 1, ..frame(&[0]) };
    let mut board = board(0, 1, HEAP_BYTES, ResetCause::PowerOn);
    board.handle_serial(0, &encode_frame(&later));
    let (answers, _) = deframe(&board.poll_serial(0).unwrap());
    assert_eq!((answers[0].version, answers[0].received), (VERSION, 0));

    let mut bridge = BridgeEnd::new(1);
    bridge.handle_bytes(0, &encode_frame(&SerialFrame { from_board: true, ..later }));
    assert_eq!(bridge.poll_event(), Some(LineEvent::OtherVersion(VERSION + 1)));
    assert_eq!(bridge.poll_event(), None);
}

#[test]
fn neither_end_answers_its_own_echo() {
    let (mut bridge, mut board) = (BridgeEnd::new(1), board(0, 1, HEAP_BYTES, ResetCause::PowerOn));
    let probe = bridge.poll_bytes(0).unwrap();
    bridge.handle_bytes(0, &probe);
    board.handle_serial(0, &probe);
    let answer = board.poll_serial(0).unwrap();
    board.handle_serial(0, &answer);
    assert_eq!((bridge.poll_event(), board.poll_serial(0)), (None, None));
}

#[test]
fn the_handshake_is_repeated_when_either_end_restarts() {
    let mut harness = Harness::new(1, HEAP_BYTES);
    harness.run_until(SECOND);
    harness.nodes[0].board = board(0, 99, HEAP_BYTES, ResetCause::Host);
    harness.run_until(2 * SECOND);
    harness.nodes[0].bridge = BridgeEnd::new(77);
    harness.run_until(3 * SECOND);
    let causes = harness.nodes[0].messages.iter().filter_map(|message| match message {
        Message::Hello(hello) => Some(hello.reset_cause.clone()),
        _ => None,
    });
    let expected = [ResetCause::PowerOn, ResetCause::Host, ResetCause::Host];
    assert_eq!(causes.collect::<Vec<_>>(), expected.map(|cause| cause.to_string()));
}

proptest! {
    #[test]
    fn noise_between_frames_loses_no_frame(
        stretches in vec((vec(any::<u8>(), 0..700), vec(any::<u8>(), 0..=256)), 0..8),
    ) {
        let line = stretches.iter().flat_map(|(noise, data)| [noise.clone(), encode_frame(&frame(data))]);
        let noise = stretches.iter().flat_map(|(noise, _)| noise).filter(|byte| **byte != 0);
        let frames = stretches.iter().map(|(_, data)| frame(data)).collect();
        prop_assert_eq!(deframe(&line.flatten().collect::<Vec<_>>()), (frames, noise.count() as u64));
    }

    #[test]
    fn a_frame_with_a_changed_byte_is_dropped(
        data in vec(any::<u8>(), 0..=256), place: prop::sample::Index, change in 1..=255u8,
    ) {
        let mut line = encode_frame(&frame(&data));
        let inner = 1..line.len() - 1;
        *place.get_mut(&mut line[inner]) ^= change;
        prop_assert_eq!(deframe(&line).0, []);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn messages_arrive_once_and_in_order_despite_lost_corrupt_and_duplicate_frames(fates in vec(0..8u8, 0..400)) {
        let mut harness = Harness::new(1, HEAP_BYTES);
        harness.run_until(SECOND);
        let mut fates = fates.into_iter();
        harness.nodes[0].noise = Box::new(move |bytes| match fates.next() {
            Some(0) => bytes.clear(),
            Some(1) => bytes.truncate(bytes.len() / 2),
            Some(2) => bytes[3] ^= 0x10,
            Some(3) => bytes.extend_from_within(..),
            _ => {}
        });
        (0..60).for_each(|request| harness.send_command(0, Command::Examine(Examine { request })));
        harness.run_until(40 * SECOND);
        let answered = replies(&harness, 0).into_iter().map(|reply| match reply {
            Reply::Examined(examined) => examined.request,
            other => panic!("{other:?}"),
        });
        prop_assert_eq!(answered.collect::<Vec<_>>(), (0..60).collect::<Vec<_>>());
    }
}
