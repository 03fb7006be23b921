//! Packet processing and message forwarding (sections 14, 15.3 and 16.3).

use super::message::{Hello, Rejection, Tc};
use super::neighborhood::Arrival;
use super::router::Olsrv2;
use super::wire::{Message, MessageType, Packet};
use crate::duplicates::Forwarding;
use crate::outbox::MessageClass;
use crate::{Address, Instant, SequenceNumber};

impl<A: Address> Olsrv2<A> {
    pub(super) fn receive(&mut self, now: Instant, arrival: Arrival<A>, bytes: &[u8]) {
        let Ok(packet) = Packet::parse(bytes) else {
            self.outbox.counters.malformed += 1;
            return;
        };
        self.neighborhood.record_packet(now, arrival, packet.sequence);
        for message in packet.messages() {
            let outcome = message
                .map_err(Rejection::from)
                .and_then(|message| self.receive_message(now, arrival, packet.sequence, &message));
            match outcome {
                Ok(()) => {}
                Err(Rejection::Invalid) => self.outbox.counters.malformed += 1,
                Err(Rejection::TooLarge) => self.outbox.counters.refused += 1,
            }
        }
        self.apply_neighborhood_changes(now);
    }

    /// Skips messages of the other IP family, and of types that this router's settings do not use.
    fn receive_message(
        &mut self,
        now: Instant,
        arrival: Arrival<A>,
        number: Option<SequenceNumber>,
        message: &Message<'_>,
    ) -> Result<(), Rejection> {
        if usize::from(message.header.address_size) != A::SIZE {
            return Ok(());
        }
        match message.header.message_type {
            MessageType::HELLO => self.receive_hello(now, arrival, number, message)?,
            MessageType::HI if self.schedule.cycle().is_some() => {
                self.receive_hello(now, arrival, number, message)?
            }
            MessageType::TC => self.receive_tc(now, arrival, message)?,
            _ => return Ok(()),
        }
        if let Some(cycle) = self.schedule.cycle_mut() {
            cycle.record_received(now, message.header.message_type);
        }
        Ok(())
    }

    fn receive_hello(
        &mut self,
        now: Instant,
        arrival: Arrival<A>,
        number: Option<SequenceNumber>,
        message: &Message<'_>,
    ) -> Result<(), Rejection> {
        let hello = Hello::read(message, arrival.source, &self.interfaces, &mut self.records)?;
        let is_new =
            self.neighborhood.process_hello(now, arrival, number, &hello, &self.interfaces);
        let Some(neighbor) = self.neighborhood.get(hello.originator) else { return Ok(()) };
        if let Some(beacon) = hello.beacon {
            self.mpr_calculator.selector.hear(now, hello.originator.into(), beacon);
            self.mprs_are_stale = true;
        }
        if is_new
            && self.tc_policy.may_request()
            && !self.neighborhood.is_reached_by_another(neighbor)
        {
            self.tc_policy.request_topology();
        }
        Ok(())
    }

    /// Processes and forwards a TC, but only if a symmetric neighbour sent it. Section 14.2 makes
    /// that restriction optional.
    fn receive_tc(
        &mut self,
        now: Instant,
        arrival: Arrival<A>,
        message: &Message<'_>,
    ) -> Result<(), Rejection> {
        let header = &message.header;
        let ((originator, _), sequence) =
            header.originator.and_then(A::read).zip(header.sequence).ok_or(Rejection::Invalid)?;
        let link = self.neighborhood.link(arrival).filter(|link| link.is_symmetric());
        let Some(link) = link.filter(|_| !self.interfaces.contains(&originator)) else {
            return Ok(());
        };
        let has_hops_left = header.hop_limit > Some(1) && header.hop_count != Some(u8::MAX);
        // Only a copy with hops left enters the Received Set (sections 14.1 and 14.3), so a copy
        // that came the long way round does not block one that arrives later by a shorter path.
        let forwarding = match (has_hops_left, link.flooding_selector) {
            (false, _) => Forwarding::NotConsidered,
            (true, false) => Forwarding::Declined,
            (true, true) => Forwarding::Allowed,
        };
        let disposition =
            self.duplicates.record(now, originator, sequence, arrival.interface, forwarding);
        let disposition = disposition.ok_or(Rejection::TooLarge)?;
        if !disposition.process && !disposition.forward {
            return Ok(());
        }
        let tc = Tc::read(message, originator, &mut self.records).inspect_err(|_| {
            if disposition.process {
                // An invalid copy must not make a later valid copy look like a duplicate.
                self.duplicates.forget(&originator, sequence);
            }
        })?;
        if disposition.process {
            let outcome = self.topology.process_tc(now, &tc);
            self.outbox.counters.refused += outcome.refused;
            if outcome.changed {
                self.table.invalidate(now);
                self.mprs_are_stale |= self.mpr_calculator.selector.counts_selectors()
                    && self.neighborhood.get(originator).is_some();
            }
            if tc.requests_topology {
                self.tc_policy.record_request();
            }
        }
        if disposition.forward {
            self.outbox.push_to_all_interfaces(MessageClass::TcForwarded, |out| {
                message.write_relayed(out)
            });
            let own_message = self.schedule.next_message();
            self.outbox
                .hold_until(|| self.jitter.relay_time(now, self.config.max_jitter, own_message));
        }
        Ok(())
    }
}
