//! The bridge's end of the line.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_proto::{BoardMessage, BridgeMessage, ClockProbe, SerialFrame};
use meshbed_proto::{board_message, bridge_message};

use super::stream::Stream;
use super::{Deframer, VERSION, encode_frame};
use crate::limits::OUTBOX_BYTES;

/// Probes come quickly until a session has this many answers, and slowly after.
const FIRST_PROBES: u32 = 8;
const QUICK_PROBE_US: u64 = 20_000;
const SLOW_PROBE_US: u64 = 250_000;

/// What a bridge learns from its line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum LineEvent {
    /// A board has answered that has no session with this end: it is new, or it has reset. What was
    /// queued for the last one is dropped. The first message must be its setup.
    NewSession,
    /// The board speaks this version of the protocol, and so nothing else is understood.
    OtherVersion(u32),
    /// The board read its clock at some time between two readings of the bridge's.
    Clock {
        /// The bridge's clock before.
        sent_us: u64,
        /// The board's.
        board_us: u64,
        /// The bridge's clock after.
        returned_us: u64,
    },
    /// The board's next message.
    Message(Box<board_message::Body>),
}

/// A session with whichever board is on a line. It outlasts the closing of the port.
///
/// After [`Self::handle_bytes`], [`Self::send`] or [`Self::poll_timeout`], call [`Self::poll_event`]
/// and [`Self::poll_bytes`] until each gives `None`.
pub struct BridgeEnd {
    boot: u32,
    session: u32,
    deframer: Deframer,
    stream: Stream,
    next_probe_us: u64,
    answers: u32,
    dropped_by_board: u64,
    events: VecDeque<LineEvent>,
}

impl BridgeEnd {
    /// `random` must differ from that of any earlier bridge of the board.
    pub fn new(random: u32) -> Self {
        Self {
            boot: 0,
            session: random,
            deframer: Deframer::default(),
            stream: Stream::default(),
            next_probe_us: 0,
            answers: 0,
            dropped_by_board: 0,
            events: VecDeque::new(),
        }
    }

    /// Takes what was read from the line.
    pub fn handle_bytes(&mut self, now_us: u64, bytes: &[u8]) {
        for byte in bytes {
            if let Some(frame) = self.deframer.push(*byte).filter(|frame| frame.from_board) {
                self.handle_frame(now_us, &frame);
            }
        }
    }

    /// Queues a message of at most [`super::MAX_ORDER_BYTES`] for the present session.
    pub fn send(&mut self, body: bridge_message::Body) {
        self.stream.push(&BridgeMessage { body: Some(body) });
    }

    /// The next thing that was learnt.
    pub fn poll_event(&mut self) -> Option<LineEvent> {
        self.events.pop_front()
    }

    /// The next frame to write. One that cannot be written may be dropped.
    pub fn poll_bytes(&mut self, now_us: u64) -> Option<Vec<u8>> {
        self.stream.handle_timeout(now_us);
        let clock_probe = (now_us >= self.next_probe_us).then(|| {
            let is_early = self.boot != 0 && !self.is_settled();
            self.next_probe_us = now_us + if is_early { QUICK_PROBE_US } else { SLOW_PROBE_US };
            ClockProbe { probe: now_us }
        });
        Some(encode_frame(&SerialFrame {
            version: VERSION,
            boot: self.boot,
            session: self.session,
            clock_probe,
            ..self.stream.poll_frame(now_us, clock_probe.is_some())?
        }))
    }

    /// When [`Self::poll_bytes`] has more to give, if nothing else happens.
    pub fn poll_timeout(&self) -> u64 {
        self.stream.poll_timeout().min(self.next_probe_us)
    }

    /// Whether the session has had enough readings of the board's clock to go by.
    pub fn is_settled(&self) -> bool {
        self.answers >= FIRST_PROBES
    }

    /// How many bytes that were no frame this end has dropped, and how many the board has.
    pub fn dropped_bytes(&self) -> (u64, u64) {
        (self.deframer.dropped_bytes(), self.dropped_by_board)
    }

    fn handle_frame(&mut self, now_us: u64, frame: &SerialFrame) {
        if frame.version != VERSION {
            return self.events.push_back(LineEvent::OtherVersion(frame.version));
        }
        // Until the board takes up a session, it may go on speaking in that of an earlier bridge.
        let was_taken_over = frame.session != self.session && self.answers > 0;
        if frame.boot != self.boot || was_taken_over {
            return self.start_session(frame.boot);
        }
        if frame.session != self.session {
            return;
        }
        if let Some(reply) = frame.clock_reply.filter(|reply| reply.probe <= now_us) {
            self.answers = self.answers.saturating_add(1);
            self.dropped_by_board = frame.dropped_bytes;
            let (sent_us, board_us) = (reply.probe, reply.clock_us);
            self.events.push_back(LineEvent::Clock { sent_us, board_us, returned_us: now_us });
        }
        self.stream.handle_frame(now_us, frame);
        loop {
            match self.stream.next_message::<BoardMessage>(OUTBOX_BYTES) {
                Ok(Some(message)) => {
                    self.events.extend(message.body.map(Box::new).map(LineEvent::Message))
                }
                Ok(None) => return,
                Err(_) => return self.start_session(frame.boot),
            }
        }
    }

    fn start_session(&mut self, boot: u32) {
        // A board that has no session says 0.
        (self.boot, self.session) = (boot, self.session.wrapping_add(1).max(1));
        (self.answers, self.next_probe_us) = (0, 0);
        self.stream.restart(0);
        self.events.push_back(LineEvent::NewSession);
    }
}
