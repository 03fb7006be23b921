//! Counters that a routing protocol reports under its own names.
//!
//! They share one table, so a new counter needs no migration. The names come from the network, so
//! their number, length and characters are limited.

use std::collections::BTreeSet;

use meshbed_proto::ProtocolCounter;
use rusqlite::Connection;

use crate::database::{collect_rows, json_column};
use crate::ingest::{NodeSample, capped_integer};
use crate::metrics::Span;
use crate::{Result, RunId, Summary};

/// The most distinct counter names that one run stores.
pub const MAX_COUNTERS: usize = 64;
/// The longest name of a counter, in bytes.
pub const MAX_COUNTER_NAME_LENGTH: usize = 64;

/// Whether a protocol's counter may have this name. Names end up in CSV headers, file names and
/// terminals, so only `a` to `z`, digits and `_` are allowed.
pub fn is_valid_counter_name(name: &str) -> bool {
    (1..=MAX_COUNTER_NAME_LENGTH).contains(&name.len())
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
}

/// The counter names that a run has accepted so far, and the first name that it dropped.
#[derive(Clone, Default, PartialEq)]
struct Names {
    accepted: BTreeSet<String>,
    /// Truncated and escaped, so that it is safe to print.
    first_dropped: Option<String>,
}

impl Names {
    fn load(connection: &Connection, run: RunId) -> Result<Self> {
        let sql = "SELECT counter_names, dropped_counter FROM runs WHERE run = ?";
        let mut rows = collect_rows(connection, sql, [run], |row| {
            let accepted = json_column(row, 0)?.unwrap_or_default();
            Ok(Self { accepted, first_dropped: row.get(1)? })
        })?;
        Ok(rows.pop().unwrap_or_default())
    }

    fn save(&self, connection: &Connection, run: RunId) -> Result<()> {
        connection.execute(
            "UPDATE runs SET counter_names = ?2, dropped_counter = ?3 WHERE run = ?1",
            (run, serde_json::to_string(&self.accepted)?, &self.first_dropped),
        )?;
        Ok(())
    }

    /// Returns whether values of this counter are stored. A new name is added if it is valid and
    /// the run is below its limit.
    fn accept(&mut self, name: &str) -> bool {
        if self.accepted.contains(name) {
            return true;
        }
        if is_valid_counter_name(name) && self.accepted.len() < MAX_COUNTERS {
            self.accepted.insert(name.to_owned());
            return true;
        }
        self.first_dropped.get_or_insert_with(|| {
            name.chars().take(MAX_COUNTER_NAME_LENGTH).flat_map(char::escape_default).collect()
        });
        false
    }
}

/// Stores the counters of `samples`, which must be sorted by run.
pub(crate) fn write_all(connection: &Connection, samples: &[NodeSample<'_>]) -> Result<()> {
    for samples in samples.chunk_by(|left, right| left.run == right.run) {
        if samples.iter().all(|sample| sample.sample.counters.is_empty()) {
            continue;
        }
        let run = samples[0].run;
        let names_before = Names::load(connection, run)?;
        let mut names = names_before.clone();
        let mut insert = connection
            .prepare_cached("INSERT OR IGNORE INTO counter_samples VALUES (?, ?, ?, ?, ?)")?;
        for NodeSample { at_us, node, sample, .. } in samples {
            for ProtocolCounter { name, value } in &sample.counters {
                if names.accept(name) {
                    insert.execute((run, at_us, node, name, capped_integer(*value)))?;
                }
            }
        }
        // The row of `runs` holds the whole experiment, so it is expensive to rewrite.
        if names != names_before {
            names.save(connection, run)?;
        }
    }
    Ok(())
}

/// Sums each counter's last value over the nodes that report it, and warns if any was dropped.
pub(crate) fn measure(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let sql = "SELECT name, sum(value)
               FROM (SELECT max(t_us), name, value FROM counter_samples
                     WHERE run = ?1 AND t_us <= ?2 GROUP BY node, name)
               GROUP BY name";
    let totals =
        collect_rows(span.connection, sql, (span.run, span.end_us), |row| Ok(row.try_into()?))?;
    summary.counters = totals.into_iter().collect();
    if let Some(name) = Names::load(span.connection, span.run)?.first_dropped {
        summary.warnings.push(format!(
            "some of the protocol's counters were dropped, starting with `{name}`; report at most \
             {MAX_COUNTERS} counters, each named with 1 to {MAX_COUNTER_NAME_LENGTH} characters from a-z, 0-9 and _"
        ));
    }
    Ok(())
}
