//! Opening a database that cannot be written, or must not be.

use std::path::Path;
use std::time::Duration;

use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::database::{
    BUSY_TIMEOUT, CURRENT_VERSION, collect_rows, scratch_connection, version, with_file_name,
};
use crate::{Result, Store, StoreError, owner};

impl Store {
    /// Whether the file cannot be written, as in a read-only folder. Every change is then rejected.
    pub fn is_read_only(&self) -> bool {
        self.read_only_name.is_some()
    }

    /// Opens a database without modifying it. If it needs changes before it can be read, they are
    /// made in a scratch copy. Error messages refer to the file as `name`.
    pub(crate) fn open_read_only(path: &Path, name: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(StoreError::Missing(name.to_owned()));
        }
        let opened = connect(path).and_then(|connection| {
            let connection = match version(&connection, name)? {
                0 => return Err(StoreError::Foreign(name.to_owned())),
                CURRENT_VERSION if !has_abandoned_run(&connection)? => connection,
                _ => updated_copy(&connection, name)?,
            };
            connection.pragma_update(None, "query_only", true)?;
            Ok(Self { connection, read_only_name: Some(name.to_owned()) })
        });
        opened.map_err(|error| with_file_name(error, name))
    }
}

/// Whether a run is still stored as running, although its process has ended.
fn has_abandoned_run(connection: &Connection) -> Result<bool> {
    let sql = "SELECT owner FROM runs WHERE status = 'running'";
    let owners: Vec<String> = collect_rows(connection, sql, [], |row| Ok(row.get(0)?))?;
    Ok(owners.iter().any(|owner| owner::has_ended(owner)))
}

fn updated_copy(original: &Connection, name: &Path) -> Result<Connection> {
    let mut copy = Store::new(scratch_connection()?);
    let backup = Backup::new(original, &mut copy.connection)?;
    while backup.step(-1)? != StepResult::Done {
        std::thread::sleep(Duration::from_millis(5));
    }
    drop(backup);
    copy.migrate(name)?;
    copy.mark_interrupted_runs()?;
    Ok(copy.connection)
}

fn connect(path: &Path) -> Result<Connection> {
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
    // A file that cannot be written was opened read-only after all, and would leave a log behind.
    if has_log || !connection.is_readonly(rusqlite::MAIN_DB)? {
        connection.busy_timeout(BUSY_TIMEOUT)?;
        connection.pragma_update(None, "query_only", true)?;
        match connection.query_row("SELECT count(*) FROM sqlite_master", [], |_| Ok(())) {
            Err(error) if is_denied(&error) => {}
            probe => return Ok(probe.map(|()| connection)?),
        }
    }

    // The shared-memory index, the -shm file, does not exist. So no process has the database open,
    // and it can be read without locks.
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
    // `immutable` would ignore the log, and with it the last commits. In exclusive locking mode,
    // SQLite builds the log's index in memory.
    let parameter = if has_log { "vfs=unix-none" } else { "immutable=1" };
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(format!("file:{escaped}?{parameter}"), flags)?;
    connection.pragma_update(None, "locking_mode", "EXCLUSIVE")?;
    Ok(connection)
}

/// Whether SQLite failed because it may not write or create a file.
pub(crate) fn is_denied(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}
