//! Records that the controller has not acknowledged yet, in memory or in a folder.
//!
//! - `worker`: the thread that does the spool's disk I/O.
//! - `backlog`: the unacknowledged records of one run.
//! - `delivery`: which of them to send next, and under which numbers.
//! - `file`: the file format.
//! - `scanner`: reading whatever is intact in a file.
//! - `recovery`: reading the files that an earlier process left.
//! - `disk`: the doctor's check of the spool's disk.

mod backlog;
#[cfg(test)]
mod damage_tests;
mod delivery;
mod disk;
mod file;
mod recovery;
mod scanner;
#[cfg(test)]
mod tests;
mod worker;

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use meshbed_input::InputError;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::{Acknowledgement, Amendment, Finding, NodePlan, Record, Start};
use prost::Message;

use self::backlog::Backlog;
pub(crate) use self::backlog::disturbance;
pub use self::disk::examine_spool;
#[cfg(test)]
pub(crate) use self::file::BEFORE_SYNC;
pub use self::file::{Ending, SpoolReader};
use self::file::{Entry, SpoolFile, Started};
pub(crate) use self::recovery::InterruptedRun;
pub use self::scanner::SpoolScanner;
pub(crate) use self::worker::SpoolWorker;
use crate::boot_id;

/// The extension of a file that holds every record that was sent.
const COMPLETE: &str = "spool";
/// The extension of a file that lacks its later records, because they could not be written.
const PARTIAL: &str = "partial";
/// The extension of a damaged file, which is kept for the user to inspect and is never removed.
const DAMAGED: &str = "damaged";

/// Numbers each run's records, and keeps them until they are acknowledged.
///
/// Each run has its own backlog, so a run that the controller does not know cannot block another.
/// A run that continues after its file was damaged has a second backlog, which waits for the first.
/// With a folder, the methods block on the disk, so an uplink calls them through [`SpoolWorker`].
#[derive(Default)]
pub(crate) struct Spool {
    folder: Option<Folder>,
    runs: Vec<Backlog>,
}

struct Folder {
    path: PathBuf,
    agent: String,
    /// Files are numbered to keep them in order, because a device's wall clock cannot be trusted.
    next_serial: u64,
    _lock: File,
}

impl Spool {
    /// Opens the spool of the agent `name` below `root`. Also returns the agent's last run, if that
    /// was interrupted.
    pub fn open(root: &Path, name: &str) -> Result<(Self, Option<InterruptedRun>), InputError> {
        let path = root.join(folder_name(name));
        let unusable = |error: &dyn std::fmt::Display, remedy| {
            InputError::new(
                &path.display().to_string(),
                format!("cannot be used as the spool: {error}"),
                remedy,
            )
        };
        let unwritable = |error| unusable(&error, "give --spool a folder that is writable");
        let lock =
            std::fs::create_dir_all(&path).and_then(|()| File::open(&path)).map_err(unwritable)?;
        lock.try_lock().map_err(|_| {
            unusable(
                &"another agent is using it",
                "stop that agent, or give this one another --name",
            )
        })?;

        let files = recovery::list(&path).map_err(unwritable)?;
        let next_serial = files.last().map_or(1, |(serial, _)| serial.saturating_add(1));
        let folder = Folder { path, agent: name.to_owned(), next_serial, _lock: lock };
        let mut spool = Self { folder: Some(folder), runs: Vec::new() };
        let mut latest = None;
        for (_, path) in files {
            latest = None;
            match recovery::recover(&path, name) {
                Ok(Some((backlog, interrupted))) => {
                    spool.runs.push(backlog);
                    latest = interrupted;
                }
                Ok(None) => {}
                Err(error) => tracing::warn!("{} is ignored: {error:#}", path.display()),
            }
        }
        let resumable = spool.runs.len().saturating_sub(latest.is_some().into());
        spool.runs[..resumable].iter_mut().for_each(|backlog| backlog.is_closed = true);
        spool.remove_stored();
        Ok((spool, latest))
    }

    /// Creates the backlog, and its file, for a run that is being prepared.
    pub fn begin(&mut self, plan: &NodePlan) -> Result<()> {
        // Earlier runs are kept, as they may still get records. The exceptions are a run that has
        // no records because it never started, and an earlier attempt at this same run.
        self.runs
            .extract_if(.., |backlog| backlog.is_empty() || backlog.run == plan.run)
            .for_each(|mut backlog| backlog.release_file());
        let file = self.folder.as_mut().map(|folder| folder.create_file(plan)).transpose()?;
        self.runs.push(Backlog::new(plan.run, plan.node, file));
        Ok(())
    }

    /// Begins a new segment of a run that is resumed, in a new file if its own cannot be continued.
    pub fn resume(&mut self, plan: &NodePlan) {
        let earlier = self.backlog_of(plan.run);
        let next_sequence = earlier.as_ref().map_or(1, |backlog| backlog.next_sequence());
        if let Some(backlog) = earlier.filter(|backlog| !backlog.is_closed) {
            return backlog.begin_segment(next_sequence);
        }
        let created = self.folder.as_mut().map(|folder| folder.create_file(plan)).transpose();
        let error = created.as_ref().err().map(|error| format!("{error:#}"));
        let mut backlog = Backlog::new(plan.run, plan.node, created.unwrap_or_default());
        error.inspect(|error| backlog.warn_of_write_error(error));
        backlog.begin_segment(next_sequence);
        self.runs.push(backlog);
    }

    /// The runs whose last record is in the spool.
    pub fn finished_runs(&self) -> impl Iterator<Item = u64> {
        self.runs.iter().filter(|backlog| backlog.has_last_record()).map(|backlog| backlog.run)
    }

    /// The state of the spool's disk, if there is one. Only a `thorough` check always writes to it.
    pub fn examine(&self, thorough: bool) -> Option<Finding> {
        self.folder.as_ref().map(|folder| disk::examine(&folder.path, thorough))
    }

    /// The backlog that takes the run's new records.
    fn backlog_of(&mut self, run: u64) -> Option<&mut Backlog> {
        self.runs.iter_mut().rfind(|backlog| backlog.run == run)
    }

    /// Saves the start time without syncing. The first records' sync puts it on the disk.
    pub fn save_start(&mut self, start: &Start) {
        let agent = self.folder.as_ref().map(|folder| folder.agent.clone()).unwrap_or_default();
        self.save(start.run, || {
            let Start { clock_us, elapsed_us, .. } = *start;
            let started = Started { boot_id: boot_id(), clock_us, elapsed_us, agent };
            Entry { started: Some(started), ..Entry::default() }
        });
    }

    /// Saves an amendment without syncing. The sync of the record that confirms the amendment puts
    /// both on the disk.
    pub fn save_amendment(&mut self, amendment: Amendment) {
        self.save(amendment.run, || Entry { amendment: Some(amendment), ..Entry::default() });
    }

    fn save(&mut self, run: u64, entry: impl FnOnce() -> Entry) {
        let backlog = self.backlog_of(run).filter(|backlog| backlog.is_saving);
        if let Some(file) = backlog.and_then(|backlog| backlog.file.as_mut())
            && let Err(error) = file.append(&entry().encode_to_vec())
        {
            tracing::warn!("cannot write {}: {error}", file.path.display());
        }
    }

    /// Ends every unfinished run with `error`, after a panic that may have lost records.
    pub fn fail_unfinished(&mut self, error: &str) {
        for backlog in &mut self.runs {
            backlog.fail(error);
        }
    }

    pub fn append(&mut self, run: u64, node: u32, records: Vec<Record>) {
        let position =
            self.runs.iter().rposition(|backlog| backlog.run == run).unwrap_or_else(|| {
                self.runs.push(Backlog::new(run, node, None));
                self.runs.len() - 1
            });
        self.runs[position].append(records);
    }

    /// The next batch to send. `None` if there is none, or if too many are in flight.
    pub fn next_batch(&mut self) -> Option<Reply> {
        (0..self.runs.len()).find_map(|position| {
            let is_next = self.sending_backlog(self.runs[position].run) == Some(position);
            is_next.then(|| self.runs[position].next_batch())?
        })
    }

    pub fn acknowledge(&mut self, stored: Acknowledgement) {
        if let Some(position) = self.sending_backlog(stored.run) {
            self.runs[position].acknowledge(stored);
        }
        self.remove_stored();
    }

    /// The position of the run's oldest backlog that has unacknowledged records.
    fn sending_backlog(&self, run: u64) -> Option<usize> {
        self.runs.iter().position(|backlog| backlog.run == run && !backlog.is_stored())
    }

    /// Starts again from the oldest batch, for a new stream.
    pub fn rewind(&mut self) {
        self.runs.iter_mut().for_each(Backlog::rewind);
    }

    /// The number of unacknowledged records.
    pub fn records(&self) -> u64 {
        self.runs.iter().map(Backlog::records).sum()
    }

    /// Whether any records are only in memory, and would be lost if the process ended.
    pub fn has_records_in_memory(&self) -> bool {
        self.runs.iter().any(Backlog::has_records_in_memory)
    }

    /// Marks a run that is not resumed as finished: it will get no more records.
    pub fn abandon(&mut self, run: u64) {
        self.backlog_of(run).into_iter().for_each(|backlog| backlog.is_closed = true);
        self.remove_stored();
    }

    /// Removes the finished runs that the controller has stored completely. The latest run's empty
    /// backlog is kept: if the spool aborted that run, its node may still send records, and a new
    /// backlog would number them from 1 again.
    fn remove_stored(&mut self) {
        let latest = self.runs.last().map(|backlog| backlog.run);
        self.runs.retain_mut(|backlog| {
            let is_done = backlog.is_closed && backlog.is_stored();
            if is_done {
                backlog.release_file();
            }
            !is_done || Some(backlog.run) == latest
        });
    }
}

impl Folder {
    fn create_file(&mut self, plan: &NodePlan) -> Result<SpoolFile> {
        let path = self.path.join(format!("{:06}-{:016x}.{COMPLETE}", self.next_serial, plan.run));
        self.next_serial = self.next_serial.saturating_add(1);
        let first = Entry { plan: Some(Box::new(plan.clone())), ..Entry::default() };
        SpoolFile::create(path, &first)
            .with_context(|| format!("cannot write to the spool {}", self.path.display()))
    }
}

/// Percent-encodes an agent's name, so that each name has its own folder directly below the root.
fn folder_name(name: &str) -> String {
    let escape = |byte: u8| match byte {
        b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escape).collect()
}
