//! Records that the controller has not acknowledged yet, in memory or in a folder.
//!
//! - `worker`: the thread that does the spool's disk I/O.
//! - `backlog`: the unacknowledged records of one run.
//! - `file`: the file format.
//! - `recovery`: reading the files that an earlier process left.

mod backlog;
mod file;
mod recovery;
#[cfg(test)]
mod tests;
mod worker;

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use meshbed_input::InputError;
use meshbed_proto::{Acknowledgement, Amendment, NodePlan, Record, Start, Telemetry};
use prost::Message;

use self::backlog::Backlog;
#[cfg(test)]
pub(crate) use self::file::BEFORE_SYNC;
pub use self::file::{Ending, SpoolReader};
use self::file::{Entry, SpoolFile, Started, has_extension};
pub(crate) use self::recovery::InterruptedRun;
pub(crate) use self::worker::SpoolWorker;
use crate::boot_id;

/// The extension of a file that holds every record that was sent.
const COMPLETE: &str = "spool";

/// Numbers each run's records, and keeps them until they are acknowledged.
///
/// Each run has its own backlog, so a run that the controller does not know cannot block another.
/// With a folder, the methods block on the disk, so an uplink calls them through [`SpoolWorker`].
#[derive(Default)]
pub(crate) struct Spool {
    folder: Option<Folder>,
    runs: Vec<Backlog>,
}

struct Folder {
    path: PathBuf,
    /// Files are numbered to keep them in order, because a device's wall clock cannot be trusted.
    next_serial: u64,
    _lock: File,
}

impl Spool {
    /// Opens the spool of the agent `name` below `root`. Also returns the agent's last run, if that
    /// was interrupted and can be resumed.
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
        let mut spool =
            Self { folder: Some(Folder { path, next_serial, _lock: lock }), runs: Vec::new() };
        let mut latest = None;
        for (_, path) in files {
            latest = None;
            match recovery::recover(&path) {
                Ok(Some((backlog, interrupted))) => {
                    spool.runs.push(backlog);
                    latest = interrupted;
                }
                Ok(None) => drop(std::fs::remove_file(&path)),
                Err(error) => tracing::warn!("{} is ignored: {error:#}", path.display()),
            }
        }
        spool.finish_all_but(latest.as_ref().map(|interrupted| interrupted.plan.run));
        Ok((spool, latest))
    }

    /// Creates the backlog, and its file, for a run that is being prepared.
    pub fn begin(&mut self, plan: &NodePlan) -> Result<()> {
        // Earlier runs are kept, as they may still get records. The exceptions are a run that has
        // no records because it never started, and an earlier attempt at this same run.
        self.discard(|backlog| backlog.next_sequence == 1 || backlog.run == plan.run);
        let create = |folder: &mut Folder| {
            let path =
                folder.path.join(format!("{:06}-{:016x}.{COMPLETE}", folder.next_serial, plan.run));
            folder.next_serial += 1;
            let first = Entry { plan: Some(Box::new(plan.clone())), ..Entry::default() };
            SpoolFile::create(path, &first)
                .with_context(|| format!("cannot write to the spool {}", folder.path.display()))
        };
        let file = self.folder.as_mut().map(create).transpose()?;
        self.runs.push(Backlog::new(plan.run, plan.node, file));
        Ok(())
    }

    /// Saves the start time without syncing. The first records' sync puts it on the disk.
    pub fn save_start(&mut self, start: &Start) {
        self.save(start.run, || {
            let Start { clock_us, elapsed_us, .. } = *start;
            let started = Started { boot_id: boot_id(), clock_us, elapsed_us };
            Entry { started: Some(started), ..Entry::default() }
        });
    }

    /// Saves an amendment without syncing. The sync of the record that confirms the amendment puts
    /// both on the disk.
    pub fn save_amendment(&mut self, amendment: Amendment) {
        self.save(amendment.run, || Entry { amendment: Some(amendment), ..Entry::default() });
    }

    fn save(&mut self, run: u64, entry: impl FnOnce() -> Entry) {
        let backlog = self.runs.iter_mut().find(|backlog| backlog.run == run && backlog.is_saving);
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
            self.runs.iter().position(|backlog| backlog.run == run).unwrap_or_else(|| {
                self.runs.push(Backlog::new(run, node, None));
                self.runs.len() - 1
            });
        self.runs[position].append(records);
    }

    /// The next batch to send. `None` if there is none, or if too many are in flight.
    pub fn next_batch(&mut self) -> Option<Telemetry> {
        self.runs.iter_mut().find_map(Backlog::next_batch)
    }

    pub fn acknowledge(&mut self, stored: Acknowledgement) {
        for backlog in self.runs.iter_mut().filter(|backlog| backlog.run == stored.run) {
            backlog.acknowledge(stored.sequence);
        }
        self.remove_stored();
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

    /// Marks every run except `active` as finished: it will get no more records.
    pub fn finish_all_but(&mut self, active: Option<u64>) {
        for backlog in self.runs.iter_mut().filter(|backlog| Some(backlog.run) != active) {
            backlog.is_finished = true;
        }
        self.remove_stored();
    }

    /// Removes the finished runs that the controller has stored completely. The latest run's empty
    /// backlog is kept: if the spool aborted that run, its node may still send records, and a new
    /// backlog would number them from 1 again.
    fn remove_stored(&mut self) {
        let latest = self.runs.last().map(|backlog| backlog.run);
        for backlog in
            self.runs.iter_mut().filter(|backlog| backlog.is_finished && backlog.records() == 0)
        {
            remove_file(backlog);
        }
        self.runs.retain(|backlog| {
            !backlog.is_finished || backlog.records() > 0 || Some(backlog.run) == latest
        });
    }

    fn discard(&mut self, unwanted: impl Fn(&Backlog) -> bool) {
        self.runs
            .extract_if(.., |backlog| unwanted(backlog))
            .for_each(|mut backlog| remove_file(&mut backlog));
    }
}

fn remove_file(backlog: &mut Backlog) {
    if let Some(file) =
        backlog.file.take().filter(|file| !has_extension(&file.path, &[recovery::DAMAGED]))
    {
        file.remove();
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
