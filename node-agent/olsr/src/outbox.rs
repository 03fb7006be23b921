//! The transmit queue, which packs messages into packets.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_routing::MessageCounts;

use crate::{Instant, InterfaceId, SequenceNumber, Transmit, limits};

/// Which counter a message is counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MessageClass {
    Hello,
    TcOriginated,
    TcForwarded,
    Other,
}

/// How a wire format packs messages into a packet.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Framing {
    /// The size of the packet header, in bytes.
    pub header_size: usize,
    /// Appends a packet header, given the sequence number and the total size of the messages.
    pub write_header: fn(&mut Vec<u8>, SequenceNumber, usize),
    /// The maximum total size of the messages in one packet, in bytes.
    pub capacity: usize,
}

/// The encoded messages queued on each interface, and the packets built from them.
///
/// When one message is due, all queued messages are sent with it (RFC 3626 section 3.5).
pub(crate) struct Outbox {
    framing: Framing,
    queues: Vec<Queue>,
    due: Instant,
    ready: VecDeque<Transmit>,
    pub counters: MessageCounts,
}

#[derive(Default)]
struct Queue {
    bytes: Vec<u8>,
    /// The class and the size of each message in `bytes`.
    messages: Vec<(MessageClass, usize)>,
    sequence: SequenceNumber,
}

impl Outbox {
    /// `sequences` has one initial packet sequence number for each interface.
    pub fn new(framing: Framing, sequences: impl Iterator<Item = SequenceNumber>) -> Self {
        Self {
            framing,
            queues: sequences.map(|sequence| Queue { sequence, ..Queue::default() }).collect(),
            due: Instant::NEVER,
            ready: VecDeque::new(),
            counters: MessageCounts::default(),
        }
    }

    /// The maximum size of a message, in bytes.
    pub fn capacity(&self) -> usize {
        self.framing.capacity
    }

    /// Queues the message that `write` appends, on one interface.
    pub fn push(
        &mut self,
        interface: InterfaceId,
        class: MessageClass,
        write: impl Fn(&mut Vec<u8>),
    ) {
        let queue = &mut self.queues[usize::from(interface.0)];
        if queue.bytes.len() >= limits::QUEUED_BYTES {
            self.counters.refused += 1;
            return;
        }
        let start = queue.bytes.len();
        write(&mut queue.bytes);
        queue.messages.push((class, queue.bytes.len() - start));
    }

    /// Queues the message that `write` appends, on every interface.
    pub fn push_to_all_interfaces(&mut self, class: MessageClass, write: impl Fn(&mut Vec<u8>)) {
        for interface in 0..self.queues.len() {
            self.push(InterfaceId(interface as u8), class, &write);
        }
    }

    /// Sets when the queued messages must be sent, unless an earlier message has already set that.
    pub fn hold_until(&mut self, due: impl FnOnce() -> Instant) {
        if self.due == Instant::NEVER {
            self.due = due();
        }
    }

    pub fn due(&self) -> Instant {
        self.due
    }

    /// Packs all queued messages into as few packets as possible without reordering them.
    pub fn flush(&mut self) {
        self.due = Instant::NEVER;
        for (interface, queue) in self.queues.iter_mut().enumerate() {
            let mut rest = queue.bytes.as_slice();
            let mut messages = queue.messages.drain(..).peekable();
            while messages.peek().is_some() {
                let mut size = 0;
                // A forwarded message that exceeds the capacity is sent alone, and IP fragments the
                // packet.
                while let Some((class, length)) = messages
                    .next_if(|(_, length)| size == 0 || size + length <= self.framing.capacity)
                {
                    size += length;
                    count(&mut self.counters, class, length as u64);
                }
                let (body, after) = rest.split_at(size);
                rest = after;
                let mut packet = Vec::with_capacity(self.framing.header_size + size);
                (self.framing.write_header)(&mut packet, queue.sequence.advance(), size);
                packet.extend_from_slice(body);
                self.ready.push_back(Transmit::broadcast(InterfaceId(interface as u8), packet));
            }
            queue.bytes.clear();
        }
    }

    pub fn pop(&mut self) -> Option<Transmit> {
        self.ready.pop_front()
    }
}

fn count(counters: &mut MessageCounts, class: MessageClass, bytes: u64) {
    match class {
        MessageClass::Hello => counters.hello += 1,
        MessageClass::TcOriginated => counters.tc_originated += 1,
        MessageClass::TcForwarded => counters.tc_forwarded += 1,
        MessageClass::Other => counters.other += 1,
    }
    match class {
        MessageClass::Hello => counters.hello_bytes += bytes,
        MessageClass::TcOriginated | MessageClass::TcForwarded => counters.tc_bytes += bytes,
        MessageClass::Other => {}
    }
}
