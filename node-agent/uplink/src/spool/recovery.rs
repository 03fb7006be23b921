//! Reading the spool files that an earlier process left.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use meshbed_proto::record::Body;
use meshbed_proto::{NodePlan, Resumption};

use super::COMPLETE;
use super::backlog::{Backlog, PARTIAL};
use super::file::{Ending, SpoolFile, SpoolReader, Started, has_extension};

/// The extension of a damaged file, which is kept for the user to inspect and is never removed.
pub(super) const DAMAGED: &str = "damaged";

/// A run that was in progress when the agent's process died.
pub(crate) struct InterruptedRun {
    pub plan: Box<NodePlan>,
    pub started: Started,
    pub resumption: Resumption,
}

/// The spool files of a folder with their serial numbers, oldest first.
pub(super) fn list(folder: &Path) -> std::io::Result<Vec<(u64, PathBuf)>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        let serial =
            path.file_name().and_then(|name| name.to_str()?.split_once('-')?.0.parse().ok());
        files.extend(
            serial.filter(|_| has_extension(&path, &[COMPLETE, PARTIAL, DAMAGED])).zip(Some(path)),
        );
    }
    files.sort();
    Ok(files)
}

/// Reads a file's records, and its run if that can be resumed. `None` if the run never started.
pub(super) fn recover(path: &Path) -> Result<Option<(Backlog, Option<InterruptedRun>)>> {
    let name = path.display().to_string();
    let mut reader = SpoolReader::new(&name, File::open(path)?)?;
    let first = reader.next_entry()?.and_then(|(entry, _)| entry.plan);
    ensure!(first.is_some() || reader.ending() != Some(Ending::Damaged), "its plan is damaged");
    let Some(mut plan) = first else { return Ok(None) };

    let mut backlog = Backlog::new(plan.run, plan.node, None);
    let (mut started, mut resumption) = (None, Resumption::default());
    while let Some((entry, extent)) = reader.next_entry()? {
        started = entry.started.or(started);
        entry.amendment.iter().for_each(|amendment| plan.amend(amendment));
        let Some(batch) = entry.records else { continue };
        ensure!(batch.first_sequence == backlog.next_sequence, "its records are out of order");
        backlog.restore(&batch.records, extent);
        for record in batch.records {
            resumption.reported_us = resumption.reported_us.max(record.at_us);
            if let Some(Body::Sample(sample)) = record.body {
                resumption.sample = Some(*sample);
            }
        }
    }

    let mut file = SpoolFile::open(path.to_owned(), reader.whole_bytes())?;
    if reader.ending() == Some(Ending::Damaged) {
        file.rename(DAMAGED)?;
        tracing::warn!(
            "{} is damaged after byte {}; the records before that are sent",
            file.path.display(),
            reader.whole_bytes()
        );
    } else if started.is_none() && backlog.records() == 0 {
        return Ok(None);
    } else {
        file.trim().context("cannot remove its incomplete last entry")?;
    }
    backlog.is_saving = has_extension(&file.path, &[COMPLETE]) && !backlog.is_finished;
    backlog.file = Some(file);
    let interrupted = started.filter(|_| backlog.is_saving).map(|started| InterruptedRun {
        plan,
        started,
        resumption,
    });
    Ok(Some((backlog, interrupted)))
}
