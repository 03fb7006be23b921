//! What a connection needs that stores records all day.

use std::path::PathBuf;
use std::time::Duration;

use rusqlite::ErrorCode;

use crate::database::BUSY_TIMEOUT;
use crate::{Result, Store, StoreError};

/// A backlog changes a page or two for each second that it covers, and a larger cache holds them all.
const CACHE_KIB: i32 = 24 << 10;
/// Pages that gather in the write-ahead log before they are copied to the database. One that
/// changes several times meanwhile is copied once.
const CHECKPOINT_PAGES: u32 = 8192;
/// What the log's file is cut back to whenever the log starts again.
const KEPT_LOG_BYTES: u32 = 64 << 20;

impl Store {
    /// Trades some memory for speed, on a connection that is to store many records.
    pub fn prepare_for_ingest(&self) -> Result<()> {
        self.connection.pragma_update(None, "cache_size", -CACHE_KIB)?;
        self.connection.pragma_update(None, "wal_autocheckpoint", CHECKPOINT_PAGES)?;
        Ok(self.connection.pragma_update(None, "journal_size_limit", KEPT_LOG_BYTES)?)
    }

    /// The size of the write-ahead log's file, or 0 if there is none.
    pub fn log_bytes(&self) -> u64 {
        let log = self.connection.path().map(|path| PathBuf::from(format!("{path}-wal")));
        log.and_then(|log| log.metadata().ok()).map_or(0, |metadata| metadata.len())
    }

    /// Empties the write-ahead log, which never happens by itself while reads overlap. Whether the
    /// readers made way in time.
    pub fn empty_log(&mut self, patience: Duration) -> Result<bool> {
        self.with_patience(patience, |store| {
            let sql = "PRAGMA wal_checkpoint(TRUNCATE)";
            Ok(!store.connection.query_row(sql, [], |row| row.get::<_, bool>(0))?)
        })
    }

    /// Commits a write that changes nothing. Whether other writers made way in time.
    pub fn try_write(&mut self, patience: Duration) -> Result<bool> {
        let written = self.with_patience(patience, |store| {
            store.write(|connection| {
                let version: u32 =
                    connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
                Ok(connection.pragma_update(None, "user_version", version)?)
            })
        });
        match written {
            Err(StoreError::Sqlite(error))
                if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) =>
            {
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    /// How many runs have each status. Statuses that none has are left out.
    pub fn count_runs(&self) -> Result<Vec<(String, u64)>> {
        let sql = "SELECT status, count(*) FROM runs GROUP BY status";
        crate::database::collect_rows(&self.connection, sql, [], |row| Ok(row.try_into()?))
    }

    fn with_patience<T>(
        &mut self,
        patience: Duration,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.connection.busy_timeout(patience)?;
        let outcome = work(self);
        self.connection.busy_timeout(BUSY_TIMEOUT)?;
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_holds_up_the_log_and_a_writer_holds_up_a_trial_write_only_while_they_last() {
        let folder = tempfile::tempdir().unwrap();
        let open = || Store::open(&folder.path().join("x.db")).unwrap();
        let (mut store, other) = (open(), open());

        other.connection.execute_batch("BEGIN; SELECT * FROM runs").unwrap();
        let before = store.log_bytes();
        assert!(store.try_write(Duration::ZERO).unwrap());
        assert!(store.log_bytes() > before, "the trial write must reach the disk");
        assert!(!store.empty_log(Duration::ZERO).unwrap());

        other.connection.execute_batch("COMMIT; BEGIN IMMEDIATE").unwrap();
        assert!(!store.try_write(Duration::ZERO).unwrap());

        other.connection.execute_batch("COMMIT").unwrap();
        assert!(store.empty_log(Duration::ZERO).unwrap());
        assert_eq!(store.log_bytes(), 0);
    }
}
