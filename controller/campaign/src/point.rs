//! One combination of the axes' values, as an experiment with settings.

use meshbed_input::document::Origin;
use meshbed_input::{InputError, InputErrorKind};
use meshbed_scenario::{Plan, pin_defaults};

use crate::Result;
use crate::definition::{Changes, Definition, Setting};
use crate::fingerprint::Fingerprint;

/// The experiment file of one point, and the settings that are applied to it.
pub(crate) struct PointSetup<'a> {
    /// The file's path as the campaign gives it, and where that path was written.
    pub experiment: &'a (String, Origin),
    /// In the order in which they apply.
    settings: Vec<&'a Setting>,
}

impl<'a> PointSetup<'a> {
    pub fn of(definition: &'a Definition, coordinates: &[usize]) -> Result<Self> {
        let mut steps: Vec<_> = definition.dimensions.iter().zip(coordinates).collect();
        // Later settings win. Cases apply first, and then swept keys from the shortest path to the
        // longest, so that a sweep of `radio.range` refines a sweep of whole `radio` tables.
        steps.sort_by_key(|(dimension, _)| {
            (!dimension.has_cases).then(|| dimension.axis.key.matches('.').count())
        });
        let cases = steps.iter().filter(|(dimension, _)| dimension.has_cases).count();
        let varied = steps.into_iter().map(|(dimension, step)| &dimension.steps[*step]);
        let layers: Vec<&Changes> = std::iter::once(&definition.before_axes)
            .chain(varied)
            .chain([&definition.after_axes])
            .collect();
        reject_overwrites(&layers[1..layers.len() - 1])?;
        // `--set` may replace one key of a case, with a warning, because the case's label does not
        // state that key's value. So only the swept keys are checked against `--set`.
        reject_overwrites(&layers[1 + cases..])?;
        let experiment = layers.iter().rev().find_map(|layer| layer.experiment.as_ref());
        let experiment = experiment.ok_or_else(|| {
            let remedy = "add a line such as: experiment = \"walk.toml\"";
            definition.origin.error("`experiment` is missing", remedy)
        })?;
        Ok(Self { experiment, settings: layers.iter().flat_map(|layer| &layer.settings).collect() })
    }

    /// The `KEY=VALUE` overrides for the point's run with `seed`.
    pub fn overrides(&self, seed: u64) -> Vec<String> {
        let settings = self.settings.iter().map(|setting| setting.text.clone());
        settings.chain([format!("seed={seed}")]).collect()
    }

    /// Moves an error in one of the overrides to where the campaign has that setting.
    pub fn locate_error(&self, error: InputError) -> InputError {
        let argument = error.argument.as_deref();
        match self.settings.iter().rfind(|setting| Some(setting.text.as_str()) == argument) {
            Some(setting) if error.kind == InputErrorKind::UnknownKey => {
                setting.key_origin.error(error.message, error.remedy).with_kind(error.kind)
            }
            Some(setting) => {
                setting.origin.error(error.message, error.remedy).with_kind(error.kind)
            }
            None => error,
        }
    }
}

/// Rejects a layer that overwrites a key of an earlier layer, because the point would be labelled
/// with a value that its runs did not use.
fn reject_overwrites(layers: &[&Changes]) -> Result<()> {
    let Some((last, earlier)) = layers.split_last() else { return Ok(()) };
    for varied in earlier.iter().flat_map(|layer| &layer.settings) {
        if let Some(later) = last.settings.iter().find(|later| replaces(&later.key, &varied.key)) {
            return Err(later.key_origin.error(
                format!("`{}` would undo `{}`, which the campaign varies", later.key, varied.key),
                "set each key in only one place; --set on an axis's own name narrows it",
            ));
        }
    }
    reject_overwrites(earlier)
}

/// Whether setting the key `later` replaces the key `earlier`.
pub(crate) fn replaces(later: &str, earlier: &str) -> bool {
    let parts = |key: &str| -> Vec<String> {
        key.replace(']', "").split(['.', '[']).map(|part| part.trim().to_owned()).collect()
    };
    let (later, earlier) = (parts(later), parts(earlier));
    // `traffic.rate` is for every flow, so it replaces `traffic.0.rate`.
    let names = earlier.iter().filter(|part| part.parse::<usize>().is_err());
    earlier.starts_with(&later) || names.cloned().collect::<Vec<_>>().starts_with(&later)
}

/// Adds everything that determines `plan`, except its seed, to the fingerprint `base`.
pub(crate) fn fingerprint(plan: &Plan, base: Fingerprint) -> String {
    let mut resolved: toml::Table = match pin_defaults(&plan.resolved).parse() {
        Ok(resolved) => resolved,
        Err(_) => [(String::new(), plan.resolved.clone().into())].into_iter().collect(),
    };
    resolved.remove("seed");
    let files = plan.files.iter().flat_map(|file| [file.path.as_bytes(), &file.content]);
    base.with(resolved.to_string()).with_all(files).finish()
}
