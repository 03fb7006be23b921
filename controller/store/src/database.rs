//! Opening a database file.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row, TransactionBehavior};

use crate::{Result, StoreError};

/// "MBED", in the file's header.
const APPLICATION_ID: u32 = 0x4d42_4544;
/// Entry N takes a database from version N to N + 1. A released entry never changes.
const MIGRATIONS: [&str; 3] = [
    include_str!("migrations/1-runs.sql"),
    include_str!("migrations/2-devices.sql"),
    include_str!("migrations/3-campaigns.sql"),
];
/// How long to wait for another process's write.
const BUSY_TIMEOUT: Duration = Duration::from_secs(120);

/// One connection to a database. Threads and processes each open their own.
pub struct Store {
    pub(crate) connection: Connection,
}

impl Store {
    /// Opens a database, and makes it if it is not there.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, OpenFlags::SQLITE_OPEN_CREATE)
    }

    /// Opens a database that must be there.
    pub fn open_existing(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(StoreError::Missing(path.to_owned()));
        }
        Self::open_with(path, OpenFlags::empty())
    }

    /// Lets commits return before the disk has them. A power cut can then lose the last ones, but
    /// never damages the file. It is for runs that can simply be repeated.
    pub fn relax_durability(&self) -> Result<()> {
        Ok(self.connection.pragma_update(None, "synchronous", "NORMAL")?)
    }

    fn open_with(path: &Path, extra: OpenFlags) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX | extra;
        // A relative name such as ":memory:" would mean something else to SQLite.
        let opened = Connection::open_with_flags(Path::new(".").join(path), flags)
            .map_err(StoreError::from)
            .and_then(|connection| {
                let mut store = Self { connection };
                store.prepare(path).map(|()| store)
            });
        opened.map_err(|error| match error {
            StoreError::Sqlite(cause)
                if cause.sqlite_error_code() == Some(ErrorCode::NotADatabase) =>
            {
                StoreError::Foreign(path.to_owned())
            }
            StoreError::Sqlite(cause) => {
                StoreError::Inaccessible { path: path.to_owned(), cause: cause.to_string() }
            }
            other => other,
        })
    }

    fn prepare(&mut self, path: &Path) -> Result<()> {
        self.connection.busy_timeout(BUSY_TIMEOUT)?;
        self.connection.set_prepared_statement_cache_capacity(64);
        if version(&self.connection, path)? < MIGRATIONS.len() {
            self.use_write_ahead_log()?;
            let transaction =
                self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            // Another process may have got there first.
            for migration in &MIGRATIONS[version(&transaction, path)?..] {
                transaction.execute_batch(migration)?;
            }
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", MIGRATIONS.len())?;
            transaction.commit()?;
        }
        Ok(self.connection.pragma_update(None, "synchronous", "FULL")?)
    }

    /// SQLite does not wait for the lock that this switch needs, so the waiting is done here.
    fn use_write_ahead_log(&self) -> Result<()> {
        let deadline = Instant::now() + BUSY_TIMEOUT;
        loop {
            match self.connection.pragma_update(None, "journal_mode", "WAL") {
                Err(error)
                    if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                        && Instant::now() < deadline =>
                {
                    std::thread::sleep(Duration::from_millis(5));
                }
                outcome => return Ok(outcome?),
            }
        }
    }

    /// Makes several writes as one.
    pub(crate) fn write<T>(&mut self, changes: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let outcome = changes(&transaction)?;
        transaction.commit()?;
        Ok(outcome)
    }

    /// Makes several reads that all see the same moment, while a run is being written.
    pub(crate) fn read<T>(&self, queries: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        queries(&*self.connection.unchecked_transaction()?)
    }
}

/// The schema version of a file that is ours or empty. It only reads.
fn version(connection: &Connection, path: &Path) -> Result<usize> {
    let (application, version, objects): (i64, u32, u32) = connection.query_row(
        "SELECT application_id, max(user_version, 0), (SELECT count(*) FROM sqlite_master)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    if application != i64::from(APPLICATION_ID) && (application, version, objects) != (0, 0, 0) {
        return Err(StoreError::Foreign(path.to_owned()));
    }
    if version as usize > MIGRATIONS.len() {
        return Err(StoreError::Newer { path: path.to_owned(), version });
    }
    Ok(version as usize)
}

/// Hands each row of a query to `visit`.
pub(crate) fn for_each_row(
    connection: &Connection,
    sql: &str,
    parameters: impl Params,
    mut visit: impl FnMut(&Row<'_>) -> Result<()>,
) -> Result<()> {
    let mut statement = connection.prepare_cached(sql)?;
    let mut rows = statement.query(parameters)?;
    while let Some(row) = rows.next()? {
        visit(row)?;
    }
    Ok(())
}

/// What `convert` makes of each row of a query.
pub(crate) fn collect_rows<T>(
    connection: &Connection,
    sql: &str,
    parameters: impl Params,
    mut convert: impl FnMut(&Row<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut collected = Vec::new();
    for_each_row(connection, sql, parameters, |row| convert(row).map(|item| collected.push(item)))?;
    Ok(collected)
}

/// A column that holds JSON, or NULL.
pub(crate) fn json_column<T: serde::de::DeserializeOwned>(
    row: &Row<'_>,
    column: impl rusqlite::RowIndex,
) -> Result<Option<T>> {
    let text = row.get_ref(column)?.as_str_or_null().map_err(rusqlite::Error::from)?;
    Ok(text.map(serde_json::from_str).transpose()?)
}
