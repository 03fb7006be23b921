//! The ground truth of a run: its links, and which packets they could carry.

use std::collections::BTreeMap;

use meshbed_scenario::{LinkChange, LinkEvent, Plan};
use rusqlite::{Connection, params};

use crate::database::{collect_rows, for_each_row};
use crate::graph::Graph;
use crate::{Result, RunId, ScheduledLink};

pub(crate) fn insert(connection: &Connection, run: RunId, plan: &Plan) -> Result<()> {
    // With real links, the plan only says which links the gate allows, which is not ground truth.
    if !plan.radio.real {
        insert_changes(connection, run, &plan.links)?;
    }
    let mut insert = connection.prepare_cached(
        "INSERT INTO events (run, t_us, node, kind, detail) VALUES (?, ?, ?, ?, ?)",
    )?;
    for event in &plan.link_events {
        insert.execute(params![run, event.at_us, event.node, event.action, event.detail])?;
    }
    insert_cuts(connection, run, &plan.link_events)
}

pub(crate) fn insert_changes(
    connection: &Connection,
    run: RunId,
    changes: &[LinkChange],
) -> Result<()> {
    // A share such as 0.3 should read as 0.3, not as the nearest 32-bit float.
    let round = |share: f32| (f64::from(share) * 1e6).round() / 1e6;
    let mut insert =
        connection.prepare_cached("INSERT INTO link_schedule VALUES (?, ?, ?, ?, ?, ?, ?)")?;
    for LinkChange { at_us, sender, receiver, link, .. } in changes {
        let (frame_loss, injected_loss) =
            link.map(|link| (round(link.frame_loss), round(link.injected_loss))).unzip();
        insert.execute((
            run,
            at_us,
            sender,
            receiver,
            link.is_some(),
            frame_loss,
            injected_loss,
        ))?;
    }
    Ok(())
}

pub(crate) fn insert_cuts(connection: &Connection, run: RunId, events: &[LinkEvent]) -> Result<()> {
    let mut insert =
        connection.prepare_cached("INSERT OR REPLACE INTO link_cuts VALUES (?, ?, ?, ?, ?)")?;
    for event in events.iter().filter(|event| event.action != "link-loss") {
        for (sender, receiver) in &event.directions {
            insert.execute((run, event.at_us, sender, receiver, event.action == "link-down"))?;
        }
    }
    Ok(())
}

/// The link directions that are open at `at_us`, ordered by sender and then by receiver.
pub(crate) fn scheduled_links(
    connection: &Connection,
    run: RunId,
    at_us: u64,
) -> Result<Vec<ScheduledLink>> {
    // Replaying the changes here is several times faster than a GROUP BY in SQLite.
    let sql = "SELECT sender << 32 | receiver, 1 - (1 - frame_loss) * (1 - injected_loss)
               FROM link_schedule WHERE run = ?1 AND t_us <= ?2 ORDER BY t_us";
    let mut open: BTreeMap<u64, f64> = BTreeMap::new();
    for_each_row(connection, sql, (run, at_us), |row| {
        match row.get(1)? {
            Some(loss) => open.insert(row.get(0)?, loss),
            None => open.remove(&row.get(0)?),
        };
        Ok(())
    })?;
    let link = |(ends, loss): (u64, f64)| ScheduledLink {
        sender: (ends >> 32) as u32,
        receiver: ends as u32,
        loss: (loss * 1e6).round() / 1e6,
    };
    Ok(open.into_iter().map(link).collect())
}

/// The sender and receiver of each link direction that a `link-down` has cut at `at_us`.
pub(crate) fn cuts(connection: &Connection, run: RunId, at_us: u64) -> Result<Vec<[u32; 2]>> {
    let sql = "SELECT sender, receiver
               FROM (SELECT max(t_us), * FROM link_cuts WHERE run = ?1 AND t_us <= ?2 GROUP BY sender, receiver)
               WHERE cut";
    collect_rows(connection, sql, (run, at_us), |row| Ok([row.get(0)?, row.get(1)?]))
}

/// For each packet of each flow, whether the schedule has a path at the time the packet is due.
pub fn reachability(plan: &Plan) -> Vec<Vec<bool>> {
    reachable_packets(plan, plan.links.iter(), &due_packets(plan, &vec![0; plan.flows.len()]))
}

/// The due time and flow index of each packet, in time order. `firsts` has the first sequence number
/// to include for each flow.
pub(crate) fn due_packets(plan: &Plan, firsts: &[u32]) -> Vec<(u64, u32)> {
    let packets = (0..).zip(&plan.flows).zip(firsts).flat_map(|((index, flow), first)| {
        (*first..).map_while(move |sequence| Some((flow.due_us(sequence)?, index)))
    });
    let mut packets: Vec<(u64, u32)> = packets.collect();
    // Each flow's packets are already in order, and the stable sort exploits such sorted runs.
    packets.sort();
    packets
}

/// For each flow, whether the links in `changes` provide a path for each of its `packets`.
pub(crate) fn reachable_packets<'a>(
    plan: &Plan,
    changes: impl Iterator<Item = &'a LinkChange>,
    packets: &[(u64, u32)],
) -> Vec<Vec<bool>> {
    let mut graph = Graph::new(plan.nodes.len());
    let mut changes = changes.peekable();
    let mut links_opened = 0;
    // Each flow's last search is cached. `Ok(path)` stays valid while the path is open. `Err(count)`
    // means that there was no path, and stays valid until `links_opened` differs from `count`.
    let mut known: Vec<std::result::Result<Vec<u32>, Option<u64>>> =
        vec![Err(None); plan.flows.len()];
    let mut reachable = vec![Vec::new(); plan.flows.len()];
    for &(due_us, index) in packets {
        while let Some(change) = changes.next_if(|change| change.at_us <= due_us) {
            links_opened += u64::from(
                graph.set(change.sender, change.receiver, change.link.is_some())
                    && change.link.is_some(),
            );
        }
        let (flow, known) = (&plan.flows[index as usize], &mut known[index as usize]);
        if !known.as_ref().map_or_else(
            |searched_at| *searched_at == Some(links_opened),
            |path| graph.is_path_open(path),
        ) {
            *known = graph.path(flow.source, flow.destination).ok_or(Some(links_opened));
        }
        reachable[index as usize].push(known.is_ok());
    }
    reachable
}
