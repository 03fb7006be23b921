//! Campaign results with values that the test chooses.

use meshbed_campaign::{Difference, Estimate, Metric, Results};
use serde_json::{Map, Value, json};

/// The outcome of a run.
#[derive(Clone, Copy)]
pub enum Outcome {
    /// Every metric has this value.
    Completed(f64),
    /// The run completed, but no metric has a value.
    Null,
    Failed,
    Missing,
}

pub struct Sweep {
    /// Each axis's key and list of values.
    pub axes: Vec<(&'static str, Value)>,
    pub seeds: u64,
    /// Whether the first value of the first axis is the baseline.
    pub has_baseline: bool,
}

const KEYS: [&str; 5] =
    ["pdr", "control.bytes", "reachable", "loss_share.no_route", "loss_share.link_gone"];

pub fn protocols() -> (&'static str, Value) {
    ("protocol.name", json!(["olsr", "etm"]))
}

impl Sweep {
    pub fn over(axes: impl Into<Vec<(&'static str, Value)>>) -> Self {
        let axes: Vec<_> = axes.into();
        Self { has_baseline: !axes.is_empty(), axes, seeds: 3 }
    }

    /// Results whose values differ between points and between seeds.
    pub fn plain(&self) -> Results {
        self.results(|steps, seed| {
            let place: usize = steps.iter().sum();
            Outcome::Completed(0.1 + 0.01 * (place % 20) as f64 * (1.0 + 0.1 * seed as f64))
        })
    }

    /// `outcome` receives a point's index on each axis, and a seed counted from 1.
    pub fn results(&self, outcome: impl Fn(&[usize], u64) -> Outcome) -> Results {
        let lists = || self.axes.iter().map(|(key, values)| (key, values.as_array().unwrap()));
        let places = lists().fold(vec![vec![]], |places: Vec<Vec<usize>>, (_, values)| {
            let further = |place: Vec<usize>| {
                (0..values.len()).map(move |step| [&place[..], &[step]].concat())
            };
            places.into_iter().flat_map(further).collect()
        });
        let outcomes: Vec<Vec<Outcome>> = places
            .iter()
            .map(|place| (1..=self.seeds).map(|seed| outcome(place, seed)).collect())
            .collect();
        let points = places.iter().enumerate().map(|(position, place)| {
            let is_compared = self.has_baseline && place[0] > 0;
            let baseline =
                is_compared.then(|| position % (places.len() / lists().next().unwrap().1.len()));
            point(place, &outcomes[position], baseline.map(|base| (base, &outcomes[base][..])))
        });
        let rows = outcomes.iter().enumerate().flat_map(|(point, runs)| {
            (1..).zip(runs).map(move |(seed, outcome)| row(point, seed, *outcome))
        });
        let axes = lists().map(|(key, values)| {
            let value = |value: &Value| {
                let label = value.as_str().map_or(value.to_string(), str::to_owned);
                json!({"value": value, "label": label, "number": value.as_f64()})
            };
            json!({"key": key, "label": key, "values": values.iter().map(value).collect::<Value>()})
        });
        let baseline = lists()
            .take(self.has_baseline.into())
            .map(|(key, values)| (key.to_string(), values[0].clone()));
        let [_, failed, missing] = tally(&outcomes.concat());
        let results = json!({
            "campaign": 1, "name": "trial", "status": if missing > 0 { "interrupted" } else { "completed" },
            "executed": 0, "reused": 0, "failed": failed, "missing": missing,
            "axes": axes.collect::<Value>(), "baseline": baseline.collect::<Map<_, _>>(),
            "seeds": (1..=self.seeds).collect::<Value>(),
            "metrics": Metric::all(), "featured": ["pdr", "control.bytes"],
            "points": points.collect::<Value>(), "rows": rows.collect::<Value>(), "warnings": [],
            "provenance": {
                "command": "meshbed campaign trial.toml", "version": "0.1.0", "build": "abc",
                "backend": "sim", "telemetry": "summary", "hardware": ["a laptop"],
                "created_at": "2025-01-01T00:00:00Z",
                "files": [{"path": "trial.toml", "role": "campaign", "bytes": 9, "sha256": "f00d", "text": "seeds = 3"}],
            },
        });
        serde_json::from_value(results).unwrap()
    }
}

impl Outcome {
    /// `None` unless the run completed.
    fn value(self) -> Option<Option<f64>> {
        match self {
            Self::Completed(value) => Some(Some(value)),
            Self::Null => Some(None),
            Self::Failed | Self::Missing => None,
        }
    }
}

/// How many runs completed, failed and are missing.
fn tally(runs: &[Outcome]) -> [usize; 3] {
    let completed = runs.iter().filter(|run| run.value().is_some()).count();
    let failed = runs.iter().filter(|run| matches!(run, Outcome::Failed)).count();
    [completed, failed, runs.len() - completed - failed]
}

fn point(place: &[usize], runs: &[Outcome], baseline: Option<(usize, &[Outcome])>) -> Value {
    let [completed, failed, missing] = tally(runs);
    let mut point = json!({
        "params": {}, "coordinates": place, "runs": completed, "failed": failed, "missing": missing,
        "baseline": baseline.map(|(position, _)| position), "differences": {},
    });
    for metric in Metric::all().into_iter().filter(|metric| KEYS.contains(&metric.key.as_str())) {
        point[&metric.key] = json!(Estimate::of(runs.iter().filter_map(|run| run.value())));
        if let Some((_, base)) = baseline {
            let pairs =
                runs.iter().zip(base).filter_map(|(own, base)| own.value()?.zip(base.value()?));
            point["differences"][&metric.key] =
                json!(Difference::of(&pairs.collect::<Vec<_>>(), metric.better));
        }
    }
    point
}

fn row(point: usize, seed: u64, outcome: Outcome) -> Value {
    let values = KEYS.iter().filter_map(|key| Some((key.to_string(), json!(outcome.value()?))));
    json!({
        "point": point, "seed": seed, "failed_attempts": 0, "values": values.collect::<Map<_, _>>(),
        "error": matches!(outcome, Outcome::Failed).then_some("node 3 never joined"),
    })
}
