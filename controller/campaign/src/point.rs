//! One combination of the axes' values, as an experiment.

use meshbed_input::InputError;
use meshbed_scenario::Plan;

use crate::Result;
use crate::definition::{Changes, Definition, Origin, Setting};
use crate::fingerprint::Fingerprint;

/// The experiment of a point, and what is set in it.
pub(crate) struct Recipe<'a> {
    /// As the campaign names it.
    pub experiment: &'a (String, Origin),
    /// In the order in which they apply.
    settings: Vec<&'a Setting>,
}

impl<'a> Recipe<'a> {
    pub fn of(definition: &'a Definition, coordinates: &[usize]) -> Result<Self> {
        let mut steps: Vec<_> = definition.dimensions.iter().zip(coordinates).collect();
        // A swept key refines a case, and one inside a table refines a sweep of whole tables.
        steps.sort_by_key(|(dimension, _)| {
            (!dimension.has_cases).then(|| dimension.axis.key.matches('.').count())
        });
        let cases = steps.iter().filter(|(dimension, _)| dimension.has_cases).count();
        let varied = steps.into_iter().map(|(dimension, step)| &dimension.steps[*step]);
        let layers: Vec<&Changes> =
            std::iter::once(&definition.first).chain(varied).chain([&definition.last]).collect();
        refuse_undoing(&layers[1..layers.len() - 1])?;
        // A case is more than any one of its keys, so `--set` may replace one, with a warning.
        refuse_undoing(&layers[1 + cases..])?;
        let experiment = layers.iter().rev().find_map(|layer| layer.experiment.as_ref());
        let experiment = experiment.ok_or_else(|| {
            let remedy = "add a line such as: experiment = \"walk.toml\"";
            definition.origin.error("`experiment` is missing", remedy)
        })?;
        Ok(Self { experiment, settings: layers.iter().flat_map(|layer| &layer.settings).collect() })
    }

    pub fn overrides(&self, seed: u64) -> Vec<String> {
        let settings = self.settings.iter().map(|setting| setting.text.clone());
        settings.chain([format!("seed={seed}")]).collect()
    }

    /// Moves a fault of a setting to where the campaign has it.
    pub fn place(&self, error: InputError) -> InputError {
        let text = error.file.strip_prefix("--set ");
        match self.settings.iter().rfind(|setting| Some(setting.text.as_str()) == text) {
            Some(setting) if error.message.starts_with("unknown key") => {
                setting.key_origin.error(error.message, error.remedy)
            }
            Some(setting) => setting.origin.error(error.message, error.remedy),
            None => error,
        }
    }
}

/// A point must not be labelled with a value that a later setting has replaced.
fn refuse_undoing(layers: &[&Changes]) -> Result<()> {
    let Some((last, earlier)) = layers.split_last() else { return Ok(()) };
    for varied in earlier.iter().flat_map(|layer| &layer.settings) {
        if let Some(later) = last.settings.iter().find(|later| replaces(&later.key, &varied.key)) {
            return Err(later.key_origin.error(
                format!("`{}` would undo `{}`, which the campaign varies", later.key, varied.key),
                "set each key in only one place; --set on an axis's own name narrows it",
            ));
        }
    }
    refuse_undoing(earlier)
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

/// Adds all that decides a plan, but for its seed.
pub(crate) fn fingerprint(plan: &Plan, base: Fingerprint) -> String {
    let mut resolved: toml::Table = match plan.resolved.parse() {
        Ok(resolved) => resolved,
        Err(_) => [(String::new(), plan.resolved.clone().into())].into_iter().collect(),
    };
    resolved.remove("seed");
    let files = plan.files.iter().flat_map(|file| [file.path.as_bytes(), &file.content]);
    base.with(resolved.to_string()).with_all(files).finish()
}
