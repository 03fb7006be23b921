//! A run in other programs' formats.

use std::io::{BufWriter, Write};
use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::response::Response;
use meshbed_store::{Links, RunId, Store, StoreError, TABLES};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::ErrorBody;
use super::error::ApiError;
use super::files::{download, stream};
use crate::controller::Controller;

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// One table, with a header
    Csv,
    /// An object a line, each with the name of its table
    Jsonl,
    /// The topology at one time
    Netjson,
    /// The frames of a run that was started with --pcap
    Pcapng,
    /// A fleet run's tracks and observed links, with an experiment that plays them in the simulator
    Replay,
}

/// One file to export.
#[derive(Debug, Clone, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
pub struct ExportRequest {
    pub format: Format,
    /// For CSV, where the default is `packets`, and for JSON Lines, where it is all tables.
    /// For a replay: `experiment`, which is the default, `tracks` or `links`.
    pub table: Option<String>,
    /// For NetJSON: seconds of experiment time. The default is the end.
    pub at: Option<f64>,
    /// For NetJSON. The default is `scheduled`.
    pub links: Option<Links>,
}

impl ExportRequest {
    pub fn write(&self, store: &Store, run: RunId, out: impl Write) -> Result<(), StoreError> {
        let mut out = BufWriter::new(out);
        match (self.format, self.table.as_deref()) {
            (Format::Csv, table) => store.export_csv(run, table.unwrap_or("packets"), out),
            (Format::Jsonl, Some(table)) => store.export_jsonl(run, table, out),
            (Format::Jsonl, None) => {
                for table in TABLES {
                    if store.keeps_table(run, table)? {
                        store.export_jsonl(run, table, &mut out)?;
                    }
                }
                Ok(())
            }
            (Format::Netjson, _) => {
                store.export_netjson(run, self.at, self.links.unwrap_or_default(), out)
            }
            (Format::Pcapng, _) => store.export_pcapng(run, out),
            (Format::Replay, part) => store.export_replay(run, part.unwrap_or("experiment"), out),
        }
    }
}

/// A run as one file.
#[utoipa::path(get, path = "/runs/{run}/export", params(ExportRequest), responses(
    (status = 200, description = "The file."),
    (status = 400, body = ErrorBody),
    (status = 404, body = ErrorBody),
))]
pub(super) async fn export_run(
    State(controller): State<Arc<Controller>>,
    Path(run): Path<u32>,
    Query(request): Query<ExportRequest>,
) -> Result<Response, ApiError> {
    let content_type = match request.format {
        Format::Csv => "text/csv; charset=utf-8",
        Format::Jsonl => "application/jsonl",
        Format::Netjson => "application/json",
        Format::Pcapng => "application/x-pcapng",
        Format::Replay => "text/plain; charset=utf-8",
    };
    // Through a file, an error still gets its status, and a slow client holds no transaction open.
    let write = move |store: &mut Store| {
        let mut file = tempfile::tempfile()?;
        request.write(store, run, &mut file)?;
        Ok(file)
    };
    Ok(download(content_type, stream(controller.database.call(write).await?)?))
}
