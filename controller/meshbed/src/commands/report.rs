//! `meshbed campaigns` and `report`.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_store::campaigns::CampaignId;

use super::Output;
use super::report_files::ReportPaths;
use crate::client::Location;
use crate::report::campaign;

#[derive(clap::Args)]
pub(super) struct Campaigns {
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Campaigns {
    pub fn execute(self) -> Result<()> {
        let stored = self.location.open_for_listing()?;
        let campaigns = stored.map_or(Ok(Vec::new()), |stored| stored.campaigns())?;
        self.output.print(&campaigns, |campaigns| Ok(campaign::list(campaigns)))
    }
}

#[derive(clap::Args)]
pub(super) struct Report {
    /// The campaign's id
    campaign: CampaignId,
    /// Write the report here, in the format of the extension: .html, .json, or .csv as for --csv
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Save each chart as SVG in this folder [default: NAME-charts beside NAME.html]
    #[arg(long, value_name = "FOLDER")]
    charts: Option<PathBuf>,
    /// Write a CSV file with a row for each run, or - for standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a CSV file with a row for each point and metric, or - for standard output
    #[arg(long, value_name = "FILE")]
    points_csv: Option<PathBuf>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Report {
    pub fn execute(self) -> Result<()> {
        let paths = ReportPaths {
            report: self.out.as_deref().map(|path| (path, "--out")),
            runs_csv: self.csv.as_deref(),
            points_csv: self.points_csv.as_deref(),
            charts: self.charts.as_deref(),
        };
        let files = paths.check(&[&self.location.db])?;

        let stored = self.location.open()?;
        let results = stored.campaign_results(self.campaign, self.output.json)?;
        files.write(&stored, self.campaign)?;
        if self.output.json || files.is_empty() {
            self.output.print(&results, |results| Ok(campaign::describe(results)))?;
        }
        super::warn(&results.warnings);
        if results.missing > 0 {
            super::warn(&[format!("{} of the campaign's runs are still missing", results.missing)]);
        }
        Ok(())
    }
}
