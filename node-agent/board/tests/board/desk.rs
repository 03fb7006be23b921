//! Boards in virtual time, each with a bridge's end of the line, and an air in which all hear all.
//!
//! It needs only `alloc`, so that it also runs on the ESP32-C3's instruction set.

// Each program that includes this uses a part.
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
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::*;

pub const SECOND: u64 = 1_000_000;
/// Experiment time 0 on every clock. The time before it is for the plans.
pub const START_US: u64 = 5 * SECOND;

pub struct Bench {
    pub sensor: MockIna219,
    pub tuning: Option<Tuning>,
}

impl Chip for Bench {
    /// Like the real one, it rounds the power down.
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

impl Registers for &mut Bench {
    type Error = NoAnswer;

    fn read(&mut self, register: u8) -> Result<u16, NoAnswer> {
        self.sensor.read(register)
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), NoAnswer> {
        self.sensor.write(register, value)
    }
}

pub fn board(node: u32, random: u32, heap_bytes: u32, reset_cause: ResetCause) -> Board<Bench> {
    let (hardware, address) = ("a board made of software".into(), address_of(node));
    let chip = Bench { sensor: MockIna219::new(5.0, 0.1), tuning: None };
    Board::new(chip, Identity { hardware, address, random, reset_cause, heap_bytes })
}

/// Nodes with `protocol`, of which those that `is_linked` says hear each other.
pub fn plans(
    count: u32,
    protocol: &Protocol,
    is_linked: impl Fn(u32, u32) -> bool,
) -> Vec<NodePlan> {
    let open = |peer| GateChange { at_us: 0, peer, broadcast_delivery: 1.0, unicast_delivery: 1.0 };
    let share = |node: u32| NodePlan {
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
    (0..count).map(share).collect()
}

/// What a line does to each frame, either way.
pub type Noise = Box<dyn FnMut(&mut Vec<u8>)>;

pub struct Seat {
    pub board: Board<Bench>,
    pub bridge: BridgeEnd,
    pub noise: Noise,
    /// If not, its radio neither hears nor acknowledges.
    pub is_in_range: bool,
    pub messages: Vec<Message>,
    /// What its radio has, and until when.
    pub on_air: Option<(u64, Transmission)>,
    due_us: u64,
}

pub struct Desk {
    pub seats: Vec<Seat>,
    pub setup: BoardSetup,
    /// Told which board is about to work, and `None` after.
    pub watcher: fn(Option<usize>),
    pub now_us: u64,
    heap_bytes: u32,
}

impl Desk {
    pub fn new(count: u32, heap_bytes: u32) -> Self {
        let seat = |node| Seat {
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
            seats: (0..count).map(seat).collect(),
            setup,
            watcher: |_| {},
            now_us: 0,
            heap_bytes,
        }
    }

    pub fn instruct(&mut self, node: usize, instruction: Instruction) {
        self.seats[node].bridge.send(instruction);
        self.seats[node].due_us = self.now_us;
    }

    pub fn order(&mut self, node: usize, order: Order) {
        self.instruct(node, Instruction::Order(ControllerMessage { body: Some(order) }));
    }

    /// Hands out the plans, and goes on to the start.
    pub fn start(&mut self, plans: &[NodePlan]) {
        self.run_until(2 * SECOND);
        for (node, share) in plans.iter().enumerate() {
            for part in plan::split(share, self.heap_bytes).expect("the plan fits") {
                self.instruct(node, Instruction::PlanPart(part));
            }
            let start = Start { run: share.run, clock_us: START_US, ..Start::default() };
            self.order(node, Order::Start(start));
        }
        self.run_until(START_US);
    }

    pub fn run_until(&mut self, end_us: u64) {
        let mut steps_at_once = 0;
        while let Some(node) = (0..self.seats.len()).min_by_key(|node| self.seats[*node].due_us)
            && let due_us = self.seats[node].due_us
            && due_us <= end_us
        {
            steps_at_once = if due_us > self.now_us { 0 } else { steps_at_once + 1 };
            assert!(steps_at_once < 10_000, "time stands still");
            self.now_us = self.now_us.max(due_us);
            self.serve(node);
        }
        self.now_us = end_us;
    }

    pub fn records(&self, node: usize) -> impl Iterator<Item = (u64, &record::Body)> {
        self.seats[node].messages.iter().filter_map(|message| match message {
            Message::Record(record) => Some((record.at_us, record.body.as_ref()?)),
            _ => None,
        })
    }

    /// Lets one board work.
    pub fn with<T>(&mut self, node: usize, call: impl FnOnce(&mut Board<Bench>, u64) -> T) -> T {
        (self.watcher)(Some(node));
        let result = call(&mut self.seats[node].board, self.now_us);
        (self.watcher)(None);
        self.seats[node].due_us = self.now_us;
        result
    }

    fn serve(&mut self, node: usize) {
        let now_us = self.now_us;
        if let Some((_, frame)) = self.seats[node].on_air.take_if(|(end_us, _)| *end_us <= now_us) {
            let outcome = self.carry(node, &frame);
            self.with(node, |board, now_us| board.handle_outcome(now_us, outcome));
        }
        if self.seats[node].board.poll_timeout() <= now_us {
            self.with(node, Board::handle_timeout);
        }
        while self.talk(node) {}
        if let Some(frame) = self.with(node, Board::poll_transmission) {
            assert!(frame.bytes.len() <= MAX_FRAME_BYTES && self.seats[node].on_air.is_none());
            self.seats[node].on_air = Some((now_us + 900 + 8 * frame.bytes.len() as u64, frame));
        }
        let seat = &mut self.seats[node];
        let sent_us = seat.on_air.as_ref().map_or(u64::MAX, |(end_us, _)| *end_us);
        seat.due_us = sent_us.min(seat.board.poll_timeout()).min(seat.bridge.poll_timeout());
    }

    /// Passes a frame each way on the line, and says whether there was one.
    fn talk(&mut self, node: usize) -> bool {
        let down = self.seats[node].bridge.poll_bytes(self.now_us).map(|mut bytes| {
            (self.seats[node].noise)(&mut bytes);
            self.with(node, |board, now_us| board.handle_serial(now_us, &bytes));
        });
        let up = self.with(node, Board::poll_serial);
        let seat = &mut self.seats[node];
        if let Some(mut bytes) = up.clone() {
            (seat.noise)(&mut bytes);
            seat.bridge.handle_bytes(self.now_us, &bytes);
        }
        while let Some(event) = seat.bridge.poll_event() {
            match event {
                LineEvent::NewSession => seat.bridge.send(Instruction::Setup(self.setup.clone())),
                LineEvent::Message(message) => seat.messages.push(*message),
                _ => {}
            }
        }
        down.is_some() || up.is_some()
    }

    fn carry(&mut self, sender: usize, frame: &Transmission) -> Outcome {
        let mut is_delivered = frame.receiver == BROADCAST;
        for node in (0..self.seats.len()).filter(|node| *node != sender) {
            let is_for_it = [BROADCAST, address_of(node as u32)].contains(&frame.receiver);
            if is_for_it && self.seats[node].is_in_range {
                let reception = Reception {
                    sender: address_of(sender as u32),
                    receiver: frame.receiver,
                    signal_dbm: -40 - sender as i8,
                    bytes: &frame.bytes,
                };
                self.with(node, |board, now_us| board.handle_reception(now_us, reception));
                is_delivered = true;
            }
        }
        if is_delivered { Outcome::Sent } else { Outcome::Unacknowledged }
    }
}
