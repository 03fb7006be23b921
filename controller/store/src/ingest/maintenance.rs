//! Tuning and maintenance of a connection that stores records continuously.

use std::path::PathBuf;
use std::time::Duration;

use rusqlite::ErrorCode;

use crate::database::BUSY_TIMEOUT;
use crate::{Result, Store, StoreError};

/// Storing a backlog changes a page or two for each second of it. This cache is large enough to hold
/// all those pages.
const CACHE_KIB: i32 = 24 << 10;
/// Pages that accumulate in the write-ahead log before a checkpoint copies them to the database.
/// A page that changes several times in between is copied once.
const CHECKPOINT_PAGES: u32 = 8192;
/// The size that the write-ahead log's file is truncated to whenever the log restarts.
const WAL_SIZE_LIMIT_BYTES: u32 = 64 << 20;

impl Store {
    /// Trades memory for speed, on a connection that will store many records.
    pub fn prepare_for_ingest(&self) -> Result<()> {
        self.connection.pragma_update(None, "cache_size", -CACHE_KIB)?;
        self.connection.pragma_update(None, "wal_autocheckpoint", CHECKPOINT_PAGES)?;
        Ok(self.connection.pragma_update(None, "journal_size_limit", WAL_SIZE_LIMIT_BYTES)?)
    }

    /// The size of the write-ahead log's file, or 0 if there is none.
    pub fn wal_bytes(&self) -> u64 {
        let log = self.connection.path().map(|path| PathBuf::from(format!("{path}-wal")));
        log.and_then(|log| log.metadata().ok()).map_or(0, |metadata| metadata.len())
    }

    /// Checkpoints and truncates the write-ahead log, which SQLite never manages by itself while
    /// reads overlap. Returns `false` if readers still blocked it after `timeout`.
    pub fn truncate_wal(&mut self, timeout: Duration) -> Result<bool> {
        self.with_timeout(timeout, |store| {
            let sql = "PRAGMA wal_checkpoint(TRUNCATE)";
            Ok(!store.connection.query_row(sql, [], |row| row.get::<_, bool>(0))?)
        })
    }

    /// Commits a write that changes nothing, to test that the database is writable. Returns `false`
    /// if another writer still held the lock after `timeout`.
    pub fn try_write(&mut self, timeout: Duration) -> Result<bool> {
        let written = self.with_timeout(timeout, |store| {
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

    /// The number of runs with each status. Statuses with no runs are left out.
    pub fn count_runs(&self) -> Result<Vec<(String, u64)>> {
        let sql = "SELECT status, count(*) FROM runs GROUP BY status";
        crate::database::collect_rows(&self.connection, sql, [], |row| Ok(row.try_into()?))
    }

    fn with_timeout<T>(
        &mut self,
        timeout: Duration,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.connection.busy_timeout(timeout)?;
        let outcome = work(self);
        self.connection.busy_timeout(BUSY_TIMEOUT)?;
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_blocks_truncation_and_a_writer_blocks_a_test_write_only_until_they_commit() {
        let folder = tempfile::tempdir().unwrap();
        let open = || Store::open(&folder.path().join("x.db")).unwrap();
        let (mut store, other) = (open(), open());

        other.connection.execute_batch("BEGIN; SELECT * FROM runs").unwrap();
        let before = store.wal_bytes();
        assert!(store.try_write(Duration::ZERO).unwrap());
        assert!(store.wal_bytes() > before, "the test write must reach the disk");
        assert!(!store.truncate_wal(Duration::ZERO).unwrap());

        other.connection.execute_batch("COMMIT; BEGIN IMMEDIATE").unwrap();
        assert!(!store.try_write(Duration::ZERO).unwrap());

        other.connection.execute_batch("COMMIT").unwrap();
        assert!(store.truncate_wal(Duration::ZERO).unwrap());
        assert_eq!(store.wal_bytes(), 0);
    }
}
