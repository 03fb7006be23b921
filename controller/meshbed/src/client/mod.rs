//! Where commands find runs: in a database file, or behind a controller's URL.
//!
//! `campaigns` adds the methods for campaigns, and `reconnect` waits for a controller that restarts.

mod campaigns;
mod reconnect;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Once;

use anyhow::Result;
use meshbed_api::Client;
use meshbed_orchestrator::{ExportRequest, Import, Queries};
use meshbed_store::{Details, RunFilter, RunId, Summary};

pub use self::reconnect::Reconnection;

const DEFAULT_DATABASE: &str = "meshbed.db";

/// The flags that choose between a database file and a controller.
#[derive(Debug, clap::Args)]
pub struct Location {
    /// The database file
    #[arg(long, value_name = "FILE", default_value = DEFAULT_DATABASE)]
    pub db: PathBuf,
    /// Connect to a running `meshbed serve`, and use its database
    #[arg(long, value_name = "URL")]
    controller: Option<String>,
}

impl Location {
    pub fn remote(&self) -> Option<Client> {
        static WARNED: Once = Once::new();
        if self.controller.is_some() && self.db != Path::new(DEFAULT_DATABASE) {
            WARNED.call_once(|| {
                eprintln!("warning: --db has no effect: the controller uses its own database");
            });
        }
        self.controller.as_deref().map(Client::new)
    }

    /// Returns `None` if there is no database yet, so that listing runs does not create one.
    pub fn open_for_listing(&self) -> Result<Option<Results>> {
        if self.controller.is_none() && !self.db.exists() {
            eprintln!("There is no database {} yet.", self.db.display());
            return Ok(None);
        }
        self.open().map(Some)
    }

    pub fn open(&self) -> Result<Results> {
        Ok(match self.remote() {
            Some(remote) => Results::Remote(remote),
            None => Results::File(Queries::open(&self.db)?),
        })
    }
}

/// The `--controller` flag of a command that normally works without a controller.
#[derive(Debug, clap::Args)]
pub struct OptionalController {
    /// Let a running `meshbed serve` do the work
    #[arg(long, value_name = "URL")]
    controller: Option<String>,
}

impl OptionalController {
    pub fn remote(&self) -> Option<Client> {
        self.controller.as_deref().map(Client::new)
    }
}

/// Stored runs, in a database file or behind a controller.
pub enum Results {
    File(Queries),
    Remote(Client),
}

impl Results {
    pub fn summaries(&self) -> Result<Vec<Summary>> {
        match self {
            Self::File(queries) => queries.summaries(RunFilter::default()),
            Self::Remote(remote) => remote.summaries(),
        }
    }

    pub fn summary(&self, run: RunId) -> Result<Summary> {
        match self {
            Self::File(queries) => queries.summary(run),
            Self::Remote(remote) => remote.summary(run),
        }
    }

    pub fn details(&self, run: RunId) -> Result<Details> {
        match self {
            Self::File(queries) => queries.details(run),
            Self::Remote(remote) => remote.details(run),
        }
    }

    pub fn import_spool(&self, name: &str, mut spool: File) -> Result<Import> {
        match self {
            Self::File(queries) => queries.import_spool(name, &mut spool),
            Self::Remote(remote) => remote.import_spool(spool),
        }
    }

    pub fn export(&self, run: RunId, request: &ExportRequest, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::File(queries) => queries.export(run, request, out),
            Self::Remote(remote) => remote.export(run, request, out),
        }
    }
}
