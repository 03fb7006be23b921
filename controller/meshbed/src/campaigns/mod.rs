//! Making the runs of campaigns.
//!
//! - this file: checking, starting, cancelling and closing a campaign.
//! - `simulated`: runs in virtual time, several at once.
//! - `real_time`: runs on agents, one at a time.
//! - `tally`: counting runs, and the time that is left.

mod real_time;
mod simulated;
mod tally;

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use meshbed_campaign::{Campaign, CampaignSource, Options, Platform, Shard, Task};
use meshbed_scenario::Plan;
use meshbed_store::campaigns::{CampaignId, Membership, StartId, Unstarted};
use meshbed_store::{Backend, Status, Store, StoreError};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use self::tally::Tally;
use crate::controller::{Controller, RunOptions, admit, lock};
use crate::failure::Unavailable;

/// Simulations at once. Each holds a few descriptors.
const MAX_JOBS: usize = 1024;

/// How a campaign's runs are made. None of it changes what they are.
#[derive(Debug, Clone, Default)]
pub struct Manner {
    pub shard: Option<Shard>,
    /// Simulations at once. The default is one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// As in [`RunOptions`].
    pub devices: Vec<String>,
    pub ignore_doctor: bool,
}

/// The campaigns that this process is running.
pub struct Campaigns {
    pub controller: Arc<Controller>,
    active: Mutex<HashMap<StartId, (CampaignId, CancellationToken)>>,
    /// Held for a run in real time, so that those of two campaigns never disturb each other.
    turn: tokio::sync::Mutex<()>,
}

/// A campaign that has been started.
pub struct Started {
    pub campaign: CampaignId,
    pub start: StartId,
    /// Finishes when the start is closed.
    pub ending: JoinHandle<()>,
}

/// What the makers of one start's runs share.
struct Work {
    campaign: Campaign,
    tally: Tally,
    cancel: CancellationToken,
    host: String,
}

impl Manner {
    fn jobs(&self) -> usize {
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        jobs.map_or(1, NonZeroUsize::get).min(MAX_JOBS)
    }
}

/// Checks every point of a campaign. `configuration` is the file that local agents are given.
pub fn check(
    source: &CampaignSource,
    options: &Options,
    manner: &Manner,
    configuration: Option<&Path>,
) -> Result<Campaign> {
    let daemons = configuration.map(meshbed_input::read_named_file).transpose()?;
    let objection = |plan: &Plan| {
        let refusal = admit(plan, options.backend).err()?.to_string();
        let (message, remedy) = refusal.split_once("\n  help: ").unwrap_or((&refusal, ""));
        Some((message.to_owned(), remedy.to_owned()))
    };
    let platform = Platform {
        build: env!("MESHBED_BUILD"),
        daemons: &daemons.unwrap_or_default(),
        objection: &objection,
        threads: manner.jobs(),
    };
    Ok(Campaign::check(source, options, platform)?)
}

impl Campaigns {
    pub fn new(controller: Arc<Controller>) -> Arc<Self> {
        Arc::new(Self { controller, active: Mutex::default(), turn: tokio::sync::Mutex::new(()) })
    }

    /// Stores a campaign if it is new, and makes the runs that it lacks in the background.
    pub async fn start(self: &Arc<Self>, campaign: Campaign, manner: Manner) -> Result<Started> {
        // A caller that goes away must not leave a start that is opened but never worked on.
        let campaigns = Arc::clone(self);
        tokio::task::spawn_blocking(move || campaigns.launch(campaign, manner)).await?
    }

    /// Asks a campaign to stop. Whether it is one that this process is running.
    pub fn cancel(&self, campaign: CampaignId) -> bool {
        let active = lock(&self.active);
        let own = active.values().filter(|(running, _)| *running == campaign);
        own.map(|(_, cancel)| cancel.cancel()).count() > 0
    }

    fn launch(self: Arc<Self>, campaign: Campaign, manner: Manner) -> Result<Started> {
        let (id, agenda, start) = self.controller.database.call_blocking(|store| {
            let id = campaign.store(store)?;
            let agenda = campaign.agenda(manner.shard, &store.completed_slots(id)?);
            let shard = manner.shard.map(|shard| shard.to_string());
            let start =
                store.open_start(id, shard.as_deref(), agenda.reused, agenda.tasks.len())?;
            Ok((id, agenda, start))
        })?;
        let start = start.ok_or_else(|| {
            Unavailable(format!(
                "campaign {id} is running already\n  help: wait for it; `meshbed campaigns` shows how far it is"
            ))
        })?;
        let jobs = if campaign.backend() == Backend::Sim { manner.jobs() } else { 1 };
        let work = Arc::new(Work {
            tally: Tally::new(start, &campaign, agenda.tasks, jobs),
            campaign,
            cancel: CancellationToken::new(),
            host: describe_host(),
        });
        lock(&self.active).insert(start, (id, work.cancel.clone()));
        let ending = tokio::spawn(async move {
            let (status, error) = match self.make_runs(&work, manner).await {
                Ok(()) if work.tally.is_finished() => (Status::Completed, None),
                Ok(()) => (Status::Cancelled, None),
                Err(error) => (Status::Failed, Some(format!("{error:#}"))),
            };
            let close = move |store: &mut Store| store.close_start(start, status, error.as_deref());
            if let Err(error) = self.controller.database.call(close).await {
                tracing::error!(campaign = id, "cannot close the campaign: {error:#}");
            }
            lock(&self.active).remove(&start);
        });
        Ok(Started { campaign: id, start, ending })
    }

    async fn make_runs(&self, work: &Arc<Work>, manner: Manner) -> Result<()> {
        match work.campaign.backend() {
            Backend::Sim => {
                simulated::make_runs(self.controller.database.path(), work, manner.jobs()).await
            }
            backend => {
                let Manner { devices, ignore_doctor, .. } = manner;
                let options = RunOptions { backend, devices, ignore_doctor, ..Default::default() };
                real_time::Series { campaigns: self, work, options }.make_runs().await
            }
        }
    }
}

impl Work {
    fn membership(&self, task: Task) -> Membership<'_> {
        Membership {
            fingerprint: &self.campaign.points()[task.point].fingerprint,
            host: &self.host,
        }
    }

    /// Records the failure of a run that left nothing else.
    fn record_failure(&self, store: &mut Store, task: Task, error: &str) -> Result<(), StoreError> {
        let point = &self.campaign.points()[task.point];
        let run = Unstarted {
            name: &point.name,
            protocol: &point.protocol,
            backend: self.campaign.backend(),
            seed: task.seed,
            error,
        };
        store.add_unstarted(run, self.membership(task))
    }
}

/// The kind of machine that this is. It has no name in it, as reports are published.
fn describe_host() -> String {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        processors.lines().filter_map(|line| line.split_once(':')).find_map(|(key, value)| {
            matches!(key.trim(), "model name" | "Model").then(|| format!("{}, ", value.trim()))
        });
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    format!("{}Linux {} {}", model.unwrap_or_default(), release.trim(), std::env::consts::ARCH)
}
