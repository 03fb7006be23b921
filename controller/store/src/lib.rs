//! The SQLite database. All of meshbed's SQL is in this crate.
//!
//! - `database`, with `migrations/`: opening a file, and its tables.
//! - `runs`: a run from its creation to its end. `owner` notices one whose process has died.
//! - `devices`: their radios and clocks, and the fleet runs that outlive their controller.
//! - `ingest`: nodes' records, stored exactly once.
//! - `metrics`, `summary`: the figures of a run, calculated from the tables alone.
//! - `schedule`, `interventions`: the ground truth, and changes of it while a run goes on.
//! - `details`, `log`, `timeline`: a run's nodes, its log, and its state over time.
//! - `standing`: which runs there are and how far they have come, for pages that poll.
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
mod interventions;
mod log;
mod metrics;
mod owner;
mod runs;
mod schedule;
mod standing;
mod summary;
mod timeline;

pub use database::Store;
pub use details::{Details, FlowDetails, NodeDetails, Progress};
pub use devices::{Medium, Orphan, Radio, StartTime};
pub use error::StoreError;
pub use export::{Links, REPLAY_FILES, TABLES};
pub use interventions::{NewIntervention, PastIntervention};
pub use log::{Event, LogCursor, LogPage};
pub use metrics::Convergence;
pub use runs::{AgentDetails, Backend, NewRun, RunId, Status};
pub use schedule::reachability;
pub use standing::{RunFilter, Standing};
pub use summary::{Control, Delay, Lateness, LinkCounts, Losses, Summary, Testbed};
pub use timeline::{
    Extent, FlowPath, LinkReport, NodeRoutes, NodeSeries, NodeState, PathOutcome, Route,
    ScheduledLink, Series, Snapshot, SnapshotRequest,
};

type Result<T> = std::result::Result<T, StoreError>;

fn seconds(micros: u64) -> f64 {
    micros as f64 / 1e6
}
