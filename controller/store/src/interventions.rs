//! Changes to a run's ground truth while it is running, and whether the nodes applied them in time.

use std::collections::BTreeMap;
use std::ops::Range;

use meshbed_proto::Flow;
use meshbed_scenario::{Plan, Revision};
use rusqlite::{Connection, TransactionBehavior};

use crate::database::{collect_rows, for_each_row, json_column};
use crate::metrics::{Span, listed};
use crate::schedule::{self, due_packets, reachable_packets};
use crate::{Result, RunId, Store, Summary, seconds};

/// A node that receives an amendment later than this disturbs the run.
const MAX_LATENESS_US: u64 = 20_000;

/// An intervention that is about to be made.
#[derive(Debug, Clone, Copy)]
pub struct NewIntervention<'a> {
    /// The intervention's number in its run, counted from 1.
    pub number: u32,
    /// The requested actions, as JSON.
    pub actions: &'a str,
    /// The run's plan before the intervention.
    pub plan: &'a Plan,
    /// The changes to that plan.
    pub revision: &'a Revision,
    /// Each node whose plan changes, with its encoded amendment.
    pub amendments: &'a [(u32, Vec<u8>)],
}

/// An intervention that has been made.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PastIntervention {
    /// When the intervention takes effect.
    pub at_us: u64,
    /// The requested actions, as JSON.
    pub actions: String,
}

/// Consecutive packets of one flow whose `reachable` flag changes to the same new value.
struct ReachabilityChange {
    flow: u32,
    sequences: Range<u32>,
    reachable: bool,
}

impl Store {
    /// Stores an intervention and the resulting ground truth in one transaction. `is_in_time` is
    /// called just before the commit: if it returns `false`, nothing is stored. Its result is returned.
    pub fn intervene(
        &mut self,
        run: RunId,
        intervention: NewIntervention<'_>,
        is_in_time: impl FnOnce() -> bool,
    ) -> Result<bool> {
        let NewIntervention { plan, revision, .. } = intervention;
        // This is calculated before the transaction, so that it does not block the storing of records.
        let changes =
            if plan.radio.real { None } else { Some(reachability_changes(plan, revision)) };
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        insert(&transaction, run, intervention)?;
        widen_extent(&transaction, run, revision)?;
        if let Some(changes) = changes {
            rewrite_ground_truth(&transaction, run, revision, &changes)?;
        }
        let is_in_time = is_in_time();
        if is_in_time {
            transaction.commit()?;
        }
        Ok(is_in_time)
    }

    /// A run's interventions, in order.
    pub fn interventions(&self, run: RunId) -> Result<Vec<PastIntervention>> {
        Span::of(&self.connection, run)?;
        let sql = "SELECT t_us, actions FROM interventions WHERE run = ? ORDER BY intervention";
        collect_rows(&self.connection, sql, [run], |row| {
            Ok(PastIntervention { at_us: row.get(0)?, actions: row.get(1)? })
        })
    }

    /// The encoded amendments for times up to `until_us` that their nodes have not confirmed, in order.
    pub fn unconfirmed_amendments(&self, run: RunId, until_us: u64) -> Result<Vec<(u32, Vec<u8>)>> {
        let sql = "SELECT node, message FROM amendments INDEXED BY amendments_unconfirmed
                   CROSS JOIN interventions USING (run, intervention)
                   WHERE run = ? AND taken_us IS NULL AND t_us <= ? ORDER BY intervention";
        collect_rows(&self.connection, sql, (run, until_us), |row| Ok(row.try_into()?))
    }

    /// A run's resolved experiment, and the files that it names.
    pub fn inputs(&self, run: RunId) -> Result<(String, BTreeMap<String, Vec<u8>>)> {
        Span::of(&self.connection, run)?;
        let sql = "SELECT experiment FROM runs WHERE run = ?";
        let experiment = self.connection.query_row(sql, [run], |row| row.get(0))?;
        let sql = "SELECT path, content FROM files WHERE run = ?";
        let files = collect_rows(&self.connection, sql, [run], |row| Ok(row.try_into()?))?;
        Ok((experiment, files.into_iter().collect()))
    }

    /// Whether `plan` has the same number of nodes and exactly the same link changes as a stored run.
    pub fn follows_plan(&self, run: RunId, plan: &Plan) -> Result<bool> {
        let mut planned =
            plan.links.iter().filter(|_| !plan.radio.real).map(|change| {
                (change.at_us, change.sender, change.receiver, change.link.is_some())
            });
        let mut is_same = Span::of(&self.connection, run)?.nodes == plan.nodes.len();
        let sql = "SELECT t_us, sender, receiver, open FROM link_schedule WHERE run = ?
                   ORDER BY t_us, sender, receiver";
        for_each_row(&self.connection, sql, [run], |row| {
            is_same &= planned.next() == Some(row.try_into()?);
            Ok(())
        })?;
        Ok(is_same && planned.next().is_none())
    }
}

fn insert(connection: &Connection, run: RunId, intervention: NewIntervention<'_>) -> Result<()> {
    let NewIntervention { number, actions, revision, amendments, .. } = intervention;
    connection.prepare_cached("INSERT INTO interventions VALUES (?, ?, ?, ?)")?.execute((
        run,
        number,
        revision.at_us,
        actions,
    ))?;
    let mut insert =
        connection.prepare_cached("INSERT INTO amendments VALUES (?, ?, ?, ?, NULL)")?;
    for (node, message) in amendments {
        insert.execute((run, number, node, message))?;
    }
    let mut insert = connection.prepare_cached(
        "INSERT INTO events (run, t_us, node, kind, detail, intervention) VALUES (?, ?, ?, ?, ?, 1)",
    )?;
    for line in &revision.log {
        insert.execute((run, revision.at_us, line.node, line.action, &line.detail))?;
    }
    schedule::insert_cuts(connection, run, &revision.link_events)
}

fn widen_extent(connection: &Connection, run: RunId, revision: &Revision) -> Result<()> {
    let sql = "SELECT extent FROM runs WHERE run = ?";
    let mut extents = collect_rows(connection, sql, [run], |row| json_column(row, 0))?;
    let Some([mut low, mut high]): Option<[[f64; 3]; 2]> = extents.pop().flatten() else {
        return Ok(());
    };
    for waypoint in revision.tracks.values().flatten() {
        for (axis, metres) in [waypoint.x, waypoint.y, waypoint.z].into_iter().enumerate() {
            low[axis] = low[axis].min(metres);
            high[axis] = high[axis].max(metres);
        }
    }
    let extent = serde_json::to_string(&[low, high])?;
    connection.execute("UPDATE runs SET extent = ?2 WHERE run = ?1", (run, extent))?;
    Ok(())
}

/// Updates the link schedule and the packets' `reachable` flags. Only rows that change are written.
fn rewrite_ground_truth(
    connection: &Connection,
    run: RunId,
    revision: &Revision,
    changes: &[ReachabilityChange],
) -> Result<()> {
    let mut delete = connection.prepare_cached(
        "DELETE FROM link_schedule WHERE run = ? AND t_us = ? AND sender = ? AND receiver = ?",
    )?;
    for change in &revision.dropped {
        delete.execute((run, change.at_us, change.sender, change.receiver))?;
    }
    schedule::insert_changes(connection, run, &revision.added)?;
    let mut update = connection.prepare_cached(
        "UPDATE planned_packets SET reachable = ? WHERE run = ? AND flow = ? AND sequence >= ? AND sequence < ?",
    )?;
    for ReachabilityChange { flow, sequences, reachable } in changes {
        update.execute((reachable, run, flow, sequences.start, sequences.end))?;
    }
    Ok(())
}

fn reachability_changes(plan: &Plan, revision: &Revision) -> Vec<ReachabilityChange> {
    if revision.added.is_empty() && revision.dropped.is_empty() {
        return Vec::new();
    }
    let sent_before =
        |flow: &Flow| Flow { stop_us: flow.stop_us.min(revision.at_us), ..*flow }.packet_count();
    let firsts: Vec<u32> = plan.flows.iter().map(sent_before).collect();
    let packets = due_packets(plan, &firsts);
    let before = reachable_packets(plan, plan.links.iter(), &packets);
    let revised = plan.links[..revision.earlier_links].iter().chain(&revision.links);
    let after = reachable_packets(plan, revised, &packets);

    let mut changes: Vec<ReachabilityChange> = Vec::new();
    for (index, Flow { flow, .. }) in plan.flows.iter().enumerate() {
        let answers = (firsts[index]..).zip(before[index].iter().zip(&after[index]));
        for (sequence, (_, &reachable)) in answers.filter(|(_, (before, after))| before != after) {
            match changes.last_mut() {
                Some(last)
                    if (last.flow, last.sequences.end, last.reachable)
                        == (*flow, sequence, reachable) =>
                {
                    last.sequences.end += 1
                }
                _ => changes.push(ReachabilityChange {
                    flow: *flow,
                    sequences: sequence..sequence + 1,
                    reachable,
                }),
            }
        }
    }
    changes
}

/// Records that a node has received an amendment. A repeated confirmation changes nothing.
pub(crate) fn confirm(
    connection: &Connection,
    run: RunId,
    node: u32,
    number: u32,
    at_us: i64,
) -> Result<()> {
    let sql = "UPDATE amendments SET taken_us = coalesce(taken_us, ?4)
               WHERE run = ?1 AND intervention = ?2 AND node = ?3";
    connection.prepare_cached(sql)?.execute((run, number, node, at_us))?;
    Ok(())
}

/// Counts a run's interventions, and warns about nodes that did not apply them in time.
pub(crate) fn measure(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let sql = "SELECT count(*) FROM interventions WHERE run = ?";
    summary.interventions = span.connection.query_row(sql, [span.run], |row| row.get(0))?;
    match summary.interventions {
        0 => return Ok(()),
        1 => summary.warnings.push(
            "the run was intervened in once, so its experiment alone does not repeat it".into(),
        ),
        count => summary.warnings.push(format!(
            "the run was intervened in {count} times, so its experiment alone does not repeat it"
        )),
    }
    // Records arrive in order. So if a node has reported a later time without confirming an
    // amendment, it had not received the amendment by that time.
    let sql =
        "SELECT name, t_us, taken_us IS NULL, max(coalesce(taken_us, reported_us) - t_us) AS late_us
         FROM amendments JOIN interventions USING (run, intervention) JOIN nodes USING (run, node)
         WHERE run = ?1 GROUP BY node HAVING late_us > ?2 ORDER BY late_us DESC";
    let late = collect_rows(span.connection, sql, (span.run, MAX_LATENESS_US), |row| {
        let (node, at_us, is_missed, late_us): (String, u64, bool, u64) = row.try_into()?;
        let (at_s, late_s) = (seconds(at_us), seconds(late_us));
        Ok(if is_missed {
            format!(
                "node {node} has not taken the intervention at {at_s:.3} s, so from then on it does not follow the stored schedule"
            )
        } else {
            format!(
                "node {node} took the intervention at {at_s:.3} s late, so for {late_s:.3} s it did not follow the stored schedule"
            )
        })
    })?;
    for how in listed(late, "nodes that took an intervention late") {
        summary.disturb(how);
    }
    Ok(())
}
