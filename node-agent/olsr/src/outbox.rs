//! Messages that wait to share a packet.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use crate::{Counters, Instant, InterfaceId, SequenceNumber, Transmit, limits};

/// The counter that a message belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Hello,
    TcOriginated,
    TcForwarded,
    Other,
}

/// How a wire format wraps messages.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Framing {
    /// Bytes of the IP and UDP headers.
    pub transport_headers: usize,
    /// Bytes of the packet header.
    pub header_size: usize,
    /// Appends the header of a packet with this number and this many bytes of messages.
    pub write_header: fn(&mut Vec<u8>, SequenceNumber, usize),
    /// The most bytes of messages in one packet.
    pub capacity: usize,
}

/// The encoded messages of every interface, and the packets made of them.
///
/// Whenever one message is due, all that wait go with it (RFC 3626 section 3.5).
pub(crate) struct Outbox {
    framing: Framing,
    queues: Vec<Queue>,
    due: Instant,
    ready: VecDeque<Transmit>,
    pub counters: Counters,
}

#[derive(Default)]
struct Queue {
    bytes: Vec<u8>,
    messages: Vec<(Class, usize)>,
    sequence: SequenceNumber,
}

impl Outbox {
    /// An outbox with an interface for each first packet sequence number.
    pub fn new(framing: Framing, sequences: impl Iterator<Item = SequenceNumber>) -> Self {
        Self {
            framing,
            queues: sequences.map(|sequence| Queue { sequence, ..Queue::default() }).collect(),
            due: Instant::NEVER,
            ready: VecDeque::new(),
            counters: Counters::default(),
        }
    }

    /// The most bytes that one message may have.
    pub fn capacity(&self) -> usize {
        self.framing.capacity
    }

    /// Queues the message that `write` appends, on one interface.
    pub fn push(&mut self, interface: InterfaceId, class: Class, write: impl Fn(&mut Vec<u8>)) {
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
    pub fn push_everywhere(&mut self, class: Class, write: impl Fn(&mut Vec<u8>)) {
        for interface in 0..self.queues.len() {
            self.push(InterfaceId(interface as u8), class, &write);
        }
    }

    /// Sets when what waits must leave, unless an earlier message already has.
    pub fn hold_until(&mut self, due: impl FnOnce() -> Instant) {
        if self.due == Instant::NEVER {
            self.due = due();
        }
    }

    pub fn due(&self) -> Instant {
        self.due
    }

    /// Packs everything that waits, in order, into as few packets as that allows.
    pub fn flush(&mut self) {
        self.due = Instant::NEVER;
        for (interface, queue) in self.queues.iter_mut().enumerate() {
            let mut rest = queue.bytes.as_slice();
            let mut messages = queue.messages.drain(..).peekable();
            while messages.peek().is_some() {
                let mut size = 0;
                // A relayed message that is too long for any packet travels alone, and IP fragments it.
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
                self.counters.packets += 1;
                self.counters.bytes += (self.framing.transport_headers + packet.len()) as u64;
                self.ready.push_back(Transmit::broadcast(InterfaceId(interface as u8), packet));
            }
            queue.bytes.clear();
        }
    }

    pub fn pop(&mut self) -> Option<Transmit> {
        self.ready.pop_front()
    }
}

fn count(counters: &mut Counters, class: Class, bytes: u64) {
    match class {
        Class::Hello => counters.hello += 1,
        Class::TcOriginated => counters.tc_originated += 1,
        Class::TcForwarded => counters.tc_forwarded += 1,
        Class::Other => counters.other += 1,
    }
    match class {
        Class::Hello => counters.hello_bytes += bytes,
        Class::TcOriginated | Class::TcForwarded => counters.tc_bytes += bytes,
        Class::Other => {}
    }
}
