//! Decides when the MPR set is recalculated, and with which algorithm.

use super::Olsr;
use super::geo::Recalculation;
use super::neighbors::Neighbor;
use crate::{Address, Instant};

impl<A: Address> Olsr<A> {
    /// Recalculates the MPR set if it is stale.
    pub(super) fn refresh_mprs(&mut self) {
        if !core::mem::take(&mut self.mprs_are_stale) {
            return;
        }
        if let Some(geo) = &self.geo {
            return self.neighbors.set_mprs(|neighbor| geo.is_mpr(neighbor));
        }
        let (is_counted, own_address) =
            (self.mpr_calculator.selector.counts_selectors(), self.interfaces[0]);
        // A neighbour's TCs reflect this node's selection only many seconds later. Reacting to that
        // stale information could make the MPR set oscillate forever. So this node's own share of
        // the count comes from its last HELLO instead.
        let selectors = |neighbor: &Neighbor<A>| {
            let listed =
                if is_counted { self.topology.advertised_by(neighbor.address) } else { &[] };
            let others = listed.iter().filter(|selector| **selector != own_address).count();
            others + usize::from(neighbor.announced_as_mpr)
        };
        let interfaces = self.interface_ids();
        self.neighbors.select_mprs(&self.mpr_calculator, interfaces, selectors);
    }

    /// Like [`Self::refresh_mprs`], for use before sending a message. Some algorithms read more
    /// than the neighbour set, so their last selection may be out of date without being marked
    /// stale.
    pub(super) fn refresh_mprs_to_send(&mut self) {
        self.mprs_are_stale |=
            self.sends_extended_hellos || self.mpr_calculator.selector.counts_selectors();
        self.refresh_mprs();
    }

    /// Updates the cost table, if this router runs `geo-cost`.
    pub(super) fn update_costs(&mut self, now: Instant, recalculation: Recalculation) {
        let Some(geo) = &mut self.geo else { return };
        geo.update_cost_table(now, &self.neighbors, recalculation);
        let has_changed = geo.selections() != geo.announced;
        self.mprs_are_stale = true;
        self.table.invalidate(now);
        if has_changed && recalculation == Recalculation::Repair {
            self.trigger_tc(now);
        }
    }
}
