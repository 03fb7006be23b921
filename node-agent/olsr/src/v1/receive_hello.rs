//! Processing of HELLOs, plain and extended.

use super::Olsr;
use super::links::ReceivedHello;
use super::receive::Arrival;
use super::wire::{
    BeaconHello, GeoHello, Header, Hello, LinkType, Message, MessageType, NeighborType, WireError,
};
use crate::Address;
use crate::expiring_map::Insertion;

impl<A: Address> Olsr<A> {
    /// A router that sends no extended HELLOs treats them as an unknown message type.
    pub(super) fn is_hello(&self, message_type: MessageType) -> bool {
        message_type == MessageType::HELLO
            || (self.sends_extended_hellos && message_type.is_hello())
    }

    pub(super) fn receive_hello(
        &mut self,
        arrival: Arrival<A>,
        message: &Message<'_, A>,
    ) -> Result<(), WireError> {
        let (now, header) = (arrival.now, &message.header);
        let validity = header.validity.duration();
        let hello = match header.message_type {
            MessageType::BEACON_HELLO => {
                let extended = BeaconHello::parse(message.body)?;
                self.mpr_calculator.selector.hear(now, header.originator.into(), extended.beacon);
                extended.hello
            }
            MessageType::GEO_HELLO => {
                let extended = GeoHello::parse(message.body)?;
                if let Some(geo) = &mut self.geo {
                    self.outbox.counters.refused += geo.locations.process_hello(
                        now,
                        header.originator,
                        validity,
                        extended,
                        &self.interfaces,
                    );
                }
                extended.hello
            }
            _ => Hello::parse(message.body)?,
        };
        self.update_from_hello(arrival, header, hello);
        if self.sends_extended_hellos {
            let is_plain = header.message_type == MessageType::HELLO;
            self.neighbors.record_hello_format(header.originator, is_plain, now + validity);
        }
        Ok(())
    }

    /// HELLO processing (sections 7.1.1, 8.1.1, 8.2.1 and 8.4.1). Each step affects only the
    /// addresses that the message lists, so the parts of a split HELLO do not undo one another.
    fn update_from_hello(&mut self, arrival: Arrival<A>, header: &Header<A>, hello: Hello<'_, A>) {
        let Arrival { now, interface, source, packet } = arrival;
        let receiving = self.interfaces[usize::from(interface.0)];
        let validity = header.validity.duration();
        let mut about_this_link = hello.groups().filter(|(code, addresses)| {
            code.link != LinkType::Unspecified
                && addresses.iter().any(|address| address == receiving)
        });
        let received = ReceivedHello {
            interface,
            source,
            originator: header.originator,
            packet,
            validity,
            interval: hello.interval.duration(),
            listed_as: about_this_link.next().map(|(code, _)| code.link),
        };
        match self.links.process_hello(now, &received) {
            Insertion::Changed => self.links_changed(now),
            Insertion::Refreshed => {}
            Insertion::Refused => self.outbox.counters.refused += 1,
        }

        self.read_listed(hello);
        let outcome = self.neighbors.process_hello(
            header.originator,
            hello.willingness,
            now + validity,
            &mut self.listed,
        );
        self.apply_outcome(now, outcome);
        if outcome.changed {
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
}
