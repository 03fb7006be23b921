//! A campaign whose every point has been checked.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use meshbed_input::InputError;
use meshbed_scenario::{Plan, Source, bundle_path};
use meshbed_store::campaigns::{CampaignId, CampaignRecord, StoredCampaign, TelemetryLevel};
use meshbed_store::{Backend, Store, StoreError};

use crate::definition::Definition;
use crate::design::Design;
use crate::findings::PointFindings;
use crate::fingerprint::Fingerprint;
use crate::point::{self, PointSetup};
use crate::source::add_to_bundle;
use crate::variation::{Fixed, effect_hash};
use crate::{Bundle, CampaignSource, Options, Result, Role};

/// Returns the warnings that a backend has about a plan.
type BackendWarnings<'a> = &'a (dyn Fn(&Plan) -> Vec<String> + Sync);

/// What a campaign's results depend on, beyond its files and options.
#[derive(Clone, Copy)]
pub struct Platform<'a> {
    /// A hash that changes whenever the code that affects results does.
    pub build: &'a str,
    /// The definitions of the routing daemons that local nodes can run.
    pub daemons: &'a [u8],
    /// Returns a message and a remedy if the backend cannot run a plan.
    pub objection: &'a (dyn Fn(&Plan) -> Option<(String, String)> + Sync),
    /// How many points to check at once.
    pub threads: usize,
}

/// A checked campaign. It keeps a copy of its files, so that editing them cannot change later runs.
pub struct Campaign {
    definition: Definition,
    pub(crate) design: Design,
    backend: Backend,
    files: Arc<Bundle>,
    points: Vec<CheckedPoint>,
    warnings: Vec<String>,
}

/// What is kept of a point's plan.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CheckedPoint {
    /// Identifies a run together with a seed: runs with the same fingerprint and seed are identical.
    pub fingerprint: String,
    /// The experiment's name.
    pub name: String,
    /// The protocol's name.
    pub protocol: String,
    /// The protocol as it runs. See [`Plan::protocol_label`].
    pub protocol_label: String,
    /// The duration of each run.
    pub duration_s: f64,
    /// Whether any node runs a routing daemon.
    pub has_daemons: bool,
    experiment: String,
}

impl Campaign {
    /// Checks every point, by planning it with the first two seeds. The plans are not kept.
    pub fn check(
        source: &CampaignSource,
        options: &Options,
        platform: Platform<'_>,
    ) -> Result<Self> {
        Self::check_with_warnings(source, options, platform, &|_| Vec::new())
    }

    /// Like [`Self::check`], and adds what `backend_warnings` returns for each point's plan.
    pub fn check_with_warnings(
        source: &CampaignSource,
        options: &Options,
        platform: Platform<'_>,
        backend_warnings: BackendWarnings<'_>,
    ) -> Result<Self> {
        let definition = Definition::read(&source.file, &source.text()?, options)?;
        let design = Design {
            description: definition.description.clone(),
            axes: definition.dimensions.iter().map(|dimension| dimension.axis.clone()).collect(),
            baseline: definition.baseline.clone(),
            seeds: definition.seeds.clone(),
            featured: definition.featured.clone(),
            command: options.command(&source.name),
            build: platform.build.to_owned(),
            roles: BTreeMap::from([(source.name.clone(), Role::Campaign)]),
            warnings: definition.warnings.clone(),
            notes: Vec::new(),
            options: Some(options.clone()),
            protocols: Vec::new(),
            fixed_movement: Vec::new(),
            axes_without_effect: Vec::new(),
        };
        let mut campaign = Self {
            definition,
            design,
            backend: options.backend,
            files: Arc::default(),
            points: Vec::new(),
            warnings: Vec::new(),
        };
        let mut files = Mutex::new(Bundle::new());
        let checked = in_parallel(campaign.design.points(), platform.threads, |point| {
            campaign.check_point(point, source, platform, backend_warnings, &files)
        })?;
        let findings: Vec<PointFindings>;
        (campaign.points, findings) = checked.into_iter().unzip();
        let files = files.get_mut().unwrap_or_else(PoisonError::into_inner);
        if files.insert(source.name.clone(), source.content.clone()).is_some() {
            let message = "has the same name as a file that it names";
            return Err(InputError::new(&source.file, message, "rename one of them"));
        }
        campaign.files = Arc::new(std::mem::take(files));
        for point in &campaign.points {
            campaign.design.roles.insert(point.experiment.clone(), Role::Experiment);
        }
        campaign.design.add_findings(&findings);
        let of_backend = findings.iter().map(|point| &point.backend_warnings);
        let of_backend = campaign.design.distinct_warnings(of_backend);
        campaign.warnings = [campaign.design.warnings.clone(), of_backend].concat();
        // A fleet's devices are not known yet, so its results get these warnings from its runs.
        if campaign.backend != Backend::Fleet {
            campaign.design.warnings.clone_from(&campaign.warnings);
        }
        if campaign.backend != Backend::Sim {
            campaign.restrict_reuse();
        }
        Ok(campaign)
    }

    /// The files and options that a stored campaign was checked with. `None` if it was stored by
    /// release 0.2.0, which did not keep the options.
    pub fn inputs_of(stored: StoredCampaign) -> Option<(CampaignSource, Options)> {
        let Design { roles, options, .. } = serde_json::from_str(&stored.design).ok()?;
        let (name, _) = roles.iter().find(|(_, role)| **role == Role::Campaign)?;
        let mut files = stored.files;
        let content = files.remove(name)?;
        Some((CampaignSource::from_bytes(name, content, files), options?))
    }

    /// The campaign's name.
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    /// The backend that executes the runs.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// How much of each run's telemetry is kept. The default is only the summary for simulated runs,
    /// which can be repeated exactly, and everything for other runs.
    pub fn telemetry(&self) -> TelemetryLevel {
        let is_repeatable = self.backend == Backend::Sim;
        let default = if is_repeatable { TelemetryLevel::Summary } else { TelemetryLevel::Full };
        self.definition.telemetry.unwrap_or(default)
    }

    /// How many times a disturbed run is repeated at most.
    pub fn repeat_disturbed(&self) -> u32 {
        self.definition.repeat_disturbed
    }

    /// The points, in index order.
    pub fn points(&self) -> &[CheckedPoint] {
        &self.points
    }

    /// The seeds, in ascending order.
    pub fn seeds(&self) -> &[u64] {
        &self.design.seeds
    }

    /// The campaign file and every file that it refers to.
    pub fn files(&self) -> &Bundle {
        &self.files
    }

    /// Problems that the user should know about, but that do not stop the campaign.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Facts that limit what the results will show, but that are no problem of the campaign.
    pub fn notes(&self) -> &[String] {
        &self.design.notes
    }

    /// Equal for two campaigns only if they have the same files, options and runs.
    pub fn fingerprint(&self) -> String {
        Fingerprint::default()
            .with(&self.design.command)
            .with_all(self.files.iter().flat_map(|(path, content)| [path.as_bytes(), content]))
            .with_all(self.points.iter().map(|point| &point.fingerprint))
            .finish()
    }

    /// The plan of one run.
    pub fn plan(&self, point: usize, seed: u64) -> Result<Plan> {
        let setup = PointSetup::of(&self.definition, &self.design.coordinates(point))?;
        let source = Source::from_bundle(&self.points[point].experiment, &self.files)?;
        source
            .with_overrides(setup.overrides(seed))
            .plan()
            .map_err(|error| setup.locate_error(error))
    }

    /// Stores the campaign, unless an identical one is already stored, and returns its id.
    pub fn store(&self, store: &mut Store) -> std::result::Result<CampaignId, StoreError> {
        let points: Vec<(String, &str)> = (0..)
            .zip(&self.points)
            .map(|(position, point)| {
                let params = serde_json::Value::Object(self.design.params(position));
                (params.to_string(), point.fingerprint.as_str())
            })
            .collect();
        store.add_campaign(&CampaignRecord {
            fingerprint: &self.fingerprint(),
            name: self.name(),
            backend: self.backend,
            telemetry: self.telemetry(),
            design: &serde_json::to_string(&self.design)?,
            points: &points,
            seeds: self.seeds(),
            files: &self.files,
        })
    }

    fn check_point(
        &self,
        point: usize,
        source: &CampaignSource,
        platform: Platform<'_>,
        backend_warnings: BackendWarnings<'_>,
        files: &Mutex<Bundle>,
    ) -> Result<(CheckedPoint, PointFindings)> {
        let setup = PointSetup::of(&self.definition, &self.design.coordinates(point))?;
        let (path, origin) = setup.experiment;
        let (experiment, content) = source.experiment(path).map_err(|error| match error.place {
            Some(_) => error,
            None => origin.error(format!("{} {}", error.file, error.message), error.remedy),
        })?;
        let name_point = |mut error: InputError| {
            if !self.design.axes.is_empty() {
                error.message = format!("{} (with {})", error.message, self.design.describe(point));
            }
            error
        };
        let plan_with = |seed: u64| experiment.clone().with_overrides(setup.overrides(seed)).plan();
        let plan =
            plan_with(self.seeds()[0]).map_err(|error| name_point(setup.locate_error(error)))?;
        if let Some((message, remedy)) = (platform.objection)(&plan) {
            return Err(name_point(self.definition.origin.error(message, remedy)));
        }

        // If the second seed cannot be planned, its run fails and reports why.
        let second = self.seeds().get(1).and_then(|seed| plan_with(*seed).ok());
        let findings = PointFindings {
            warnings: plan.warnings.clone(),
            backend_warnings: backend_warnings(&plan),
            protocol_label: plan.protocol_label.clone(),
            fixed: second.as_ref().map(|second| Fixed::between(&plan, second)),
            effect: effect_hash([&plan].into_iter().chain(&second)),
        };

        let has_daemons = plan.nodes.iter().any(|node| node.protocol.daemon().is_some());
        let base = Fingerprint::default()
            .with(platform.build)
            .with(self.backend.to_string())
            .with(if has_daemons { platform.daemons } else { &[] });
        let fingerprint = point::fingerprint(&plan, base);
        let experiment = bundle_path("", path);
        let mut files = files.lock().unwrap_or_else(PoisonError::into_inner);
        add_to_bundle(&mut files, experiment.clone(), content)?;
        for file in plan.files {
            add_to_bundle(&mut files, bundle_path(&experiment, &file.path), file.content)?;
        }
        let checked = CheckedPoint {
            fingerprint,
            name: plan.name,
            protocol: plan.protocol,
            protocol_label: plan.protocol_label,
            duration_s: plan.duration_us as f64 / 1e6,
            has_daemons,
            experiment,
        };
        Ok((checked, findings))
    }

    /// Real-time runs are comparable only with the runs that they were interleaved with. Adding the
    /// campaign's name and points to each fingerprint stops other campaigns from reusing them.
    fn restrict_reuse(&mut self) {
        let campaign_hash = Fingerprint::default()
            .with(self.name())
            .with_all(self.points.iter().map(|point| &point.fingerprint));
        for point in &mut self.points {
            point.fingerprint = campaign_hash.clone().with(&point.fingerprint).finish();
        }
    }
}

/// Calls `work` for each number below `count`, on several threads. Returns the results in order, or
/// the error of the lowest number that failed.
fn in_parallel<T: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (next, outcomes) = (AtomicUsize::new(0), Mutex::new(BTreeMap::new()));
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|number| *number < count);
    std::thread::scope(|scope| {
        for _ in 0..threads.clamp(1, count) {
            scope.spawn(|| {
                while let Some(number) = take() {
                    let outcome = work(number);
                    if outcome.is_err() {
                        next.store(count, Ordering::Relaxed);
                    }
                    outcomes.lock().unwrap_or_else(PoisonError::into_inner).insert(number, outcome);
                }
            });
        }
    });
    outcomes.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().collect()
}
