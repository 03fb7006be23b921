//! Typed access to stored runs and campaigns.
//!
//! - `summaries`: a cache for the summaries of running runs.
//! - `review`: excluding runs from campaigns.
//! - `export`, `import`: a run in other programs' formats, and records from a spool file.

mod export;
mod import;
mod review;
mod summaries;

use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use meshbed_campaign::{Comparison, Results as CampaignResults};
use meshbed_store::campaigns::{CampaignId, CampaignProgress, MergeSource, Merged, Start, StartId};
use meshbed_store::{
    Convergence, Details, Event, Extent, FlowPath, LogCursor, LogPage, NodeRoutes, NodeSeries,
    Progress, RunFilter, RunId, Series, Snapshot, SnapshotRequest, Summary,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::export::{ExportFormat, ExportRequest};
pub use self::import::Import;
use self::summaries::SummaryCache;
use crate::database::Database;
use crate::intervention::Action;

/// An intervention that was applied.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Intervention {
    /// The experiment time at which it takes effect.
    pub at_s: f64,
    /// The actions as they were requested.
    pub actions: Vec<Action>,
}

/// Reads the runs and campaigns of one database, and adds those of other files to it.
///
/// Every method blocks and needs no runtime. Async code calls them through
/// [`Controller::query`](crate::Controller::query). Clones share a pool of connections.
#[derive(Clone)]
pub struct Queries {
    database: Database,
    summaries: Arc<SummaryCache>,
}

impl Queries {
    /// Opens a database that exists.
    pub fn open(path: &Path) -> Result<Self> {
        Database::open_existing(path).map(Self::new)
    }

    /// Opens a database, creating it if needed.
    pub fn open_or_create(path: &Path) -> Result<Self> {
        Database::open(path).map(Self::new)
    }

    pub(crate) fn new(database: Database) -> Self {
        Self { database, summaries: Arc::default() }
    }

    /// Adds the runs and campaigns of another database. Merging it again changes nothing.
    pub fn merge(&self, source: &MergeSource) -> Result<Merged> {
        self.database.call_blocking(|store| store.merge(source))
    }

    /// Stores the records of an agent's spool file, which errors call `name`. Records that are
    /// already stored are skipped, so the agent may still send its own copy later.
    pub fn import_spool(&self, name: &str, spool: &mut dyn Read) -> Result<Import> {
        self.database.call_blocking(|store| Ok(import::import_spool(store, name, spool)))?
    }
}

/// # Runs
impl Queries {
    /// A run's metrics so far. A running run's summary is cached if it is expensive to calculate,
    /// so it may lag.
    pub fn summary(&self, run: RunId) -> Result<Summary> {
        let summary = self.database.call_blocking(|store| self.summaries.get(store, run))?;
        Ok(self.database.with_unstored_end(summary))
    }

    /// The summaries of the runs that match `filter`, oldest first.
    pub fn summaries(&self, filter: RunFilter) -> Result<Vec<Summary>> {
        self.database.call_blocking(|store| {
            store.list_runs(filter)?.into_iter().map(|run| self.summaries.get(store, run)).collect()
        })
    }

    /// Two or more runs side by side. The first is the reference.
    pub fn compare(&self, runs: &[RunId]) -> Result<Comparison> {
        self.database.call_blocking(|store| Comparison::of(store, runs))
    }

    /// How much of a run is stored, and which nodes have not finished.
    pub fn progress(&self, run: RunId) -> Result<Progress> {
        self.database.call_blocking(|store| store.progress(run))
    }

    /// A run's experiment, nodes and flows.
    pub fn details(&self, run: RunId) -> Result<Details> {
        self.database.call_blocking(|store| store.details(run))
    }

    /// A run's whole log.
    pub fn events(&self, run: RunId) -> Result<Vec<Event>> {
        self.database.call_blocking(|store| store.events(run))
    }

    /// At most `limit` lines of a run's log that come after `cursor`.
    pub fn log(&self, run: RunId, cursor: LogCursor, limit: u32) -> Result<LogPage> {
        self.database.call_blocking(|store| store.log(run, cursor, limit))
    }

    /// The network at one sample time.
    pub fn snapshot(&self, run: RunId, request: SnapshotRequest) -> Result<Snapshot> {
        self.database.call_blocking(|store| store.snapshot_with(run, request))
    }

    /// Delivery, delay and overhead over time, in at most `points` intervals.
    pub fn series(&self, run: RunId, points: u32) -> Result<Series> {
        self.database.call_blocking(|store| store.series(run, points))
    }

    /// Each time at which the routes converged, or stopped being converged.
    pub fn convergence(&self, run: RunId) -> Result<Vec<Convergence>> {
        self.database.call_blocking(|store| store.convergence(run))
    }

    /// The bounding box of a run's positions, if it has any.
    pub fn extent(&self, run: RunId) -> Result<Option<Extent>> {
        self.database.call_blocking(|store| store.extent(run))
    }

    /// A node's routing table at `at_s` seconds, or at the latest sample.
    pub fn node_routes(&self, run: RunId, node: u32, at_s: Option<f64>) -> Result<NodeRoutes> {
        self.database.call_blocking(|store| store.node_routes(run, node, at_s))
    }

    /// A node's power, charge and willingness over time, in at most `points` intervals.
    pub fn node_series(&self, run: RunId, node: u32, points: u32) -> Result<NodeSeries> {
        self.database.call_blocking(|store| store.node_series(run, node, points))
    }

    /// The path of a flow through the routing tables at `at_s` seconds, or at the latest sample.
    pub fn flow_path(&self, run: RunId, flow: u32, at_s: Option<f64>) -> Result<FlowPath> {
        self.database.call_blocking(|store| store.flow_path(run, flow, at_s))
    }

    /// A run's interventions, in order.
    pub fn interventions(&self, run: RunId) -> Result<Vec<Intervention>> {
        let mut interventions = Vec::new();
        for past in self.database.call_blocking(|store| store.interventions(run))? {
            let actions = serde_json::from_str(&past.actions)?;
            interventions.push(Intervention { at_s: past.at_us as f64 / 1e6, actions });
        }
        Ok(interventions)
    }

    /// Writes a run as one file.
    pub fn export(&self, run: RunId, request: &ExportRequest, out: &mut dyn Write) -> Result<()> {
        self.database.call_blocking(|store| request.write(store, run, out))
    }
}

/// # Campaigns
impl Queries {
    /// Every campaign, oldest first.
    pub fn campaigns(&self) -> Result<Vec<CampaignProgress>> {
        self.database.call_blocking(|store| store.campaigns())
    }

    /// A campaign's progress, with its latest start.
    pub fn campaign_progress(&self, campaign: CampaignId) -> Result<CampaignProgress> {
        self.database.call_blocking(|store| store.campaign_progress(campaign))
    }

    /// The progress of one start of a campaign. Each shard and each resumption is a start.
    pub fn campaign_start(&self, start: StartId) -> Result<Option<Start>> {
        self.database.call_blocking(|store| store.start(start))
    }

    /// A campaign's statistics so far and, if `with_rows`, each run's metrics.
    pub fn campaign_results(&self, id: CampaignId, with_rows: bool) -> Result<CampaignResults> {
        let load =
            if with_rows { CampaignResults::load } else { CampaignResults::load_without_rows };
        self.database.call_blocking(|store| load(store, id))
    }

    /// The content of one of a campaign's input files, by its path in the results' `provenance`.
    pub fn campaign_file(&self, campaign: CampaignId, path: &str) -> Result<Option<Vec<u8>>> {
        self.database.call_blocking(|store| Ok(store.campaign(campaign)?.files.remove(path)))
    }
}
