//! Opening and migrating a database file, and helpers for queries.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row, TransactionBehavior};

use crate::read_only::is_denied;
use crate::{Result, StoreError};

/// "MBED", in the file's header.
const APPLICATION_ID: u32 = 0x4d42_4544;
/// Entry N migrates a database from version N to N + 1. A released entry never changes.
const MIGRATIONS: [&str; 6] = [
    include_str!("migrations/1-runs.sql"),
    include_str!("migrations/2-devices.sql"),
    include_str!("migrations/3-campaigns.sql"),
    include_str!("migrations/4-interventions.sql"),
    include_str!("migrations/5-counters.sql"),
    include_str!("migrations/6-disturbances.sql"),
];
pub(crate) const CURRENT_VERSION: usize = MIGRATIONS.len();
/// How long to wait for another process's write.
pub(crate) const BUSY_TIMEOUT: Duration = Duration::from_secs(120);
/// The size of a scratch database's page cache. Pages beyond it go to a temporary file.
const SCRATCH_CACHE_KIB: i32 = 32 << 10;

/// One connection to a database. Threads and processes each open their own.
pub struct Store {
    pub(crate) connection: Connection,
    /// The file's name, if the store rejects changes.
    pub(crate) read_only_name: Option<PathBuf>,
}

impl Store {
    /// Opens a database, creating it if it does not exist. A database that cannot be written is
    /// opened [read-only](Self::is_read_only).
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, OpenFlags::SQLITE_OPEN_CREATE)
    }

    /// Opens a database that must already exist.
    pub fn open_existing(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(StoreError::Missing(path.to_owned()));
        }
        Self::open_with(path, OpenFlags::empty())
    }

    /// Creates an empty, private database, which never waits for another writer. Data that outgrows
    /// the cache goes to an unlinked temporary file, which disappears even if the process is killed.
    pub fn scratch() -> Result<Self> {
        let mut store = Self::new(scratch_connection()?);
        store.migrate(Path::new("scratch"))?;
        Ok(store)
    }

    /// Lets commits return before they reach the disk. A power cut can then lose the last commits,
    /// but never corrupts the file. Use this for runs that can simply be repeated.
    pub fn relax_durability(&self) -> Result<()> {
        Ok(self.connection.pragma_update(None, "synchronous", "NORMAL")?)
    }

    fn open_with(path: &Path, extra: OpenFlags) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX | extra;
        // The "./" prefix stops SQLite from giving a name such as ":memory:" its special meaning.
        let opened = Connection::open_with_flags(Path::new(".").join(path), flags)
            .map_err(StoreError::from)
            .and_then(|connection| {
                // SQLite opens a file that it may not write as read-only, without an error.
                if connection.is_readonly(rusqlite::MAIN_DB)? {
                    return Self::open_read_only(path, path);
                }
                let mut store = Self::new(connection);
                store.prepare(path).map(|()| store)
            });
        match opened {
            // The file can be written, but its folder cannot take the write-ahead log.
            Err(StoreError::Sqlite(cause)) if is_denied(&cause) && path.is_file() => {
                Self::open_read_only(path, path)
            }
            opened => opened.map_err(|error| with_file_name(error, path)),
        }
    }

    pub(crate) fn new(connection: Connection) -> Self {
        Self { connection, read_only_name: None }
    }

    fn prepare(&mut self, path: &Path) -> Result<()> {
        self.connection.busy_timeout(BUSY_TIMEOUT)?;
        self.connection.set_prepared_statement_cache_capacity(64);
        if version(&self.connection, path)? < CURRENT_VERSION {
            self.use_write_ahead_log()?;
            self.migrate(path)?;
        }
        Ok(self.connection.pragma_update(None, "synchronous", "FULL")?)
    }

    pub(crate) fn migrate(&mut self, path: &Path) -> Result<()> {
        self.write(|connection| {
            // Read the version again, because another process may have migrated the file meanwhile.
            for migration in &MIGRATIONS[version(connection, path)?..] {
                connection.execute_batch(migration)?;
            }
            crate::runs::add_labels(connection)?;
            connection.pragma_update(None, "application_id", APPLICATION_ID)?;
            Ok(connection.pragma_update(None, "user_version", CURRENT_VERSION)?)
        })
    }

    /// SQLite's busy timeout does not apply to changing the journal mode, so this retries by itself.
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

    /// Runs `changes` in one write transaction.
    pub(crate) fn write<T>(&mut self, changes: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        if let Some(name) = &self.read_only_name {
            return Err(StoreError::ReadOnly(name.clone()));
        }
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let outcome = changes(&transaction)?;
        transaction.commit()?;
        Ok(outcome)
    }

    /// Runs `queries` in one read transaction, so that they agree even while a run is being written.
    pub(crate) fn read<T>(&self, queries: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        queries(&*self.connection.unchecked_transaction()?)
    }
}

pub(crate) fn scratch_connection() -> Result<Connection> {
    let connection = Connection::open("")?;
    connection.set_prepared_statement_cache_capacity(64);
    connection.pragma_update(None, "journal_mode", "MEMORY")?;
    connection.pragma_update(None, "cache_size", -SCRATCH_CACHE_KIB)?;
    Ok(connection)
}

/// Converts SQLite's failure to open a file into an error that names the file.
pub(crate) fn with_file_name(error: StoreError, path: &Path) -> StoreError {
    let StoreError::Sqlite(cause) = &error else { return error };
    let path = path.to_owned();
    match cause.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => StoreError::Foreign(path),
        Some(ErrorCode::DatabaseCorrupt) => StoreError::Damaged { path, cause: cause.to_string() },
        _ => StoreError::Inaccessible { path, cause: cause.to_string() },
    }
}

/// Reads the schema version of a meshbed database, or 0 for an empty file. Any other file is an error.
pub(crate) fn version(connection: &Connection, path: &Path) -> Result<usize> {
    let (application, version, objects): (i64, u32, u32) = connection.query_row(
        "SELECT application_id, max(user_version, 0), (SELECT count(*) FROM sqlite_master)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    if application != i64::from(APPLICATION_ID) && (application, version, objects) != (0, 0, 0) {
        return Err(StoreError::Foreign(path.to_owned()));
    }
    if version as usize > CURRENT_VERSION {
        return Err(StoreError::Newer { path: path.to_owned(), version });
    }
    Ok(version as usize)
}

/// Calls `visit` for each row of a query.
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

/// Collects the rows of a query, each converted by `convert`.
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

/// Parses a column that holds JSON or NULL.
pub(crate) fn json_column<T: serde::de::DeserializeOwned>(
    row: &Row<'_>,
    column: impl rusqlite::RowIndex,
) -> Result<Option<T>> {
    let text = row.get_ref(column)?.as_str_or_null().map_err(rusqlite::Error::from)?;
    Ok(text.map(serde_json::from_str).transpose()?)
}
