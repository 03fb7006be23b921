//! Packet processing and message forwarding (section 3.4).

use super::Olsr;
use super::geo::Recalculation;
use super::wire::{
    Addresses, DeltaTc, GeoTc, Header, Hna, Message, MessageType, Packet, Tc, WireError,
};
use crate::duplicates::Forwarding;
use crate::outbox::MessageClass;
use crate::{Address, Instant, InterfaceId, SequenceNumber};

/// When and how the packet that contains a message arrived.
#[derive(Clone, Copy)]
pub(super) struct Arrival<A> {
    pub now: Instant,
    pub interface: InterfaceId,
    pub source: A,
    pub packet: SequenceNumber,
}

/// How the sender of a packet is related to this node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sender {
    NotSymmetric,
    Symmetric,
    MprSelector,
}

/// The validated body of a flooded message.
enum Flooded<'a, A> {
    Tc(Tc<'a, A>),
    Delta(DeltaTc<'a, A>),
    Geo(GeoTc<'a, A>),
    Mid(Addresses<'a, A>),
    Hna(Hna<'a, A>),
    Unknown,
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
        if self.links.record_packet(now, interface, source, packet.sequence) {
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
                if !self.is_hello(message_type) {
                    return self.receive_flooded(arrival, sender, &message);
                }
                self.receive_hello(arrival, &message)?;
                sender = self.classify(source);
                Ok(())
            });
            self.outbox.counters.malformed += u64::from(handled.is_err());
        }
    }

    fn classify(&self, source: A) -> Sender {
        match self.neighbors.get(self.main_address(source)) {
            Some(neighbor) if neighbor.is_selector() => Sender::MprSelector,
            Some(neighbor) if neighbor.is_symmetric() => Sender::Symmetric,
            _ => Sender::NotSymmetric,
        }
    }

    fn main_address(&self, interface: A) -> A {
        let from_link = self.links.to(interface).next().map(|link| link.neighbor);
        from_link.unwrap_or_else(|| self.associations.main_address(interface))
    }

    /// A TC of a variant that this router does not run is treated as an unknown message type.
    #[inline(always)]
    fn parse_flooded<'a>(&self, message: &Message<'a, A>) -> Result<Flooded<'a, A>, WireError> {
        let body = message.body;
        match message.header.message_type {
            MessageType::TC => Tc::parse(body).map(Flooded::Tc),
            MessageType::MID => Addresses::parse(body).map(Flooded::Mid),
            MessageType::HNA => Hna::parse(body).map(Flooded::Hna),
            MessageType::DELTA_TC if self.delta.is_some() => {
                DeltaTc::parse(body).map(Flooded::Delta)
            }
            MessageType::GEO_TC if self.geo.is_some() => GeoTc::parse(body).map(Flooded::Geo),
            _ => Ok(Flooded::Unknown),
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
        let body = self.parse_flooded(message)?;
        if sender == Sender::NotSymmetric {
            return Ok(());
        }
        // Unlike OLSRv2, step 5 also records a copy whose TTL is used up.
        let may_forward = sender == Sender::MprSelector && header.time_to_live > 1;
        let forwarding = if may_forward { Forwarding::Allowed } else { Forwarding::Declined };
        let Some(disposition) =
            self.duplicates.record(now, header.originator, header.sequence, interface, forwarding)
        else {
            self.outbox.counters.refused += 1;
            return Ok(());
        };
        if disposition.forward {
            let class = if header.message_type.is_tc() {
                MessageClass::TcForwarded
            } else {
                MessageClass::Other
            };
            let forwarded = Header {
                time_to_live: header.time_to_live - 1,
                hop_count: header.hop_count.saturating_add(1),
                ..*header
            };
            self.outbox.push_to_all_interfaces(class, |out| {
                forwarded.write(out, |out| out.extend_from_slice(message.body))
            });
            let own_message = self.emission.deadline();
            self.outbox
                .hold_until(|| self.jitter.relay_time(now, self.config.max_jitter, own_message));
        }
        if disposition.process {
            self.process_flooded(now, header, body);
        }
        Ok(())
    }

    fn process_flooded(&mut self, now: Instant, header: &Header<A>, body: Flooded<'_, A>) {
        let expires_at = now + header.validity.duration();
        let outcome = match body {
            Flooded::Tc(tc) => {
                let advertised = &mut self.listed.symmetric;
                advertised.clear();
                advertised.extend(tc.advertised.iter().filter(|address| address.is_unicast()));
                self.topology.process_tc(header.originator, tc.ansn, expires_at, advertised)
            }
            Flooded::Delta(delta) => {
                self.topology.process_delta(header.originator, expires_at, delta)
            }
            Flooded::Geo(tc) => return self.process_chain(now, header.originator, expires_at, tc),
            Flooded::Mid(interfaces) => {
                self.associations.process_mid(header.originator, expires_at, interfaces.iter())
            }
            Flooded::Hna(hna) => {
                self.associations.process_hna(header.originator, expires_at, hna.networks())
            }
            Flooded::Unknown => return,
        };
        self.apply_outcome(now, outcome);
    }

    /// Processes a `geo-cost` TC. Only a neighbour can select this node as its MPR, so TCs from
    /// other originators are ignored here.
    fn process_chain(
        &mut self,
        now: Instant,
        originator: A,
        expires_at: Instant,
        tc: GeoTc<'_, A>,
    ) {
        if self.neighbors.get(originator).is_some_and(|neighbor| neighbor.is_symmetric())
            && let Some(geo) = &mut self.geo
        {
            let outcome = geo.mpr_table.process_tc(self.interfaces[0], originator, expires_at, tc);
            self.apply_outcome(now, outcome);
            if outcome.changed {
                self.update_costs(now, Recalculation::Repair);
            }
        }
    }
}
