//! Campaigns, comparisons and merging, in a database file or through a controller.

use std::fs::File;
use std::io::Write;

use anyhow::Result;
use meshbed_api::Chart;
use meshbed_campaign::{Comparison, Results as CampaignResults};
use meshbed_store::RunId;
use meshbed_store::campaigns::{
    CampaignId, CampaignProgress, Decision, MergeSource, Merged, Review,
};

use super::Results;

impl Results {
    pub fn campaigns(&self) -> Result<Vec<CampaignProgress>> {
        match self {
            Self::File(queries) => queries.campaigns(),
            Self::Remote(remote) => remote.campaigns(),
        }
    }

    pub fn campaign_results(&self, id: CampaignId, rows: bool) -> Result<CampaignResults> {
        match self {
            Self::File(queries) => queries.campaign_results(id, rows),
            Self::Remote(remote) => remote.campaign_results(id, rows),
        }
    }

    pub fn write_report(&self, id: CampaignId, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::File(queries) => {
                let html = meshbed_report::html(&queries.campaign_results(id, true)?);
                Ok(out.write_all(html.as_bytes())?)
            }
            Self::Remote(remote) => remote.write_report(id, out),
        }
    }

    pub fn write_campaign_csv(&self, id: CampaignId, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::File(queries) => Ok(queries.campaign_results(id, true)?.write_csv(out)?),
            Self::Remote(remote) => remote.write_campaign_csv(id, out),
        }
    }

    pub fn charts(&self, id: CampaignId) -> Result<Vec<Chart>> {
        match self {
            Self::File(queries) => Ok(Chart::all(&queries.campaign_results(id, true)?)),
            Self::Remote(remote) => remote.charts(id),
        }
    }

    pub fn review(&self, run: RunId) -> Result<Review> {
        match self {
            Self::File(queries) => queries.review(run),
            Self::Remote(remote) => remote.review(run),
        }
    }

    pub fn exclude_run(&self, run: RunId, reason: &str) -> Result<Review> {
        match self {
            Self::File(queries) => queries.review_run(run, Some(Decision::Excluded), Some(reason)),
            Self::Remote(remote) => remote.exclude_run(run, reason),
        }
    }

    pub fn include_run(&self, run: RunId, disturbed: bool) -> Result<Review> {
        match self {
            Self::File(queries) => {
                queries.review_run(run, disturbed.then_some(Decision::Accepted), None)
            }
            Self::Remote(remote) => remote.include_run(run, disturbed),
        }
    }

    pub fn compare(&self, runs: &[RunId]) -> Result<Comparison> {
        match self {
            Self::File(queries) => queries.compare(runs),
            Self::Remote(remote) => remote.compare(runs),
        }
    }

    pub fn merge(&self, source: &MergeSource) -> Result<Merged> {
        match self {
            Self::File(queries) => queries.merge(source),
            Self::Remote(remote) => {
                let copy = tempfile::NamedTempFile::new()?.into_temp_path();
                source.save(&copy)?;
                remote.merge(File::open(&copy)?)
            }
        }
    }
}
