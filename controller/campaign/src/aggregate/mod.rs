//! Aggregating a stored campaign's runs into its results.
//!
//! - `left_out`: the runs that do not count.
//! - `caveats`: the warnings and notes that follow from the runs.

mod caveats;
mod left_out;

use std::collections::{BTreeMap, BTreeSet};

use meshbed_input::decode_text;
use meshbed_store::campaigns::{Attempt, CampaignId, Selection, Slot, SlotState};
use meshbed_store::{Backend, COUNTER_PREFIX, Store, StoreError};
use serde::de::Error;

use self::caveats::NamedRun;
pub use self::left_out::{Cause, LeftOut};
use crate::design::Design;
use crate::fingerprint::sha256;
use crate::variation::Fixed;
use crate::{
    Difference, Estimate, InputFile, Metric, Point, PointCounts, Provenance, Results, Role, Row,
};

/// The most distinct run errors and warnings that the results list.
const MAX_RUN_WARNINGS: usize = 20;
/// Replaces every error and warning beyond [`MAX_RUN_WARNINGS`].
const MORE: &str = "another error or warning, which the CSV of the runs gives";
/// The most distinct protocol counters in one campaign's results. Each run has its own limit, but
/// different runs can report different names.
const MAX_COUNTERS: usize = 256;

/// The runs of one point.
#[derive(Clone, Default)]
struct PointRuns {
    /// Each counted run's values by seed, in the order of [`Aggregator::metrics`]. The list is
    /// shorter if a later run added a counter.
    values: BTreeMap<u64, Vec<Option<f64>>>,
    failed: u32,
    missing: u32,
    counts: PointCounts,
}

struct Aggregator<'a> {
    design: &'a Design,
    backend: Backend,
    /// The built-in metrics, then the counters in the order in which they were first seen.
    metrics: Vec<Metric>,
    point_runs: Vec<PointRuns>,
    rows: Option<Vec<Row>>,
    /// Each distinct error or warning, with the number of runs that had it.
    run_warnings: Vec<(String, u32)>,
    left_out: Vec<LeftOut>,
    /// The disturbed runs that count, because a user accepted them.
    accepted: Vec<NamedRun>,
    /// The runs that count, and that had interventions.
    intervened: Vec<NamedRun>,
    /// The number of nodes of the largest run that counts.
    most_nodes: usize,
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
    let stored = store.campaign(campaign)?;
    let mut design: Design = serde_json::from_str(&stored.design)?;
    if !design.is_valid() {
        return Err(serde_json::Error::custom(
            "a campaign's stored axes and baseline are inconsistent",
        )
        .into());
    }
    let mut selections = store.selections(campaign)?;
    selections.retain(|selection| selection.point < design.points());
    if design.options.is_none() {
        complete_released_design(&mut design, store, &selections)?;
    }
    let mut aggregator = Aggregator {
        design: &design,
        backend: progress.backend,
        metrics: Metric::all(),
        point_runs: vec![PointRuns::default(); design.points()],
        rows,
        run_warnings: Vec::new(),
        left_out: Vec::new(),
        accepted: Vec::new(),
        intervened: Vec::new(),
        most_nodes: 0,
        energy_sources: BTreeSet::new(),
    };
    // A counter that the campaign lists is shown even if no run reports it, so that a misspelt name
    // is visible as a table without values.
    for name in design.featured.iter().filter_map(|key| key.strip_prefix(COUNTER_PREFIX)) {
        aggregator.add_counter(name);
    }
    for selection in selections {
        aggregator.add_left_out(LeftOut::of(store, progress.backend, &selection)?);
        aggregator.add(store.slot(selection)?);
    }
    aggregator.fill_values();
    let points: Vec<Point> = (0..design.points()).map(|point| aggregator.point(point)).collect();
    let point_counts: Vec<PointCounts> =
        aggregator.point_runs.iter().map(|runs| runs.counts).collect();
    let baseline = design.axes.iter().filter_map(|axis| {
        Some((axis.key.clone(), axis.values[*design.baseline.get(&axis.key)?].value.clone()))
    });
    let mut metrics = aggregator.metrics.clone();
    // The sort is stable, so it leaves the built-in metrics in the catalog's order.
    metrics.sort_by(|left, right| left.counter_name().cmp(&right.counter_name()));
    let mut featured = design.featured.clone();
    if featured == Metric::featured_by_default() {
        let counters = metrics.iter().filter(|metric| metric.counter_name().is_some());
        featured.extend(counters.map(|metric| metric.key.clone()));
    }
    let (warnings, notes) = (aggregator.warnings(&stored), aggregator.notes(&featured));
    Ok(Results {
        campaign,
        name: progress.name,
        status: progress.status,
        executed: progress.start.as_ref().map_or(0, |start| start.executed),
        reused: progress.start.map_or(progress.completed, |start| start.reused),
        failed: points.iter().map(|point| point.failed).sum(),
        missing: points.iter().map(|point| point.missing).sum(),
        excluded: point_counts.iter().map(|counts| counts.excluded).sum(),
        disturbed: point_counts.iter().map(|counts| counts.disturbed).sum(),
        baseline: baseline.collect(),
        warnings,
        notes,
        left_out: aggregator.left_out,
        points,
        point_counts,
        rows: aggregator.rows.unwrap_or_default(),
        metrics,
        provenance: Provenance {
            files: describe_files(stored.files, &design.roles),
            command: design.command,
            version: stored.version,
            build: design.build,
            backend: progress.backend,
            telemetry: stored.telemetry,
            hardware: stored.hardware,
            created_at: progress.created_at,
        },
        description: design.description,
        axes: design.axes,
        seeds: design.seeds,
        protocol_labels: design.protocols,
        fixed_movement: design.fixed_movement,
        featured,
    })
}

/// Release 0.2.0 did not store the points' protocols, or whether their seeds share a trace. This
/// takes both from one run of each point.
fn complete_released_design(
    design: &mut Design,
    store: &Store,
    selections: &[Selection],
) -> Result<(), StoreError> {
    let mut fixed = vec![None; design.points()];
    design.protocols = vec![String::new(); design.points()];
    for Selection { point, state, run, .. } in selections {
        if let (SlotState::Counted, Some(run), None) = (state, run, &fixed[*point]) {
            design.protocols[*point] = store.summary(*run)?.protocol_label;
            fixed[*point] = Some(Fixed::by_models(&store.details(*run)?.experiment));
        }
    }
    if design.seeds.len() > 1 {
        design.add_fixed_topologies(&fixed);
    }
    Ok(())
}

impl Aggregator<'_> {
    fn add_left_out(&mut self, runs: Vec<LeftOut>) {
        for run in runs {
            let is_replaced = run.cause == Cause::Disturbed && run.replaced_by.is_some();
            self.point_runs[run.point].counts.disturbed_replaced += u32::from(is_replaced);
            self.left_out.push(run);
        }
    }

    fn add(&mut self, Slot { point, seed, attempt, failed_attempts, selection, .. }: Slot) {
        match (selection.state, &attempt) {
            (SlotState::Counted, Some(attempt)) => {
                self.add_counted(point, seed, attempt);
                if failed_attempts > 0 {
                    self.warn("completed only after failing".to_owned());
                }
            }
            (SlotState::Failed, Some(Attempt { summary, .. })) => {
                self.point_runs[point].failed += 1;
                let error = summary.error.as_deref().unwrap_or_default();
                self.warn(format!("failed, and left out of the means: {error}"));
            }
            (SlotState::Excluded, _) => self.point_runs[point].counts.excluded += 1,
            (SlotState::Disturbed, _) => self.point_runs[point].counts.disturbed += 1,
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
                disturbed: summary.is_some_and(|summary| summary.disturbed),
                warnings: summary.map(|summary| summary.warnings.clone()).unwrap_or_default(),
                values: BTreeMap::new(),
            });
        }
    }

    fn add_counted(&mut self, point: usize, seed: u64, attempt: &Attempt) {
        let summary = &attempt.summary;
        let left_out = summary.counters.keys().filter(|name| !self.add_counter(name)).count();
        if left_out > 0 {
            self.warn(format!(
                "some counters are left out, because a campaign can have at most {MAX_COUNTERS}"
            ));
        }
        let values = attempt.metric_values();
        let values = self.metrics.iter().map(|metric| values.get(&metric.key));
        self.point_runs[point].values.insert(seed, values.collect());
        self.energy_sources.extend(summary.energy_source.clone());
        self.most_nodes = self.most_nodes.max(summary.nodes as usize);
        let named = NamedRun { run: summary.run, point, seed };
        if summary.disturbed {
            self.point_runs[point].counts.disturbed_counted += 1;
            self.accepted.push(named);
        }
        if summary.interventions > 0 {
            self.intervened.push(named);
        }
        for warning in &summary.warnings {
            // The campaign's own copy of a plan's warning may end with a list of points.
            if !self.design.warnings.iter().any(|known| known.starts_with(warning)) {
                self.warn(warning.clone());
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

    /// Gives every counted run a value for every metric, which is only possible once all the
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

    fn warn(&mut self, text: String) {
        let is_full = self.run_warnings.len() >= MAX_RUN_WARNINGS;
        match self.run_warnings.iter_mut().find(|(known, _)| *known == text) {
            Some((_, count)) => *count += 1,
            None if is_full && text != MORE => self.warn(MORE.to_owned()),
            None => self.run_warnings.push((text, 1)),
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
