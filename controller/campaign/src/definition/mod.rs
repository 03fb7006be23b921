//! What a campaign file says.
//!
//! - this file: its keys.
//! - `axes`: what it varies.
//! - `options`: what the command line changes in it.
//! - `node`: TOML values that remember where they were written.

mod axes;
mod node;
mod options;

use std::collections::BTreeMap;
use std::path::Path;

use meshbed_input::{InputError, check_toml, suggest};
use meshbed_store::campaigns::TelemetryLevel;

pub(crate) use self::axes::{Changes, Dimension, Setting};
pub(crate) use self::node::Origin;
use self::node::{Entry, Node};
pub use self::options::Options;
use crate::{Metric, Result, limits};

const KEYS: [&str; 11] = [
    "name",
    "description",
    "experiment",
    "seeds",
    "baseline",
    "metrics",
    "telemetry",
    "labels",
    "set",
    "cases",
    "sweep",
];
const DEFAULT_SEEDS: u64 = 10;

pub(crate) struct Definition {
    pub name: String,
    pub description: Option<String>,
    /// In ascending order.
    pub seeds: Vec<u64>,
    /// For each axis that has one, by key, the position of the baseline's value.
    pub baseline: BTreeMap<String, usize>,
    pub featured: Vec<String>,
    pub telemetry: Option<TelemetryLevel>,
    /// What is done to every point before its axes have their say, and after.
    pub first: Changes,
    pub last: Changes,
    pub dimensions: Vec<Dimension>,
    pub warnings: Vec<String>,
    pub origin: Origin,
}

impl Definition {
    pub fn read(file: &str, text: &str, options: &Options) -> Result<Self> {
        if text.len() > limits::FILE_BYTES {
            let message =
                format!("a campaign file can have at most {} MiB", limits::FILE_BYTES >> 20);
            return Err(InputError::new(file, message, "split it into several campaigns"));
        }
        check_toml(file, text)?;
        meshbed_input::check_toml(file, text)?;
        let root = Node::parse(file, text)?;
        let entries = root.entries("")?;
        refuse_unknown(&entries)?;
        let get =
            |key: &str| entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node);

        let mut dimensions = get("cases").map_or(Ok(Vec::new()), Dimension::read_cases)?;
        dimensions.extend(get("sweep").map_or(Ok(Vec::new()), Dimension::read_sweep)?);
        dimensions.sort_by_key(|dimension| dimension.origin.offset());
        let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        let mut definition = Self {
            name: get("name").map_or(Ok(stem.into()), Node::text)?.replace(char::is_control, " "),
            description: get("description").map(Node::text).transpose()?,
            seeds: get("seeds").map_or(Ok((1..=DEFAULT_SEEDS).collect()), read_seeds)?,
            baseline: BTreeMap::new(),
            featured: get("metrics").map_or(Ok(Metric::featured_by_default()), read_metrics)?,
            telemetry: get("telemetry").map(read_telemetry).transpose()?,
            first: get("set").map_or(Ok(Changes::default()), |set| {
                Changes::read(set, "[set], and under it duration = \"300s\"")
            })?,
            last: Changes::default(),
            dimensions,
            warnings: Vec::new(),
            origin: root.origin.clone(),
        };
        if let Some(path) = get("experiment") {
            definition.first.experiment.get_or_insert((path.text()?, path.origin.clone()));
        }
        get("baseline").map_or(Ok(()), |baseline| definition.read_baseline(baseline))?;
        get("labels").map_or(Ok(()), |labels| definition.read_labels(labels))?;
        options.apply(&mut definition)?;
        definition.check_size()?;
        definition.check_overlap()?;
        Ok(definition)
    }

    fn dimension(&mut self, entry: &Entry<'_>) -> Result<&mut Dimension> {
        let keys: Vec<&str> = self.dimensions.iter().map(|own| own.axis.key.as_str()).collect();
        let position = keys.iter().position(|key| *key == entry.key).ok_or_else(|| {
            let message = format!("`{}` is not an axis of this campaign", entry.key);
            entry.key_origin.error(message, suggest(&entry.key, keys.iter().copied()))
        })?;
        Ok(&mut self.dimensions[position])
    }

    fn read_baseline(&mut self, baseline: &Node<'_>) -> Result<()> {
        for entry in baseline.leaves("baseline = { \"protocol.name\" = \"olsr\" }")? {
            let (dimension, value) = (self.dimension(&entry)?, entry.node.value()?);
            let position = dimension.position(&value).ok_or_else(|| {
                let known = dimension.axis.values.iter().map(|value| value.label.as_str());
                entry.node.origin.error(
                    format!("the baseline {value} is not among the values of `{}`", entry.key),
                    suggest(value.as_str().unwrap_or_default(), known),
                )
            })?;
            self.baseline.insert(entry.key, position);
        }
        Ok(())
    }

    fn read_labels(&mut self, labels: &Node<'_>) -> Result<()> {
        for entry in labels.leaves("[labels], and under it \"nodes.count\" = \"Drones\"")? {
            self.dimension(&entry)?.axis.label = entry.node.text()?;
        }
        Ok(())
    }

    fn check_size(&self) -> Result<()> {
        let points: f64 = self.dimensions.iter().map(|own| own.steps.len() as f64).product();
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

    /// If two axes set one key, the results would be labelled with a value that was not used.
    fn check_overlap(&self) -> Result<()> {
        for (position, later) in self.dimensions.iter().enumerate() {
            for earlier in &self.dimensions[..position] {
                let (own, other) = (&later.axis.key, &earlier.axis.key);
                let message = match earlier.keys().intersection(&later.keys()).min() {
                    _ if own == other => format!("there are two axes called `{own}`"),
                    Some(key) => format!("the axes `{other}` and `{own}` both set `{key}`"),
                    None => continue,
                };
                return Err(later.origin.error(message, "keep it in only one of them"));
            }
        }
        Ok(())
    }
}

fn refuse_unknown(entries: &[Entry<'_>]) -> Result<()> {
    let Some(entry) = entries.iter().find(|entry| !KEYS.contains(&entry.key.as_str())) else {
        return Ok(());
    };
    let remedy = if ["duration", "nodes", "protocol", "mobility"].contains(&entry.key.as_str()) {
        "this is a key of an experiment: put it under [set], or use `meshbed run`".to_owned()
    } else {
        suggest(&entry.key, KEYS)
    };
    Err(entry.key_origin.error(format!("unknown key `{}`", entry.key), remedy))
}

fn read_seeds(node: &Node<'_>) -> Result<Vec<u64>> {
    let whole = |node: &Node<'_>| {
        let whole = node.value()?.as_integer().and_then(|whole| u64::try_from(whole).ok());
        whole.ok_or_else(|| {
            node.origin.error(
                "`seeds` must be a count, or a list of whole numbers from 0",
                "write it like seeds = 10 or seeds = [3, 7]",
            )
        })
    };
    let Some(items) = node.items() else { return counted_seeds(whole(node)?, &node.origin) };
    let mut seeds = items.iter().map(whole).collect::<Result<Vec<u64>>>()?;
    counted_seeds(seeds.len() as u64, &node.origin)?;
    seeds.sort_unstable();
    match seeds.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(node.origin.error(
            format!("the seed {} is there twice", pair[0]),
            "remove one: a repeat would make the intervals too narrow",
        )),
        None => Ok(seeds),
    }
}

fn counted_seeds(count: u64, origin: &Origin) -> Result<Vec<u64>> {
    if !(1..=limits::RUNS as u64).contains(&count) {
        let remedy = format!("use from 1 to {}", limits::RUNS);
        return Err(origin.error(format!("a campaign cannot have {count} seeds"), remedy));
    }
    Ok((1..=count).collect())
}

fn read_metrics(node: &Node<'_>) -> Result<Vec<String>> {
    let known = Metric::all();
    let items = node.items().filter(|items| !items.is_empty()).ok_or_else(|| {
        node.origin.error("`metrics` must list at least one", "write it like metrics = [\"pdr\"]")
    })?;
    let mut featured = Vec::new();
    for item in items {
        let key = item.text()?;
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

fn read_telemetry(node: &Node<'_>) -> Result<TelemetryLevel> {
    let written = node.text()?;
    let level = TelemetryLevel::NAMES.into_iter().find(|(name, _)| *name == written);
    level.map(|(_, level)| level).ok_or_else(|| {
        let remedy = suggest(&written, TelemetryLevel::NAMES.map(|(name, _)| name));
        node.origin.error(format!("there is no telemetry level `{written}`"), remedy)
    })
}
