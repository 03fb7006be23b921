//! Two boards in a run, of which one receives arbitrary input on its serial line and its radio.

#![no_main]

#[path = "../../../../node-agent/board/tests/board/harness.rs"]
mod harness;

use arbitrary::Arbitrary;
use harness::{Harness, SECOND, plans};
use meshbed_board::air::{BROADCAST, Reception, fragment};
use meshbed_board::serial::{BridgeEnd, MAX_BRIDGE_MESSAGE_BYTES, VERSION, encode_frame};
use meshbed_node::address::virtual_hardware_address as address_of;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::{BridgeMessage, Flow, Protocol, SerialFrame, Stop, Survey};
use prost::Message as _;

#[derive(Debug, Arbitrary)]
enum Step {
    /// Raw bytes, sent to both ends of the serial line.
    Noise(Vec<u8>),
    /// A serial frame of the current session with a valid CRC, sent to both ends.
    Frame {
        offset: u16,
        received: u16,
        data: Vec<u8>,
    },
    /// An encoded `BridgeMessage`, sent with correct framing.
    Instruction(Vec<u8>),
    /// A radio frame from the other board's address.
    Air {
        is_unicast: bool,
        bytes: Vec<u8>,
    },
    /// A well-formed UDP packet from the other board. `lost` has a bit for each lost fragment.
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
    let mut harness = Harness::new(2, 180 * 1024);
    let mut plans = plans(2, &Protocol { name: "olsr".into(), settings: Vec::new() }, |_, _| true);
    plans[0].flows.push(Flow {
        source: 1,
        packets_per_second: 1.0,
        payload_bytes: 12,
        stop_us: SECOND,
        ..Flow::default()
    });
    harness.start(&plans);
    steps.into_iter().take(40).for_each(|step| apply(&mut harness, step));

    // Whatever has happened, the board must answer a new bridge.
    harness.nodes[0].bridge = BridgeEnd::new(1000);
    harness.nodes[0].messages.clear();
    harness.run_until(harness.now_us + 2 * SECOND);
    assert!(harness.nodes[0].messages.iter().any(|message| matches!(message, Message::Hello(_))));
});

fn apply(harness: &mut Harness, step: Step) {
    match step {
        Step::Noise(bytes) => send_on_serial(harness, &bytes),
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
            send_on_serial(harness, &encode_frame(&frame));
            send_on_serial(harness, &encode_frame(&SerialFrame { from_board: true, ..frame }));
        }
        Step::Instruction(bytes) => {
            let message = BridgeMessage::decode(bytes.as_slice()).unwrap_or_default();
            if let Some(body) =
                message.body.filter(|body| body.encoded_len() <= MAX_BRIDGE_MESSAGE_BYTES)
            {
                harness.send_message(0, body);
            }
        }
        Step::Air { is_unicast, bytes } => send_on_radio(harness, is_unicast, &bytes),
        Step::Packet { is_data, receiver, lost, payload } => {
            let port = if is_data { meshbed_node::DATA_PORT } else { 698 }.to_be_bytes();
            let [total, length] =
                [28, 8].map(|header| (header + payload.len() as u16).to_be_bytes());
            let addresses = [10, 77, 0, 2, 10, 77, 0, receiver];
            let header = [&[0x45, 0][..], &total, &[0, 0, 0, 0, 64, 17, 0, 0], &addresses];
            let packet = [&header.concat()[..], &port, &port, &length, &[0, 0], &payload].concat();
            for index in (0..8).filter(|index| lost >> index & 1 == 0) {
                fragment(&packet, 0, index).inspect(|frame| send_on_radio(harness, is_data, frame));
            }
        }
        Step::Survey => {
            harness.send_command(0, Command::Stop(Stop { run: 7, at_us: 0 }));
            harness.run_until(harness.now_us);
            harness.send_command(
                0,
                Command::Survey(Survey { frames: 5, interval_us: SECOND, ..Survey::default() }),
            );
        }
        Step::Wait { centiseconds } => {
            harness.run_until(harness.now_us + u64::from(centiseconds) * 10_000)
        }
    }
}

fn send_on_serial(harness: &mut Harness, bytes: &[u8]) {
    harness.with_board(0, |board, now_us| board.handle_serial(now_us, bytes));
    harness.nodes[0].bridge.handle_bytes(harness.now_us, bytes);
}

fn send_on_radio(harness: &mut Harness, is_unicast: bool, bytes: &[u8]) {
    let receiver = if is_unicast { address_of(0) } else { BROADCAST };
    let reception = Reception { sender: address_of(1), receiver, signal_dbm: -60, bytes };
    harness.with_board(0, |board, now_us| board.handle_reception(now_us, reception));
}
