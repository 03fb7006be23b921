//! The serial session with one board, and whether the board is reachable.

use std::cmp::Ordering;
use std::time::Duration;

use meshbed_board::serial::{BridgeEnd, LineEvent, VERSION};
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{BoardHello, BoardSetup, ControllerMessage, Finding, Verdict};
use meshbed_uplink::{SuspendWatch, monotonic_us};

use crate::clock::BoardClock;
use crate::port::Port;

/// A board answers four probes a second, so one that is silent for this long is unreachable.
const SILENCE_TIMEOUT_US: u64 = 5_000_000;
const REOPEN_INTERVAL_US: u64 = 250_000;

/// What a board's node must handle.
pub(crate) enum DeviceEvent {
    /// The board has reset, and has lost its setup and its run.
    Reset,
    /// The board has sent its hello since the reset, and its clock has been measured.
    Ready,
    Message(Box<Message>),
}

pub(crate) struct Device {
    pub name: String,
    pub clock: BoardClock,
    suspends: SuspendWatch,
    setup: BoardSetup,
    port: Port,
    line: BridgeEnd,
    /// The board's hello in the current session.
    hello: Option<BoardHello>,
    /// When the board last sent anything, or when its port was opened.
    heard_us: u64,
    next_open_us: u64,
    /// Why the board cannot be reached, and the remedy.
    unreachable: Option<String>,
}

impl Device {
    pub fn new(name: String, port: Port, setup: BoardSetup) -> Self {
        Self {
            name,
            clock: BoardClock::default(),
            suspends: SuspendWatch::start(),
            setup,
            port,
            line: BridgeEnd::new(monotonic_us() as u32 ^ std::process::id().rotate_left(16)),
            hello: None,
            heard_us: 0,
            next_open_us: 0,
            unreachable: None,
        }
    }

    /// The board's hello, if the board is ready for orders.
    pub fn ready(&self) -> Option<&BoardHello> {
        self.hello.as_ref().filter(|_| self.unreachable.is_none() && self.clock.is_settled())
    }

    /// Why the board cannot be reached, and the remedy. A board that is starting is neither
    /// unreachable nor ready.
    pub fn unreachable_reason(&self) -> Option<&str> {
        self.unreachable.as_deref()
    }

    pub fn instruct(&mut self, instruction: Instruction) {
        self.line.send(instruction);
    }

    pub fn order(&mut self, order: Order) {
        self.instruct(Instruction::Order(ControllerMessage { body: Some(order) }));
    }

    /// Sends the frames that are due, and waits up to 250 ms for input. It is cancel safe.
    pub async fn exchange(&mut self) {
        self.check_port();
        if self.port.is_opening() {
            let wait = Duration::from_micros(REOPEN_INTERVAL_US);
            match tokio::time::timeout(wait, self.port.finish_opening()).await {
                Ok(Ok(())) => self.heard_us = monotonic_us(),
                Ok(Err(reason)) => self.mark_unreachable(reason),
                Err(_) => {}
            }
            return;
        }
        self.flush();
        let wait = Duration::from_micros(self.line.poll_timeout().saturating_sub(monotonic_us()));
        let mut buffer = [0; 4096];
        match tokio::time::timeout(wait, self.port.read(&mut buffer)).await {
            Ok(Some(length)) => self.line.handle_bytes(monotonic_us(), &buffer[..length]),
            Ok(None) => {
                self.mark_unreachable(format!("{} has disappeared", self.port.path.display()))
            }
            Err(_) => {}
        }
    }

    pub fn flush(&mut self) {
        while let Some(frame) = self.line.poll_bytes(monotonic_us()) {
            self.port.write(frame);
        }
    }

    pub fn poll_event(&mut self) -> Option<DeviceEvent> {
        if let Some(suspended) = self.suspends.poll() {
            self.clock.add_suspend(suspended);
        }
        while let Some(event) = self.line.poll_event() {
            self.heard_us = monotonic_us();
            if !matches!(event, LineEvent::OtherVersion(_)) && self.unreachable.take().is_some() {
                tracing::info!(board = self.name, "the board answers");
            }
            match event {
                LineEvent::NewSession => {
                    self.hello = None;
                    self.clock.restart();
                    self.instruct(Instruction::Setup(self.setup.clone()));
                    return Some(DeviceEvent::Reset);
                }
                LineEvent::OtherVersion(version) => {
                    self.mark_unreachable(version_mismatch(version))
                }
                LineEvent::Clock { sent_us, board_us, returned_us } => {
                    self.clock.observe(sent_us, board_us, returned_us)
                }
                LineEvent::Message(message) => match *message {
                    Message::Hello(hello) => self.hello = Some(hello),
                    _ => return Some(DeviceEvent::Message(message)),
                },
                unknown => tracing::warn!(board = self.name, "unhandled serial event {unknown:?}"),
            }
        }
        let hello = self.hello.as_ref()?;
        (self.line.is_settled() && !self.clock.is_settled()).then(|| {
            let (cause, (dropped_bytes, _)) = (&hello.reset_cause, self.line.dropped_bytes());
            tracing::info!(
                board = self.name,
                dropped_bytes,
                "the board last started because {cause}"
            );
            self.clock.settle();
            DeviceEvent::Ready
        })
    }

    /// The doctor's `serial` check.
    pub fn examine(&self) -> Finding {
        let (from_board, to_board) = self.line.dropped_bytes();
        let port = self.port.path.display();
        let (verdict, detail, remedy) = match (self.ready(), self.unreachable_reason()) {
            (Some(_), _) => {
                let noise = format!("{from_board} bytes from the board and {to_board} to it");
                (Verdict::Passed, format!("{port}; dropped as noise: {noise}"), "")
            }
            (None, Some(reason)) => {
                (Verdict::Failed, reason.into(), "check the board and its cable")
            }
            (None, None) => (Verdict::Failed, "the board has just reset".into(), "try again"),
        };
        Finding { check: "serial".into(), verdict: verdict.into(), detail, remedy: remedy.into() }
    }

    /// Starts to open a closed port, and closes one on which the board is silent.
    fn check_port(&mut self) {
        let now_us = monotonic_us();
        if !self.port.is_open() && now_us >= self.next_open_us {
            self.next_open_us = now_us + REOPEN_INTERVAL_US;
            self.port.start_opening();
        } else if self.port.is_open() && now_us > self.heard_us + SILENCE_TIMEOUT_US {
            // The port is reopened, because its path may lead to another device by now.
            self.port.close();
            self.mark_unreachable(format!(
                "nothing answers on {}: flash meshbed's firmware, use the chip's own USB port, \
                 and press the reset button",
                self.port.path.display()
            ));
        }
    }

    fn mark_unreachable(&mut self, reason: String) {
        if self.unreachable.as_ref() != Some(&reason) {
            tracing::warn!(board = self.name, "{reason}");
            self.unreachable = Some(reason);
        }
    }
}

fn version_mismatch(version: u32) -> String {
    let remedy = match version.cmp(&VERSION) {
        Ordering::Greater => "upgrade meshbed on this machine",
        _ => "flash the board with this meshbed's firmware",
    };
    format!("the firmware speaks serial protocol {version}, and this bridge {VERSION}: {remedy}")
}
