//! Emission timers for this node's own messages (section 3.5), and MID and HNA generation.

use alloc::vec::Vec;

use meshbed_routing::Jitter;

use super::Olsr;
use super::config::{Config, Period};
use super::wire::{Addresses, Header, Hna, MessageType, TimeCode};
use crate::outbox::MessageClass;
use crate::{Address, Instant, SequenceNumber};

/// When each message type is next due, and what the last TC advertised.
pub(super) struct Emission<A> {
    next_hello: Instant,
    pub next_tc: Instant,
    next_mid: Instant,
    next_hna: Instant,
    sequence: SequenceNumber,
    pub ansn: SequenceNumber,
    pub advertised: Vec<A>,
    pub last_tc: Instant,
    /// When the last non-empty TC expires. Empty TCs are sent until then (section 9.3).
    pub advertised_until: Instant,
}

impl<A> Emission<A> {
    pub fn new(config: &Config, interface_count: usize, jitter: &mut Jitter, now: Instant) -> Self {
        let mut first = |period: Period, wanted: bool| {
            if wanted {
                jitter.next_period(now, period.interval, config.max_jitter)
            } else {
                Instant::NEVER
            }
        };
        Self {
            next_tc: first(config.tc, true),
            next_mid: first(config.mid, interface_count > 1),
            next_hna: first(config.hna, !config.networks.is_empty()),
            next_hello: now + jitter.delay(config.max_jitter),
            sequence: jitter.first_sequence_number(),
            ansn: jitter.first_sequence_number(),
            advertised: Vec::new(),
            last_tc: now,
            advertised_until: Instant::ZERO,
        }
    }

    pub fn deadline(&self) -> Instant {
        self.next_hello.min(self.next_tc).min(self.next_mid).min(self.next_hna)
    }
}

impl<A: Address> Olsr<A> {
    /// Queues the messages that are due, and returns whether there were any.
    pub(super) fn emit_due_messages(&mut self, now: Instant) -> bool {
        let sequence_before = self.emission.sequence;
        if now >= self.emission.next_hello {
            let Config { hello, max_jitter, .. } = self.config;
            self.emission.next_hello = self.jitter.next_period_beside(
                now,
                hello.interval,
                max_jitter,
                self.emission.next_tc,
            );
            self.emit_hellos(now);
        }
        if now >= self.emission.next_tc {
            self.emit_tc(now);
        }
        if now >= self.emission.next_mid {
            self.emission.next_mid = self.next_period(now, self.config.mid);
            self.emit_mid();
        }
        if now >= self.emission.next_hna {
            self.emission.next_hna = self.next_period(now, self.config.hna);
            self.emit_hna();
        }
        self.emission.sequence != sequence_before
    }

    fn next_period(&mut self, now: Instant, period: Period) -> Instant {
        self.jitter.next_period(now, period.interval, self.config.max_jitter)
    }

    pub(super) fn next_header(
        &mut self,
        message_type: MessageType,
        validity: TimeCode,
        time_to_live: u8,
    ) -> Header<A> {
        let sequence = self.emission.sequence.advance();
        Header {
            message_type,
            validity,
            originator: self.interfaces[0],
            time_to_live,
            hop_count: 0,
            sequence,
        }
    }

    /// The maximum size of a message body, in bytes.
    pub(super) fn body_capacity(&self) -> usize {
        self.outbox.capacity() - Header::<A>::SIZE
    }

    /// Queues a message on every interface, with the maximum TTL.
    pub(super) fn flood(
        &mut self,
        message_type: MessageType,
        period: Period,
        class: MessageClass,
        write_body: impl Fn(&mut Vec<u8>),
    ) {
        let header = self.next_header(message_type, period.validity, u8::MAX);
        self.outbox.push_to_all_interfaces(class, |out| header.write(out, &write_body));
    }

    /// MID message generation (section 5.2).
    fn emit_mid(&mut self) {
        let others = self.interfaces[1..].to_vec();
        for part in others.chunks(self.body_capacity() / A::SIZE) {
            self.flood(MessageType::MID, self.config.mid, MessageClass::Other, |out| {
                Addresses::write(out, part)
            });
        }
    }

    /// HNA message generation (section 12.3).
    fn emit_hna(&mut self) {
        let networks: Vec<(A, A)> =
            self.config.networks.iter().filter_map(|network| network.to_netmask()).collect();
        for part in networks.chunks(self.body_capacity() / (2 * A::SIZE)) {
            self.flood(MessageType::HNA, self.config.hna, MessageClass::Other, |out| {
                Hna::write(out, part)
            });
        }
    }
}
