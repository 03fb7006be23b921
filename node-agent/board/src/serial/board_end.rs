//! The board's end of the line. It speaks only once a bridge has.

use alloc::vec::Vec;

use meshbed_proto::{BoardMessage, BridgeMessage, ClockReply, SerialFrame};
use meshbed_proto::{board_message, bridge_message};
use prost::Message;

use super::stream::Stream;
use super::{Deframer, MAX_ORDER_BYTES, VERSION, encode_frame};
use crate::limits::{OUTBOX_BYTES, RECORD_BYTES};

pub(crate) struct BoardEnd {
    boot: u32,
    session: Option<u32>,
    deframer: Deframer,
    stream: Stream,
    /// A frame came that was not of this boot or version. An answer tells the bridge of ours.
    owes_introduction: bool,
    clock_reply: Option<ClockReply>,
}

impl BoardEnd {
    pub fn new(boot: u32) -> Self {
        Self {
            // A bridge that has heard no board says 0.
            boot: boot.max(1),
            session: None,
            deframer: Deframer::default(),
            stream: Stream::default(),
            owes_introduction: false,
            clock_reply: None,
        }
    }

    /// Takes the next byte. It says whether that completed a frame of the session.
    pub fn handle_byte(&mut self, now_us: u64, byte: u8) -> bool {
        let Some(frame) = self.deframer.push(byte).filter(|frame| !frame.from_board) else {
            return false;
        };
        if frame.version != VERSION || frame.boot != self.boot {
            self.owes_introduction = true;
            return false;
        }
        if self.session.replace(frame.session) != Some(frame.session) {
            self.stream.restart(OUTBOX_BYTES);
        }
        if let Some(probe) = frame.clock_probe {
            self.clock_reply = Some(ClockReply { probe: probe.probe, clock_us: now_us });
        }
        self.stream.handle_frame(now_us, &frame);
        true
    }

    pub fn poll_message(&mut self) -> Option<bridge_message::Body> {
        loop {
            match self.stream.next_message::<BridgeMessage>(MAX_ORDER_BYTES) {
                Ok(Some(BridgeMessage { body: None })) => {}
                Ok(message) => return message?.body,
                Err(_) => {
                    // To the bridge this is a reset, after which it starts again.
                    *self = Self::new(self.boot.wrapping_add(1));
                    return None;
                }
            }
        }
    }

    /// Queues a message, and says whether there was room. Records leave some for the others.
    pub fn send(&mut self, body: board_message::Body) -> bool {
        let room = match body {
            board_message::Body::Record(_) => RECORD_BYTES,
            // A halt must always be told.
            board_message::Body::Halted(_) => usize::MAX,
            _ => OUTBOX_BYTES - 256,
        };
        let message = BoardMessage { body: Some(body) };
        let length = message.encoded_len();
        let fits = self.session.is_some()
            && self.stream.backlog_bytes() + prost::length_delimiter_len(length) + length <= room;
        if fits {
            self.stream.push(&message);
        }
        fits
    }

    /// Whether the bridge has nearly all that was sent.
    pub fn is_keeping_up(&self) -> bool {
        self.stream.backlog_bytes() < 1024
    }

    pub fn poll_timeout(&self) -> u64 {
        self.stream.poll_timeout()
    }

    pub fn handle_timeout(&mut self, now_us: u64) {
        self.stream.handle_timeout(now_us);
    }

    pub fn poll_bytes(&mut self, now_us: u64) -> Option<Vec<u8>> {
        let clock_reply = self.clock_reply.take();
        let is_wanted = core::mem::take(&mut self.owes_introduction) || clock_reply.is_some();
        Some(encode_frame(&SerialFrame {
            version: VERSION,
            from_board: true,
            boot: self.boot,
            session: self.session.unwrap_or(0),
            clock_reply,
            dropped_bytes: clock_reply.map_or(0, |_| self.deframer.dropped_bytes()),
            ..self.stream.poll_frame(now_us, is_wanted)?
        }))
    }
}
