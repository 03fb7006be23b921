//! The board's end of the serial line. It sends nothing until it has received a frame from a
//! bridge.

use alloc::vec::Vec;

use meshbed_proto::{BoardMessage, BridgeMessage, ClockReply, SerialFrame};
use meshbed_proto::{board_message, bridge_message};
use prost::Message;

use super::stream::Stream;
use super::{Deframer, MAX_BRIDGE_MESSAGE_BYTES, VERSION, encode_frame};
use crate::limits::{OUTBOX_BYTES, RECORD_BYTES};

pub(crate) struct BoardEnd {
    boot: u32,
    session: Option<u32>,
    deframer: Deframer,
    stream: Stream,
    /// A frame arrived with another boot ID or version, so the board must reply with its own.
    must_announce_boot: bool,
    clock_reply: Option<ClockReply>,
}

impl BoardEnd {
    pub fn new(boot: u32) -> Self {
        Self {
            // 0 is reserved: a bridge sends it until it has heard from a board.
            boot: boot.max(1),
            session: None,
            deframer: Deframer::default(),
            stream: Stream::default(),
            must_announce_boot: false,
            clock_reply: None,
        }
    }

    /// Processes one received byte. Returns whether it completed a frame of the current session.
    pub fn handle_byte(&mut self, now_us: u64, byte: u8) -> bool {
        let Some(frame) = self.deframer.push(byte).filter(|frame| !frame.from_board) else {
            return false;
        };
        if frame.version != VERSION || frame.boot != self.boot {
            self.must_announce_boot = true;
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
            match self.stream.next_message::<BridgeMessage>(MAX_BRIDGE_MESSAGE_BYTES) {
                Ok(Some(BridgeMessage { body: None })) => {}
                Ok(message) => return message?.body,
                Err(_) => {
                    // The bridge sees a new boot ID as a reset, and starts a new session.
                    *self = Self::new(self.boot.wrapping_add(1));
                    return None;
                }
            }
        }
    }

    /// Queues a message, and returns whether it fitted. Records may not fill the whole outbox, so
    /// that other messages can still be sent.
    pub fn send(&mut self, body: board_message::Body) -> bool {
        let room = match body {
            board_message::Body::Record(_) => RECORD_BYTES,
            // The bridge must always learn of a halt.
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

    /// Whether the bridge has acknowledged nearly everything that was queued.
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
        let force = core::mem::take(&mut self.must_announce_boot) || clock_reply.is_some();
        Some(encode_frame(&SerialFrame {
            version: VERSION,
            from_board: true,
            boot: self.boot,
            session: self.session.unwrap_or(0),
            clock_reply,
            dropped_bytes: clock_reply.map_or(0, |_| self.deframer.dropped_bytes()),
            ..self.stream.poll_frame(now_us, force)?
        }))
    }
}
