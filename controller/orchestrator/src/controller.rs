//! The library's entry point.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use futures_util::future::BoxFuture;
use meshbed_campaign::{
    Campaign, CampaignSource, Options as CampaignOptions, Results as CampaignResults,
};
use meshbed_scenario::Plan;
use meshbed_store::campaigns::{CampaignId, CampaignProgress, CampaignStatus};
use meshbed_store::{Backend as BackendKind, RunId, Status, Summary};

use crate::agents::{AgentListener, Gateway};
use crate::backend::{Backend, FleetBackend, LocalBackend, SimBackend};
use crate::campaigns::{CampaignManager, ExecutionOptions, StartedCampaign};
use crate::database::Database;
use crate::error::{BadRequest, Unavailable};
use crate::fleet::Fleet;
use crate::intervention::{Action, Receipt};
use crate::monitoring::{self, Health, HealthCheck};
use crate::options::ControllerOptions;
use crate::queries::Queries;
use crate::run::RunOptions;
use crate::runs::{RunManager, RunProgress};
use crate::task::run_blocking;

/// Executes runs and campaigns, and stores them in one database. Clones share all state.
///
/// Several processes may use one database, but each can cancel or intervene in only its own runs.
#[derive(Clone)]
pub struct Controller(Arc<Parts>);

struct Parts {
    options: ControllerOptions,
    queries: Queries,
    gateway: Gateway,
    fleet: Arc<Fleet>,
    runs: Arc<RunManager>,
    campaigns: Arc<CampaignManager>,
    health: HealthCheck,
}

impl Controller {
    /// Opens the database at `path` with the default options, creating it if needed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), ControllerOptions::default())
    }

    /// Opens the database at `path`, creating it if needed.
    pub fn open_with(path: &Path, options: ControllerOptions) -> Result<Self> {
        // Report a bad file now, and not from every agent of the first local run.
        meshbed_agent::Configuration::load(options.agent_configuration.as_deref())?;
        let database = Database::open(path)?;
        let gateway = Gateway::new(database.clone())?;
        let fleet = Arc::new(Fleet::new());
        let mut backends: Vec<Arc<dyn Backend>> = vec![
            Arc::new(SimBackend),
            Arc::new(LocalBackend {
                gateway: gateway.clone(),
                executable: options.local_executable.clone(),
                configuration: options.agent_configuration.clone(),
                grace: options.grace,
            }),
            Arc::new(FleetBackend { fleet: Arc::clone(&fleet), grace: options.grace }),
        ];
        backends.extend(options.backends.iter().cloned());
        let runs = Arc::new(RunManager::new(database.clone(), backends, options.retry_closing));
        let has_custom_sim = options.custom_backend(BackendKind::Sim).is_some();
        Ok(Self(Arc::new(Parts {
            campaigns: Arc::new(CampaignManager::new(Arc::clone(&runs), has_custom_sim)),
            health: HealthCheck::new(database.clone(), Arc::clone(&gateway.meters)),
            queries: Queries::new(database),
            options,
            gateway,
            fleet,
            runs,
        })))
    }

    /// The options that it was opened with.
    pub fn options(&self) -> &ControllerOptions {
        &self.0.options
    }

    /// The database's file.
    pub fn database_path(&self) -> &Path {
        self.0.runs.database.path()
    }

    /// The backend that executes runs of this `kind`.
    pub fn backend(&self, kind: BackendKind) -> Result<Arc<dyn Backend>, BadRequest> {
        self.0.runs.backend(kind).cloned()
    }

    /// Calls methods of [`Queries`] on a thread where they may block, as in
    /// `controller.query(move |queries| queries.summary(run)).await`.
    pub async fn query<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Queries) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let queries = self.0.queries.clone();
        run_blocking(move || query(&queries)).await
    }

    /// Returns when no run is active or being started. Runs can still be started afterwards.
    pub async fn idle(&self) {
        self.0.runs.idle().await;
    }

    /// Cancels every run, also any started later, and returns when they are closed. A campaign on
    /// the built-in simulator is not affected: see [`cancel_campaign`](Self::cancel_campaign).
    pub async fn shut_down(&self) {
        self.0.runs.shut_down().await;
    }
}

/// # Runs
impl Controller {
    /// Executes a run to its end. A run that fails is not an error: see the summary's `status`.
    pub async fn run(&self, plan: Plan, options: RunOptions) -> Result<Summary> {
        let run = self.start(plan, options).await?;
        self.finished(run).await;
        self.summary(run).await
    }

    /// Reserves the backend, creates the run, and executes it in the background. After an error,
    /// no run was created.
    pub async fn start(&self, plan: Plan, options: RunOptions) -> Result<RunId> {
        self.0.runs.start(plan, options).await
    }

    /// Returns when a run is closed, or at once if this controller is not running it.
    pub async fn finished(&self, run: RunId) {
        self.0.runs.finished(run).await;
    }

    /// A run's metrics so far. See [`Queries::summary`].
    pub async fn summary(&self, run: RunId) -> Result<Summary> {
        self.query(move |queries| queries.summary(run)).await
    }

    /// The files that a run's experiment names, keyed by the paths that it uses.
    pub async fn files(&self, run: RunId) -> Result<BTreeMap<String, Vec<u8>>> {
        let (_, files) = self.0.runs.database.call(move |store| store.inputs(run)).await?;
        Ok(files)
    }

    /// A run's progress. Unlike its summary, this is cheap enough to poll many times a second.
    pub async fn progress(&self, run: RunId) -> Result<RunProgress> {
        self.0.runs.progress(run).await
    }

    /// Asks a run to stop early, and returns its summary without waiting for it to stop. A run
    /// that has ended is not changed.
    pub async fn cancel(&self, run: RunId) -> Result<Summary> {
        let is_ours = self.0.runs.cancel(run);
        let summary = self.summary(run).await?;
        if !is_ours && summary.status == Status::Running {
            bail!(Unavailable::new(format!(
                "another meshbed process is running run {run}: press Ctrl-C there"
            )));
        }
        Ok(summary)
    }

    /// Applies all of `actions` at one experiment time shortly ahead, or none of them.
    pub async fn intervene(&self, run: RunId, actions: Vec<Action>) -> Result<Receipt> {
        self.0.runs.intervene(run, actions).await
    }
}

/// # Campaigns
impl Controller {
    /// Checks a campaign, executes the runs that the database lacks, and returns the results.
    /// Runs that fail are counted in the results, and are not an error.
    pub async fn run_campaign(
        &self,
        source: CampaignSource,
        options: CampaignOptions,
        execution: ExecutionOptions,
    ) -> Result<CampaignResults> {
        let campaign = self.check_campaign(source, options, execution.clone()).await?;
        let started = self.start_campaign(campaign, execution).await?;
        started.finished().await;
        let StartedCampaign { campaign, start, .. } = started;
        self.query(move |queries| {
            if let Some(error) = queries.campaign_start(start)?.and_then(|start| start.error) {
                bail!("campaign {campaign} stopped: {error}");
            }
            queries.campaign_results(campaign, true)
        })
        .await
    }

    /// Calls [`ControllerOptions::check_campaign`] on a thread where it may block.
    pub async fn check_campaign(
        &self,
        source: CampaignSource,
        options: CampaignOptions,
        execution: ExecutionOptions,
    ) -> Result<Campaign> {
        let controller = self.clone();
        run_blocking(move || controller.options().check_campaign(&source, &options, &execution))
            .await
    }

    /// Stores a campaign if it is new, and executes its missing runs in the background. Check it
    /// with this controller's options, as those are part of what identifies its runs.
    pub async fn start_campaign(
        &self,
        campaign: Campaign,
        execution: ExecutionOptions,
    ) -> Result<StartedCampaign> {
        self.0.campaigns.start(campaign, execution).await
    }

    /// Asks a campaign to stop, and returns its progress without waiting for it to stop. Its
    /// completed runs are kept, so starting it again resumes it.
    pub async fn cancel_campaign(&self, campaign: CampaignId) -> Result<CampaignProgress> {
        let is_ours = self.0.campaigns.cancel(campaign);
        let progress = self.query(move |queries| queries.campaign_progress(campaign)).await?;
        if !is_ours && progress.status == CampaignStatus::Running {
            bail!(Unavailable::new(format!(
                "another meshbed process is running campaign {campaign}: press Ctrl-C there"
            )));
        }
        Ok(progress)
    }
}

/// # Devices
impl Controller {
    /// The devices that have joined.
    pub fn fleet(&self) -> &Arc<Fleet> {
        &self.0.fleet
    }

    /// Lets agents join the fleet on `listener`, until the future is dropped.
    pub fn serve_fleet(&self, listener: AgentListener) -> BoxFuture<'static, Result<()>> {
        self.0.gateway.serve(listener, Arc::clone(&self.0.fleet.registry))
    }

    /// Resumes the fleet runs that continued after their controller died, and returns their ids.
    /// Call it before [`serve_fleet`](Self::serve_fleet), or a new run could take their agents.
    ///
    /// A run whose time is already over stays `interrupted` until its agents send their records.
    pub async fn recover_runs(&self) -> Result<Vec<RunId>> {
        self.0.runs.recover(&self.0.fleet.registry, self.0.options.grace).await
    }
}

/// # Monitoring
impl Controller {
    /// Whether the database can be written. The answer is cached for a second.
    pub async fn health(&self) -> Result<Health> {
        self.0.health.check().await
    }

    /// The controller's own metrics, in Prometheus's text format.
    pub async fn prometheus_metrics(&self) -> Result<String> {
        let parts = Arc::clone(&self.0);
        run_blocking(move || {
            monitoring::scrape(&parts.runs.database, &parts.gateway.meters, &parts.fleet.agents())
        })
        .await
    }
}
