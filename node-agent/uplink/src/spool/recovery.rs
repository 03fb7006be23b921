//! Reading the spool files that an earlier process left.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::Result;
use meshbed_proto::record::Body;
use meshbed_proto::{NodePlan, Record, Resumption};

use super::backlog::Backlog;
use super::file::{SpoolFile, Started, has_extension};
use super::scanner::{Found, SpoolScanner};
use super::{COMPLETE, DAMAGED, PARTIAL};

/// A run that was in progress when the agent's process died.
#[derive(Default)]
pub(crate) struct InterruptedRun {
    pub run: u64,
    /// `None` if the spool has lost it.
    pub plan: Option<Box<NodePlan>>,
    /// `None` if the spool has lost it.
    pub started: Option<Started>,
    pub resumption: Resumption,
    /// What the spool has lost, in words for the run's log.
    pub losses: Vec<String>,
}

impl InterruptedRun {
    /// Takes over the state that the controller has stored, if that is later than the spool's.
    pub fn catch_up(&mut self, stored: &Resumption) {
        let own = &mut self.resumption;
        if stored.reported_us <= own.reported_us {
            return;
        }
        if self.plan.is_some() {
            let [from_s, until_s] = [own.reported_us, stored.reported_us].map(|us| us as f64 / 1e6);
            self.losses.push(format!(
                "its spool lost the records from {from_s:.1} s to {until_s:.1} s, which the \
                 controller had stored and keeps. Any later records that it had not sent are \
                 lost, and their time counts as an outage. Replace the device's card"
            ));
        }
        own.reported_us = stored.reported_us;
        own.sample = stored.sample.clone();
    }

    fn replay(&mut self, record: Record) {
        self.resumption.reported_us = self.resumption.reported_us.max(record.at_us);
        if let Some(Body::Sample(sample)) = record.body {
            self.resumption.sample = Some(*sample);
        }
    }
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

/// Reads a file's records, and its run if `agent` may resume that. `None` if the file has nothing
/// of a run that started.
pub(super) fn recover(
    path: &Path,
    agent: &str,
) -> Result<Option<(Backlog, Option<InterruptedRun>)>> {
    let mut scanner = SpoolScanner::new(&path.display().to_string(), File::open(path)?)?;
    let mut backlog = Backlog::new(0, 0, None);
    let mut run = InterruptedRun::default();
    while let Some(found) = scanner.next_found()? {
        match found {
            Found::Other(entry) => {
                run.plan = run.plan.or(entry.plan);
                run.started = entry.started.or(run.started);
                if let Some((plan, amendment)) = run.plan.as_mut().zip(entry.amendment) {
                    plan.amend(&amendment);
                }
            }
            Found::Records(span, records, extent) => {
                backlog.restore(span, &records, Some(extent));
                records.into_iter().for_each(|record| run.replay(record));
            }
            Found::Lost(span) => backlog.restore(span, &[], None),
        }
    }

    let mut file = SpoolFile::open(path.to_owned(), scanner.valid_end())?;
    let is_current = has_extension(path, &[COMPLETE]);
    let is_repairable = scanner.is_intact_up_to_its_tail();
    if let Some(damage) = scanner.damage() {
        tracing::warn!("{} is damaged: {damage}; the rest is sent", path.display());
        run.losses.push(format!(
            "its spool file was damaged: {damage}. Records at the file's end that the controller \
             did not have are lost, and their time counts as an outage"
        ));
    }
    if !is_repairable && let Err(error) = file.rename(DAMAGED) {
        tracing::warn!("cannot rename {}: {error}", path.display());
    }
    backlog.is_damaged = !is_repairable || has_extension(path, &[DAMAGED]);
    let has_started = run.started.is_some() || !backlog.is_empty();
    let Some(owner) = scanner.owner().filter(|_| has_started) else {
        backlog.file = Some(file);
        backlog.release_file();
        return Ok(None);
    };
    (backlog.run, backlog.node) = owner;
    run.run = backlog.run;

    let writer = run.started.as_ref().map_or("", |started| &started.agent);
    let is_own = writer.is_empty() || writer == agent;
    if !is_own {
        tracing::warn!("{} is of the agent `{writer}`, so its run is not resumed", path.display());
    }
    let is_interrupted = is_current && is_own && !backlog.has_last_record();
    backlog.is_saving = is_interrupted && is_repairable && file.trim().is_ok();
    backlog.is_closed = !backlog.is_saving;
    backlog.file = Some(file);
    Ok(Some((backlog, is_interrupted.then_some(run))))
}
