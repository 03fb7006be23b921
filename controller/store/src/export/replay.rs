//! A fleet run's tracks and observed links, with an experiment that replays them in the simulator.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Write;

use meshbed_scenario::StoredExperiment;
use serde_json::Value as Json;
use toml::{Table, Value, toml};

use super::contacts::contacts;
use super::node_names;
use super::tables::CsvRows;
use crate::database::{collect_rows, for_each_row};
use crate::metrics::Span;
use crate::{Result, RunId, Store, StoreError, seconds};

/// The parts of a replay, each with the name that its file must have.
pub const REPLAY_FILES: [(&str, &str); 3] =
    [("experiment", "experiment.toml"), ("tracks", "tracks.csv"), ("links", "links.csv")];

const SECOND_US: u64 = 1_000_000;

impl Store {
    /// Writes one of [`REPLAY_FILES`].
    pub fn export_replay(&self, run: RunId, part: &str, mut out: impl Write) -> Result<()> {
        self.require_table(run, "link_samples")?;
        self.read(|connection| {
            let span = Span::of(connection, run)?;
            let sql =
                "SELECT EXISTS (SELECT 1 FROM link_samples WHERE run = ? AND packets_heard > 0)";
            if !connection.query_row(sql, [run], |row| row.get(0))? {
                return Err(StoreError::NoObservedLinks(run));
            }
            match part {
                "experiment" => Ok(out.write_all(experiment(span)?.as_bytes())?),
                "tracks" => write_tracks(span, CsvRows::new(&mut out)),
                "links" => write_links(span, CsvRows::new(&mut out)),
                _ => Err(StoreError::NoSuchPart(part.to_owned())),
            }
        })?;
        Ok(out.flush()?)
    }
}

/// Writes the tracks node by node, so that the trace lists the nodes in the same order as the run.
/// A node that never had a position is placed at the origin.
fn write_tracks(span: Span<'_>, mut rows: CsvRows<impl Write>) -> Result<()> {
    rows.write(["time_s", "node", "x", "y", "z"].map(Json::from))?;
    let sql = "SELECT coalesce(t_us, 0) / 1e6, name, round(coalesce(x, 0), 3), round(coalesce(y, 0), 3), round(coalesce(z, 0), 3)
               FROM nodes LEFT JOIN (SELECT * FROM samples WHERE run = ?1 AND t_us <= ?2 AND x IS NOT NULL) USING (run, node)
               WHERE nodes.run = ?1 ORDER BY node, t_us";
    for_each_row(span.connection, sql, (span.run, span.end_us), |row| {
        let (time_s, name, x, y, z): (f64, String, f64, f64, f64) = row.try_into()?;
        rows.write([time_s.into(), name.into(), x.into(), y.into(), z.into()])
    })?;
    rows.finish()
}

fn write_links(span: Span<'_>, mut rows: CsvRows<impl Write>) -> Result<()> {
    let names = node_names(span)?;
    let last_second = span.end_us / SECOND_US;
    let mut sent = vec![vec![0u64; last_second as usize + 1]; span.nodes];
    let sql = "SELECT node, t_us / 1000000, coalesce(control_packets, 0) FROM samples
               WHERE run = ?1 AND t_us <= ?2 AND t_us % 1000000 = 0";
    for_each_row(span.connection, sql, (span.run, span.end_us), |row| {
        let (node, second, total): (usize, usize, u64) = row.try_into()?;
        sent[node][second] = total;
        Ok(())
    })?;
    // A node has no samples during an outage, so its previous total is carried forward.
    for totals in &mut sent {
        (1..totals.len())
            .for_each(|second| totals[second] = totals[second].max(totals[second - 1]));
    }

    let mut heard: BTreeMap<(usize, usize), Vec<(usize, u64)>> = BTreeMap::new();
    let sql = "SELECT peer, node, t_us / 1000000, packets_heard FROM link_samples
               WHERE run = ?1 AND t_us <= ?2 AND packets_heard > 0 AND peer < ?3 ORDER BY t_us";
    for_each_row(span.connection, sql, (span.run, last_second * SECOND_US, span.nodes), |row| {
        let (sender, receiver, second, packets) = row.try_into()?;
        heard.entry((sender, receiver)).or_default().push((second, packets));
        Ok(())
    })?;

    let mut changes = Vec::new();
    for ((sender, receiver), heard) in heard {
        for contact in contacts(&sent[sender], &heard) {
            let delivery = ((contact.delivery * 1e3).round() / 1e3).max(1e-3);
            changes.push((contact.from_s, sender, receiver, delivery));
            changes.extend(contact.until_s.map(|until_s| (until_s, sender, receiver, 0.0)));
        }
    }
    changes.sort_by(|left, right| left.0.total_cmp(&right.0));
    rows.write(["time_s", "sender", "receiver", "delivery"].map(Json::from))?;
    for (time_s, sender, receiver, delivery) in changes {
        let [sender, receiver] = [sender, receiver].map(|node| names[node].as_str().into());
        rows.write([time_s.into(), sender, receiver, delivery.into()])?;
    }
    rows.finish()
}

/// The run's experiment, with its mobility and radio models replaced by the two exported files.
fn experiment(span: Span<'_>) -> Result<String> {
    let sql = "SELECT name, experiment, duration_us, range_m FROM runs WHERE run = ?";
    let (name, text, duration_us, range_m): (String, String, u64, Option<f64>) =
        span.connection.query_row(sql, [span.run], |row| row.try_into())?;
    let damaged = |error: &dyn Display| StoreError::Json(serde::de::Error::custom(error));
    let stored = StoredExperiment::parse(&text).map_err(|error| damaged(&error))?;
    let mut experiment: Table = stored.editable().parse().map_err(|error| damaged(&error))?;
    let mut radio = toml! { model = "recorded" file = "links.csv" };
    if let Some(Value::Table(own)) = experiment.remove("radio") {
        let kept = ["rate", "broadcast_rate", "queue"];
        radio.extend(own.into_iter().filter(|(key, _)| kept.contains(&key.as_str())));
    }
    // A radio model's range would have no effect on recorded links, unless a protocol reads it.
    if span.real_links || stored.reads_radio_range() {
        radio.extend(range_m.map(|range_m| ("range".to_owned(), range_m.into())));
    }
    experiment.insert("radio".into(), radio.into());
    experiment.insert("mobility".into(), toml! { model = "trace" file = "tracks.csv" }.into());
    experiment.insert("name".into(), format!("{name} (replay)").into());
    experiment.insert("event".into(), events(span, duration_us)?.into());
    use_modelled_energy(&mut experiment);

    let sql = "SELECT name FROM nodes WHERE run = ? AND group_name = ? ORDER BY node";
    let groups = experiment.get_mut("group").and_then(Value::as_array_mut);
    for group in groups.into_iter().flatten().filter_map(Value::as_table_mut) {
        let members: Vec<String> = collect_rows(
            span.connection,
            sql,
            (
                span.run,
                group.get("name").map(|name| name.as_str().map_or(name.to_string(), str::to_owned)),
            ),
            |row| Ok(row.get(0)?),
        )?;
        group.retain(|key, _| !["count", "mobility"].contains(&key));
        group.insert("nodes".into(), members.into());
        use_modelled_energy(group);
    }

    let mut heading =
        format!("# Run {}, with the tracks and links that its nodes observed.\n", span.run);
    if span.end_us < duration_us {
        heading += &format!(
            "# They are known up to {} s, and do not change after that.\n",
            seconds(span.end_us)
        );
    }
    let sql = "SELECT name FROM nodes WHERE run = ?1
               AND node NOT IN (SELECT node FROM samples WHERE run = ?1 AND x IS NOT NULL) ORDER BY node";
    let unplaced: Vec<String> =
        collect_rows(span.connection, sql, [span.run], |row| Ok(row.get(0)?))?;
    if !unplaced.is_empty() {
        heading += &format!(
            "# These nodes had no position, and stand at the origin: {}. That changes no link, but misleads a protocol that uses positions.\n",
            unplaced.join(", ")
        );
    }
    Ok(format!("{heading}{experiment}"))
}

fn use_modelled_energy(owner: &mut Table) {
    owner.get_mut("battery").and_then(Value::as_table_mut).map(|battery| battery.remove("energy"));
}

/// The nodes' events and outages. Link events are left out, as the observed links already show them.
fn events(span: Span<'_>, duration_us: u64) -> Result<Vec<Value>> {
    let sql = "SELECT t_us / 1e6, name, detail,
                      CASE kind WHEN 'outage' THEN 'node-down' WHEN 'resumed' THEN 'node-up' ELSE kind END
               FROM events JOIN nodes USING (run, node)
               WHERE run = ?1 AND t_us < ?2 AND kind IN ('node-down', 'node-up', 'battery', 'outage', 'resumed')
               ORDER BY t_us, events.rowid";
    collect_rows(span.connection, sql, (span.run, duration_us), |row| {
        let (at, node, detail, action): (f64, String, String, String) = row.try_into()?;
        let charge = (action == "battery").then(|| ("charge".to_owned(), detail.into()));
        let mut event = toml! { at = at action = action nodes = [node] };
        event.extend(charge);
        Ok(event.into())
    })
}
