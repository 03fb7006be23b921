//! When relays are chosen, and by what.

use super::Olsr;
use super::geo::Revision;
use super::neighbors::Neighbor;
use crate::{Address, Instant};

impl<A: Address> Olsr<A> {
    pub(super) fn refresh_mprs(&mut self) {
        if !core::mem::take(&mut self.mprs_are_stale) {
            return;
        }
        if let Some(geo) = &self.geo {
            return self.neighbors.set_mprs(|neighbor| geo.is_relay(neighbor));
        }
        let (is_counted, own) = (self.chooser.selector.counts_selectors(), self.interfaces[0]);
        // A neighbour's TCs show this node's choice only many seconds late, and a node that chased
        // that echo could swap relays for ever. Its own part in the count is its last HELLO's.
        let selectors = |neighbor: &Neighbor<A>| {
            let listed =
                if is_counted { self.topology.advertised_by(neighbor.address) } else { &[] };
            let others = listed.iter().filter(|selector| **selector != own).count();
            others + usize::from(neighbor.announced_as_mpr)
        };
        let interfaces = self.interface_ids();
        self.neighbors.choose_mprs(&self.chooser, interfaces, selectors);
    }

    /// The same, for a message. Some selectors read more than the neighbour set, so their last
    /// choice may be out of date although nothing has marked it stale.
    pub(super) fn refresh_mprs_to_send(&mut self) {
        self.mprs_are_stale |= self.speaks_extended || self.chooser.selector.counts_selectors();
        self.refresh_mprs();
    }

    /// Brings the cost table up to date, if there is one.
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
