//! A run's log, whole or piece by piece.

use std::fmt;
use std::str::FromStr;

use rusqlite::Row;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::database::collect_rows;
use crate::metrics::Span;
use crate::{Result, RunId, Store, seconds};

/// The experiment's link events are stored before the run starts, in order of time.
const PLANNED: &str = "(kind LIKE 'link-%' AND NOT intervention)";
/// Those whose time no node of the run `?1` has reached.
const AHEAD: &str = "t_us > (SELECT max(reported_us) FROM nodes WHERE run = ?1)";

/// A line of a run's log.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Event {
    /// When it happened.
    pub time_s: f64,
    /// The node that it happened to.
    pub node: Option<u32>,
    /// An action of the experiment file, `move`, `cancel`, `battery-empty`, `sensor-lost`,
    /// `sensor-back`, `outage`, `resumed` or `warning`.
    pub kind: String,
    /// More on it. It may be empty.
    pub detail: String,
    /// A user did it while the run went on.
    #[serde(default)]
    pub intervention: bool,
}

/// The next lines of a log.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LogPage {
    /// In order of time. A later page may have earlier ones, from a node that was out of reach.
    pub events: Vec<Event>,
    /// What to give as `after` for the lines that follow.
    pub cursor: String,
    /// The limit was reached, so some may follow at once.
    pub more: bool,
}

/// How much of a log a reader has had. The default is none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct LogCursor {
    /// The last row of the planned events.
    planned: i64,
    /// The last row of the others.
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
    /// What has happened in a run up to the time that all nodes have reported, in order of time.
    pub fn events(&self, run: RunId) -> Result<Vec<Event>> {
        let span = Span::of(&self.connection, run)?;
        let sql = "SELECT * FROM events WHERE run = ?1 AND (t_us <= ?2 OR kind = 'cancel') ORDER BY t_us, rowid";
        collect_rows(span.connection, sql, (run, span.end_us), event)
    }

    /// At most `limit` lines that the reader has not had. No node that is behind holds them back.
    pub fn log(&self, run: RunId, mut cursor: LogCursor, limit: u32) -> Result<LogPage> {
        Span::of(&self.connection, run)?;
        let sql = format!(
            "SELECT rowid, {PLANNED}, * FROM events INDEXED BY events_by_time
             WHERE run = ?1 AND rowid > iif({PLANNED}, ?2, ?3) AND NOT ({PLANNED} AND {AHEAD})
             ORDER BY rowid LIMIT ?4"
        );
        let parameters = (run, cursor.planned, cursor.others, limit);
        let mut events = collect_rows(&self.connection, &sql, parameters, |row| {
            *if row.get(1)? { &mut cursor.planned } else { &mut cursor.others } = row.get(0)?;
            event(row)
        })?;
        events.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
        Ok(LogPage { more: events.len() == limit as usize, events, cursor: cursor.to_string() })
    }
}

/// How many lines a reader of the whole log gets now.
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
