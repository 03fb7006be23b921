//! A test harness: boards in virtual time, each connected to a bridge's end of a serial line, on a
//! radio channel where every board hears every other.
//!
//! The harness needs only `alloc`, so that it also runs on the ESP32-C3's message set.

// Each program that includes this file uses only a part of it.
#![allow(dead_code)]

extern crate alloc;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use meshbed_board::air::{BROADCAST, MAX_FRAME_BYTES, Outcome, Reception, Transmission};
use meshbed_board::serial::{BridgeEnd, LineEvent};
use meshbed_board::{Board, Chip, Identity, ResetCause, Tuning, plan};
use meshbed_node::address::virtual_hardware_address as address_of;
use meshbed_power::{MockIna219, NoAnswer, Registers};
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::bridge_message::Body as BridgeBody;
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::*;

pub const SECOND: u64 = 1_000_000;
/// Experiment time 0 on every board's clock. The plans are sent before it.
pub const START_US: u64 = 5 * SECOND;

pub struct MockChip {
    pub sensor: MockIna219,
    pub tuning: Option<Tuning>,
}

impl Chip for MockChip {
    /// Rounds the power down, as the real chip does.
    fn tune(&mut self, wanted: Tuning) -> Result<Tuning, String> {
        let tx_power_dbm = f64::from(wanted.tx_power_dbm as u8 / 2 * 2);
        Ok(*self.tuning.insert(Tuning { tx_power_dbm, ..wanted }))
    }

    fn sensor(&mut self, _address: u8) -> impl Registers {
        self
    }

    fn heap_used(&self) -> Option<usize> {
        None
    }
}

impl Registers for &mut MockChip {
    type Error = NoAnswer;

    fn read(&mut self, register: u8) -> Result<u16, NoAnswer> {
        self.sensor.read(register)
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), NoAnswer> {
        self.sensor.write(register, value)
    }
}

pub fn board(node: u32, random: u32, heap_bytes: u32, reset_cause: ResetCause) -> Board<MockChip> {
    let (hardware, address) = ("a mock board".into(), address_of(node));
    let chip = MockChip { sensor: MockIna219::new(5.0, 0.1), tuning: None };
    Board::new(chip, Identity { hardware, address, random, reset_cause, heap_bytes })
}

/// Plans for `count` nodes that run `protocol`. The gate is open between nodes that `is_linked`.
pub fn plans(
    count: u32,
    protocol: &Protocol,
    is_linked: impl Fn(u32, u32) -> bool,
) -> Vec<NodePlan> {
    let open = |peer| GateChange { at_us: 0, peer, broadcast_delivery: 1.0, unicast_delivery: 1.0 };
    let node_plan = |node: u32| NodePlan {
        run: 7,
        node,
        node_count: count,
        seed: node.into(),
        duration_us: 40 * SECOND,
        protocol: Some(protocol.clone()),
        gate: (0..count).filter(|peer| *peer != node && is_linked(node, *peer)).map(open).collect(),
        radio: Some(Radio { range_m: Some(250.0), ..Radio::default() }),
        hardware_addresses: (0..count).map(|node| address_of(node).into()).collect(),
        report_links: true,
        ..NodePlan::default()
    };
    (0..count).map(node_plan).collect()
}

/// Corrupts a frame on the serial line. It is applied in both directions.
pub type Noise = Box<dyn FnMut(&mut Vec<u8>)>;

pub struct TestNode {
    pub board: Board<MockChip>,
    pub bridge: BridgeEnd,
    pub noise: Noise,
    /// If false, the board's radio neither receives nor acknowledges frames.
    pub is_in_range: bool,
    pub messages: Vec<Message>,
    /// The frame that the radio is sending, and when the transmission ends.
    pub on_air: Option<(u64, Transmission)>,
    due_us: u64,
}

pub struct Harness {
    pub nodes: Vec<TestNode>,
    pub setup: BoardSetup,
    /// Called with a board's index before that board's code runs, and with `None` afterwards.
    pub on_board_switch: fn(Option<usize>),
    pub now_us: u64,
    heap_bytes: u32,
}

impl Harness {
    pub fn new(count: u32, heap_bytes: u32) -> Self {
        let test_node = |node| TestNode {
            board: board(node, node + 1, heap_bytes, ResetCause::PowerOn),
            bridge: BridgeEnd::new(node),
            noise: Box::new(|_| {}),
            is_in_range: true,
            messages: Vec::new(),
            on_air: None,
            due_us: 0,
        };
        let setup = BoardSetup { channel: 6, tx_power_dbm: 10.0, ina219: None };
        Self {
            nodes: (0..count).map(test_node).collect(),
            setup,
            on_board_switch: |_| {},
            now_us: 0,
            heap_bytes,
        }
    }

    pub fn send_message(&mut self, node: usize, message: BridgeBody) {
        self.nodes[node].bridge.send(message);
        self.nodes[node].due_us = self.now_us;
    }

    pub fn send_command(&mut self, node: usize, command: Command) {
        self.send_message(node, BridgeBody::Order(ControllerMessage { body: Some(command) }));
    }

    /// Sends each board its plan, and advances to experiment time 0.
    pub fn start(&mut self, plans: &[NodePlan]) {
        self.run_until(2 * SECOND);
        for (node, node_plan) in plans.iter().enumerate() {
            for part in plan::split(node_plan, self.heap_bytes).expect("the plan fits") {
                self.send_message(node, BridgeBody::PlanPart(part));
            }
            let start = Start { run: node_plan.run, clock_us: START_US, ..Start::default() };
            self.send_command(node, Command::Start(start));
        }
        self.run_until(START_US);
    }

    pub fn run_until(&mut self, end_us: u64) {
        let mut steps_at_once = 0;
        while let Some(node) = (0..self.nodes.len()).min_by_key(|node| self.nodes[*node].due_us)
            && let due_us = self.nodes[node].due_us
            && due_us <= end_us
        {
            steps_at_once = if due_us > self.now_us { 0 } else { steps_at_once + 1 };
            assert!(steps_at_once < 10_000, "livelock: virtual time does not advance");
            self.now_us = self.now_us.max(due_us);
            self.step(node);
        }
        self.now_us = end_us;
    }

    pub fn records(&self, node: usize) -> impl Iterator<Item = (u64, &record::Body)> {
        self.nodes[node].messages.iter().filter_map(|message| match message {
            Message::Record(record) => Some((record.at_us, record.body.as_ref()?)),
            _ => None,
        })
    }

    /// Runs `call` on one board, at the current time.
    pub fn with_board<T>(
        &mut self,
        node: usize,
        call: impl FnOnce(&mut Board<MockChip>, u64) -> T,
    ) -> T {
        (self.on_board_switch)(Some(node));
        let result = call(&mut self.nodes[node].board, self.now_us);
        (self.on_board_switch)(None);
        self.nodes[node].due_us = self.now_us;
        result
    }

    fn step(&mut self, node: usize) {
        let now_us = self.now_us;
        if let Some((_, frame)) = self.nodes[node].on_air.take_if(|(end_us, _)| *end_us <= now_us) {
            let outcome = self.deliver_frame(node, &frame);
            self.with_board(node, |board, now_us| board.handle_outcome(now_us, outcome));
        }
        if self.nodes[node].board.poll_timeout() <= now_us {
            self.with_board(node, Board::handle_timeout);
        }
        while self.exchange_serial(node) {}
        if let Some(frame) = self.with_board(node, Board::poll_transmission) {
            assert!(frame.bytes.len() <= MAX_FRAME_BYTES);
            assert!(self.nodes[node].on_air.is_none());
            self.nodes[node].on_air = Some((now_us + 900 + 8 * frame.bytes.len() as u64, frame));
        }
        let test_node = &mut self.nodes[node];
        let sent_us = test_node.on_air.as_ref().map_or(u64::MAX, |(end_us, _)| *end_us);
        test_node.due_us =
            sent_us.min(test_node.board.poll_timeout()).min(test_node.bridge.poll_timeout());
    }

    /// Passes one serial frame in each direction, and returns whether there was any.
    fn exchange_serial(&mut self, node: usize) -> bool {
        let down = self.nodes[node].bridge.poll_bytes(self.now_us).map(|mut bytes| {
            (self.nodes[node].noise)(&mut bytes);
            self.with_board(node, |board, now_us| board.handle_serial(now_us, &bytes));
        });
        let up = self.with_board(node, Board::poll_serial);
        let test_node = &mut self.nodes[node];
        if let Some(mut bytes) = up.clone() {
            (test_node.noise)(&mut bytes);
            test_node.bridge.handle_bytes(self.now_us, &bytes);
        }
        while let Some(event) = test_node.bridge.poll_event() {
            match event {
                LineEvent::NewSession => {
                    test_node.bridge.send(BridgeBody::Setup(self.setup.clone()))
                }
                LineEvent::Message(message) => test_node.messages.push(*message),
                _ => {}
            }
        }
        down.is_some() || up.is_some()
    }

    fn deliver_frame(&mut self, sender: usize, frame: &Transmission) -> Outcome {
        let mut is_delivered = frame.receiver == BROADCAST;
        for node in (0..self.nodes.len()).filter(|node| *node != sender) {
            let is_for_it = [BROADCAST, address_of(node as u32)].contains(&frame.receiver);
            if is_for_it && self.nodes[node].is_in_range {
                let reception = Reception {
                    sender: address_of(sender as u32),
                    receiver: frame.receiver,
                    signal_dbm: -40 - sender as i8,
                    bytes: &frame.bytes,
                };
                self.with_board(node, |board, now_us| board.handle_reception(now_us, reception));
                is_delivered = true;
            }
        }
        if is_delivered { Outcome::Sent } else { Outcome::Unacknowledged }
    }
}
