//! The schedule of the links that a revision bears on, from its time on.
//!
//! Only those pairs are solved again: each of a node that is moved or switched, and each that an
//! order names.

use std::collections::{BTreeMap, BTreeSet};

use super::proximity::Solver;
use super::{Cause, Overlay};
use crate::experiment::Rings;
use crate::{LinkChange, Plan, Revision, limits};

/// The pairs that a revision bears on.
struct Scope {
    /// By node, whether all of its pairs are among them.
    whole: Vec<bool>,
    /// The others, lower number first.
    single: BTreeSet<(u32, u32)>,
}

impl Scope {
    fn of(plan: &Plan, revision: &Revision) -> Self {
        let mut whole = vec![false; plan.nodes.len()];
        let switched =
            revision.events.iter().filter(|(node, event)| Cause::switch(*node, event).is_some());
        for node in switched.map(|(node, _)| node).chain(revision.tracks.keys()) {
            whole[*node as usize] = true;
        }
        let ends = revision.orders.iter().map(|order| order.nodes);
        let single = ends
            .filter(|ends| ends.iter().all(|end| !whole[*end as usize]))
            .map(|[first, second]| (first.min(second), first.max(second)))
            .collect();
        Self { whole, single }
    }

    fn covers(&self, first: u32, second: u32) -> bool {
        self.whole[first as usize]
            || self.whole[second as usize]
            || self.single.contains(&(first.min(second), first.max(second)))
    }

    /// Each once, lower number first.
    fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let nodes = || 0..self.whole.len() as u32;
        let of_node = move |node: u32| {
            nodes()
                .filter(move |peer| *peer > node || !self.whole[*peer as usize])
                .map(move |peer| (node.min(peer), node.max(peer)))
        };
        let whole = nodes().filter(|node| self.whole[*node as usize]);
        whole.flat_map(of_node).chain(self.single.iter().copied())
    }
}

/// Fills in a revision's link changes. `None` if there would be more than a run can have.
pub(crate) fn rework(plan: &Plan, revision: &mut Revision) -> Option<()> {
    let scope = Scope::of(plan, revision);
    let is_covered = |change: &&LinkChange| scope.covers(change.sender, change.receiver);
    let (past, planned) = plan.links.split_at(revision.earlier_links);

    let mut overlay = Overlay::new(plan.nodes.len(), plan.basis.injected_loss);
    for change in past.iter().filter(is_covered) {
        overlay.touch(change.sender, change.receiver).scheduled = change.link;
    }
    let fresh = overlay.follow(causes(plan, revision, &scope)?, revision.at_us)?;

    let place = |change: &LinkChange| (change.at_us, change.sender, change.receiver);
    let mut stale: BTreeMap<_, _> =
        planned.iter().filter(is_covered).map(|change| (place(change), *change)).collect();
    for change in &fresh {
        if stale.get(&place(change)) == Some(change) {
            stale.remove(&place(change));
        } else {
            revision.added.push(*change);
        }
    }
    revision.dropped = stale.into_values().collect();
    revision.links = planned.iter().filter(|change| !is_covered(change)).copied().collect();
    revision.links.extend(fresh);
    revision.links.sort_by_key(place);
    (past.len() + revision.links.len() <= limits::LINK_CHANGES).then_some(())
}

fn causes(plan: &Plan, revision: &Revision, scope: &Scope) -> Option<Vec<(u64, Cause)>> {
    let track =
        |node: u32| &revision.tracks.get(&node).unwrap_or(&plan.nodes[node as usize].track)[..];
    let solve = |rings: &Rings| {
        let mut solver = Solver { rings, duration_us: plan.duration_us, contacts: Vec::new() };
        for (lower, higher) in scope.pairs() {
            let (pair, tracks) = ((lower as usize, higher as usize), [lower, higher].map(track));
            solver.solve(pair, tracks, &(revision.at_us..plan.duration_us), None)?;
        }
        Some(solver.contacts)
    };
    let wanted = |first, second| scope.covers(first, second);
    let mut causes = plan.basis.causes(&plan.nodes, plan.duration_us, solve, wanted)?;
    causes.extend(revision.orders.iter().map(|order| (order.at_us, Cause::Order(*order))));
    causes.extend(revision.events.iter().filter_map(|(node, event)| Cause::switch(*node, event)));
    Some(causes)
}
