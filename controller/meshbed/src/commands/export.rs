//! `meshbed export`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use meshbed_orchestrator::{BadRequest, ExportFormat, ExportRequest};
use meshbed_store::campaigns::TelemetryLevel;
use meshbed_store::{ALL_TABLES, Links, REPLAY_FILES, RunId, Status, Summary, TABLES};

use super::file::Destination;
use super::parse_seconds;
use crate::client::{Location, Results};

/// Extensions from which a reader would expect a particular format.
const KNOWN_EXTENSIONS: [&str; 14] = [
    "csv", "tsv", "json", "jsonl", "pcap", "pcapng", "xlsx", "parquet", "pdf", "html", "svg",
    "png", "zip", "gz",
];

#[derive(clap::Args)]
pub(super) struct Export {
    /// The run's id
    run: RunId,
    #[arg(long, value_parser = format_parser())]
    format: ExportFormat,
    /// The file to write, or - for standard output. For CSV without --table, a path that does not
    /// end in .csv is a folder, which gets a file for each table. A replay is always a folder
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// Export only this table [default for one CSV file: packets]
    #[arg(long, value_parser = PossibleValuesParser::new(ALL_TABLES))]
    table: Option<String>,
    /// For NetJSON: the time of the topology [default: the end]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    at: Option<f64>,
    /// For NetJSON: the scheduled links, or the links that the protocol observed [default: scheduled, or
    /// observed for real radios]
    #[arg(long, value_parser = PossibleValuesParser::new(["scheduled", "observed"]).try_map(|name| serde_json::from_value::<Links>(name.into())))]
    links: Option<Links>,
    #[command(flatten)]
    location: Location,
}

fn format_parser() -> impl TypedValueParser<Value = ExportFormat> {
    let formats = [
        ("csv", "One table, with a header"),
        ("jsonl", "One object per line, each with the name of its table"),
        ("netjson", "The topology at one time"),
        ("pcapng", "The frames of a run that was started with --pcap"),
        (
            "replay",
            "A fleet run's tracks and observed links, with an experiment that replays them in the simulator",
        ),
    ];
    PossibleValuesParser::new(formats.map(|(name, help)| PossibleValue::new(name).help(help)))
        .try_map(|name| serde_json::from_value(name.into()))
}

impl Export {
    pub fn execute(self) -> Result<()> {
        let results = self.location.open()?;
        let summary = results.summary(self.run)?;
        self.check(summary.elapsed_s)?;
        super::warn(&self.warnings(&summary));
        let mut request = ExportRequest::new(self.format);
        request.table = self.table.clone();
        request.at = self.at;
        request.links = self.links;
        if self.format == ExportFormat::Replay {
            let files = REPLAY_FILES.map(|(part, file)| (part, file.to_owned()));
            return self.write_folder(&results, &request, files);
        }
        let is_kept = |table: &&str| TelemetryLevel::needed_for(table) <= summary.telemetry;
        if self.table.is_none() && !TABLES.iter().all(is_kept) {
            eprintln!(
                "warning: only the tables of the telemetry level `{}` were kept",
                summary.telemetry
            );
        }
        if self.out == Path::new("-") {
            return results.export(self.run, &request, &mut std::io::stdout().lock());
        }
        let names_a_file =
            self.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
                || self.out.exists() && !self.out.is_dir();
        if self.format != ExportFormat::Csv || self.table.is_some() || names_a_file {
            return self.write(&results, &request, &self.out);
        }
        let files =
            summary.exported_tables().into_iter().map(|table| (table, format!("{table}.csv")));
        self.write_folder(&results, &request, files)
    }

    /// `files` pairs each table with the name of its file.
    fn write_folder<'a>(
        &self,
        results: &Results,
        request: &ExportRequest,
        files: impl IntoIterator<Item = (&'a str, String)>,
    ) -> Result<()> {
        let is_new = !self.out.exists();
        Destination { path: &self.out, flag: "--out" }.make_folder()?;
        let written = files.into_iter().try_for_each(|(table, file)| {
            let mut request = request.clone();
            request.table = Some(table.to_owned());
            self.write(results, &request, &self.out.join(file))
        });
        // After an error, remove the folder if this command created it and it is still empty.
        written.inspect_err(|_| drop(is_new.then(|| std::fs::remove_dir(&self.out))))
    }

    fn check(&self, elapsed_s: f64) -> Result<()> {
        if self.format != ExportFormat::Netjson && (self.at.is_some() || self.links.is_some()) {
            bail!(BadRequest::new(
                "--at and --links are for a topology",
                "leave them out, or use --format netjson"
            ));
        }
        if matches!(
            self.format,
            ExportFormat::Netjson | ExportFormat::Pcapng | ExportFormat::Replay
        ) && self.table.is_some()
        {
            bail!(BadRequest::new("this format has no tables", "leave out --table"));
        }
        if self.format == ExportFormat::Replay && self.out == Path::new("-") {
            bail!(BadRequest::new("a replay is three files", "give --out a folder"));
        }
        if self.at.is_some_and(|at_s| at_s > elapsed_s) {
            bail!(BadRequest::new(
                format!("run {} covers only {elapsed_s} s", self.run),
                "give an earlier --at"
            ));
        }
        if self
            .out
            .canonicalize()
            .is_ok_and(|out| self.location.db.canonicalize().is_ok_and(|db| db == out))
        {
            bail!(BadRequest::new(
                format!("{} is the database itself", self.out.display()),
                "give --out another path"
            ));
        }
        Ok(())
    }

    /// The exported rows do not show these problems themselves.
    fn warnings(&self, summary: &Summary) -> Vec<String> {
        let Summary { run, status, elapsed_s, duration_s, .. } = summary;
        let mut warnings = Vec::new();
        if *status != Status::Completed {
            warnings.push(format!("run {run} is {status}, after {elapsed_s} of {duration_s} s"));
        }
        warnings.extend(
            summary.disturbances.iter().map(|how| format!("run {run} is disturbed: {how}")),
        );
        if summary.real_links && self.links == Some(Links::Scheduled) {
            warnings.push(format!(
                "run {run} used real radios, which have no schedule, so its observed links are written"
            ));
        }
        warnings.extend(self.misleading_extension());
        warnings
    }

    fn misleading_extension(&self) -> Option<String> {
        let (format, expected): (&str, &[&str]) = match self.format {
            ExportFormat::Csv => ("CSV", &["csv"]),
            ExportFormat::Jsonl => ("JSON Lines", &["jsonl", "json"]),
            ExportFormat::Netjson => ("NetJSON", &["json"]),
            ExportFormat::Pcapng => ("pcapng", &["pcapng"]),
            _ => ("a folder of files", &[]),
        };
        let extension = self.out.extension()?.to_str()?.to_lowercase();
        (KNOWN_EXTENSIONS.contains(&extension.as_str()) && !expected.contains(&extension.as_str()))
            .then(|| {
                format!(
                    "{} will hold {format}, and not what .{extension} stands for: --format alone decides the content",
                    self.out.display()
                )
            })
    }

    fn write(&self, results: &Results, request: &ExportRequest, path: &Path) -> Result<()> {
        Destination { path, flag: "--out" }.write(|out| results.export(self.run, request, out))
    }
}
