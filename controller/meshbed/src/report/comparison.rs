//! Runs side by side, as text.

use meshbed_campaign::{ComparedMetric, Comparison};
use meshbed_store::Summary;

use super::summary::{has_olsr_metrics, status};
use super::{UNKNOWN, significant, table};

/// The most differing settings that are listed. `--json` has them all.
const MAX_SETTINGS_LISTED: usize = 20;
/// A setting's value is truncated to this many characters.
const MAX_VALUE_LENGTH: usize = 24;

pub fn describe(comparison: &Comparison) -> String {
    let fact = |label: &str, cell: fn(&Summary) -> String| {
        labelled(label, comparison.runs.iter().map(cell))
    };
    let mut rows = vec![
        fact("", |run| format!("run {}", run.run)),
        fact("Experiment", |run| run.name.clone()),
        fact("Backend", |run| run.backend.to_string()),
        fact("Protocol", |run| run.protocol_label.clone()),
        fact("Status", status),
        fact("Energy is", |run| run.energy_source.clone().unwrap_or(UNKNOWN.to_owned())),
        Vec::new(),
    ];
    let any_olsr = comparison.runs.iter().any(has_olsr_metrics);
    let shown = comparison.metrics.iter().filter(|metric| is_shown(metric, any_olsr));
    rows.extend(shown.map(metric_row));
    if !comparison.settings.is_empty() {
        rows.extend([Vec::new(), vec!["The experiments differ in".to_owned()]]);
    }
    rows.extend(comparison.settings.iter().take(MAX_SETTINGS_LISTED).map(|(key, values)| {
        let cut = |value: &Option<String>| {
            value.as_deref().unwrap_or(UNKNOWN).chars().take(MAX_VALUE_LENGTH).collect()
        };
        labelled(&format!("  {key}"), values.iter().map(cut))
    }));
    if let Some(more @ 1..) = comparison.settings.len().checked_sub(MAX_SETTINGS_LISTED) {
        rows.push(vec![format!("  and {more} more, which --json lists")]);
    }
    table(&rows)
}

/// Losses are shown only in packets, and only for the causes that occur. Metrics specific to OLSR are
/// shown only if one of the runs used it.
fn is_shown(compared: &ComparedMetric, any_olsr: bool) -> bool {
    let metric = &compared.metric;
    let mut known = compared.values.iter().flatten();
    let is_protocol_specific = metric.definition().is_some_and(|metric| metric.protocol_specific);
    match metric.key.split_once('.') {
        Some(("loss_share", _)) => false,
        Some(("losses", _)) => known.any(|lost| *lost > 0.0),
        Some(("counters", _)) => true,
        _ if is_protocol_specific && !any_olsr => known.any(|value| *value != 0.0),
        _ => known.next().is_some(),
    }
}

fn metric_row(compared: &ComparedMetric) -> Vec<String> {
    let cells = compared.values.iter().zip(&compared.relative).map(|(value, relative)| {
        let change = relative.filter(|share| *share != 0.0);
        let change = change.map(|share| format!(" ({:+.1} %)", share * 100.0));
        format!("{}{}", significant(*value), change.unwrap_or_default())
    });
    labelled(&format!("{} ({})", compared.metric.label, compared.metric.unit), cells)
}

fn labelled(label: &str, cells: impl Iterator<Item = String>) -> Vec<String> {
    std::iter::once(label.to_owned()).chain(cells).collect()
}
