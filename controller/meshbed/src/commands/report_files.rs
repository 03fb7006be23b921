//! The files that a campaign's results are written to, and the format that each file's name asks for.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use meshbed_input::printable;
use meshbed_orchestrator::BadRequest;
use meshbed_store::campaigns::CampaignId;

use super::file::Destination;
use crate::client::Results;

/// The extensions that a file of CSV may have. The last two name no format.
const CSV_EXTENSIONS: [&str; 3] = ["csv", "txt", "dat"];
/// A path with one of these extensions is meant as a file, and not as a folder of charts.
const FILE_EXTENSIONS: [&str; 13] =
    ["svg", "png", "jpg", "jpeg", "pdf", "eps", "tex", "html", "htm", "csv", "json", "zip", "gz"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Content {
    Html,
    Json,
    RunsCsv,
    PointsCsv,
}

/// The paths that a command's flags name.
#[derive(Default)]
pub(super) struct ReportPaths<'a> {
    /// A file in the format of its extension, and the flag that names it.
    pub report: Option<(&'a Path, &'static str)>,
    pub runs_csv: Option<&'a Path>,
    pub points_csv: Option<&'a Path>,
    pub charts: Option<&'a Path>,
}

/// The checked files to write from a campaign's results.
pub(super) struct ReportFiles<'a> {
    files: Vec<(Destination<'a>, Content)>,
    charts: Option<PathBuf>,
}

impl<'a> ReportPaths<'a> {
    /// Rejects a path that cannot be written, that is one of the `inputs`, or whose extension names
    /// another format than the file would have.
    pub fn check(self, inputs: &[&'a Path]) -> Result<ReportFiles<'a>> {
        let requested = [
            self.report.map(|(path, flag)| (Destination { path, flag }, None)),
            self.runs_csv.map(|path| (Destination { path, flag: "--csv" }, Some(Content::RunsCsv))),
            self.points_csv
                .map(|path| (Destination { path, flag: "--points-csv" }, Some(Content::PointsCsv))),
        ];
        let mut files: Vec<(Destination<'a>, Content)> = Vec::new();
        for (file, csv) in requested.into_iter().flatten() {
            file.check(inputs)?;
            let absolute = |path: &Path| std::path::absolute(path).ok();
            let is_same = |other: &Path| absolute(other) == absolute(file.path) && is_file(other);
            if let Some((other, _)) = files.iter().find(|(other, _)| is_same(other.path)) {
                bail!(BadRequest::new(
                    format!("{} and {} both name {}", other.flag, file.flag, file.path.display()),
                    "give each its own path"
                ));
            }
            files.push((file, content_of(file, csv)?));
        }
        self.charts.map_or(Ok(()), check_chart_folder)?;
        let html =
            files.iter().find(|(file, content)| *content == Content::Html && is_file(file.path));
        let beside_html = html.map(|(file, _)| {
            let mut name = file.path.file_stem().unwrap_or_default().to_owned();
            name.push("-charts");
            file.path.with_file_name(name)
        });
        Ok(ReportFiles { charts: self.charts.map(Path::to_owned).or(beside_html), files })
    }
}

/// What to write to `file`. `csv` is given if the file's flag asks for one kind of CSV.
fn content_of(file: Destination<'_>, csv: Option<Content>) -> Result<Content, BadRequest> {
    let Some(extension) = extension_of(file.path) else { return Ok(csv.unwrap_or(Content::Html)) };
    let remedy = match (csv, extension.as_str()) {
        (Some(csv), extension) if CSV_EXTENSIONS.contains(&extension) => return Ok(csv),
        (Some(_), _) => "it writes CSV, so end the name with .csv",
        (None, "html" | "htm") => return Ok(Content::Html),
        (None, "json") => return Ok(Content::Json),
        (None, "csv") => return Ok(Content::RunsCsv),
        (None, _) => {
            "end the name with .html, .csv or .json. The HTML report comes with its charts as SVG, \
             and a browser can print it to PDF"
        }
    };
    let problem = format!("{}: {} cannot write .{extension} files", file.path.display(), file.flag);
    Err(BadRequest::new(problem, remedy))
}

fn check_chart_folder(path: &Path) -> Result<(), BadRequest> {
    let is_file_name =
        extension_of(path).is_some_and(|end| FILE_EXTENSIONS.contains(&end.as_str()));
    if !path.is_dir() && (is_file_name || path.exists() || path == Path::new("-")) {
        return Err(BadRequest::new(
            format!(
                "{}: --charts needs a folder, in which it writes one .svg file for each chart",
                path.display()
            ),
            "give it a folder's name, such as charts",
        ));
    }
    Ok(())
}

/// The extension in lowercase. A number, as in `results-0.5`, is part of the name.
fn extension_of(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_string_lossy().to_lowercase();
    extension.contains(char::is_alphabetic).then_some(extension)
}

/// Whether `path` is an ordinary file, or will be one, as opposed to a stream.
fn is_file(path: &Path) -> bool {
    path != Path::new("-") && (path.is_file() || !path.exists())
}

impl ReportFiles<'_> {
    pub fn write(&self, stored: &Results, campaign: CampaignId) -> Result<()> {
        for (file, content) in &self.files {
            file.write(|out| match content {
                Content::Html => stored.write_report(campaign, out),
                Content::RunsCsv => stored.write_campaign_csv(campaign, out),
                Content::PointsCsv => {
                    Ok(stored.campaign_results(campaign, false)?.write_points_csv(out)?)
                }
                Content::Json => {
                    let results = stored.campaign_results(campaign, true)?;
                    Ok(writeln!(out, "{}", serde_json::to_string_pretty(&results)?)?)
                }
            })?;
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

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.charts.is_none()
    }
}

fn announce(path: &Path) {
    if path != Path::new("-") {
        eprintln!("Wrote {}", printable(&path.to_string_lossy()));
    }
}
