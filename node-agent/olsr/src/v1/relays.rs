//! Decides when the MPR set is recalculated, and with which algorithm.

use super::Olsr;
use super::geo::Revision;
use super::neighbors::Neighbor;
use crate::{Address, Instant};

impl<A: Address> Olsr<A> {
    /// Recalculates the MPR set if it is stale.
    pub(super) fn refresh_mprs(&mut self) {
        if !core::mem::take(&mut self.mprs_are_stale) {
            return;
        }
        if let Some(geo) = &self.geo {
            return self.neighbors.set_mprs(|neighbor| geo.is_relay(neighbor));
        }
        let (is_counted, own) = (self.chooser.selector.counts_selectors(), self.interfaces[0]);
        // A neighbour's TCs reflect this node's selection only many seconds later. Reacting to that
        // stale information could make the MPR set oscillate forever. So this node's own share of
        // the count comes from its last HELLO instead.
        let selectors = |neighbor: &Neighbor<A>| {
            let listed =
                if is_counted { self.topology.advertised_by(neighbor.address) } else { &[] };
            let others = listed.iter().filter(|selector| **selector != own).count();
            others + usize::from(neighbor.announced_as_mpr)
        };
        let interfaces = self.interface_ids();
        self.neighbors.choose_mprs(&self.chooser, interfaces, selectors);
    }

    /// Like [`Self::refresh_mprs`], for use before sending a message. Some algorithms read more
    /// than the neighbour set, so their last selection may be out of date without being marked
    /// stale.
    pub(super) fn refresh_mprs_to_send(&mut self) {
        self.mprs_are_stale |= self.speaks_extended || self.chooser.selector.counts_selectors();
        self.refresh_mprs();
    }

    /// Updates the cost table, if this router runs `geo-cost`.
    pub(super) fn revise_costs(&mut self, now: Instant, revision: Revision) {
        let Some(geo) = &mut self.geo else { return };
        geo.revise(now, &self.neighbors, revision);
        let is_news = geo.choices() != geo.announced;
        self.mprs_are_stale = true;
        self.table.invalidate(now);
        if is_news && revision == Revision::Repair {
            self.trigger_tc(now);
        }
    }
}
