//! The figures that campaigns and comparisons take from a run.

use meshbed_store::campaigns::Attempt;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::Better::{Higher, Lower, Neither};

/// The unit of a figure from 0 to 1.
const SHARE: &str = "share";

/// Those that are shown if a campaign chooses none.
pub(crate) const FEATURED: [&str; 6] =
    ["pdr", "delay_ms.mean", "throughput_bps", "control.bytes", "mprs_mean", "energy_above_idle_j"];

/// One figure of a run.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Metric {
    /// Its name in JSON and CSV. For a figure of a run's summary, it is the path there.
    pub key: String,
    /// Its name for people.
    pub label: String,
    /// Its unit, or what it counts. `share` is a figure from 0 to 1.
    pub unit: String,
    /// Which way is better.
    pub better: Better,
}

/// Which way a metric is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Better {
    /// More is better.
    Higher,
    /// Less is better.
    Lower,
    /// It describes the run, and is no merit.
    Neither,
}

/// Key, label, unit and direction.
const FIGURES: [(&str, &str, &str, Better); 29] = [
    ("pdr", "Delivery ratio", SHARE, Higher),
    ("reachable", "Reachable", SHARE, Neither),
    ("pdr_of_reachable", "Delivery over reachable", SHARE, Higher),
    ("offered", "Offered", "packets", Neither),
    ("delivered", "Delivered", "packets", Higher),
    ("delay_ms.mean", "Mean delay", "ms", Lower),
    ("delay_ms.p50", "Median delay", "ms", Lower),
    ("delay_ms.p95", "95th percentile of delay", "ms", Lower),
    ("hops_mean", "Path length", "hops", Neither),
    ("throughput_bps", "Throughput", "bit/s", Higher),
    ("control.packets", "Control packets", "packets", Lower),
    ("control.bytes", "Control traffic", "bytes", Lower),
    ("control.messages", "Control messages", "messages", Lower),
    ("control.hello", "HELLOs", "messages", Lower),
    ("control.tc", "TCs sent", "messages", Lower),
    ("control.tc_originated", "TCs originated", "messages", Lower),
    ("control.tc_forwarded", "TCs forwarded", "messages", Lower),
    ("control.hello_bytes", "HELLO traffic", "bytes", Lower),
    ("control.tc_bytes", "TC traffic", "bytes", Lower),
    ("control.share", "Control share of packets", SHARE, Lower),
    ("overhead_share", "Control share of bytes", SHARE, Lower),
    ("routing_load", "Routing load", "control packets per delivery", Lower),
    ("mprs_mean", "MPRs", "nodes", Lower),
    ("links.observed_mean", "Two-way links", "links", Neither),
    ("converged_s", "Convergence", "s", Lower),
    ("energy_j", "Energy", "J", Lower),
    ("energy_above_idle_j", "Energy above idle", "J", Lower),
    ("dead_nodes", "Dead nodes", "nodes", Lower),
    ("first_death_s", "First death", "s", Higher),
];

/// The causes of loss, each with its label. Each has the metrics `losses.CAUSE`, in packets, and
/// `loss_share.CAUSE`, as a share of those offered.
pub const LOSS_CAUSES: [(&str, &str); 10] = [
    ("no_route", "no route"),
    ("link_gone", "link gone"),
    ("collision", "collision"),
    ("queue", "full queue"),
    ("ttl", "loop"),
    ("dead_node", "dead node"),
    ("lossy_link", "lossy link"),
    ("run_ended", "run ended"),
    ("testbed", "testbed"),
    ("unknown", "unknown"),
];

impl Metric {
    /// Every metric, in the order of tables.
    pub fn all() -> Vec<Self> {
        let figures = FIGURES.map(|(key, label, unit, better)| Self {
            key: key.to_owned(),
            label: label.to_owned(),
            unit: unit.to_owned(),
            better,
        });
        let losses = |prefix: &str, unit: &str| {
            LOSS_CAUSES.map(|(cause, label)| Self {
                key: format!("{prefix}.{cause}"),
                label: format!("Lost: {label}"),
                unit: unit.to_owned(),
                better: Lower,
            })
        };
        [&figures[..], &losses("losses", "packets"), &losses("loss_share", SHARE)].concat()
    }

    /// Whether it runs from 0 to 1, and reads best as a percentage.
    pub fn is_share(&self) -> bool {
        self.unit == SHARE
    }
}

/// A run, ready to be asked for its metrics.
pub(crate) struct Figures {
    summary: serde_json::Value,
    delivered_bytes: u64,
}

impl Figures {
    pub fn of(attempt: &Attempt) -> Self {
        let summary = serde_json::to_value(&attempt.summary).unwrap_or_default();
        Self { summary, delivered_bytes: attempt.delivered_bytes }
    }

    pub fn get(&self, key: &str) -> Option<f64> {
        let ratio = |part: f64, whole: f64| (whole > 0.0).then(|| part / whole);
        let sum = |keys: &[&str]| keys.iter().map(|key| self.get(key)).sum::<Option<f64>>();
        if let Some(cause) = key.strip_prefix("loss_share.") {
            return ratio(self.get(&format!("losses.{cause}"))?, self.get("offered")?);
        }
        match key {
            "pdr_of_reachable" => ratio(self.get("pdr")?, self.get("reachable")?),
            "control.tc" => sum(&["control.tc_originated", "control.tc_forwarded"]),
            "control.messages" => sum(&["control.hello", "control.tc", "control.other"]),
            "control.share" => {
                ratio(self.get("control.packets")?, sum(&["control.packets", "offered"])?)
            }
            "routing_load" => ratio(self.get("control.packets")?, self.get("delivered")?),
            "overhead_share" => {
                let control = self.get("control.bytes")?;
                ratio(control, control + self.delivered_bytes as f64)
            }
            path => path.split('.').try_fold(&self.summary, |value, key| value.get(key))?.as_f64(),
        }
    }
}
