//! What an earlier process left in the spool's folder.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use meshbed_proto::record::Body;
use meshbed_proto::{NodePlan, Resumption};

use super::WHOLE;
use super::backlog::{Backlog, PARTIAL};
use super::file::{Ending, SpoolFile, SpoolReader, Started, has_extension};

/// The extension of a file that is kept for its owner to look at, and is never removed.
pub(super) const DAMAGED: &str = "damaged";

/// A run that was going on when its process died.
pub(crate) struct Unfinished {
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
            serial.filter(|_| has_extension(&path, &[WHOLE, PARTIAL, DAMAGED])).zip(Some(path)),
        );
    }
    files.sort();
    Ok(files)
}

/// A file's records, and its run if that can go on. `None` if its run never started.
pub(super) fn recover(path: &Path) -> Result<Option<(Backlog, Option<Unfinished>)>> {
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
        backlog.recall(&batch.records, extent);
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
            "{} is damaged after byte {}; what is before that is sent",
            file.path.display(),
            reader.whole_bytes()
        );
    } else if started.is_none() && backlog.records() == 0 {
        return Ok(None);
    } else {
        file.trim().context("cannot drop its torn end")?;
    }
    backlog.is_saving = has_extension(&file.path, &[WHOLE]) && !backlog.is_finished;
    backlog.file = Some(file);
    let unfinished = started.filter(|_| backlog.is_saving).map(|started| Unfinished {
        plan,
        started,
        resumption,
    });
    Ok(Some((backlog, unfinished)))
}
