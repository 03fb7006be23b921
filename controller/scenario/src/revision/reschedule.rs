//! Recomputes the link schedule from the time of a revision on.
//!
//! Only the affected pairs are solved again: every pair with a node that is moved or switched, and
//! every pair that a link intervention names.

use std::collections::{BTreeMap, BTreeSet};

use super::Revision;
use crate::limits;
use crate::link::LinkChange;
use crate::plan::Plan;
use crate::propagation::Rings;
use crate::schedule::{Cause, ScheduleBuilder, Solver};

/// The pairs of nodes that a revision affects.
struct AffectedPairs {
    /// For each node, whether all of its pairs are affected.
    all_pairs_of: Vec<bool>,
    /// The other affected pairs, lower number first.
    other_pairs: BTreeSet<(u32, u32)>,
}

impl AffectedPairs {
    fn of(plan: &Plan, revision: &Revision) -> Self {
        let mut all_pairs_of = vec![false; plan.nodes.len()];
        let switched =
            revision.events.iter().filter(|(node, event)| Cause::switch(*node, event).is_some());
        for node in switched.map(|(node, _)| node).chain(revision.tracks.keys()) {
            all_pairs_of[*node as usize] = true;
        }
        let ends = revision.commands.iter().map(|command| command.nodes);
        let other_pairs = ends
            .filter(|ends| ends.iter().all(|end| !all_pairs_of[*end as usize]))
            .map(|[first, second]| (first.min(second), first.max(second)))
            .collect();
        Self { all_pairs_of, other_pairs }
    }

    fn covers(&self, first: u32, second: u32) -> bool {
        self.all_pairs_of[first as usize]
            || self.all_pairs_of[second as usize]
            || self.other_pairs.contains(&(first.min(second), first.max(second)))
    }

    /// Each affected pair once, lower number first.
    fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let nodes = || 0..self.all_pairs_of.len() as u32;
        let of_node = move |node: u32| {
            nodes()
                .filter(move |peer| *peer > node || !self.all_pairs_of[*peer as usize])
                .map(move |peer| (node.min(peer), node.max(peer)))
        };
        let affected_nodes = nodes().filter(|node| self.all_pairs_of[*node as usize]);
        affected_nodes.flat_map(of_node).chain(self.other_pairs.iter().copied())
    }
}

/// Fills in the link changes of `revision`. `None` if they exceed a limit.
pub(super) fn reschedule(plan: &Plan, revision: &mut Revision) -> Option<()> {
    let affected = AffectedPairs::of(plan, revision);
    let is_covered = |change: &&LinkChange| affected.covers(change.sender, change.receiver);
    let (past, planned) = plan.links.split_at(revision.earlier_links);

    let mut builder = ScheduleBuilder::new(plan.nodes.len(), plan.schedule_inputs.injected_loss);
    for change in past.iter().filter(is_covered) {
        builder.record_scheduled(change);
    }
    let recomputed = builder.build(causes(plan, revision, &affected)?, revision.at_us)?;

    let key = |change: &LinkChange| (change.at_us, change.sender, change.receiver);
    let mut stale: BTreeMap<_, _> =
        planned.iter().filter(is_covered).map(|change| (key(change), *change)).collect();
    for change in &recomputed {
        if stale.get(&key(change)) == Some(change) {
            stale.remove(&key(change));
        } else {
            revision.added.push(*change);
        }
    }
    revision.dropped = stale.into_values().collect();
    revision.links = planned.iter().filter(|change| !is_covered(change)).copied().collect();
    revision.links.extend(recomputed);
    revision.links.sort_by_key(key);
    (past.len() + revision.links.len() <= limits::LINK_CHANGES).then_some(())
}

fn causes(plan: &Plan, revision: &Revision, affected: &AffectedPairs) -> Option<Vec<(u64, Cause)>> {
    let track =
        |node: u32| &revision.tracks.get(&node).unwrap_or(&plan.nodes[node as usize].track)[..];
    let solve = |rings: &Rings| {
        let mut solver = Solver { rings, duration_us: plan.duration_us, contacts: Vec::new() };
        for (lower, higher) in affected.pairs() {
            let (pair, tracks) = ((lower as usize, higher as usize), [lower, higher].map(track));
            solver.solve(pair, tracks, &(revision.at_us..plan.duration_us), None)?;
        }
        Some(solver.contacts)
    };
    let wanted = |first, second| affected.covers(first, second);
    let mut causes = plan.schedule_inputs.causes(&plan.nodes, plan.duration_us, solve, wanted)?;
    causes
        .extend(revision.commands.iter().map(|command| (command.at_us, Cause::Command(*command))));
    causes.extend(revision.events.iter().filter_map(|(node, event)| Cause::switch(*node, event)));
    Some(causes)
}
