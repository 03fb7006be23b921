//! A run's event log, whole or in pages.

use std::fmt;
use std::str::FromStr;

use rusqlite::Row;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::database::collect_rows;
use crate::ingest::capped_integer;
use crate::metrics::Span;
use crate::{Result, RunId, Store, seconds};

/// An SQL condition for the experiment's link events, which are stored in time order before the run starts.
const PLANNED: &str = "(kind LIKE 'link-%' AND NOT intervention)";
/// An SQL condition for events at a time that no node of the run `?1` has reached yet.
const AHEAD: &str = "t_us > (SELECT max(reported_us) FROM nodes WHERE run = ?1)";

/// An event in a run's log.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Event {
    /// When the event happened.
    pub time_s: f64,
    /// The node concerned.
    pub node: Option<u32>,
    /// An action of the experiment file, `move`, `cancel`, `battery-empty`, `sensor-lost`,
    /// `sensor-back`, `outage`, `resumed`, `stall`, `routes-hidden`, `warning` or `disturbance`.
    pub kind: String,
    /// Further details. May be empty.
    pub detail: String,
    /// Whether a user caused the event while the run was in progress.
    #[serde(default)]
    pub intervention: bool,
}

/// One page of a run's log.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LogPage {
    /// In time order. A later page can contain earlier events, from a node that was disconnected.
    pub events: Vec<Event>,
    /// Pass this as `after` to get the next page.
    pub cursor: String,
    /// Whether the page is full, so that more events may already be available.
    pub more: bool,
}

/// A reader's position in a log. The default is the beginning.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct LogCursor {
    /// The row id of the last planned link event that was read.
    planned: i64,
    /// The row id of the last other event that was read.
    others: i64,
}

impl fmt::Display for LogCursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.planned, self.others)
    }
}

impl FromStr for LogCursor {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (planned, others) = text.split_once('.').unwrap_or_default();
        Ok(Self { planned: planned.parse()?, others: others.parse()? })
    }
}

impl Store {
    /// Logs that the testbed may have shaped the run's metrics, which marks the run as disturbed.
    /// `how` becomes a warning, after the name of `node` if there is one.
    pub fn add_disturbance(
        &mut self,
        run: RunId,
        node: Option<u32>,
        at_us: u64,
        how: &str,
    ) -> Result<()> {
        self.write(|connection| {
            connection.execute(
                "INSERT INTO events (run, t_us, node, kind, detail) VALUES (?, ?, ?, 'disturbance', ?)",
                (run, capped_integer(at_us), node, how),
            )?;
            connection.execute("UPDATE runs SET summary = NULL WHERE run = ?", [run])?;
            Ok(())
        })
    }

    /// A run's events up to the time that all nodes have reported, in time order.
    pub fn events(&self, run: RunId) -> Result<Vec<Event>> {
        let span = Span::of(&self.connection, run)?;
        let sql = "SELECT * FROM events WHERE run = ?1 AND (t_us <= ?2 OR kind = 'cancel') ORDER BY t_us, rowid";
        collect_rows(span.connection, sql, (run, span.end_us), event)
    }

    /// At most `limit` events after `cursor`. Unlike [`Self::events`], this does not wait for nodes
    /// that are behind.
    pub fn log(&self, run: RunId, mut cursor: LogCursor, limit: u32) -> Result<LogPage> {
        Span::of(&self.connection, run)?;
        let sql = format!(
            "SELECT rowid, {PLANNED}, * FROM events INDEXED BY events_by_time
             WHERE run = ?1 AND rowid > iif({PLANNED}, ?2, ?3) AND NOT ({PLANNED} AND {AHEAD})
             ORDER BY rowid LIMIT ?4"
        );
        let parameters = (run, cursor.planned, cursor.others, limit);
        let mut events = collect_rows(&self.connection, &sql, parameters, |row| {
            let last_read = if row.get(1)? { &mut cursor.planned } else { &mut cursor.others };
            *last_read = row.get(0)?;
            event(row)
        })?;
        events.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
        Ok(LogPage { more: events.len() == limit as usize, events, cursor: cursor.to_string() })
    }
}

/// How many events [`Store::log`] would return now, over all its pages.
pub(crate) fn length(span: Span<'_>) -> Result<u64> {
    let sql = format!(
        "SELECT (SELECT count(*) FROM events WHERE run = ?1)
              - (SELECT count(*) FROM events WHERE run = ?1 AND {AHEAD} AND {PLANNED})"
    );
    Ok(span.connection.prepare_cached(&sql)?.query_row([span.run], |row| row.get(0))?)
}

fn event(row: &Row<'_>) -> Result<Event> {
    Ok(Event {
        time_s: seconds(row.get("t_us")?),
        node: row.get("node")?,
        kind: row.get("kind")?,
        detail: row.get("detail")?,
        intervention: row.get("intervention")?,
    })
}
