//! The baseline for storing a backlog: the same rows, inserted with SQLite alone.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use rusqlite::types::Value;
use rusqlite::{Connection, params_from_iter};

const TABLES: [&str; 4] = ["samples", "link_samples", "planned_packets", "route_updates"];
const TRANSACTION_ROWS: usize = 100_000;

/// Copies the rows of the record tables into a new database with the same schema and durability.
/// Returns their number and the time that inserting took. The rows are inserted once each, in key
/// order, and reading them is not timed.
pub fn insert_again(database: &Path) -> Result<(usize, Duration)> {
    let source = Connection::open(database)?;
    let copy = database.with_file_name("plain.db");
    drop(meshbed_store::Store::open(&copy)?);
    let mut target = Connection::open(copy)?;
    target.pragma_update(None, "synchronous", "FULL")?;

    let (mut count, mut elapsed) = (0, Duration::ZERO);
    for table in TABLES {
        let mut select = source.prepare(&format!("SELECT * FROM {table}"))?;
        let columns = select.column_count();
        let sql = format!("INSERT INTO {table} VALUES ({})", vec!["?"; columns].join(", "));
        let mut rows = select.query_map([], |row| (0..columns).map(|at| row.get(at)).collect())?;
        loop {
            let batch: Vec<Vec<Value>> =
                rows.by_ref().take(TRANSACTION_ROWS).collect::<Result<_, _>>()?;
            if batch.is_empty() {
                break;
            }
            let started = Instant::now();
            let transaction = target.transaction()?;
            let mut insert = transaction.prepare(&sql)?;
            for row in &batch {
                insert.execute(params_from_iter(row))?;
            }
            drop(insert);
            transaction.commit()?;
            count += batch.len();
            elapsed += started.elapsed();
        }
    }
    Ok((count, elapsed))
}
