//! Importing a spool file, for a node that cannot send its records itself.

use std::io::Read;

use anyhow::Result;
use meshbed_input::InputError;
use meshbed_proto::Telemetry;
use meshbed_proto::record::Body;
use meshbed_store::{RunId, Status, Store};
use meshbed_uplink::{Ending, SpoolReader};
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
    let mut reader = SpoolReader::new(file, source)?;
    let first = reader.next_records()?.ok_or_else(|| {
        InputError::new(file, "this spool holds no records", "name the file of a run that started")
    })?;
    let (token, node) = (first.run, first.node);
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

    let mut next = Some(first);
    let mut batches: Vec<(RunId, Telemetry)> = Vec::new();
    let mut records = 0;
    let mut is_finished = false;
    while let Some(batch) = next.take().filter(|batch| (batch.run, batch.node) == (token, node)) {
        is_finished |=
            batch.records.iter().any(|record| matches!(record.body, Some(Body::Finished(_))));
        records += batch.records.len();
        batches.push((run, batch));
        next = reader.next_records()?;
        if records >= TRANSACTION_RECORDS {
            store.ingest(&std::mem::take(&mut batches))?;
            records = 0;
        }
    }
    store.ingest(&batches)?;

    let mut warnings = Vec::new();
    if reader.ending() == Some(Ending::Damaged) {
        warnings.push(format!(
            "{file} is damaged after byte {}, and the rest is left out",
            reader.whole_bytes()
        ));
    }
    if !is_finished {
        warnings.push(format!("{file} ends before the run does, so the metrics cover only the time up to its last sample"));
    }
    let progress = store.progress(run)?;
    Ok(Import {
        run,
        node: name,
        added: progress.records - before,
        status: store.status(run)?,
        missing_nodes: progress.unfinished,
        warnings,
    })
}
