//! `meshbed merge`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use meshbed_input::InputError;
use meshbed_orchestrator::Queries;
use meshbed_store::StoreError;
use meshbed_store::campaigns::{CampaignProgress, MergeSource, Merged};
use serde::Serialize;

use super::Output;
use crate::client::{Location, Results};
use crate::report::campaign;

#[derive(clap::Args)]
pub(super) struct Merge {
    /// The databases to copy runs and campaigns from. They are not changed
    #[arg(required = true, value_name = "DB")]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct Outcome {
    sources: Vec<SourceOutcome>,
    /// The sources' campaigns, with their progress after the merge.
    campaigns: Vec<CampaignProgress>,
}

#[derive(Serialize)]
struct SourceOutcome {
    file: String,
    #[serde(flatten)]
    merged: Merged,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        // Check all sources first, so that nothing is merged if one is invalid. Each is closed again,
        // because there may be more sources than file descriptors.
        self.sources.iter().try_for_each(|path| open(path).map(drop))?;
        let target = match self.location.remote() {
            Some(remote) => Results::Remote(remote),
            None => Results::File(Queries::open_or_create(&self.location.db)?),
        };
        let mut sources = Vec::new();
        for path in &self.sources {
            let merged = target.merge(&open(path)?)?;
            sources.push(SourceOutcome { file: path.display().to_string(), merged });
        }
        let mut campaigns = target.campaigns()?;
        campaigns.retain(|own| {
            sources.iter().any(|source| source.merged.campaigns.contains(&own.campaign))
        });
        let outcome = Outcome { sources, campaigns };
        self.output.print(&outcome, |outcome| Ok(describe(outcome)))?;

        let is_incomplete =
            |own: &CampaignProgress| own.completed + own.disturbed + own.excluded < own.total;
        let is_split = |pair: &[CampaignProgress]| {
            pair[0].name == pair[1].name && pair.iter().all(is_incomplete)
        };
        if let Some(pair) = outcome.campaigns.windows(2).find(|pair| is_split(pair)) {
            super::warn(&[format!(
                "campaigns {} and {} are both called {}, but differ in their files, their options or the build of meshbed",
                pair[0].campaign, pair[1].campaign, pair[0].name
            )]);
        }
        Ok(())
    }
}

fn open(path: &Path) -> Result<MergeSource> {
    MergeSource::open(path, path).map_err(|error| {
        let problem = match error {
            StoreError::Missing(_) => "there is no such database",
            StoreError::Foreign(_) => "this is not a meshbed database",
            other => return other.into(),
        };
        let remedy = "list the databases to merge, and name the destination with --db";
        InputError::new(&path.display().to_string(), problem, remedy).into()
    })
}

fn describe(outcome: &Outcome) -> String {
    let line = |SourceOutcome { file, merged }: &SourceOutcome| {
        let others = [
            (merged.updated, "updated"),
            (merged.present, "already present"),
            (merged.running, "skipped because they are still running"),
        ];
        let others = others.into_iter().filter(|(count, _)| *count > 0);
        let others: String = others.map(|(count, what)| format!(", {count} {what}")).collect();
        format!("{file}: {} runs added{others}\n", merged.added)
    };
    let lines: String = outcome.sources.iter().map(line).collect();
    match &outcome.campaigns[..] {
        [] => lines,
        campaigns => format!("{lines}\n{}", campaign::list(campaigns)),
    }
}
