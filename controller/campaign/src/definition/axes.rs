//! What a campaign varies: `[sweep]` and `[cases]`.

use std::collections::HashSet;

use meshbed_input::document::{Entry, Item, Origin};

use super::values::{read_dotted_entries, read_entries};
use crate::{Axis, AxisValue, Result, table};

const CASE_EXAMPLE: &str = "[cases.motion], and under it still = { \"mobility.speed\" = 0 }";

/// The axis labels that charts use for commonly swept keys.
const LABELS: [(&str, &str); 13] = [
    ("protocol.name", "Protocol"),
    ("protocol.hello_interval", "HELLO interval (s)"),
    ("protocol.tc_interval", "TC interval (s)"),
    ("nodes.count", "Nodes"),
    ("duration", "Duration (s)"),
    ("mobility.speed", "Speed (m/s)"),
    ("mobility.pause", "Pause (s)"),
    ("mobility.spacing", "Spacing (m)"),
    ("mobility.area", "Area (m)"),
    ("radio.range", "Range (m)"),
    ("traffic.rate", "Rate (packets/s)"),
    ("traffic.size", "Payload (bytes)"),
    ("traffic.count", "Flows"),
];

/// A value for one key of the experiment.
#[derive(Debug, Clone)]
pub(crate) struct Setting {
    pub key: String,
    /// `KEY=VALUE`, in the form that `--set` accepts.
    pub text: String,
    pub key_origin: Origin,
    /// Where the value was written.
    pub origin: Origin,
}

/// The changes that a campaign, or one value of an axis, makes to the experiment.
#[derive(Debug, Clone, Default)]
pub(crate) struct Changes {
    /// The path of the experiment file to use, and where that path was written.
    pub experiment: Option<(String, Origin)>,
    pub settings: Vec<Setting>,
}

/// An axis, with the changes that each of its values makes.
#[derive(Debug, Clone)]
pub(crate) struct Dimension {
    pub axis: Axis,
    /// One for each of the axis's values, in the same order.
    pub steps: Vec<Changes>,
    /// The axis is from `[cases]`, so its values are names. Otherwise it is from `[sweep]`.
    pub has_cases: bool,
    pub origin: Origin,
}

impl Changes {
    pub(super) fn read(item: &Item, example: &str) -> Result<Self> {
        let mut changes = Self::default();
        for Entry { key, key_origin, item, .. } in read_dotted_entries(item, example)? {
            changes.add(&key, &key_origin, item.to_toml(), item.origin)?;
        }
        Ok(changes)
    }

    pub fn add(
        &mut self,
        key: &str,
        key_origin: &Origin,
        value: toml::Value,
        origin: Origin,
    ) -> Result<()> {
        match (key, value) {
            ("seed", _) => {
                return Err(key_origin
                    .error("a campaign sets `seed` itself", "choose the seeds with `seeds`"));
            }
            ("experiment", toml::Value::String(path)) => self.experiment = Some((path, origin)),
            ("experiment", _) => {
                return Err(origin.error("this must be a path", "write it in quotes"));
            }
            (_, value) => self.settings.push(Setting {
                key: key.to_owned(),
                text: format!("{key}={value}"),
                key_origin: key_origin.clone(),
                origin,
            }),
        }
        Ok(())
    }

    fn keys(&self) -> impl Iterator<Item = &str> {
        let settings = self.settings.iter().map(|setting| setting.key.as_str());
        settings.chain(self.experiment.as_ref().map(|_| "experiment"))
    }
}

impl Dimension {
    pub(super) fn read_sweep(sweep: &Item) -> Result<Vec<Self>> {
        let example = "\"mobility.speed\" = [10, 20, 30]";
        let read = |Entry { key, key_origin, item, .. }: Entry| {
            let items = item.as_list().ok_or_else(|| {
                item.origin.error(
                    format!("the values of `{key}` must be a list"),
                    format!("write it like {example}, or move it to [set]"),
                )
            })?;
            let values = items.iter().map(|item| (item.to_toml(), item.origin.clone()));
            Self::of_values(&key, key_origin, values.collect())
        };
        let entries = read_dotted_entries(sweep, &format!("[sweep], and under it {example}"))?;
        entries.into_iter().map(read).collect()
    }

    pub(super) fn read_cases(cases: &Item) -> Result<Vec<Self>> {
        let read = |Entry { key, key_origin, item, .. }: &Entry| {
            if table::is_column(key) {
                let message = format!("the results have a column `{key}` already");
                return Err(key_origin.error(message, "give these cases another name"));
            }
            let mut dimension = Self::empty(key, key_origin.clone(), true);
            for case in read_entries(item, CASE_EXAMPLE)? {
                dimension.steps.push(Changes::read(&case.item, CASE_EXAMPLE)?);
                let name = toml::Value::String(case.key.clone());
                dimension.axis.values.push(describe(&name));
            }
            dimension.require_values()
        };
        read_entries(cases, CASE_EXAMPLE)?.iter().map(read).collect()
    }

    pub fn of_values(
        key: &str,
        key_origin: Origin,
        values: Vec<(toml::Value, Origin)>,
    ) -> Result<Self> {
        let mut dimension = Self::empty(key, key_origin, false);
        let mut seen = HashSet::new();
        for (value, origin) in values {
            let described = describe(&value);
            if !seen.insert(described.label.clone()) {
                let message = format!("`{key}` has the value {value} twice");
                return Err(origin.error(message, "remove one; `seeds` repeats a point"));
            }
            let mut step = Changes::default();
            step.add(key, &dimension.origin, value, origin)?;
            dimension.steps.push(step);
            dimension.axis.values.push(described);
        }
        dimension.require_values()
    }

    /// The position of `value` on the axis. `10` matches `10.0`, and `2` matches `"2s"`.
    pub fn position(&self, value: &toml::Value) -> Option<usize> {
        let (wanted, values) = (describe(value), &self.axis.values);
        let by_number = || {
            values.iter().position(|candidate| {
                candidate.number.is_some() && candidate.number == wanted.number
            })
        };
        let by_value = |candidate: &AxisValue| {
            candidate.value == wanted.value || candidate.label == wanted.label
        };
        values.iter().position(by_value).or_else(by_number)
    }

    /// Every key that any value of the axis sets.
    pub fn keys(&self) -> HashSet<&str> {
        self.steps.iter().flat_map(Changes::keys).collect()
    }

    fn empty(key: &str, origin: Origin, has_cases: bool) -> Self {
        // List indices are ignored, so `traffic.0.rate` gets the label of `traffic.rate`.
        let names = key.split('.').filter(|part| part.parse::<usize>().is_err());
        let general = names.collect::<Vec<_>>().join(".");
        let known = LABELS.iter().find(|(known, _)| !has_cases && *known == general);
        let label = known.map_or(key, |(_, label)| label).to_owned();
        let axis = Axis { key: key.to_owned(), label, values: Vec::new() };
        Self { axis, steps: Vec::new(), has_cases, origin }
    }

    fn require_values(self) -> Result<Self> {
        if self.steps.is_empty() {
            let message = format!("`{}` has no values, so there is nothing to run", self.axis.key);
            return Err(self.origin.error(message, "give it at least one, or remove it"));
        }
        Ok(self)
    }
}

fn describe(value: &toml::Value) -> AxisValue {
    let (label, number) = match value {
        toml::Value::Integer(integer) => (integer.to_string(), Some(*integer as f64)),
        toml::Value::Float(number) => (number.to_string(), Some(*number)),
        toml::Value::String(text) => {
            // The unit is checked too, because humantime would read the distance "250m" as minutes.
            let duration = humantime::parse_duration(text)
                .ok()
                .filter(|_| ["s", "min", "h"].iter().any(|unit| text.ends_with(unit)));
            (text.replace(char::is_control, " "), duration.map(|duration| duration.as_secs_f64()))
        }
        other => (other.to_string().replace(char::is_control, " "), None),
    };
    AxisValue { value: serde_json::to_value(value).unwrap_or_default(), label, number }
}
