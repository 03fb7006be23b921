//! What the command line, or a request, changes in a campaign.

use meshbed_input::document::Origin;
use meshbed_input::suggest;
use meshbed_store::Backend;
use meshbed_store::campaigns::TelemetryLevel;
use serde::{Deserialize, Serialize};

use super::{Definition, Dimension, first_seeds};
use crate::Result;
use crate::point::replaces;

/// The choices that are made outside a campaign's file. A campaign with different options is
/// stored as a separate campaign.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The backend that runs the campaign.
    pub backend: Backend,
    /// `KEY=VALUE` settings for every point. If the key is an axis, it is narrowed to that value.
    pub set: Vec<String>,
    /// `KEY=[VALUE, ...]`: other values for an axis, or a new axis.
    pub sweep: Vec<String>,
    /// The number of seeds, which replaces the file's `seeds`.
    pub seeds: Option<u64>,
    /// How much telemetry to keep of each run, which replaces the file's `telemetry`.
    pub telemetry: Option<TelemetryLevel>,
}

impl Options {
    pub(super) fn apply(&self, definition: &mut Definition) -> Result<()> {
        if let Some(count) = self.seeds {
            definition.seeds =
                first_seeds(count, &Origin::argument("--seeds", &count.to_string()))?;
        }
        definition.telemetry = self.telemetry.or(definition.telemetry);
        for argument in &self.sweep {
            let (origin, key, value) = parse("--sweep", argument)?;
            let toml::Value::Array(values) = value else {
                let remedy = "write it like 'nodes.count=[10, 20]', with text in double quotes";
                return Err(origin.error("the values must be a list", remedy));
            };
            replace_axis(definition, key, values, origin)?;
        }
        for argument in &self.set {
            let (origin, key, value) = parse("--set", argument)?;
            if definition.dimensions.iter().any(|dimension| dimension.axis.key == key) {
                replace_axis(definition, key, vec![value], origin)?;
            } else {
                definition.after_axes.add(key, &origin, value, origin.clone())?;
                for dimension in &definition.dimensions {
                    if dimension.keys().iter().any(|varied| replaces(key, varied)) {
                        let axis = &dimension.axis.key;
                        let warning =
                            format!("--set {argument} replaces what the cases of `{axis}` set");
                        definition.warnings.push(warning);
                    }
                }
            }
        }
        Ok(())
    }

    /// The command line that runs the campaign in `file` with these options.
    pub(crate) fn command(&self, file: &str) -> String {
        let quote = |word: &str| {
            let is_plain =
                |character: char| character.is_alphanumeric() || "=._-/".contains(character);
            if word.chars().all(is_plain) {
                word.to_owned()
            } else {
                format!("'{}'", word.replace('\'', r"'\''"))
            }
        };
        let mut words = vec![format!("meshbed campaign {} --on {}", quote(file), self.backend)];
        words.extend(self.seeds.map(|count| format!("--seeds {count}")));
        words.extend(self.telemetry.map(|level| format!("--telemetry {level}")));
        words.extend(self.sweep.iter().map(|values| format!("--sweep {}", quote(values))));
        words.extend(self.set.iter().map(|setting| format!("--set {}", quote(setting))));
        words.join(" ")
    }
}

/// Splits the `KEY=VALUE` argument of `flag`. A value that is not valid TOML is read as text.
fn parse<'a>(flag: &'static str, argument: &'a str) -> Result<(Origin, &'a str, toml::Value)> {
    let origin = Origin::argument(flag, argument);
    let Some((key, text)) = argument.split_once('=') else {
        return Err(origin.error("there is no `=`", "write it as KEY=VALUE"));
    };
    let value = text.trim().parse().unwrap_or_else(|_| text.trim().into());
    Ok((origin, key.trim(), value))
}

/// Replaces the values of the axis `key`, or adds that axis. For an axis of cases, `values` name
/// the cases to keep.
fn replace_axis(
    definition: &mut Definition,
    key: &str,
    values: Vec<toml::Value>,
    origin: Origin,
) -> Result<()> {
    let placed = values.iter().map(|value| (value.clone(), origin.clone())).collect();
    let mut new = Dimension::of_values(key, origin.clone(), placed)?;
    let Some(old) = definition.dimensions.iter_mut().find(|old| old.axis.key == key) else {
        definition.dimensions.push(new);
        return Ok(());
    };
    let kept: Vec<Option<usize>> = values.iter().map(|value| old.position(value)).collect();
    if old.has_cases {
        let names = || old.axis.values.iter().map(|value| value.label.as_str());
        for ((step, value), kept) in new.steps.iter_mut().zip(&mut new.axis.values).zip(&kept) {
            let name = &value.label;
            let position = kept.ok_or_else(|| {
                origin.error(format!("`{key}` has no case `{name}`"), suggest(name, names()))
            })?;
            *step = old.steps[position].clone();
            *value = old.axis.values[position].clone();
        }
    }
    old.steps = new.steps;
    old.axis.values = new.axis.values;

    if let Some(before) = definition.baseline.remove(key) {
        match kept.iter().position(|kept| *kept == Some(before)) {
            Some(position) => drop(definition.baseline.insert(key.to_owned(), position)),
            None => {
                definition.baseline.clear();
                definition.warnings.push(format!(
                    "the baseline is not among the chosen values of `{key}`, so nothing is compared"
                ));
            }
        }
    }
    Ok(())
}
