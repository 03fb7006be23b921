//! Generation of TCs (sections 9.2, 9.3 and 15.1): full TCs, delta TCs, and `geo-cost`'s TCs.

use alloc::vec::Vec;

use super::Olsr;
use super::config::Redundancy;
use super::geo::Recalculation;
use super::neighbors::Neighbor;
use super::wire::{ChainLink, DeltaTc, GeoTc, MessageType, Tc};
use crate::outbox::MessageClass;
use crate::{Address, Instant};

impl<A: Address> Olsr<A> {
    /// Schedules the next TC early, if triggered TCs are on. Section 9.3 recommends this when a
    /// link failure changes the MPR selector set.
    pub(super) fn trigger_tc(&mut self, now: Instant) {
        if let Some(min_interval) = self.config.tc_min_interval {
            let early = now.max(self.emission.last_tc + min_interval)
                + self.jitter.delay(self.config.max_jitter);
            self.emission.next_tc = self.emission.next_tc.min(early);
        }
    }

    /// With delta TCs, a change of the advertised set shortens the current TC cycle.
    pub(super) fn shorten_tc_cycle(&mut self, now: Instant) {
        if self.delta.as_ref().is_some_and(|delta| !delta.interval.has_changed())
            && self.advertised() != self.emission.advertised
            && let Some(delta) = &mut self.delta
        {
            let interval = delta.interval.record_change();
            let early = self.jitter.next_period(now, interval, self.config.max_jitter);
            self.emission.next_tc = self.emission.next_tc.min(early);
        }
    }

    /// Ends a TC cycle. Queues a TC if there is anything to advertise or to withdraw.
    pub(super) fn emit_tc(&mut self, now: Instant) {
        let interval =
            self.delta.as_mut().map_or(self.config.tc.interval, |delta| delta.interval.end_cycle());
        self.emission.next_tc = self.jitter.next_period(now, interval, self.config.max_jitter);
        self.update_costs(now, Recalculation::Full);

        let advertised = self.advertised();
        if !advertised.is_empty() || self.geo.as_ref().is_some_and(|geo| !geo.mpr_table.is_empty())
        {
            self.emission.advertised_until = now + self.config.tc.validity.duration();
        } else if now >= self.emission.advertised_until {
            return;
        }
        let selections_changed = self.geo.as_mut().is_some_and(|geo| {
            let selections = geo.selections();
            core::mem::replace(&mut geo.announced, selections) != geo.announced
        });
        if selections_changed || advertised != self.emission.advertised {
            self.emission.ansn.advance();
        }
        match self.geo.as_ref().map(|geo| geo.chain(self.interfaces[0])) {
            Some(chain) => self.flood_chain(&advertised, &chain),
            None => self.flood_advertised(&advertised),
        }
        self.emission.advertised = advertised;
        self.emission.last_tc = now;
    }

    /// The advertised neighbour set, sorted by address.
    fn advertised(&mut self) -> Vec<A> {
        if self.config.redundancy == Redundancy::SelectorsAndMprs {
            self.refresh_mprs_to_send();
        }
        let is_advertised = |neighbor: &&Neighbor<A>| match self.config.redundancy {
            Redundancy::Selectors => neighbor.is_selector(),
            Redundancy::SelectorsAndMprs => neighbor.is_selector() || neighbor.mpr,
            Redundancy::AllNeighbors => neighbor.is_symmetric(),
        };
        self.neighbors.iter().filter(is_advertised).map(|neighbor| neighbor.address).collect()
    }

    fn flood_advertised(&mut self, advertised: &[A]) {
        let (ansn, last) = (self.emission.ansn, &self.emission.advertised);
        let per_message = self.tc_capacity() / A::SIZE;
        let difference =
            self.delta.as_mut().and_then(|delta| delta.difference(last, advertised, per_message));
        if let Some(difference) = difference {
            return self.flood_tc(MessageType::DELTA_TC, |out| {
                DeltaTc::write(out, ansn, &difference.deleted, &difference.added)
            });
        }
        let empty_tc: Option<&[A]> = advertised.is_empty().then_some(&[]);
        for part in advertised.chunks(per_message).chain(empty_tc) {
            self.flood_tc(MessageType::TC, |out| Tc::write(out, ansn, part));
        }
    }

    fn flood_chain(&mut self, mut advertised: &[A], mut chain: &[ChainLink<A>]) {
        let (ansn, capacity) = (self.emission.ansn, self.tc_capacity());
        loop {
            let (addresses, links);
            (addresses, advertised) = advertised.split_at(advertised.len().min(capacity / A::SIZE));
            let room = (capacity - addresses.len() * A::SIZE) / ChainLink::<A>::SIZE;
            (links, chain) = chain.split_at(chain.len().min(room));
            self.flood_tc(MessageType::GEO_TC, |out| GeoTc::write(out, ansn, addresses, links));
            if advertised.is_empty() && chain.is_empty() {
                return;
            }
        }
    }

    /// The bytes available for addresses and chain links in one TC message of any kind.
    fn tc_capacity(&self) -> usize {
        self.body_capacity() - Tc::<A>::FIXED_SIZE
    }

    fn flood_tc(&mut self, message_type: MessageType, write_body: impl Fn(&mut Vec<u8>)) {
        self.flood(message_type, self.config.tc, MessageClass::TcOriginated, write_body);
    }
}
