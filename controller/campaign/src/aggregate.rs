//! Aggregating a stored campaign's runs into its results.

use std::collections::{BTreeMap, BTreeSet};

use meshbed_input::decode_text;
use meshbed_store::campaigns::{Attempt, CampaignId, Slot, StoredCampaign};
use meshbed_store::{COUNTER_PREFIX, Status, Store, StoreError};
use serde::de::Error;

use crate::design::Design;
use crate::fingerprint::sha256;
use crate::{Difference, Estimate, InputFile, Metric, Point, Provenance, Results, Role, Row};

/// The most distinct run errors and warnings that the results list.
const MAX_NOTES: usize = 20;
/// Replaces every error and warning beyond [`MAX_NOTES`].
const MORE: &str = "another error or warning, which `meshbed show` gives";
/// The most distinct protocol counters in one campaign's results. Each run has its own limit, but
/// different runs can report different names.
const MAX_COUNTERS: usize = 256;

/// The runs of one point.
#[derive(Clone, Default)]
struct PointRuns {
    /// Each completed run's values by seed, in the order of [`Aggregator::metrics`]. The list is
    /// shorter if a later run added a counter.
    values: BTreeMap<u64, Vec<Option<f64>>>,
    failed: u32,
    missing: u32,
}

struct Aggregator<'a> {
    design: &'a Design,
    /// The built-in metrics, then the counters in the order in which they were first seen.
    metrics: Vec<Metric>,
    point_runs: Vec<PointRuns>,
    rows: Option<Vec<Row>>,
    /// Each distinct error or warning, with the number of runs that had it.
    notes: Vec<(String, u32)>,
    energy_sources: BTreeSet<String>,
}

impl Results {
    /// The results of a stored campaign, with a row for each run.
    pub fn load(store: &Store, campaign: CampaignId) -> Result<Self, StoreError> {
        aggregate(store, campaign, Some(Vec::new()))
    }

    /// Like [`Self::load`], but without the rows, which make up most of a large campaign's results.
    pub fn load_without_rows(store: &Store, campaign: CampaignId) -> Result<Self, StoreError> {
        aggregate(store, campaign, None)
    }
}

fn aggregate(
    store: &Store,
    campaign: CampaignId,
    rows: Option<Vec<Row>>,
) -> Result<Results, StoreError> {
    let progress = store.campaign_progress(campaign)?;
    let StoredCampaign { version, telemetry, design, files, hardware, .. } =
        store.campaign(campaign)?;
    let design: Design = serde_json::from_str(&design)?;
    if !design.is_valid() {
        return Err(serde_json::Error::custom(
            "a campaign's stored axes and baseline are inconsistent",
        )
        .into());
    }
    let mut aggregator = Aggregator {
        design: &design,
        metrics: Metric::all(),
        point_runs: vec![PointRuns::default(); design.points()],
        rows,
        notes: Vec::new(),
        energy_sources: BTreeSet::new(),
    };
    // A counter that the campaign lists is shown even if no run reports it, so that a misspelt name
    // is visible as a table without values.
    for name in design.featured.iter().filter_map(|key| key.strip_prefix(COUNTER_PREFIX)) {
        aggregator.add_counter(name);
    }
    store.visit_slots(campaign, |slot| aggregator.add(slot))?;
    aggregator.fill_values();
    let points: Vec<Point> = (0..design.points()).map(|point| aggregator.point(point)).collect();
    let baseline = design.axes.iter().filter_map(|axis| {
        Some((axis.key.clone(), axis.values[*design.baseline.get(&axis.key)?].value.clone()))
    });
    let warnings = aggregator.warnings();
    let mut metrics = aggregator.metrics;
    // The sort is stable, so it leaves the built-in metrics in the catalog's order.
    metrics.sort_by(|left, right| left.counter_name().cmp(&right.counter_name()));
    let mut featured = design.featured.clone();
    if featured == Metric::featured_by_default() {
        let counters = metrics.iter().filter(|metric| metric.counter_name().is_some());
        featured.extend(counters.map(|metric| metric.key.clone()));
    }
    Ok(Results {
        campaign,
        name: progress.name,
        status: progress.status,
        executed: progress.start.as_ref().map_or(0, |start| start.executed),
        reused: progress.start.map_or(progress.completed, |start| start.reused),
        failed: points.iter().map(|point| point.failed).sum(),
        missing: points.iter().map(|point| point.missing).sum(),
        baseline: baseline.collect(),
        warnings,
        points,
        rows: aggregator.rows.unwrap_or_default(),
        metrics,
        provenance: Provenance {
            files: describe_files(files, &design.roles),
            command: design.command,
            version,
            build: design.build,
            backend: progress.backend,
            telemetry,
            hardware,
            created_at: progress.created_at,
        },
        description: design.description,
        axes: design.axes,
        seeds: design.seeds,
        featured,
    })
}

impl Aggregator<'_> {
    fn add(&mut self, Slot { point, seed, attempt, failed_attempts, .. }: Slot) {
        if point >= self.point_runs.len() {
            return;
        }
        match &attempt {
            Some(attempt @ Attempt { summary, .. }) if summary.status == Status::Completed => {
                self.add_completed(point, seed, attempt);
                if failed_attempts > 0 {
                    self.note("completed only after failing".to_owned());
                }
            }
            Some(Attempt { summary, .. }) if summary.status == Status::Failed => {
                self.point_runs[point].failed += 1;
                let error = summary.error.as_deref().unwrap_or_default();
                self.note(format!("failed, and left out of the means: {error}"));
            }
            _ => self.point_runs[point].missing += 1,
        }
        if let Some(rows) = &mut self.rows {
            let summary = attempt.as_ref().map(|attempt| &attempt.summary);
            rows.push(Row {
                point,
                seed,
                run: summary.map(|summary| summary.run),
                status: summary.map(|summary| summary.status),
                error: summary.and_then(|summary| summary.error.clone()),
                failed_attempts,
                energy_source: summary.and_then(|summary| summary.energy_source.clone()),
                values: BTreeMap::new(),
            });
        }
    }

    fn add_completed(&mut self, point: usize, seed: u64, attempt: &Attempt) {
        let summary = &attempt.summary;
        let left_out = summary.counters.keys().filter(|name| !self.add_counter(name)).count();
        if left_out > 0 {
            self.note(format!(
                "some counters are left out, because a campaign can have at most {MAX_COUNTERS}"
            ));
        }
        let values = attempt.metric_values();
        let values = self.metrics.iter().map(|metric| values.get(&metric.key));
        self.point_runs[point].values.insert(seed, values.collect());
        self.energy_sources.extend(summary.energy_source.clone());
        for warning in &summary.warnings {
            if !self.design.warnings.contains(warning) {
                self.note(warning.clone());
            }
        }
    }

    /// Adds a counter to the metrics if it is new. Returns `false` if there are too many already.
    fn add_counter(&mut self, name: &str) -> bool {
        let counters = || self.metrics.iter().filter_map(Metric::counter_name);
        if counters().any(|known| known == name) {
            return true;
        }
        let has_room = counters().count() < MAX_COUNTERS;
        if has_room {
            self.metrics.push(Metric::counter(name));
        }
        has_room
    }

    /// Gives every completed run a value for every metric, which is only possible once all the
    /// counters are known.
    fn fill_values(&mut self) {
        for values in self.point_runs.iter_mut().flat_map(|runs| runs.values.values_mut()) {
            values.resize(self.metrics.len(), None);
        }
        for row in self.rows.iter_mut().flatten() {
            let keys = self.metrics.iter().map(|metric| metric.key.clone());
            let values = self.point_runs[row.point].values.get(&row.seed);
            row.values = keys.zip(values.into_iter().flatten().copied()).collect();
        }
    }

    fn note(&mut self, text: String) {
        let is_full = self.notes.len() >= MAX_NOTES;
        match self.notes.iter_mut().find(|(known, _)| *known == text) {
            Some((_, count)) => *count += 1,
            None if is_full && text != MORE => self.note(MORE.to_owned()),
            None => self.notes.push((text, 1)),
        }
    }

    fn point(&self, position: usize) -> Point {
        let own = &self.point_runs[position];
        let baseline = self.design.baseline_of(position);
        let mut estimates = BTreeMap::new();
        let mut differences = BTreeMap::new();
        for (index, metric) in self.metrics.iter().enumerate() {
            let estimate = Estimate::of(own.values.values().map(|values| values[index]));
            estimates.insert(metric.key.clone(), estimate);
            if let Some(base) = baseline.map(|baseline| &self.point_runs[baseline].values) {
                let pairs = own.values.iter();
                let pairs: Vec<(f64, f64)> = pairs
                    .filter_map(|(seed, values)| values[index].zip(base.get(seed)?[index]))
                    .collect();
                differences.insert(metric.key.clone(), Difference::of(&pairs, metric.better));
            }
        }
        Point {
            params: self.design.params(position),
            coordinates: self.design.coordinates(position),
            runs: own.values.len() as u32,
            failed: own.failed,
            missing: own.missing,
            baseline,
            differences,
            estimates,
        }
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.design.warnings.clone();
        warnings.extend(self.notes.iter().map(|(text, count)| match count {
            1 => format!("1 run: {text}"),
            _ => format!("{count} runs: {text}"),
        }));
        if self.energy_sources.len() > 1 {
            let sources = Vec::from_iter(self.energy_sources.iter().cloned()).join(" and ");
            warnings.push(format!("the runs' energy is of different kinds: {sources}"));
        }
        warnings
    }
}

fn describe_files(
    files: BTreeMap<String, Vec<u8>>,
    roles: &BTreeMap<String, Role>,
) -> Vec<InputFile> {
    let describe = |(path, content): (String, Vec<u8>)| {
        let role = roles.get(&path).copied().unwrap_or(Role::Data);
        let text = (role != Role::Data).then(|| decode_text(&path, &content).ok()).flatten();
        InputFile { path, role, bytes: content.len(), sha256: sha256(&content), text, content }
    };
    let mut files: Vec<InputFile> = files.into_iter().map(describe).collect();
    files.sort_by_key(|file| file.role);
    files
}
