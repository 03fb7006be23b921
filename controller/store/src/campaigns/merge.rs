//! Importing the runs and campaigns of another database.

use std::fs::File;
use std::path::{Path, PathBuf};

use rusqlite::backup::Progress;
use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::record::campaign_with;
use super::review::Annotations;
use super::transfer::{TableGroup, renumber_summaries};
use super::{CampaignId, Decision, TelemetryLevel};
use crate::database::{collect_rows, for_each_row, json_column};
use crate::{Backend, Result, RunId, Status, Store, StoreError, Summary, owner};

/// A database to merge from. It has passed an integrity check, and is only read.
pub struct MergeSource {
    store: Store,
    path: PathBuf,
}

/// What a merge did.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Merged {
    /// Runs that were new.
    pub added: u32,
    /// Runs that were already there, and gained records, a disturbance or a user's later decision.
    pub updated: u32,
    /// Runs that were there already.
    pub present: u32,
    /// Runs that were skipped because they are still running.
    pub running: u32,
    /// The ids of the source's campaigns in the target database.
    pub campaigns: Vec<u32>,
}

/// How complete one database's copy of a run is.
struct RunCopy {
    run: RunId,
    /// Identifies the run in every database, whereas its id differs between databases.
    token: i64,
    records: u64,
    is_closed: bool,
    is_running: bool,
}

impl MergeSource {
    /// Opens a database of this version or an earlier one. Error messages refer to it as `name`.
    pub fn open(path: &Path, name: &Path) -> Result<Self> {
        let store = Store::open_read_only(path, name)?;
        let damaged = |cause: String| StoreError::Damaged { path: PathBuf::from(name), cause };
        match find_damage(&store.connection) {
            Ok(None) => {
                Ok(Self { store, path: path.canonicalize().unwrap_or_else(|_| path.into()) })
            }
            Ok(Some(cause)) => Err(damaged(cause)),
            Err(error) => Err(damaged(error.to_string())),
        }
    }

    /// Saves the database as a single file, including the contents of its write-ahead log.
    ///
    /// A database of an earlier version keeps its format if it is not in use, so that a controller of
    /// that version can still merge the copy.
    pub fn save(&self, path: &Path) -> Result<()> {
        // A file without a log is complete, and no process has it open.
        let mut log = self.path.clone().into_os_string();
        log.push("-wal");
        let unused_since =
            || self.path.metadata().ok()?.modified().ok().filter(|_| !Path::new(&log).exists());
        if let Some(modified) = unused_since() {
            std::io::copy(&mut File::open(&self.path)?, &mut File::create(path)?)?;
            if unused_since() == Some(modified) {
                return Ok(());
            }
            File::create(path)?;
        }
        Ok(self.store.connection.backup(rusqlite::MAIN_DB, path, None::<fn(Progress)>)?)
    }
}

impl Store {
    /// Adds the runs and campaigns that this database lacks, under new ids. Each run and campaign is
    /// one transaction, so an interrupted merge can simply be repeated.
    pub fn merge(&mut self, source: &MergeSource) -> Result<Merged> {
        source.store.read(|source| {
            let mut merged = Merged::default();
            let tables = TableGroup::of_runs(&self.connection)?;
            let sql = "SELECT run FROM runs ORDER BY run";
            for run in collect_rows(source, sql, [], |row| Ok(row.get::<_, i64>(0)?))? {
                let Some(theirs) = RunCopy::find(source, "run", run)? else { continue };
                self.write(|target| merge_run(source, &theirs, target, &tables, &mut merged))?;
            }
            let tables = TableGroup::of_campaigns(&self.connection)?;
            let sql = "SELECT campaign, fingerprint FROM campaigns ORDER BY campaign";
            for_each_row(source, sql, [], |row| {
                let (campaign, fingerprint): (CampaignId, String) = row.try_into()?;
                merged.campaigns.push(self.write(|target| {
                    campaign_with(target, &fingerprint)?
                        .map_or_else(|| tables.copy(source, campaign, target, None), Ok)
                })?);
                Ok(())
            })?;
            Ok(merged)
        })
    }
}

fn merge_run(
    source: &Connection,
    theirs: &RunCopy,
    target: &Connection,
    tables: &TableGroup,
    merged: &mut Merged,
) -> Result<()> {
    let ours = RunCopy::find(target, "token", theirs.token)?;
    let our_annotations = match &ours {
        _ if theirs.is_running => {
            merged.running += 1;
            return Ok(());
        }
        Some(ours)
            if ours.is_running
                || (ours.records, ours.is_closed) >= (theirs.records, theirs.is_closed) =>
        {
            if Annotations::read(source, theirs.run)?.apply(target, ours.run)? {
                merged.updated += 1;
            } else {
                merged.present += 1;
            }
            return Ok(());
        }
        Some(ours) => {
            let annotations = Annotations::read(target, ours.run)?;
            tables.delete(target, ours.run)?;
            merged.updated += 1;
            Some(annotations)
        }
        None => {
            merged.added += 1;
            None
        }
    };
    let run = tables.copy(source, theirs.run, target, ours.map(|ours| ours.run))?;
    if let Some(annotations) = our_annotations {
        annotations.apply(target, run)?;
    }
    renumber_summaries(target, run)
}

impl RunCopy {
    fn find(connection: &Connection, column: &str, value: i64) -> Result<Option<Self>> {
        let mut select = connection.prepare_cached(&format!(
            "SELECT run, token, status, owner, (SELECT coalesce(sum(records), 0) FROM nodes WHERE run = runs.run)
             FROM runs WHERE {column} = ?"
        ))?;
        let found: Option<(RunId, i64, String, String, u64)> =
            select.query_row([value], |row| row.try_into()).optional()?;
        Ok(found.map(|(run, token, status, process, records)| Self {
            run,
            token,
            records,
            is_closed: !matches!(status.as_str(), "running" | "interrupted"),
            is_running: status == "running" && !owner::has_ended(&process),
        }))
    }
}

/// Looks for damage in a source database that a merge would carry into the target.
fn find_damage(connection: &Connection) -> Result<Option<String>> {
    let integrity: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    if integrity != "ok" {
        return Ok(Some(integrity.replace('\n', " ")));
    }
    let reference = Store::scratch()?.connection;
    for read in [TableGroup::of_runs, TableGroup::of_campaigns] {
        // Tables that a user added are harmless, so they are ignored.
        let (expected, mut found) = (read(&reference)?, read(connection)?);
        found.children.retain(|table| expected.children.contains(table));
        if found != expected {
            return Ok(Some("its tables are not those of its version".to_owned()));
        }
    }
    let sql = "SELECT json_quote(status), json_quote(backend), json_quote(telemetry), warnings, final_summary,
                      json_quote(review) FROM runs";
    for_each_row(connection, sql, [], |row| {
        json_column::<Status>(row, 0)?;
        json_column::<Backend>(row, 1)?;
        json_column::<TelemetryLevel>(row, 2)?;
        json_column::<Vec<String>>(row, 3)?;
        json_column::<Summary>(row, 4)?;
        json_column::<Option<Decision>>(row, 5).map(drop)
    })?;
    Ok(None)
}
