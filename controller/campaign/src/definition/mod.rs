//! Reads a campaign file.
//!
//! - this file: its top-level keys.
//! - `axes`: what the campaign varies.
//! - `options`: what the command line changes in the campaign.
//! - `values`: the forms of value that several keys share.

mod axes;
mod options;
mod values;

use std::collections::BTreeMap;
use std::path::Path;

use meshbed_input::document::{Entry, Item, Origin, Table};
use meshbed_input::{InputError, suggest};
use meshbed_store::campaigns::TelemetryLevel;

pub(crate) use self::axes::{Changes, Dimension, Setting};
pub use self::options::Options;
use self::values::{read_dotted_entries, read_text};
use crate::{Metric, Result, limits};

const KEYS: [&str; 12] = [
    "name",
    "description",
    "experiment",
    "seeds",
    "baseline",
    "metrics",
    "telemetry",
    "repeat_disturbed",
    "labels",
    "set",
    "cases",
    "sweep",
];
const DEFAULT_SEED_COUNT: u64 = 10;
const DEFAULT_REPEATS: u32 = 2;

/// A campaign file, with the command line's options applied.
pub(crate) struct Definition {
    pub name: String,
    pub description: Option<String>,
    /// In ascending order.
    pub seeds: Vec<u64>,
    /// The position of the baseline's value on each axis that has a baseline, by the axis's key.
    pub baseline: BTreeMap<String, usize>,
    /// The keys of the metrics that reports show first.
    pub featured: Vec<String>,
    pub telemetry: Option<TelemetryLevel>,
    /// How many times a disturbed run is repeated at most.
    pub repeat_disturbed: u32,
    /// The file's `[set]`, which applies to every point before the axes do.
    pub before_axes: Changes,
    /// The command line's `--set`, which applies to every point after the axes do.
    pub after_axes: Changes,
    pub dimensions: Vec<Dimension>,
    pub warnings: Vec<String>,
    /// The whole file, for errors that belong to no one line.
    pub origin: Origin,
}

impl Definition {
    pub fn read(file: &str, text: &str, options: &Options) -> Result<Self> {
        if text.len() > limits::FILE_BYTES {
            let message =
                format!("a campaign file can have at most {} MiB", limits::FILE_BYTES >> 20);
            return Err(InputError::new(file, message, "split it into several campaigns"));
        }
        let root = Table::parse(file, text)?;
        reject_unknown_keys(&root)?;
        let get = |key: &str| root.item(key);

        let mut dimensions = get("cases").map_or(Ok(Vec::new()), Dimension::read_cases)?;
        dimensions.extend(get("sweep").map_or(Ok(Vec::new()), Dimension::read_sweep)?);
        dimensions.sort_by_key(|dimension| dimension.origin.offset());
        let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        let mut definition = Self {
            name: get("name").map_or(Ok(stem.into()), read_text)?.replace(char::is_control, " "),
            description: get("description").map(read_text).transpose()?,
            seeds: get("seeds").map_or(Ok((1..=DEFAULT_SEED_COUNT).collect()), read_seeds)?,
            baseline: BTreeMap::new(),
            featured: get("metrics").map_or(Ok(Metric::featured_by_default()), read_metrics)?,
            telemetry: get("telemetry").map(read_telemetry).transpose()?,
            repeat_disturbed: get("repeat_disturbed").map_or(Ok(DEFAULT_REPEATS), read_repeats)?,
            before_axes: get("set").map_or(Ok(Changes::default()), |set| {
                Changes::read(set, "[set], and under it duration = \"300s\"")
            })?,
            after_axes: Changes::default(),
            dimensions,
            warnings: Vec::new(),
            origin: root.origin.clone(),
        };
        if let Some(path) = get("experiment") {
            definition
                .before_axes
                .experiment
                .get_or_insert((read_text(path)?, path.origin.clone()));
        }
        get("baseline").map_or(Ok(()), |baseline| definition.read_baseline(baseline))?;
        get("labels").map_or(Ok(()), |labels| definition.read_labels(labels))?;
        options.apply(&mut definition)?;
        definition.check_size()?;
        definition.check_overlap()?;
        Ok(definition)
    }

    /// The axis that the key of `entry` names.
    fn dimension(&mut self, entry: &Entry) -> Result<&mut Dimension> {
        let keys: Vec<&str> =
            self.dimensions.iter().map(|dimension| dimension.axis.key.as_str()).collect();
        let position = keys.iter().position(|key| *key == entry.key).ok_or_else(|| {
            let message = format!("`{}` is not an axis of this campaign", entry.key);
            entry.key_origin.error(message, suggest(&entry.key, keys.iter().copied()))
        })?;
        Ok(&mut self.dimensions[position])
    }

    fn read_baseline(&mut self, baseline: &Item) -> Result<()> {
        for entry in read_dotted_entries(baseline, "baseline = { \"protocol.name\" = \"olsr\" }")? {
            let dimension = self.dimension(&entry)?;
            let value = entry.item.to_toml();
            let position = dimension.position(&value).ok_or_else(|| {
                let known = dimension.axis.values.iter().map(|value| value.label.as_str());
                entry.item.origin.error(
                    format!("the baseline {value} is not among the values of `{}`", entry.key),
                    suggest(value.as_str().unwrap_or_default(), known),
                )
            })?;
            self.baseline.insert(entry.key, position);
        }
        Ok(())
    }

    fn read_labels(&mut self, labels: &Item) -> Result<()> {
        for entry in
            read_dotted_entries(labels, "[labels], and under it \"nodes.count\" = \"Drones\"")?
        {
            self.dimension(&entry)?.axis.label = read_text(&entry.item)?;
        }
        Ok(())
    }

    fn check_size(&self) -> Result<()> {
        let points: f64 =
            self.dimensions.iter().map(|dimension| dimension.steps.len() as f64).product();
        let sizes = [
            (self.dimensions.len() as f64, limits::AXES, "axes"),
            (points, limits::POINTS, "points"),
            (points * self.seeds.len() as f64, limits::RUNS, "runs"),
        ];
        match sizes.into_iter().find(|(size, limit, _)| *size > *limit as f64) {
            Some((size, limit, what)) => Err(self.origin.error(
                format!("the sweep has {size} {what}, and a campaign can have at most {limit}"),
                "use fewer values or seeds, or split it into several campaigns",
            )),
            None => Ok(()),
        }
    }

    /// Rejects two axes that set the same key, because the results would be labelled with a value
    /// that the runs did not use.
    fn check_overlap(&self) -> Result<()> {
        for (position, later) in self.dimensions.iter().enumerate() {
            for earlier in &self.dimensions[..position] {
                let (later_key, earlier_key) = (&later.axis.key, &earlier.axis.key);
                let message = match earlier.keys().intersection(&later.keys()).min() {
                    _ if later_key == earlier_key => {
                        format!("there are two axes called `{later_key}`")
                    }
                    Some(key) => {
                        format!("the axes `{earlier_key}` and `{later_key}` both set `{key}`")
                    }
                    None => continue,
                };
                return Err(later.origin.error(message, "keep it in only one of them"));
            }
        }
        Ok(())
    }
}

fn reject_unknown_keys(root: &Table) -> Result<()> {
    let Some(entry) = root.entries.iter().find(|entry| !KEYS.contains(&entry.key.as_str())) else {
        return Ok(());
    };
    let remedy = if ["duration", "nodes", "protocol", "mobility"].contains(&entry.key.as_str()) {
        "this is a key of an experiment: put it under [set], or use `meshbed run`".to_owned()
    } else {
        suggest(&entry.key, KEYS)
    };
    Err(entry.key_origin.unknown_key(&entry.key, remedy))
}

fn read_seeds(item: &Item) -> Result<Vec<u64>> {
    let unsigned = |item: &Item| {
        let integer = item.to_toml().as_integer().and_then(|integer| u64::try_from(integer).ok());
        integer.ok_or_else(|| {
            item.origin.error(
                "`seeds` must be a count, or a list of whole numbers from 0",
                "write it like seeds = 10 or seeds = [3, 7]",
            )
        })
    };
    let Some(items) = item.as_list() else { return first_seeds(unsigned(item)?, &item.origin) };
    let mut seeds = items.iter().map(unsigned).collect::<Result<Vec<u64>>>()?;
    check_seed_count(seeds.len() as u64, &item.origin)?;
    seeds.sort_unstable();
    match seeds.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(item.origin.error(
            format!("the seed {} is there twice", pair[0]),
            "remove one: a repeat would make the intervals too narrow",
        )),
        None => Ok(seeds),
    }
}

/// The seeds from 1 to `count`.
fn first_seeds(count: u64, origin: &Origin) -> Result<Vec<u64>> {
    check_seed_count(count, origin)?;
    Ok((1..=count).collect())
}

fn check_seed_count(count: u64, origin: &Origin) -> Result<()> {
    if !(1..=limits::RUNS as u64).contains(&count) {
        let remedy = format!("use from 1 to {}", limits::RUNS);
        return Err(origin.error(format!("a campaign cannot have {count} seeds"), remedy));
    }
    Ok(())
}

fn read_repeats(item: &Item) -> Result<u32> {
    let count = item.to_toml().as_integer().and_then(|count| u32::try_from(count).ok());
    count.filter(|count| *count <= limits::REPEATS).ok_or_else(|| {
        item.origin.error(
            format!("`repeat_disturbed` must be a whole number from 0 to {}", limits::REPEATS),
            "write it like repeat_disturbed = 2; with 0, a disturbed run is only left out",
        )
    })
}

fn read_metrics(item: &Item) -> Result<Vec<String>> {
    let known = Metric::all();
    let items = item.as_list().filter(|items| !items.is_empty()).ok_or_else(|| {
        item.origin.error("`metrics` must list at least one", "write it like metrics = [\"pdr\"]")
    })?;
    let mut featured = Vec::new();
    for item in items {
        let key = read_text(item)?;
        if Metric::find(&key).is_none() {
            let remedy = suggest(&key, known.iter().map(|metric| metric.key.as_str()));
            return Err(item.origin.error(format!("there is no metric `{key}`"), remedy));
        }
        if !featured.contains(&key) {
            featured.push(key);
        }
    }
    Ok(featured)
}

fn read_telemetry(item: &Item) -> Result<TelemetryLevel> {
    let written = read_text(item)?;
    let level = TelemetryLevel::NAMES.into_iter().find(|(name, _)| *name == written);
    level.map(|(_, level)| level).ok_or_else(|| {
        let remedy = suggest(&written, TelemetryLevel::NAMES.map(|(name, _)| name));
        item.origin.error(format!("there is no telemetry level `{written}`"), remedy)
    })
}
