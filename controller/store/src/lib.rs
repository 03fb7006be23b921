//! The SQLite database. All of meshbed's SQL is in this crate.
//!
//! - `database`, with `migrations/`: opening a file, and its schema. `read_only` opens a file
//!   without changing it.
//! - `runs`: a run from its creation to its end. `owner` detects runs whose process has died.
//! - `devices`: their radios and clocks, and the fleet runs that outlive their controller.
//! - `ingest`: storing nodes' records exactly once. `counters` handles those that a protocol names.
//! - `metrics`, `summary`: the catalog of metrics, and their calculation from the tables.
//! - `schedule`, `interventions`: the ground truth, and changes to it during a run.
//! - `details`, `log`, `timeline`: a run's nodes, its log, and its state over time.
//! - `run_state`: listing runs and their progress, cheaply enough for polling.
//! - `export`: CSV, JSON Lines, NetJSON, pcapng, and a fleet run's replay.
//! - [`campaigns`]: campaigns, the runs that belong to them, and merging databases.
//! - `graph`: paths through the link schedule.
//! - `deprecated`: the earlier names of renamed items.
//!
//! # Example
//!
//! Store a run in which two nodes report a protocol counter, and read its metrics. To read runs that
//! `meshbed` stored, start from [`Store::open_existing`] instead.
//!
//! ```
//! use meshbed_proto::record::Body;
//! use meshbed_proto::{ProtocolCounter, Record, Sample, Telemetry};
//! use meshbed_scenario::Source;
//! use meshbed_store::{Backend, MetricDefinition, MetricValues, Store};
//!
//! let experiment = "duration = 10\nnodes.count = 2";
//! let plan = Source::from_text("pair.toml", experiment, Default::default())?.plan()?;
//! let mut store = Store::scratch()?;
//! let run = store.create_run(&plan, Backend::Sim)?.id;
//!
//! for node in 0..2 {
//!     let counter = ProtocolCounter { name: "route_requests".into(), value: 3 };
//!     let sample = Sample { counters: vec![counter], ..Default::default() };
//!     let records = vec![Record { at_us: 10_000_000, body: Some(Body::Sample(sample.into())) }];
//!     let batch = Telemetry { node, first_sequence: 1, records, ..Default::default() };
//!     store.ingest(&[(run, batch)])?;
//! }
//!
//! let summary = store.summary(run)?;
//! assert_eq!(summary.counters["route_requests"], 6);
//! let values = MetricValues::of(&summary);
//! for metric in MetricDefinition::all().iter().filter(|metric| metric.headline) {
//!     println!("{}: {:?} {}", metric.label, values.get(&metric.key), metric.unit);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod campaigns;
mod counters;
mod database;
mod deprecated;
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
mod read_only;
mod run_state;
mod runs;
mod schedule;
mod summary;
mod timeline;

pub use counters::{MAX_COUNTER_NAME_LENGTH, MAX_COUNTERS, is_valid_counter_name};
pub use database::Store;
#[allow(deprecated)]
pub use deprecated::Standing;
pub use details::{Details, FlowDetails, NodeDetails, Progress};
pub use devices::{ClockSpan, Medium, Orphan, Radio, StartTime};
pub use error::StoreError;
pub use export::{ALL_TABLES, Links, REPLAY_FILES, TABLES};
pub use ingest::{AwaitedNode, StoredPlan};
pub use interventions::{NewIntervention, PastIntervention};
pub use log::{Event, LogCursor, LogPage};
pub use metrics::{
    Better, COUNTER_PREFIX, Convergence, LOSS_CAUSES, MetricDefinition, MetricValues, SHARE,
};
pub use run_state::{RunFilter, RunState};
pub use runs::{AgentDetails, Backend, NewRun, RunId, Status};
pub use schedule::reachability;
pub use summary::{Control, Delay, Lateness, LinkCounts, Losses, Summary, Testbed};
pub use timeline::{
    Extent, FlowPath, LinkReport, NodeRoutes, NodeSeries, NodeState, PathOutcome, Route,
    ScheduledLink, Series, Snapshot, SnapshotRequest,
};

type Result<T> = std::result::Result<T, StoreError>;

fn seconds(micros: u64) -> f64 {
    micros as f64 / 1e6
}
