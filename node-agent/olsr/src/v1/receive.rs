//! Processing and relaying of what arrives (section 3.4).

use super::Olsr;
use super::links::Heard;
use super::wire::{
    Addresses, Header, Hello, Hna, LinkType, Message, MessageType, NeighborType, Packet, Tc,
    WireError,
};
use crate::expiring::Insertion;
use crate::outbox::Class;
use crate::{Address, Instant, InterfaceId, SequenceNumber};

/// The packet that a message came in.
#[derive(Clone, Copy)]
struct Arrival<A> {
    now: Instant,
    interface: InterfaceId,
    source: A,
    packet: SequenceNumber,
}

/// What the node that sent a packet is to this one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sender {
    Stranger,
    Neighbor,
    Selector,
}

/// The checked body of a flooded message.
enum Flooded<'a, A> {
    Tc(Tc<'a, A>),
    Mid(Addresses<'a, A>),
    Hna(Hna<'a, A>),
    Unknown,
}

impl<'a, A: Address> Flooded<'a, A> {
    fn parse(message: &Message<'a, A>) -> Result<Self, WireError> {
        match message.header.message_type {
            MessageType::TC => Tc::parse(message.body).map(Self::Tc),
            MessageType::MID => Addresses::parse(message.body).map(Self::Mid),
            MessageType::HNA => Hna::parse(message.body).map(Self::Hna),
            _ => Ok(Self::Unknown),
        }
    }
}

impl<A: Address> Olsr<A> {
    pub(super) fn receive(
        &mut self,
        now: Instant,
        interface: InterfaceId,
        source: A,
        bytes: &[u8],
    ) {
        let Ok(packet) = Packet::parse(bytes) else {
            self.outbox.counters.malformed += 1;
            return;
        };
        if self.links.note_packet(now, interface, source, packet.sequence) {
            self.links_changed(now);
        }
        let arrival = Arrival { now, interface, source, packet: packet.sequence };
        let mut sender = self.classify(source);
        for message in packet.messages::<A>() {
            let handled = message.and_then(|message| {
                let Header { originator, time_to_live, message_type, .. } = message.header;
                if time_to_live == 0
                    || self.interfaces.contains(&originator)
                    || !originator.is_unicast()
                {
                    return Ok(());
                }
                if message_type != MessageType::HELLO {
                    return self.receive_flooded(arrival, sender, &message);
                }
                self.receive_hello(arrival, &message.header, Hello::parse(message.body)?);
                sender = self.classify(source);
                Ok(())
            });
            self.outbox.counters.malformed += u64::from(handled.is_err());
        }
    }

    fn classify(&self, source: A) -> Sender {
        match self.neighbors.get(self.main_address(source)) {
            Some(neighbor) if neighbor.is_selector() => Sender::Selector,
            Some(neighbor) if neighbor.is_symmetric() => Sender::Neighbor,
            _ => Sender::Stranger,
        }
    }

    fn main_address(&self, interface: A) -> A {
        let of_neighbor = self.links.to(interface).next().map(|link| link.neighbor);
        of_neighbor.unwrap_or_else(|| self.associations.main_address(interface))
    }

    /// Sections 7.1.1, 8.1.1, 8.2.1 and 8.4.1. Each acts only on the addresses that are listed, so
    /// the parts of a HELLO that was split do not undo one another.
    fn receive_hello(&mut self, arrival: Arrival<A>, header: &Header<A>, hello: Hello<'_, A>) {
        let Arrival { now, interface, source, packet } = arrival;
        let receiving = self.interfaces[usize::from(interface.0)];
        let validity = header.validity.duration();
        let mut about_this_link = hello.groups().filter(|(code, addresses)| {
            code.link != LinkType::Unspecified
                && addresses.iter().any(|address| address == receiving)
        });
        let heard = Heard {
            interface,
            source,
            originator: header.originator,
            packet,
            validity,
            interval: hello.interval.duration(),
            listed_as: about_this_link.next().map(|(code, _)| code.link),
        };
        match self.links.note_hello(now, &heard) {
            Insertion::Changed => self.links_changed(now),
            Insertion::Refreshed => {}
            Insertion::Refused => self.outbox.counters.refused += 1,
        }

        self.read_listed(hello);
        let effect = self.neighbors.note_hello(
            header.originator,
            hello.willingness,
            now + validity,
            &mut self.listed,
        );
        self.note_effect(now, effect);
        if effect.changed {
            self.neighborhood_changed(now);
        }
    }

    fn read_listed(&mut self, hello: Hello<'_, A>) {
        let listed = &mut self.listed;
        listed.selects_this_node = false;
        listed.symmetric.clear();
        listed.not_symmetric.clear();
        for (code, addresses) in hello.groups() {
            let list = if code.neighbor == NeighborType::NotNeighbor {
                &mut listed.not_symmetric
            } else {
                &mut listed.symmetric
            };
            for address in addresses.iter() {
                if self.interfaces.contains(&address) {
                    listed.selects_this_node |= code.neighbor == NeighborType::Mpr;
                } else if address.is_unicast() {
                    list.push(self.associations.main_address(address));
                }
            }
        }
    }

    /// Steps 3 and 4 of section 3.4, and the default forwarding algorithm of section 3.4.1.
    fn receive_flooded(
        &mut self,
        arrival: Arrival<A>,
        sender: Sender,
        message: &Message<'_, A>,
    ) -> Result<(), WireError> {
        let Arrival { now, interface, .. } = arrival;
        let header = &message.header;
        let body = Flooded::parse(message)?;
        if sender == Sender::Stranger {
            return Ok(());
        }
        let relayable = sender == Sender::Selector && header.time_to_live > 1;
        let Some(verdict) =
            self.duplicates.note(now, header.originator, header.sequence, interface, relayable)
        else {
            self.outbox.counters.refused += 1;
            return Ok(());
        };
        if verdict.relay {
            let class =
                if matches!(body, Flooded::Tc(_)) { Class::TcForwarded } else { Class::Other };
            let onward = Header {
                time_to_live: header.time_to_live - 1,
                hop_count: header.hop_count.saturating_add(1),
                ..*header
            };
            self.outbox.push_everywhere(class, |out| {
                onward.write(out, |out| out.extend_from_slice(message.body))
            });
            let own_message = self.emission.deadline();
            self.outbox
                .hold_until(|| self.jitter.relay_time(now, self.config.max_jitter, own_message));
        }
        if verdict.process {
            self.process_flooded(now, header, body);
        }
        Ok(())
    }

    fn process_flooded(&mut self, now: Instant, header: &Header<A>, body: Flooded<'_, A>) {
        let until = now + header.validity.duration();
        let effect = match body {
            Flooded::Tc(tc) => {
                let advertised = &mut self.listed.symmetric;
                advertised.clear();
                advertised.extend(tc.advertised.iter().filter(|address| address.is_unicast()));
                self.topology.note_tc(header.originator, tc.ansn, until, advertised)
            }
            Flooded::Mid(interfaces) => {
                self.associations.note_mid(header.originator, until, interfaces.iter())
            }
            Flooded::Hna(hna) => {
                self.associations.note_hna(header.originator, until, hna.networks())
            }
            Flooded::Unknown => return,
        };
        self.note_effect(now, effect);
    }
}
