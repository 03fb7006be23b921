//! Importing a spool file, for a node that cannot send its records itself.

use std::io::Read;

use anyhow::Result;
use meshbed_input::InputError;
use meshbed_proto::SegmentTelemetry;
use meshbed_store::{RunId, Status, Store};
use meshbed_uplink::SpoolScanner;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A transaction is committed once it has this many records.
const TRANSACTION_RECORDS: usize = 20_000;

/// The result of importing one spool file.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Import {
    /// The run that the records belong to.
    #[schema(value_type = u32)]
    pub run: RunId,
    /// The node's name.
    pub node: String,
    /// The number of records that were new to the database.
    pub added: u64,
    /// The run's status after the import.
    pub status: Status,
    /// The nodes whose last records are still missing.
    pub missing_nodes: Vec<String>,
    /// What is damaged or missing in the file.
    pub warnings: Vec<String>,
}

/// Records that are already stored are skipped, so importing a file twice is harmless.
pub(super) fn import_spool(store: &mut Store, file: &str, source: &mut dyn Read) -> Result<Import> {
    let mut scanner = SpoolScanner::new(file, source)?;
    let mut next = scanner.next_records()?;
    let Some((token, node)) = scanner.owner().filter(|_| next.is_some()) else {
        return Err(without_records(file, scanner.damage()).into());
    };
    let unknown_run = || {
        InputError::new(
            file,
            "this spool is of a run that is not in the database",
            "name the right one with --db",
        )
    };
    let run = store.run_with_token(token)?.ok_or_else(unknown_run)?;
    let name = store.details(run)?.nodes.get(node as usize).ok_or_else(unknown_run)?.name.clone();
    let before = store.progress(run)?.records;

    let mut batches: Vec<(RunId, SegmentTelemetry)> = Vec::new();
    let mut pending_records = 0;
    while let Some(batch) = next {
        pending_records += batch.telemetry.as_ref().map_or(0, |batch| batch.records.len());
        batches.push((run, batch));
        next = scanner.next_records()?;
        if pending_records >= TRANSACTION_RECORDS || next.is_none() {
            store.ingest_segments(&std::mem::take(&mut batches))?;
            pending_records = 0;
        }
    }

    let progress = store.progress(run)?;
    let mut warnings = Vec::new();
    if let Some(damage) = scanner.damage() {
        warnings.push(format!(
            "{file} is damaged: {damage}. The intact records were imported; if there is another copy \
             of the file, import that too"
        ));
    }
    if progress.unfinished.contains(&name) {
        warnings.push(format!("{file} ends before the run does, so the metrics cover only the time up to its last sample"));
    }
    Ok(Import {
        run,
        node: name,
        added: progress.records - before,
        status: store.status(run)?,
        missing_nodes: progress.unfinished,
        warnings,
    })
}

fn without_records(file: &str, damage: Option<String>) -> InputError {
    match damage {
        Some(damage) => InputError::new(
            file,
            format!("this spool is damaged: {damage}, and none of its records can be read"),
            "import another copy of the file; or start the node's agent, which ends the run with an outage in place of the lost records",
        ),
        None => InputError::new(
            file,
            "this spool ends before its first record: its run never started on the device, or the file is damaged and has lost its end",
            "name the file of a run that started, or another copy of this one",
        ),
    }
}
