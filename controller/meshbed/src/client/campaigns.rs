//! Campaigns, comparisons and merging, wherever the database is.

use std::fs::File;
use std::io::Write;

use anyhow::Result;
use meshbed_campaign::{Comparison, Results as CampaignResults};
use meshbed_store::RunId;
use meshbed_store::campaigns::{CampaignId, CampaignProgress, Merged, Original};

use super::{Remote, Results};
use crate::http::Chart;

impl Results {
    pub fn campaigns(&self) -> Result<Vec<CampaignProgress>> {
        match self {
            Self::File(store) => Ok(store.campaigns()?),
            Self::Remote(remote) => remote.get("/campaigns"),
        }
    }

    pub fn campaign_results(&self, id: CampaignId, rows: bool) -> Result<CampaignResults> {
        match self {
            Self::File(store) if rows => Ok(CampaignResults::load(store, id)?),
            Self::File(store) => Ok(CampaignResults::load_without_rows(store, id)?),
            Self::Remote(remote) => remote.get(&format!("/campaigns/{id}/results?rows={rows}")),
        }
    }

    pub fn write_report(&self, id: CampaignId, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::File(store) => {
                let html = meshbed_report::html(&CampaignResults::load(store, id)?);
                Ok(out.write_all(html.as_bytes())?)
            }
            Self::Remote(remote) => remote.download(&format!("/campaigns/{id}/report"), &(), out),
        }
    }

    pub fn write_campaign_csv(&self, id: CampaignId, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::File(store) => Ok(CampaignResults::load(store, id)?.write_csv(out)?),
            Self::Remote(remote) => remote.download(&format!("/campaigns/{id}/csv"), &(), out),
        }
    }

    pub fn charts(&self, id: CampaignId) -> Result<Vec<Chart>> {
        match self {
            Self::File(store) => Ok(Chart::all(store, id)?),
            Self::Remote(remote) => remote.get(&format!("/campaigns/{id}/charts")),
        }
    }

    pub fn compare(&self, runs: &[RunId]) -> Result<Comparison> {
        match self {
            Self::File(store) => Ok(Comparison::of(store, runs)?),
            Self::Remote(remote) => {
                let ids: Vec<String> = runs.iter().map(RunId::to_string).collect();
                remote.get(&format!("/compare?runs={}", ids.join(",")))
            }
        }
    }

    pub fn merge(&mut self, original: &Original) -> Result<Merged> {
        match self {
            Self::File(store) => Ok(store.merge(original)?),
            Self::Remote(remote) => {
                let copy = tempfile::NamedTempFile::new()?.into_temp_path();
                original.save(&copy)?;
                remote.upload("/merge", File::open(&copy)?)
            }
        }
    }
}

impl Remote {
    pub fn cancel_campaign(&self, id: CampaignId) -> Result<CampaignProgress> {
        self.post(&format!("/campaigns/{id}/cancel"), &())
    }
}
