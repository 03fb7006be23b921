//! Generation of a node's own messages, and their timing (section 3.5).

use alloc::vec::Vec;

use super::Olsr;
use super::config::{Config, Period, Redundancy};
use super::neighbors::Neighbor;
use super::wire::{Addresses, Header, Hello, Hna, LinkCode, LinkType, MessageType, Tc, TimeCode};
use crate::jitter::Jitter;
use crate::outbox::Class;
use crate::{Address, Instant, InterfaceId, SequenceNumber};

/// When each message is next due, and what was last said.
pub(super) struct Emission<A> {
    next_hello: Instant,
    next_tc: Instant,
    next_mid: Instant,
    next_hna: Instant,
    sequence: SequenceNumber,
    ansn: SequenceNumber,
    advertised: Vec<A>,
    last_tc: Instant,
    /// When the last TC that listed anything runs out. Empty TCs are sent until then.
    advertised_until: Instant,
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
    /// Queues the messages whose time has come. Whether there were any.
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
            self.assess(now);
            self.refresh_mprs();
            self.interface_ids().for_each(|interface| self.emit_hello(now, interface));
        }
        if now >= self.emission.next_tc {
            self.emission.next_tc = self.next_period(now, self.config.tc);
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

    /// Section 9.3: a selector lost to a link failure brings the next TC forward.
    pub(super) fn trigger_tc(&mut self, now: Instant) {
        if let Some(gap) = self.config.triggered_tc_gap {
            let early =
                now.max(self.emission.last_tc + gap) + self.jitter.delay(self.config.max_jitter);
            self.emission.next_tc = self.emission.next_tc.min(early);
        }
    }

    fn next_period(&mut self, now: Instant, period: Period) -> Instant {
        self.jitter.next_period(now, period.interval, self.config.max_jitter)
    }

    fn next_header(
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

    fn body_capacity(&self) -> usize {
        self.outbox.capacity() - Header::<A>::SIZE
    }

    fn flood(
        &mut self,
        message_type: MessageType,
        period: Period,
        class: Class,
        write_body: impl Fn(&mut Vec<u8>),
    ) {
        let header = self.next_header(message_type, period.validity, u8::MAX);
        self.outbox.push_everywhere(class, |out| header.write(out, &write_body));
    }

    /// Section 6.2.
    fn emit_hello(&mut self, now: Instant, interface: InterfaceId) {
        let links = self.listed_links(now, interface);
        let (interval, willingness) =
            (self.config.hello_interval_code, self.assessment.willingness);
        let mut rest = links.as_slice();
        loop {
            let (part, after) = rest.split_at(Hello::links_that_fit(rest, self.body_capacity()));
            let header = self.next_header(MessageType::HELLO, self.config.hello.validity, 1);
            self.outbox.push(interface, Class::Hello, |out| {
                header.write(out, |out| Hello::write(out, interval, willingness, part))
            });
            rest = after;
            if rest.is_empty() {
                return;
            }
        }
    }

    /// What a HELLO on `interface` lists, with equal codes side by side.
    fn listed_links(&self, now: Instant, interface: InterfaceId) -> Vec<(LinkCode, A)> {
        let on_interface = || self.links.iter().filter(move |link| link.interface == interface);
        let mut listed: Vec<(LinkCode, A)> = on_interface()
            .filter_map(|link| {
                let neighbor = self.neighbors.get(link.neighbor)?.advertised_type();
                Some((LinkCode { link: link.advertised_type(now)?, neighbor }, link.remote))
            })
            .collect();
        if self.interfaces.len() > 1 {
            let is_listed = |address: A| {
                on_interface()
                    .any(|link| link.neighbor == address && link.advertised_type(now).is_some())
            };
            let elsewhere = self.neighbors.iter().filter(|neighbor| !is_listed(neighbor.address));
            listed.extend(elsewhere.map(|neighbor| {
                (
                    LinkCode { link: LinkType::Unspecified, neighbor: neighbor.advertised_type() },
                    neighbor.address,
                )
            }));
        }
        listed.sort_unstable();
        listed
    }

    /// Sections 9.2, 9.3 and 15.1.
    fn emit_tc(&mut self, now: Instant) {
        if self.config.redundancy == Redundancy::SelectorsAndRelays {
            self.refresh_mprs();
        }
        let is_advertised = |neighbor: &&Neighbor<A>| match self.config.redundancy {
            Redundancy::Selectors => neighbor.is_selector(),
            Redundancy::SelectorsAndRelays => neighbor.is_selector() || neighbor.mpr,
            Redundancy::AllNeighbors => neighbor.is_symmetric(),
        };
        let advertised: Vec<A> =
            self.neighbors.iter().filter(is_advertised).map(|neighbor| neighbor.address).collect();
        if !advertised.is_empty() {
            self.emission.advertised_until = now + self.config.tc.validity.duration();
        } else if now >= self.emission.advertised_until {
            return;
        }
        if advertised != self.emission.advertised {
            self.emission.ansn.advance();
        }
        let ansn = self.emission.ansn;
        let per_message = (self.body_capacity() - Tc::<A>::FIXED_SIZE) / A::SIZE;
        let nothing: Option<&[A]> = advertised.is_empty().then_some(&[]);
        for part in advertised.chunks(per_message).chain(nothing) {
            self.flood(MessageType::TC, self.config.tc, Class::TcOriginated, |out| {
                Tc::write(out, ansn, part)
            });
        }
        self.emission.advertised = advertised;
        self.emission.last_tc = now;
    }

    /// Section 5.2.
    fn emit_mid(&mut self) {
        let others = self.interfaces[1..].to_vec();
        for part in others.chunks(self.body_capacity() / A::SIZE) {
            self.flood(MessageType::MID, self.config.mid, Class::Other, |out| {
                Addresses::write(out, part)
            });
        }
    }

    /// Section 12.3.
    fn emit_hna(&mut self) {
        let networks: Vec<(A, A)> =
            self.config.networks.iter().filter_map(|network| network.to_netmask()).collect();
        for part in networks.chunks(self.body_capacity() / (2 * A::SIZE)) {
            self.flood(MessageType::HNA, self.config.hna, Class::Other, |out| {
                Hna::write(out, part)
            });
        }
    }
}
