//! A run in other programs' formats.
//!
//! - `tables`: CSV and JSON Lines.
//! - `netjson`: the topology at one time.
//! - `pcapng`: the captured frames.
//! - `replay`, with `contacts`: a fleet run as input for the simulator.

mod contacts;
mod netjson;
mod pcapng;
mod replay;
mod tables;

pub use netjson::Links;
pub use replay::REPLAY_FILES;
pub use tables::{ALL_TABLES, TABLES};

use crate::Result;
use crate::database::collect_rows;
use crate::metrics::Span;

/// The nodes' names, in order of number.
fn node_names(span: Span<'_>) -> Result<Vec<String>> {
    collect_rows(
        span.connection,
        "SELECT name FROM nodes WHERE run = ? ORDER BY node",
        [span.run],
        |row| Ok(row.get(0)?),
    )
}
