//! `meshbed runs`, `show`, `compare` and `cancel`.

use anyhow::Result;
use meshbed_api::{Client, MAX_COMPARED};
use meshbed_store::campaigns::{CampaignId, CampaignStatus};
use meshbed_store::{RunId, Status};

use super::{Output, progress};
use crate::client::Location;
use crate::report::{campaign, comparison, summary};

#[derive(clap::Args)]
pub(super) struct Runs {
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Runs {
    pub fn execute(self) -> Result<()> {
        let stored = self.location.open_for_listing()?;
        let summaries = stored.map_or(Ok(Vec::new()), |stored| stored.summaries())?;
        self.output.print(&summaries, |summaries| Ok(summary::list(summaries)))
    }
}

#[derive(clap::Args)]
pub(super) struct Show {
    /// The run's id
    run: RunId,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Show {
    pub fn execute(self) -> Result<()> {
        let results = self.location.open()?;
        let summary = results.summary(self.run)?;
        self.output.print(&summary, |summary| {
            Ok(summary::describe(summary, &results.details(self.run)?))
        })?;
        super::warn(&summary.warnings);
        Ok(())
    }
}

#[derive(clap::Args)]
pub(super) struct Compare {
    /// The runs' ids. The first run is the baseline for the others
    #[arg(required = true, num_args = 2..=MAX_COMPARED, value_name = "RUN")]
    runs: Vec<RunId>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Compare {
    pub fn execute(self) -> Result<()> {
        let compared = self.location.open()?.compare(&self.runs)?;
        self.output.print(&compared, |compared| Ok(comparison::describe(compared)))?;
        super::warn(&compared.warnings);
        Ok(())
    }
}

#[derive(clap::Args)]
pub(super) struct Cancel {
    /// The run's id
    #[arg(value_name = "RUN")]
    id: u32,
    /// Treat the id as a campaign's id
    #[arg(long)]
    campaign: bool,
    /// The address of the running `meshbed serve`
    #[arg(long, value_name = "URL", default_value = super::serve::DEFAULT_LISTEN)]
    controller: String,
    #[command(flatten)]
    output: Output,
}

impl Cancel {
    pub fn execute(self) -> Result<()> {
        let remote = Client::new(&self.controller);
        if self.campaign {
            return self.cancel_campaign(&remote, self.id);
        }
        let mut summary = remote.cancel_run(self.id)?;
        while summary.status == Status::Running {
            std::thread::sleep(progress::INTERVAL);
            summary = remote.summary(self.id)?;
        }
        self.output.print(&summary, |summary| {
            Ok(format!("Run {} is {}, after {} s.", summary.run, summary.status, summary.elapsed_s))
        })
    }

    fn cancel_campaign(&self, remote: &Client, id: CampaignId) -> Result<()> {
        let mut state = remote.cancel_campaign(id)?;
        while state.status == CampaignStatus::Running {
            std::thread::sleep(progress::INTERVAL);
            state = remote.campaign_progress(id)?;
        }
        self.output.print(&state, |state| Ok(campaign::list(std::slice::from_ref(state))))
    }
}
