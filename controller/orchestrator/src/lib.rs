//! Runs meshbed experiments and campaigns: on the simulator, on agents in network namespaces of
//! this machine, and on devices. The `meshbed` commands and the HTTP server are built on it.
//!
//! A [`Controller`] owns one database. Its async methods need a Tokio runtime.
//!
//! ```
//! use meshbed_orchestrator::{Controller, RunOptions, Source, Status};
//!
//! # #[tokio::main]
//! # async fn main() -> meshbed_orchestrator::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let database = folder.path().join("meshbed.db");
//! # let experiment = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testbeds/demo.toml");
//! let plan = Source::open(experiment.as_ref())?.with_overrides(["duration=30s".to_owned()]).plan()?;
//! let controller = Controller::open(&database)?;
//! let summary = controller.run(plan, RunOptions::default()).await?;
//! assert_eq!(summary.status, Status::Completed);
//! println!("delivery ratio: {:?}", summary.pdr);
//! # Ok(())
//! # }
//! ```
//!
//! - For a campaign, see `examples/campaign.rs`.
//! - For runs on `local`, call [`run_local_helper`] first in `main`.
//! - To run plans somewhere new, implement [`Backend`].
//! - [`ErrorKind::of`] says whose fault an error is.
//!
//! # Modules
//!
//! Each module uses only those listed below it.
//!
//! - `controller`, `options`: [`Controller`], and how it is set up.
//! - `monitoring`: the health check, and metrics for Prometheus.
//! - `campaigns`: executing a campaign's runs.
//! - `runs`: starting, cancelling and closing runs.
//! - `backend`: the [`Backend`] trait, and `sim`, `local` and `fleet`.
//! - `agent_run`: a run on agents, from sending the plans to the last record.
//! - `run`: what a backend is given for one run.
//! - `queries`: [`Queries`], typed access to stored results.
//! - `intervention`: changing a run while it is running.
//! - [`fleet`]: devices, their checks and link surveys.
//! - `agents`: agents' gRPC streams, clocks and records.
//! - `database`, `task`, `lock`, `error`: the connection pool, background tasks, mutexes and errors.

mod agent_run;
mod agents;
mod backend;
mod campaigns;
mod controller;
mod database;
mod error;
pub mod fleet;
mod intervention;
mod lock;
mod monitoring;
mod options;
mod queries;
mod run;
mod runs;
mod task;

pub use agents::AgentListener;
pub use anyhow::{Error, Result};
pub use backend::{Backend, Reservation, SimBackend, run_local_helper};
pub use campaigns::{ExecutionOptions, Redo, StartedCampaign};
pub use controller::Controller;
pub use error::{BadRequest, ErrorKind, Unavailable};
pub use futures_util::future::BoxFuture;
pub use intervention::{Action, NodeName, Receipt};
pub use meshbed_campaign::{
    Campaign, CampaignSource, Options as CampaignOptions, Results as CampaignResults,
};
pub use meshbed_scenario::{Plan, Source};
pub use meshbed_store::{Backend as BackendKind, RunId, Status, Summary};
pub use monitoring::{Health, PROMETHEUS_CONTENT_TYPE};
pub use options::{ControllerOptions, DEFAULT_GRACE};
pub use queries::{ExportFormat, ExportRequest, Import, Intervention, Queries};
pub use run::{RunContext, RunOptions};
pub use runs::RunProgress;
pub use task::run_blocking;
