//! `meshbed campaigns` and `report`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use meshbed_store::campaigns::CampaignId;

use super::Output;
use super::file::Destination;
use crate::client::{Location, Results};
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
    /// Write the report here, as one HTML file. A name that ends in .csv is the same as --csv
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Save each chart as SVG in this folder [default: NAME-charts beside NAME.html]
    #[arg(long, value_name = "FOLDER")]
    charts: Option<PathBuf>,
    /// Write a CSV file with a row for each run, or - for standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    output: Output,
}

impl Report {
    pub fn execute(self) -> Result<()> {
        let names_csv = |path: &PathBuf| {
            self.csv.is_none()
                && path.extension().is_some_and(|end| end.eq_ignore_ascii_case("csv"))
        };
        let mut files = ReportFiles::html(self.out.clone().filter(|out| !names_csv(out)), "--out");
        files.csv = self.out.clone().filter(names_csv).or(self.csv);
        files.charts = self.charts.or(files.charts);
        files.check(&[&self.location.db])?;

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

/// The files to write from a campaign's results.
pub(super) struct ReportFiles {
    html: Option<PathBuf>,
    html_flag: &'static str,
    charts: Option<PathBuf>,
    csv: Option<PathBuf>,
}

impl ReportFiles {
    /// An HTML report at `path`, if there is one, with a folder of charts beside it.
    pub fn html(path: Option<PathBuf>, html_flag: &'static str) -> Self {
        let is_file = |path: &&Path| *path != Path::new("-") && (path.is_file() || !path.exists());
        let charts = path.as_deref().filter(is_file).map(|path| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push("-charts");
            path.with_file_name(name)
        });
        Self { html: path, html_flag, charts, csv: None }
    }

    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        [self.html_file(), self.csv_file()]
            .into_iter()
            .flatten()
            .try_for_each(|file| file.check(inputs))
    }

    pub fn write(&self, stored: &Results, campaign: CampaignId) -> Result<()> {
        if let Some(file) = self.html_file() {
            file.write(|out| stored.write_report(campaign, out))?;
            announce(file.path);
        }
        if let Some(file) = self.csv_file() {
            file.write(|out| stored.write_campaign_csv(campaign, out))?;
            announce(file.path);
        }
        if let Some(folder) = &self.charts {
            Destination { path: folder, flag: "--charts" }.make_folder()?;
            for chart in stored.charts(campaign)? {
                // The name may have come from a remote controller, and must not lead out of the folder.
                let name = chart.name.replace(['/', '.'], "_");
                let file =
                    Destination { path: &folder.join(format!("{name}.svg")), flag: "--charts" };
                file.write(|out| Ok(out.write_all(chart.svg.as_bytes())?))?;
            }
            announce(&folder.join("*.svg"));
        }
        Ok(())
    }

    fn is_empty(&self) -> bool {
        self.html.is_none() && self.charts.is_none() && self.csv.is_none()
    }

    fn html_file(&self) -> Option<Destination<'_>> {
        self.html.as_deref().map(|path| Destination { path, flag: self.html_flag })
    }

    fn csv_file(&self) -> Option<Destination<'_>> {
        self.csv.as_deref().map(|path| Destination { path, flag: "--csv" })
    }
}

fn announce(path: &Path) {
    if path != Path::new("-") {
        eprintln!("Wrote {}", path.display());
    }
}
