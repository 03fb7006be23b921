//! The SQLite database. All of meshbed's SQL is in this crate.
//!
//! - `database`, with `migrations/`: opening a file, and its tables.
//! - `runs`: a run from its creation to its end. `owner` notices one whose process has died.
//! - `devices`: their radios and clocks, and the fleet runs that outlive their controller.
//! - `ingest`: nodes' records, stored exactly once.
//! - `metrics`, `summary`: the figures of a run, calculated from the tables alone.
//! - `details`, `timeline`: a run's nodes and log, and its state over time.
//! - `export`: CSV, JSON Lines, NetJSON, pcapng, and a fleet run's replay.
//! - [`campaigns`]: campaigns, the runs that belong to them, and merging databases.
//! - `graph`: paths through the link schedule.

pub mod campaigns;
mod database;
mod details;
mod devices;
mod error;
mod export;
mod graph;
mod ingest;
mod metrics;
mod owner;
mod runs;
mod summary;
mod timeline;

pub use database::Store;
pub use details::{Details, Event, FlowDetails, NodeDetails, Progress};
pub use devices::{Medium, Orphan, Radio, StartTime};
pub use error::StoreError;
pub use export::{Links, REPLAY_FILES, TABLES};
pub use metrics::Convergence;
pub use runs::{AgentDetails, Backend, NewRun, RunId, Status, reachability};
pub use summary::{Control, Delay, Lateness, LinkCounts, Losses, Summary, Testbed};
pub use timeline::{NodeState, ScheduledLink, Series, Snapshot};

type Result<T> = std::result::Result<T, StoreError>;

fn seconds(micros: u64) -> f64 {
    micros as f64 / 1e6
}
