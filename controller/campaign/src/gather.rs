//! From a stored campaign's runs to its results.

use std::collections::{BTreeMap, BTreeSet};

use meshbed_input::decode_text;
use meshbed_store::campaigns::{Attempt, CampaignId, Slot, StoredCampaign};
use meshbed_store::{Status, Store, StoreError};
use serde::de::Error;

use crate::design::Design;
use crate::fingerprint::sha256;
use crate::metrics::Figures;
use crate::{Difference, Estimate, InputFile, Metric, Point, Provenance, Results, Role, Row};

/// Different errors and warnings of runs that the results repeat.
const MAX_NOTES: usize = 20;
/// Stands for all the rest.
const MORE: &str = "another error or warning, which `meshbed show` gives";

/// The runs of one point.
#[derive(Clone, Default)]
struct Sample {
    /// Each completed run's metrics, in their order, by seed.
    values: BTreeMap<u64, Vec<Option<f64>>>,
    failed: u32,
    missing: u32,
}

struct Gatherer<'a> {
    design: &'a Design,
    metrics: Vec<Metric>,
    samples: Vec<Sample>,
    rows: Option<Vec<Row>>,
    /// What was said of runs, and of how many.
    notes: Vec<(String, u32)>,
    energy_sources: BTreeSet<String>,
}

impl Results {
    /// The results of a stored campaign, with a row for each run.
    pub fn load(store: &Store, campaign: CampaignId) -> Result<Self, StoreError> {
        gather(store, campaign, Some(Vec::new()))
    }

    /// The same without the rows, which are most of a large campaign's results.
    pub fn load_without_rows(store: &Store, campaign: CampaignId) -> Result<Self, StoreError> {
        gather(store, campaign, None)
    }
}

fn gather(
    store: &Store,
    campaign: CampaignId,
    rows: Option<Vec<Row>>,
) -> Result<Results, StoreError> {
    let progress = store.campaign_progress(campaign)?;
    let StoredCampaign { version, telemetry, design, files, hardware, .. } =
        store.campaign(campaign)?;
    let design: Design = serde_json::from_str(&design)?;
    if !design.is_sound() {
        return Err(serde_json::Error::custom("a campaign's axes do not fit together").into());
    }
    let mut gatherer = Gatherer {
        design: &design,
        metrics: Metric::all(),
        samples: vec![Sample::default(); design.points()],
        rows,
        notes: Vec::new(),
        energy_sources: BTreeSet::new(),
    };
    store.visit_slots(campaign, |slot| gatherer.take(slot))?;
    let points: Vec<Point> = (0..design.points()).map(|point| gatherer.point(point)).collect();
    let baseline = design.axes.iter().filter_map(|axis| {
        Some((axis.key.clone(), axis.values[*design.baseline.get(&axis.key)?].value.clone()))
    });
    Ok(Results {
        campaign,
        name: progress.name,
        status: progress.status,
        executed: progress.start.as_ref().map_or(0, |start| start.executed),
        reused: progress.start.map_or(progress.completed, |start| start.reused),
        failed: points.iter().map(|point| point.failed).sum(),
        missing: points.iter().map(|point| point.missing).sum(),
        baseline: baseline.collect(),
        warnings: gatherer.warnings(),
        points,
        rows: gatherer.rows.unwrap_or_default(),
        metrics: gatherer.metrics,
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
        featured: design.featured,
    })
}

impl Gatherer<'_> {
    fn take(&mut self, Slot { point, seed, attempt, failed_attempts, .. }: Slot) {
        let Some(sample) = self.samples.get_mut(point) else { return };
        let summary = attempt.as_ref().map(|attempt| &attempt.summary);
        let mut notes = Vec::new();
        match &attempt {
            Some(attempt @ Attempt { summary, .. }) if summary.status == Status::Completed => {
                let figures = Figures::of(attempt);
                let values = self.metrics.iter().map(|metric| figures.get(&metric.key));
                sample.values.insert(seed, values.collect());
                self.energy_sources.extend(summary.energy_source.clone());
                let own = |warning: &&String| !self.design.warnings.contains(warning);
                notes.extend(summary.warnings.iter().filter(own).cloned());
                notes.extend(
                    (failed_attempts > 0).then(|| "completed only after failing".to_owned()),
                );
            }
            Some(Attempt { summary, .. }) if summary.status == Status::Failed => {
                sample.failed += 1;
                let error = summary.error.as_deref().unwrap_or_default();
                notes.push(format!("failed, and left out of the means: {error}"));
            }
            _ => sample.missing += 1,
        }
        if let Some(rows) = &mut self.rows {
            let keys = self.metrics.iter().map(|metric| metric.key.clone());
            rows.push(Row {
                point,
                seed,
                run: summary.map(|summary| summary.run),
                status: summary.map(|summary| summary.status),
                error: summary.and_then(|summary| summary.error.clone()),
                failed_attempts,
                energy_source: summary.and_then(|summary| summary.energy_source.clone()),
                values: keys.zip(sample.values.get(&seed).into_iter().flatten().copied()).collect(),
            });
        }
        notes.into_iter().for_each(|note| self.note(note));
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
        let (own, baseline) = (&self.samples[position], self.design.baseline_of(position));
        let (mut estimates, mut differences) = (BTreeMap::new(), BTreeMap::new());
        for (index, metric) in self.metrics.iter().enumerate() {
            let estimate = Estimate::of(own.values.values().map(|values| values[index]));
            estimates.insert(metric.key.clone(), estimate);
            if let Some(base) = baseline.map(|baseline| &self.samples[baseline].values) {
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
