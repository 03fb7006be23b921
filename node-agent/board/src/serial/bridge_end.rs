//! The bridge's end of the serial line.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_proto::{BoardMessage, BridgeMessage, ClockProbe, SerialFrame};
use meshbed_proto::{board_message, bridge_message};

use super::stream::Stream;
use super::{Deframer, VERSION, encode_frame};
use crate::limits::OUTBOX_BYTES;

/// Clock probes are sent at the quick interval until a session has this many replies.
const FIRST_PROBES: u32 = 8;
const QUICK_PROBE_US: u64 = 20_000;
const SLOW_PROBE_US: u64 = 250_000;

/// An event that a [`BridgeEnd`] reports.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum LineEvent {
    /// A board without a session has replied: it is new, or it has reset. Messages that were queued
    /// for the previous session are dropped. The next message sent must be the board's setup.
    NewSession,
    /// The board uses this other version of the serial protocol, so its frames are ignored.
    OtherVersion(u32),
    /// The board read its clock at some time between two readings of the bridge's.
    Clock {
        /// The bridge's clock when it sent the probe.
        sent_us: u64,
        /// The board's clock when it received the probe.
        board_us: u64,
        /// The bridge's clock when the reply arrived.
        returned_us: u64,
    },
    /// The board's next message.
    Message(Box<board_message::Body>),
}

/// A session with whichever board is on a serial line. It survives closing and reopening the port.
///
/// After [`Self::handle_bytes`], [`Self::send`] or [`Self::poll_timeout`], call
/// [`Self::poll_event`] and [`Self::poll_bytes`] until each returns `None`.
pub struct BridgeEnd {
    boot: u32,
    session: u32,
    deframer: Deframer,
    stream: Stream,
    next_probe_us: u64,
    clock_replies: u32,
    dropped_by_board: u64,
    events: VecDeque<LineEvent>,
}

impl BridgeEnd {
    /// `random` seeds the session ID. It must differ from the value of any earlier bridge of the
    /// board.
    pub fn new(random: u32) -> Self {
        Self {
            boot: 0,
            session: random,
            deframer: Deframer::default(),
            stream: Stream::default(),
            next_probe_us: 0,
            clock_replies: 0,
            dropped_by_board: 0,
            events: VecDeque::new(),
        }
    }

    /// Processes bytes that were read from the line.
    pub fn handle_bytes(&mut self, now_us: u64, bytes: &[u8]) {
        for byte in bytes {
            if let Some(frame) = self.deframer.push(*byte).filter(|frame| frame.from_board) {
                self.handle_frame(now_us, &frame);
            }
        }
    }

    /// Queues a message of at most [`super::MAX_BRIDGE_MESSAGE_BYTES`] in the current session.
    pub fn send(&mut self, body: bridge_message::Body) {
        self.stream.push(&BridgeMessage { body: Some(body) });
    }

    /// The next event, if any.
    pub fn poll_event(&mut self) -> Option<LineEvent> {
        self.events.pop_front()
    }

    /// The next frame to write. The caller may drop a frame that it cannot write, since lost data
    /// is retransmitted.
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

    /// When to call [`Self::poll_bytes`] again, if there is no input before then.
    pub fn poll_timeout(&self) -> u64 {
        self.stream.poll_timeout().min(self.next_probe_us)
    }

    /// Whether the session has enough clock replies to estimate the board's clock offset.
    pub fn is_settled(&self) -> bool {
        self.clock_replies >= FIRST_PROBES
    }

    /// The bytes that were discarded as invalid frames: by this end, and by the board.
    pub fn dropped_bytes(&self) -> (u64, u64) {
        (self.deframer.dropped_bytes(), self.dropped_by_board)
    }

    fn handle_frame(&mut self, now_us: u64, frame: &SerialFrame) {
        if frame.version != VERSION {
            return self.events.push_back(LineEvent::OtherVersion(frame.version));
        }
        // Until the board adopts this session, it may still send frames of an earlier bridge's
        // session.
        let was_taken_over = frame.session != self.session && self.clock_replies > 0;
        if frame.boot != self.boot || was_taken_over {
            return self.start_session(frame.boot);
        }
        if frame.session != self.session {
            return;
        }
        if let Some(reply) = frame.clock_reply.filter(|reply| reply.probe <= now_us) {
            self.clock_replies = self.clock_replies.saturating_add(1);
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
        self.boot = boot;
        // 0 is reserved: a board sends it while it has no session.
        self.session = self.session.wrapping_add(1).max(1);
        self.clock_replies = 0;
        self.next_probe_us = 0;
        self.stream.restart(0);
        self.events.push_back(LineEvent::NewSession);
    }
}
