//! A run in other programs' formats.

use std::io::{BufWriter, Write};

use meshbed_store::{Links, RunId, Store, StoreError};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = Format)]
#[non_exhaustive]
pub enum ExportFormat {
    /// One table, with a header.
    Csv,
    /// One object per line, each with the name of its table.
    Jsonl,
    /// The topology at one time.
    Netjson,
    /// The frames of a run that captured them.
    Pcapng,
    /// A fleet run's tracks and observed links, with an experiment that replays them in the simulator.
    Replay,
}

impl ExportFormat {
    /// The MIME type of a file in this format.
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Jsonl => "application/jsonl",
            Self::Netjson => "application/json",
            Self::Pcapng => "application/x-pcapng",
            Self::Replay => "text/plain; charset=utf-8",
        }
    }
}

/// One file to export.
#[derive(Debug, Clone, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ExportRequest {
    /// The file's format.
    pub format: ExportFormat,
    /// For CSV, where the default is `packets`, and for JSON Lines, where it is all tables.
    /// For a replay: `experiment`, which is the default, `tracks` or `links`.
    pub table: Option<String>,
    /// For NetJSON: seconds of experiment time. The default is the end.
    pub at: Option<f64>,
    /// For NetJSON. The default is `scheduled`.
    pub links: Option<Links>,
}

impl ExportRequest {
    /// A request with the format's defaults.
    pub fn new(format: ExportFormat) -> Self {
        Self { format, table: None, at: None, links: None }
    }

    pub(super) fn write(
        &self,
        store: &Store,
        run: RunId,
        out: &mut dyn Write,
    ) -> Result<(), StoreError> {
        let out = &mut BufWriter::new(out);
        match (self.format, self.table.as_deref()) {
            (ExportFormat::Csv, table) => store.export_csv(run, table.unwrap_or("packets"), out),
            (ExportFormat::Jsonl, Some(table)) => store.export_jsonl(run, table, out),
            (ExportFormat::Jsonl, None) => {
                for table in store.summary(run)?.exported_tables() {
                    store.export_jsonl(run, table, &mut *out)?;
                }
                Ok(())
            }
            (ExportFormat::Netjson, _) => {
                store.export_netjson(run, self.at, self.links.unwrap_or_default(), out)
            }
            (ExportFormat::Pcapng, _) => store.export_pcapng(run, out),
            (ExportFormat::Replay, part) => {
                store.export_replay(run, part.unwrap_or("experiment"), out)
            }
        }
    }
}
