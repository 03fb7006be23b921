//! The board on one port, as far as it can be reached.

use std::cmp::Ordering;
use std::time::Duration;

use meshbed_board::serial::{BridgeEnd, LineEvent, VERSION};
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{BoardHello, BoardSetup, ControllerMessage, Finding, Verdict};
use meshbed_uplink::monotonic_us;

use crate::clock::BoardClock;
use crate::port::Port;

/// A board answers four probes a second. One that is silent for this long is away.
const SILENCE_US: u64 = 5_000_000;
const REOPEN_US: u64 = 250_000;

/// What a board's node must act on.
pub(crate) enum News {
    /// The board has lost all that it was told.
    Reset,
    /// It has introduced itself since, and its clock is known.
    Ready,
    Message(Box<Message>),
}

pub(crate) struct Device {
    pub name: String,
    pub clock: BoardClock,
    setup: BoardSetup,
    port: Port,
    line: BridgeEnd,
    /// Of the present session.
    hello: Option<BoardHello>,
    /// When the board was last heard, or its port opened.
    heard_us: u64,
    next_open_us: u64,
    /// Why it cannot be reached.
    absence: Option<String>,
}

impl Device {
    pub fn new(name: String, port: Port, setup: BoardSetup) -> Self {
        Self {
            name,
            clock: BoardClock::default(),
            setup,
            port,
            line: BridgeEnd::new(monotonic_us() as u32 ^ std::process::id().rotate_left(16)),
            hello: None,
            heard_us: 0,
            next_open_us: 0,
            absence: None,
        }
    }

    /// What the board says of itself, if it can take orders.
    pub fn ready(&self) -> Option<&BoardHello> {
        self.hello.as_ref().filter(|_| self.absence.is_none() && self.clock.is_settled())
    }

    /// Why the board is away, and what to do. A board that is starting is neither away nor ready.
    pub fn absence(&self) -> Option<&str> {
        self.absence.as_deref()
    }

    pub fn instruct(&mut self, instruction: Instruction) {
        self.line.send(instruction);
    }

    pub fn order(&mut self, order: Order) {
        self.instruct(Instruction::Order(ControllerMessage { body: Some(order) }));
    }

    /// Sends what is due, and returns on input or within a quarter of a second. It may be dropped.
    pub async fn exchange(&mut self) {
        self.watch_port();
        self.flush();
        let wait = Duration::from_micros(self.line.poll_timeout().saturating_sub(monotonic_us()));
        let mut buffer = [0; 4096];
        match tokio::time::timeout(wait, self.port.read(&mut buffer)).await {
            Ok(Some(length)) => self.line.handle_bytes(monotonic_us(), &buffer[..length]),
            Ok(None) => self.complain(format!("{} has gone", self.port.path.display())),
            Err(_) => {}
        }
    }

    pub fn flush(&mut self) {
        while let Some(frame) = self.line.poll_bytes(monotonic_us()) {
            self.port.write(frame);
        }
    }

    pub fn poll_news(&mut self) -> Option<News> {
        while let Some(event) = self.line.poll_event() {
            self.heard_us = monotonic_us();
            if !matches!(event, LineEvent::OtherVersion(_)) && self.absence.take().is_some() {
                tracing::info!(board = self.name, "the board answers");
            }
            match event {
                LineEvent::NewSession => {
                    self.hello = None;
                    self.clock.restart();
                    self.instruct(Instruction::Setup(self.setup.clone()));
                    return Some(News::Reset);
                }
                LineEvent::OtherVersion(version) => self.complain(mismatch(version)),
                LineEvent::Clock { sent_us, board_us, returned_us } => {
                    self.clock.observe(sent_us, board_us, returned_us)
                }
                LineEvent::Message(message) => match *message {
                    Message::Hello(hello) => self.hello = Some(hello),
                    _ => return Some(News::Message(message)),
                },
                _ => {}
            }
        }
        let hello = self.hello.as_ref()?;
        (self.line.is_settled() && !self.clock.is_settled()).then(|| {
            let (cause, (dropped_bytes, _)) = (&hello.reset_cause, self.line.dropped_bytes());
            tracing::info!(board = self.name, dropped_bytes, "it last started because {cause}");
            self.clock.settle();
            News::Ready
        })
    }

    /// The check `serial`.
    pub fn examine(&self) -> Finding {
        let (from_board, to_board) = self.line.dropped_bytes();
        let port = self.port.path.display();
        let (verdict, detail, remedy) = match (self.ready(), self.absence()) {
            (Some(_), _) => {
                let noise = format!("{from_board} bytes from the board and {to_board} to it");
                (Verdict::Passed, format!("{port}; dropped as noise: {noise}"), "")
            }
            (None, Some(why)) => (Verdict::Failed, why.into(), "check the board and its cable"),
            (None, None) => (Verdict::Failed, "the board has just reset".into(), "try again"),
        };
        Finding { check: "serial".into(), verdict: verdict.into(), detail, remedy: remedy.into() }
    }

    fn watch_port(&mut self) {
        let now_us = monotonic_us();
        if !self.port.is_open() && now_us >= self.next_open_us {
            (self.heard_us, self.next_open_us) = (now_us, now_us + REOPEN_US);
            self.port.open().unwrap_or_else(|complaint| self.complain(complaint));
        } else if self.port.is_open() && now_us > self.heard_us + SILENCE_US {
            // The path may lead to another port by now.
            self.port.close();
            self.complain(format!(
                "nothing answers on {}: flash meshbed's firmware, use the chip's own USB port, \
                 and press the reset button",
                self.port.path.display()
            ));
        }
    }

    fn complain(&mut self, complaint: String) {
        if self.absence.as_ref() != Some(&complaint) {
            tracing::warn!(board = self.name, "{complaint}");
            self.absence = Some(complaint);
        }
    }
}

fn mismatch(version: u32) -> String {
    let remedy = match version.cmp(&VERSION) {
        Ordering::Greater => "upgrade meshbed on this machine",
        _ => "flash the board with this meshbed's firmware",
    };
    format!("the firmware speaks serial protocol {version}, and this bridge {VERSION}: {remedy}")
}
