//! Protocol labels for the runs of databases from before version 6.

use meshbed_scenario::StoredExperiment;
use rusqlite::Connection;

use super::RunId;
use crate::Result;
use crate::database::collect_rows;

/// Labels each run that has no label, and its nodes, from the run's stored experiment. A run whose
/// experiment cannot be read keeps its protocol's bare name.
pub(crate) fn add_labels(connection: &Connection) -> Result<()> {
    let sql = "SELECT run FROM runs WHERE protocol_label IS NULL";
    let runs: Vec<RunId> = collect_rows(connection, sql, [], |row| Ok(row.get(0)?))?;
    for run in runs {
        let mut select = connection.prepare_cached("SELECT experiment FROM runs WHERE run = ?")?;
        let text: String = select.query_row([run], |row| row.get(0))?;
        if let Ok(experiment) = StoredExperiment::parse(&text) {
            label_run(connection, run, &experiment)?;
        }
    }
    Ok(())
}

fn label_run(connection: &Connection, run: RunId, experiment: &StoredExperiment) -> Result<()> {
    let sql = "SELECT group_name FROM nodes WHERE run = ? GROUP BY group_name ORDER BY min(node)";
    let groups: Vec<Option<String>> = collect_rows(connection, sql, [run], |row| Ok(row.get(0)?))?;
    for group in &groups {
        let sql = "UPDATE nodes SET protocol_label = ?3 WHERE run = ?1 AND group_name IS ?2";
        let label = experiment.node_label(group.as_deref());
        connection.prepare_cached(sql)?.execute((run, group, label))?;
    }
    let Some(label) = experiment.run_label(groups.iter().map(Option::as_deref)) else {
        return Ok(());
    };
    let sql = "UPDATE runs SET protocol_label = ?2,
                   summary = CASE WHEN json_valid(summary) THEN json_set(summary, '$.protocol_label', ?2) END,
                   final_summary = CASE WHEN json_valid(final_summary)
                                        THEN json_set(final_summary, '$.protocol_label', ?2) ELSE final_summary END
               WHERE run = ?1";
    connection.prepare_cached(sql)?.execute((run, label))?;
    Ok(())
}
