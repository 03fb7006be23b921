//! The selection of flooding and routing MPRs (section 18).

use alloc::vec::Vec;
use core::net::IpAddr;

use super::Metric;
use super::link::TwoHop;
use super::neighbor::Neighbor;
use super::router::Olsrv2;
use super::wire::value;
use crate::mpr::{Candidate, TwoHopIndexer};
use crate::{Address, HashMap, InterfaceId, Willingness};

impl<A: Address> Olsrv2<A> {
    /// Recalculates the MPR sets if any of their inputs has changed.
    pub(super) fn refresh_mprs(&mut self) {
        if !core::mem::take(&mut self.mprs_are_stale) {
            return;
        }
        let flooding: Vec<IpAddr> = self
            .interface_ids()
            .flat_map(|interface| self.mpr_calculator.select(self.flooding_candidates(interface)))
            .collect();
        let routing = (!self.has_same_graph_for_both_kinds())
            .then(|| self.mpr_calculator.select(self.routing_candidates()));
        let routing = routing.as_ref().unwrap_or(&flooding);
        self.neighborhood.set_mprs(|originator| {
            let bit = |selected: &[IpAddr], bit| {
                if selected.contains(&originator.into()) { bit } else { 0 }
            };
            bit(&flooding, value::FLOODING) | bit(routing, value::ROUTING)
        });
    }

    /// Whether flooding and routing MPRs would be selected from the same neighbour graph, so that
    /// one selection serves for both. That is the case among identically configured nodes with one
    /// interface.
    fn has_same_graph_for_both_kinds(&self) -> bool {
        let is_ordinary = |metrics: TwoHop| {
            metrics.incoming == Some(self.config.link_metric) && metrics.outgoing.is_some()
        };
        self.interfaces.len() == 1
            && self.neighborhood.symmetric().all(|neighbor| {
                neighbor.mpr_willingness.flooding == neighbor.mpr_willingness.routing
                    && neighbor.two_hop().all(|(_, metrics)| is_ordinary(metrics))
            })
    }

    /// The candidates for flooding MPRs (section 18.4), without using metrics.
    fn flooding_candidates(&self, interface: InterfaceId) -> Vec<Candidate> {
        let reachable = self
            .neighborhood
            .symmetric()
            .filter(|neighbor| neighbor.symmetric_links().any(|link| link.interface == interface));
        self.candidates(reachable, |neighbor| {
            let links = neighbor.symmetric_links().filter(|link| link.interface == interface);
            let two_hop = links.flat_map(|link| link.two_hop.iter());
            let covered =
                two_hop.filter_map(|(address, metrics)| metrics.outgoing.and(Some(address)));
            (neighbor.mpr_willingness.flooding, covered)
        })
    }

    /// The candidates for routing MPRs (section 18.5). A neighbour covers a two-hop neighbour only
    /// if it lies on a lowest-metric path from there to this node.
    ///
    /// All links towards this node have the same metric. So only the metric between the two-hop
    /// neighbour and the neighbour matters, and no two-hop path is better than a direct link. The
    /// incoming metric is used, as in section 17.6, because routing MPRs carry traffic towards
    /// their MPR selector.
    fn routing_candidates(&self) -> Vec<Candidate> {
        let mut cheapest: HashMap<A, Metric> = HashMap::default();
        let is_willing =
            |neighbor: &&Neighbor<A>| neighbor.mpr_willingness.routing != Willingness::NEVER;
        for (address, metrics) in
            self.neighborhood.symmetric().filter(is_willing).flat_map(Neighbor::two_hop)
        {
            if let Some(metric) = metrics.incoming {
                let least = cheapest.entry(address).or_insert(metric);
                *least = metric.min(*least);
            }
        }
        self.candidates(self.neighborhood.symmetric(), |neighbor| {
            let covered = neighbor.two_hop().filter_map(|(address, metrics)| {
                (metrics.incoming? == *cheapest.get(&address)?).then_some(address)
            });
            (neighbor.mpr_willingness.routing, covered)
        })
    }

    /// `describe` returns a neighbour's willingness, and the addresses that it would cover.
    fn candidates<'a, C: Iterator<Item = A>>(
        &self,
        neighbors: impl Iterator<Item = &'a Neighbor<A>> + Clone,
        describe: impl Fn(&'a Neighbor<A>) -> (Willingness, C),
    ) -> Vec<Candidate> {
        let one_hop = neighbors.clone().flat_map(|neighbor| neighbor.addresses.iter().copied());
        let mut indexer = TwoHopIndexer::excluding(one_hop);
        let candidates = neighbors.map(|neighbor| {
            let (willingness, covered) = describe(neighbor);
            let mut covers = indexer.indexes(covered);
            if neighbor.links.len() > 1 {
                covers.sort_unstable();
                covers.dedup();
            }
            let mut candidate = Candidate::new(neighbor.originator.into(), willingness, covers);
            // TCs reflect this node's own selection late, so count its current selection instead.
            let others = self.topology.advertised_count(neighbor.originator, self.interfaces[0]);
            candidate.selectors = others + usize::from(neighbor.mpr & value::ROUTING != 0);
            candidate
        });
        candidates.collect()
    }
}
