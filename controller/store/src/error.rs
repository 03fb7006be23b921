//! What can go wrong with the database.

use std::path::PathBuf;

use crate::RunId;
use crate::campaigns::{CampaignId, TelemetryLevel};

const FREE_SPACE: &str = "\n  help: free some space on the disk that holds the database";

/// A database failure, or a request that the database cannot satisfy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The file does not exist.
    #[error("{}: there is no such database\n  help: run an experiment first, or name the right file with --db", .0.display())]
    Missing(PathBuf),
    /// The file cannot be opened or created.
    #[error("{}: cannot open the database: {cause}\n  help: check that its folder exists and is writable, or name another file with --db", path.display())]
    Inaccessible {
        /// The file.
        path: PathBuf,
        /// SQLite's error message.
        cause: String,
    },
    /// The file or its folder cannot be written, so the database can only be read.
    #[error("{}: this database can only be read, because the file or its folder is not writable\n  help: name another file with --db; `meshbed merge` copies these runs into it", .0.display())]
    ReadOnly(PathBuf),
    /// The file is not a meshbed database. It has not been modified.
    #[error("{}: this is not a meshbed database\n  help: name another file with --db", .0.display())]
    Foreign(PathBuf),
    /// A newer meshbed wrote the file. It has not been modified.
    #[error("{}: this database has format {version}, which is newer than this meshbed\n  help: upgrade meshbed", path.display())]
    Newer {
        /// The file.
        path: PathBuf,
        /// The file's schema version.
        version: u32,
    },
    /// The file is a meshbed database, but is corrupt or incomplete. It has not been modified.
    #[error("{}: this database is damaged: {cause}\n  help: copy it again, with its -wal file if it has one", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with the file.
        cause: String,
    },
    /// No campaign has that id.
    #[error(
        "there is no campaign {0}\n  help: `meshbed campaigns` lists the campaigns of a database"
    )]
    NoSuchCampaign(CampaignId),
    /// The requested data was not kept, because of the campaign's telemetry level.
    #[error(
        "this detail of run {run} was not kept: its campaign has the telemetry level `{kept}`\n  help: run the campaign again with --telemetry {needed}"
    )]
    NotKept {
        /// The run.
        run: RunId,
        /// The run's telemetry level.
        kept: TelemetryLevel,
        /// The lowest level that keeps the requested data.
        needed: TelemetryLevel,
    },
    /// No run has that id.
    #[error("there is no run {0}\n  help: `meshbed runs` lists the runs of a database")]
    NoSuchRun(RunId),
    /// The run has no node or flow of that number.
    #[error("run {run} has no {what} {number}\n  help: a run's details list them, numbered from 0")]
    NotInRun {
        /// The run.
        run: RunId,
        /// `node` or `flow`.
        what: &'static str,
        /// The number that was asked for.
        number: u32,
    },
    /// No table of that name can be exported.
    #[error("there is no table `{0}`\n  help: use one of {tables}", tables = crate::ALL_TABLES.join(", "))]
    NoSuchTable(String),
    /// The run's frames were not recorded.
    #[error("run {0} has no captured frames\n  help: run the experiment again with --pcap")]
    NoFrames(RunId),
    /// The run has no link reports, which a replay builds its links from.
    #[error(
        "run {0} has no observed links\n  help: a replay needs a fleet run of a built-in protocol, in which nodes heard each other"
    )]
    NoObservedLinks(RunId),
    /// No node reported its neighbours, which an observed topology is built from.
    #[error(
        "no node of run {0} reported its neighbours at that time, so its observed links are unknown\n  help: a routing daemon never reports them; export the table `route_changes` or `link_samples`, or choose another time"
    )]
    NoNeighbors(RunId),
    /// A replay has no part of that name.
    #[error("a replay has no part `{0}`\n  help: use experiment, tracks or links")]
    NoSuchPart(String),
    /// SQLite failed.
    #[error("the database failed: {0}{help}", help = if is_disk_full(.0) { FREE_SPACE } else { "" })]
    Sqlite(rusqlite::Error),
    /// A column holds invalid JSON.
    #[error("the database holds damaged JSON: {0}")]
    Json(serde_json::Error),
    /// An export cannot be written.
    #[error("cannot write the export: {0}")]
    Write(std::io::Error),
}

impl StoreError {
    /// Whether the database's disk has no space left.
    pub fn is_disk_full(&self) -> bool {
        matches!(self, Self::Sqlite(cause) if is_disk_full(cause))
    }

    /// Whether the user's request or file is at fault, as opposed to an internal failure.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Sqlite(_) | Self::Json(_) | Self::Write(_))
    }
}

fn is_disk_full(error: &rusqlite::Error) -> bool {
    // SQLite reports a failure to grow its -shm file as an I/O error.
    error.sqlite_error().is_some_and(|error| {
        error.code == rusqlite::ErrorCode::DiskFull
            || error.extended_code.get() == rusqlite::ffi::SQLITE_IOERR_SHMSIZE
    })
}

// Each cause is already part of the message. Marking it as `#[source]` too would print it twice.
impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(error)
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        if error.is_io() { Self::Write(error.into()) } else { Self::Json(error) }
    }
}

impl From<std::io::Error> for StoreError {
    fn from(error: std::io::Error) -> Self {
        Self::Write(error)
    }
}
