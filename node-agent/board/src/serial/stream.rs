//! Reliable, in-order delivery of messages over a line that loses frames.
//!
//! Bytes are numbered and acknowledged as in TCP. After a timeout, the sender retransmits from the
//! first unacknowledged byte (go-back-N).

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_proto::SerialFrame;
use prost::Message;

/// The maximum data in one frame.
const SEGMENT_BYTES: usize = 256;
/// The maximum data that may be sent but not yet acknowledged.
const WINDOW_BYTES: usize = 2048;
const RETRANSMIT_TIMEOUT_US: u64 = 100_000;

/// One end of a session's two streams.
#[derive(Default)]
pub(super) struct Stream {
    /// The bytes that the other end has not acknowledged, whether sent or not.
    outbox: VecDeque<u8>,
    acknowledged: u64,
    /// How many bytes at the front of the outbox have been sent.
    in_flight: usize,
    resend_at_us: Option<u64>,
    /// Received bytes that do not yet form a complete message.
    inbox: Vec<u8>,
    received: u64,
    acknowledgement_pending: bool,
}

/// The other end announced a message that is too long, so the stream cannot continue.
pub(super) struct MessageTooLong;

impl Stream {
    /// Resets both streams, and reserves `capacity` bytes for the outbox.
    pub fn restart(&mut self, capacity: usize) {
        let mut outbox = core::mem::take(&mut self.outbox);
        outbox.clear();
        outbox.reserve_exact(capacity);
        *self = Self { outbox, ..Self::default() };
    }

    pub fn push(&mut self, message: &impl Message) {
        self.outbox.extend(message.encode_length_delimited_to_vec());
    }

    pub fn backlog_bytes(&self) -> usize {
        self.outbox.len()
    }

    pub fn handle_frame(&mut self, now_us: u64, frame: &SerialFrame) {
        let newly = frame.received.saturating_sub(self.acknowledged);
        if (1..=self.outbox.len() as u64).contains(&newly) {
            self.outbox.drain(..newly as usize);
            self.acknowledged = frame.received;
            self.in_flight = self.in_flight.saturating_sub(newly as usize);
            self.resend_at_us = (self.in_flight > 0).then_some(now_us + RETRANSMIT_TIMEOUT_US);
        }
        self.acknowledgement_pending |= !frame.data.is_empty();
        let known = self.received.checked_sub(frame.offset).and_then(|known| known.try_into().ok());
        let fresh = known.and_then(|known: usize| frame.data.get(known..)).unwrap_or_default();
        self.inbox.extend_from_slice(fresh);
        self.received += fresh.len() as u64;
    }

    /// The next complete message. A message that cannot be decoded is returned as an empty message.
    pub fn next_message<M: Message + Default>(
        &mut self,
        max_bytes: usize,
    ) -> Result<Option<M>, MessageTooLong> {
        let mut rest = self.inbox.as_slice();
        let length = match prost::decode_length_delimiter(&mut rest) {
            Ok(length) if length <= max_bytes => length,
            Err(_) if self.inbox.len() < prost::length_delimiter_len(max_bytes) => return Ok(None),
            _ => return Err(MessageTooLong),
        };
        let Some((bytes, rest)) = rest.split_at_checked(length) else { return Ok(None) };
        let message = M::decode(bytes).unwrap_or_default();
        self.inbox = rest.to_vec();
        Ok(Some(message))
    }

    pub fn poll_timeout(&self) -> u64 {
        self.resend_at_us.unwrap_or(u64::MAX)
    }

    pub fn handle_timeout(&mut self, now_us: u64) {
        if self.resend_at_us.take_if(|at_us| *at_us <= now_us).is_some() {
            self.in_flight = 0;
        }
    }

    /// The stream's fields of the next frame. `None` if there is neither data nor an
    /// acknowledgement to send, unless `force` is set.
    pub fn poll_frame(&mut self, now_us: u64, force: bool) -> Option<SerialFrame> {
        let end = self.outbox.len().min(WINDOW_BYTES).min(self.in_flight + SEGMENT_BYTES);
        let data: Vec<u8> = self.outbox.range(self.in_flight..end).copied().collect();
        let offset = self.acknowledged + self.in_flight as u64;
        if !data.is_empty() {
            self.in_flight = end;
            self.resend_at_us.get_or_insert(now_us + RETRANSMIT_TIMEOUT_US);
        }
        let is_due = core::mem::take(&mut self.acknowledgement_pending) || !data.is_empty();
        (is_due || force).then(|| SerialFrame {
            offset,
            data,
            received: self.received,
            ..SerialFrame::default()
        })
    }
}
