//! Correcting an outage that a node reports for a time of which the controller has records.
//!
//! A node takes the last record in its spool for the start of its outage. If the spool has lost its
//! end, the node was running for longer than that.

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, Record};
use rusqlite::Connection;

use super::{NodeProgress, capped_integer, log_once};
use crate::database::collect_rows;
use crate::{Result, RunId, seconds};

/// Moves the start of each segment's outage to the last record of the segments before it.
pub(super) fn reconcile(connection: &Connection, progress: &mut NodeProgress) -> Result<()> {
    let node = (progress.run, progress.node);
    for index in 1..progress.segments.len() {
        let last_us = progress.last_us_before(index);
        let segment = &mut progress.segments[index];
        let Some((claimed_us, resumed_us)) = segment.outage_us.zip(segment.resumed_us) else {
            continue;
        };
        let outage_us = last_us.min(resumed_us);
        if outage_us <= claimed_us {
            continue;
        }
        move_outage(connection, node, claimed_us, outage_us)?;
        remove_repeated_events(connection, node, (claimed_us, outage_us), resumed_us)?;
        segment.outage_us = Some(outage_us);
        if !std::mem::replace(&mut segment.is_rewound, true) {
            let [from_s, until_s] = [claimed_us, outage_us].map(|us| seconds(us.unsigned_abs()));
            let detail = format!(
                "its spool lost the records from {from_s:.1} s to {until_s:.1} s, which the controller \
                 has and keeps. Its later totals continue from those, but its protocol saw a battery \
                 that had not been drained in that time. Replace the device's card"
            );
            log_once(connection, node, claimed_us, EventKind::Disturbance, &detail)?;
        }
    }
    Ok(())
}

/// Moves the `outage` event, and the withdrawal of all routes that the node reports with it.
fn move_outage(
    connection: &Connection,
    (run, node): (RunId, u32),
    from_us: i64,
    to_us: i64,
) -> Result<()> {
    let parameters = (run, node, from_us, to_us);
    connection.execute(
        "UPDATE events SET t_us = ?4 WHERE rowid =
             (SELECT max(rowid) FROM events WHERE run = ?1 AND t_us = ?3 AND node = ?2 AND kind = 'outage')",
        parameters,
    )?;
    // The row is inserted again, because updates of the same time are replayed in the order of rows.
    let withdrawal =
        "rowid = (SELECT max(rowid) FROM route_updates WHERE run = ?1 AND t_us = ?3 AND node = ?2)";
    let sql = format!(
        "INSERT INTO route_updates SELECT run, ?4, node, changes FROM route_updates WHERE {withdrawal}"
    );
    connection.execute(&sql, parameters)?;
    connection
        .execute(&format!("DELETE FROM route_updates WHERE {withdrawal}"), (run, node, from_us))?;
    Ok(())
}

/// When it resumes, a node logs the planned events since its last record. Those in the `lost` time
/// are in the log already.
fn remove_repeated_events(
    connection: &Connection,
    (run, node): (RunId, u32),
    lost: (i64, i64),
    resumed_us: i64,
) -> Result<()> {
    let sql = "SELECT kind, detail FROM events
               WHERE run = ?1 AND node = ?2 AND t_us > ?3 AND t_us <= ?4 AND t_us < ?5
                 AND kind IN ('node-down', 'node-up', 'battery', 'battery-empty')";
    let logged: Vec<(String, String)> =
        collect_rows(connection, sql, (run, node, lost.0, lost.1, resumed_us), |row| {
            Ok(row.try_into()?)
        })?;
    for (kind, detail) in logged {
        connection.execute(
            "DELETE FROM events WHERE rowid =
                 (SELECT min(rowid) FROM events WHERE run = ? AND t_us = ? AND node = ? AND kind = ?
                                                  AND detail = ? AND NOT intervention)",
            (run, resumed_us, node, kind, detail),
        )?;
    }
    Ok(())
}

/// Undoes what a later segment says about the time of a `record` that arrives after it, as from an
/// imported copy of the spool.
pub(super) fn make_room_for(
    connection: &Connection,
    progress: &NodeProgress,
    record: &Record,
) -> Result<()> {
    let (run, node) = (progress.run, progress.node);
    match &record.body {
        Some(Body::PacketSent(packet)) => {
            let sql = "UPDATE planned_packets SET loss_cause = NULL, lost_at = NULL
                       WHERE run = ? AND flow = ? AND sequence = ? AND loss_cause = 'dead_node' AND lost_at = ?";
            connection.prepare_cached(sql)?.execute((run, packet.flow, packet.sequence, node))?;
        }
        Some(Body::Sample(_)) => {
            for table in ["samples", "counter_samples"] {
                let sql = format!("DELETE FROM {table} WHERE run = ? AND t_us = ? AND node = ?");
                connection.prepare_cached(&sql)?.execute((
                    run,
                    capped_integer(record.at_us),
                    node,
                ))?;
            }
        }
        _ => {}
    }
    Ok(())
}
