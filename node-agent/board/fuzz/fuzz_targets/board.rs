//! Two boards in a run, and anything at all on one's serial line and in its air.

#![no_main]

#[path = "../../tests/board/desk.rs"]
mod desk;

use arbitrary::Arbitrary;
use desk::{Desk, SECOND, plans};
use meshbed_board::air::{BROADCAST, Reception, fragment};
use meshbed_board::serial::{BridgeEnd, MAX_ORDER_BYTES, VERSION, encode_frame};
use meshbed_node::address::virtual_hardware_address as address_of;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{BridgeMessage, Flow, Protocol, SerialFrame, Stop, Survey};
use prost::Message as _;

#[derive(Debug, Arbitrary)]
enum Step {
    /// Bytes to both ends of the line.
    Noise(Vec<u8>),
    /// A frame of the session, with a sound CRC, to both ends.
    Frame {
        offset: u16,
        received: u16,
        data: Vec<u8>,
    },
    /// An encoded `BridgeMessage`, properly sent.
    Instruction(Vec<u8>),
    /// A frame from the other board's address.
    Air {
        is_unicast: bool,
        bytes: Vec<u8>,
    },
    /// The same with a UDP payload in a proper packet, of which some pieces are lost.
    Packet {
        is_data: bool,
        receiver: u8,
        lost: u8,
        payload: Vec<u8>,
    },
    Survey,
    Wait {
        centiseconds: u8,
    },
}

libfuzzer_sys::fuzz_target!(|steps: Vec<Step>| {
    let mut desk = Desk::new(2, 180 * 1024);
    let mut plans = plans(2, &Protocol { name: "olsr".into(), settings: Vec::new() }, |_, _| true);
    plans[0].flows.push(Flow {
        source: 1,
        packets_per_second: 1.0,
        payload_bytes: 12,
        stop_us: SECOND,
        ..Flow::default()
    });
    desk.start(&plans);
    steps.into_iter().take(40).for_each(|step| take(&mut desk, step));

    // Whatever has happened, the board must answer a new bridge.
    desk.seats[0].bridge = BridgeEnd::new(1000);
    desk.seats[0].messages.clear();
    desk.run_until(desk.now_us + 2 * SECOND);
    assert!(desk.seats[0].messages.iter().any(|message| matches!(message, Message::Hello(_))));
});

fn take(desk: &mut Desk, step: Step) {
    match step {
        Step::Noise(bytes) => put_on_line(desk, &bytes),
        Step::Frame { offset, received, data } => {
            let (offset, received) = (offset.into(), received.into());
            let frame = SerialFrame {
                version: VERSION,
                boot: 1,
                session: 1,
                offset,
                received,
                data,
                ..SerialFrame::default()
            };
            put_on_line(desk, &encode_frame(&frame));
            put_on_line(desk, &encode_frame(&SerialFrame { from_board: true, ..frame }));
        }
        Step::Instruction(bytes) => {
            let message = BridgeMessage::decode(bytes.as_slice()).unwrap_or_default();
            if let Some(body) = message.body.filter(|body| body.encoded_len() <= MAX_ORDER_BYTES) {
                desk.instruct(0, body);
            }
        }
        Step::Air { is_unicast, bytes } => put_in_air(desk, is_unicast, &bytes),
        Step::Packet { is_data, receiver, lost, payload } => {
            let port = if is_data { meshbed_node::DATA_PORT } else { 698 }.to_be_bytes();
            let [total, length] =
                [28, 8].map(|header| (header + payload.len() as u16).to_be_bytes());
            let addresses = [10, 77, 0, 2, 10, 77, 0, receiver];
            let header = [&[0x45, 0][..], &total, &[0, 0, 0, 0, 64, 17, 0, 0], &addresses];
            let packet = [&header.concat()[..], &port, &port, &length, &[0, 0], &payload].concat();
            for index in (0..8).filter(|index| lost >> index & 1 == 0) {
                fragment(&packet, 0, index).inspect(|frame| put_in_air(desk, is_data, frame));
            }
        }
        Step::Survey => {
            desk.order(0, Order::Stop(Stop { run: 7, at_us: 0 }));
            desk.run_until(desk.now_us);
            desk.order(
                0,
                Order::Survey(Survey { frames: 5, interval_us: SECOND, ..Survey::default() }),
            );
        }
        Step::Wait { centiseconds } => {
            desk.run_until(desk.now_us + u64::from(centiseconds) * 10_000)
        }
    }
}

fn put_on_line(desk: &mut Desk, bytes: &[u8]) {
    desk.with(0, |board, now_us| board.handle_serial(now_us, bytes));
    desk.seats[0].bridge.handle_bytes(desk.now_us, bytes);
}

fn put_in_air(desk: &mut Desk, is_unicast: bool, bytes: &[u8]) {
    let receiver = if is_unicast { address_of(0) } else { BROADCAST };
    let reception = Reception { sender: address_of(1), receiver, signal_dbm: -60, bytes };
    desk.with(0, |board, now_us| board.handle_reception(now_us, reception));
}
