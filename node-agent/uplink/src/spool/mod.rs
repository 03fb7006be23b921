//! Records that the controller has not acknowledged yet, in memory or in a folder.
//!
//! - `backlog`: those of one run.
//! - `file`: the format on the disk.
//! - `recovery`: what an earlier process left there.

mod backlog;
mod file;
mod recovery;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use meshbed_input::InputError;
use meshbed_proto::{Acknowledgement, Amendment, NodePlan, Record, Start, Telemetry};
use prost::Message;

use self::backlog::Backlog;
pub use self::file::{Ending, SpoolReader};
use self::file::{Entry, SpoolFile, Started, has_extension};
pub(crate) use self::recovery::Unfinished;
use crate::boot_id;

/// The extension of a file that has every record that was sent.
const WHOLE: &str = "spool";

/// Numbers each run's records, and keeps them until they are acknowledged.
///
/// Runs are kept apart, so one that the controller does not know holds up no other.
#[derive(Default)]
pub(crate) struct Spool {
    folder: Option<Folder>,
    runs: Vec<Backlog>,
}

struct Folder {
    path: PathBuf,
    /// Files are numbered, as no clock here can be trusted to put them in order.
    next_serial: u64,
    _lock: File,
}

impl Spool {
    /// The spool of the agent `name` below `root`, and the run that it was last in, if that can go on.
    pub fn open(root: &Path, name: &str) -> Result<(Self, Option<Unfinished>), InputError> {
        let path = root.join(folder_name(name));
        let unusable = |error: &dyn std::fmt::Display, remedy| {
            InputError::new(
                &path.display().to_string(),
                format!("cannot be the spool: {error}"),
                remedy,
            )
        };
        let unwritable = |error| unusable(&error, "give --spool a folder that is writable");
        let lock =
            std::fs::create_dir_all(&path).and_then(|()| File::open(&path)).map_err(unwritable)?;
        lock.try_lock().map_err(|_| {
            unusable(
                &"another agent is using it",
                "end that agent, or give this one another --name",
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
                Ok(Some((backlog, unfinished))) => {
                    spool.runs.push(backlog);
                    latest = unfinished;
                }
                Ok(None) => drop(std::fs::remove_file(&path)),
                Err(error) => tracing::warn!("{} is left as it is: {error:#}", path.display()),
            }
        }
        spool.finish_all_but(latest.as_ref().map(|unfinished| unfinished.plan.run));
        Ok((spool, latest))
    }

    /// Makes room for a run that is being prepared.
    pub fn begin(&mut self, plan: &NodePlan) -> Result<()> {
        // An earlier run may have records yet to come, unless it never started or is being repeated.
        self.discard(|backlog| backlog.next_sequence == 1 || backlog.run == plan.run);
        let create = |folder: &mut Folder| {
            let path =
                folder.path.join(format!("{:06}-{:016x}.{WHOLE}", folder.next_serial, plan.run));
            folder.next_serial += 1;
            let first = Entry { plan: Some(Box::new(plan.clone())), ..Entry::default() };
            SpoolFile::create(path, &first)
                .with_context(|| format!("cannot write to the spool {}", folder.path.display()))
        };
        let file = self.folder.as_mut().map(create).transpose()?;
        self.runs.push(Backlog::new(plan.run, plan.node, file));
        Ok(())
    }

    /// It reaches the disk with the first records, so that it cannot make the start late.
    pub fn note_start(&mut self, start: &Start) {
        let started =
            Started { boot_id: boot_id(), clock_us: start.clock_us, elapsed_us: start.elapsed_us };
        self.note(start.run, &Entry { started: Some(started), ..Entry::default() });
    }

    /// It reaches the disk with the record that confirms it.
    pub fn note_amendment(&mut self, amendment: &Amendment) {
        self.note(amendment.run, &Entry { amendment: Some(amendment.clone()), ..Entry::default() });
    }

    fn note(&mut self, run: u64, entry: &Entry) {
        let backlog = self.runs.iter_mut().find(|backlog| backlog.run == run && backlog.is_saving);
        if let Some(file) = backlog.and_then(|backlog| backlog.file.as_mut())
            && let Err(error) = file.append(&entry.encode_to_vec())
        {
            tracing::warn!("cannot write {}: {error}", file.path.display());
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

    /// The next batch to send, unless too many are on their way.
    pub fn next_batch(&mut self) -> Option<Telemetry> {
        self.runs.iter_mut().find_map(Backlog::next_batch)
    }

    pub fn acknowledge(&mut self, stored: Acknowledgement) {
        for backlog in self.runs.iter_mut().filter(|backlog| backlog.run == stored.run) {
            backlog.acknowledge(stored.sequence);
        }
        self.close_stored();
    }

    /// Starts again from the oldest batch, for a new stream.
    pub fn rewind(&mut self) {
        self.runs.iter_mut().for_each(Backlog::rewind);
    }

    pub fn records(&self) -> u64 {
        self.runs.iter().map(Backlog::records).sum()
    }

    /// Whether any would go with the process.
    pub fn has_records_in_memory(&self) -> bool {
        self.runs.iter().any(Backlog::has_records_in_memory)
    }

    /// Notes that no run but `going_on` will have more records.
    pub fn finish_all_but(&mut self, going_on: Option<u64>) {
        for backlog in self.runs.iter_mut().filter(|backlog| Some(backlog.run) != going_on) {
            backlog.is_finished = true;
        }
        self.close_stored();
    }

    /// The latest run stays known, so that records after one that broke it off get no numbers.
    fn close_stored(&mut self) {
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

/// Any name gives a folder of its own, directly below the root.
fn folder_name(name: &str) -> String {
    let escape = |byte: u8| match byte {
        b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escape).collect()
}
