//! Opening and migrating a database file, and helpers for queries.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row, TransactionBehavior};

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
    concat!(
        include_str!("migrations/6-experiment-text.sql"),
        include_str!("migrations/6-exclusions.sql"),
        include_str!("migrations/6-records.sql"),
        include_str!("migrations/6-clocks.sql"),
    ),
];
/// How long to wait for another process's write.
pub(crate) const BUSY_TIMEOUT: Duration = Duration::from_secs(120);
/// The size of a scratch database's page cache. Pages beyond it go to a temporary file.
const SCRATCH_CACHE_KIB: i32 = 32 << 10;

/// One connection to a database. Threads and processes each open their own.
pub struct Store {
    pub(crate) connection: Connection,
}

impl Store {
    /// Opens a database, creating it if it does not exist.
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
        let mut store = Self { connection: scratch_connection()? };
        store.migrate(Path::new("scratch"))?;
        Ok(store)
    }

    /// Opens a database without modifying it. A database of an earlier version is copied to a
    /// scratch database, which is then migrated. Error messages refer to the file as `name`.
    pub(crate) fn open_read_only(path: &Path, name: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(StoreError::Missing(name.to_owned()));
        }
        let opened =
            read_only_connection(path).and_then(|connection| match version(&connection, name)? {
                0 => Err(StoreError::Foreign(name.to_owned())),
                version if version == MIGRATIONS.len() => Ok(Self { connection }),
                _ => {
                    let mut store = Self { connection: scratch_connection()? };
                    let backup = Backup::new(&connection, &mut store.connection)?;
                    while backup.step(-1)? != StepResult::Done {
                        std::thread::sleep(Duration::from_millis(5));
                    }
                    drop(backup);
                    store.migrate(name).map(|()| store)
                }
            });
        opened.map_err(|error| with_file_name(error, name))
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
                let mut store = Self { connection };
                store.prepare(path).map(|()| store)
            });
        opened.map_err(|error| with_file_name(error, path))
    }

    fn prepare(&mut self, path: &Path) -> Result<()> {
        self.connection.busy_timeout(BUSY_TIMEOUT)?;
        self.connection.set_prepared_statement_cache_capacity(64);
        if version(&self.connection, path)? < MIGRATIONS.len() {
            self.use_write_ahead_log()?;
            self.migrate(path)?;
        }
        Ok(self.connection.pragma_update(None, "synchronous", "FULL")?)
    }

    fn migrate(&mut self, path: &Path) -> Result<()> {
        self.write(|connection| {
            // Read the version again, because another process may have migrated the file meanwhile.
            for migration in &MIGRATIONS[version(connection, path)?..] {
                connection.execute_batch(migration)?;
            }
            connection.pragma_update(None, "application_id", APPLICATION_ID)?;
            Ok(connection.pragma_update(None, "user_version", MIGRATIONS.len())?)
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

fn scratch_connection() -> Result<Connection> {
    let connection = Connection::open("")?;
    connection.set_prepared_statement_cache_capacity(64);
    connection.pragma_update(None, "journal_mode", "MEMORY")?;
    connection.pragma_update(None, "cache_size", -SCRATCH_CACHE_KIB)?;
    Ok(connection)
}

fn read_only_connection(path: &Path) -> Result<Connection> {
    let path = path.canonicalize().unwrap_or_else(|_| Path::new(".").join(path));
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    let has_log = Path::new(&log).exists();
    // With a write-ahead log, open read-only: a writable connection would checkpoint the log into
    // the file on closing. Without one, open writable: a read-only connection would create an empty
    // log and leave it behind.
    let access =
        if has_log { OpenFlags::SQLITE_OPEN_READ_ONLY } else { OpenFlags::SQLITE_OPEN_READ_WRITE };
    let connection = Connection::open_with_flags(&path, access)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.pragma_update(None, "query_only", true)?;
    let probe = connection.query_row("SELECT count(*) FROM sqlite_master", [], |_| Ok(()));
    let code = probe.as_ref().err().and_then(rusqlite::Error::sqlite_error_code);
    if has_log || !matches!(code, Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)) {
        return Ok(probe.map(|()| connection)?);
    }
    // The folder is read-only. It has no write-ahead log and none can be created, so the file can be
    // opened as immutable.
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Ok(Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)?)
}

/// Converts SQLite's failure to open a file into an error that names the file.
fn with_file_name(error: StoreError, path: &Path) -> StoreError {
    let StoreError::Sqlite(cause) = &error else { return error };
    let path = path.to_owned();
    match cause.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => StoreError::Foreign(path),
        Some(ErrorCode::DatabaseCorrupt) => StoreError::Damaged { path, cause: cause.to_string() },
        _ => StoreError::Inaccessible { path, cause: cause.to_string() },
    }
}

/// Reads the schema version of a meshbed database, or 0 for an empty file. Any other file is an error.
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
