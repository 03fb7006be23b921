//! Campaigns as text.

use std::time::Duration;

use indicatif::HumanDuration;
use meshbed_api::Outline;
use meshbed_campaign::{Difference, Estimate, Metric, Point, Results, Verdict};
use meshbed_store::campaigns::CampaignProgress;

use super::{UNKNOWN, count, significant, table};

/// What `campaign --check` prints.
pub fn outline(outline: &Outline) -> String {
    let Outline { name, points, seeds, runs, .. } = outline;
    let length = in_words(outline.duration_s);
    format!(
        "{name} is valid: {points} points × {seeds} seeds = {runs} runs, with {length} of experiment time."
    )
}

/// A length of time, roughly.
pub fn in_words(seconds: f64) -> String {
    HumanDuration(Duration::try_from_secs_f64(seconds).unwrap_or_default()).to_string()
}

pub fn list(campaigns: &[CampaignProgress]) -> String {
    if campaigns.is_empty() {
        return "No campaigns yet. `meshbed campaign CAMPAIGN` makes one.".to_owned();
    }
    let header = ["CAMPAIGN", "NAME", "STATUS", "BACKEND", "COMPLETED", "FAILED", "TIME LEFT"];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    rows.extend(campaigns.iter().map(|own| {
        let time_left_s = own.start.as_ref().and_then(|start| start.time_left_s);
        vec![
            own.campaign.to_string(),
            own.name.clone(),
            own.status.to_string(),
            own.backend.to_string(),
            format!("{} of {}", count(u64::from(own.completed)), count(u64::from(own.total))),
            own.failed.to_string(),
            time_left_s.map_or(UNKNOWN.to_owned(), in_words),
        ]
    }));
    table(&rows)
}

/// A table for each featured metric.
pub fn describe(results: &Results) -> String {
    let Results { campaign, name, status, executed, reused, failed, missing, .. } = results;
    let mut text = format!(
        "Campaign {campaign}, {name}: {status}\n{} points × {} seeds ({}); {executed} executed, {reused} reused, {failed} failed, {missing} missing\n",
        results.points.len(),
        results.seeds.len(),
        results.provenance.backend
    );
    for metric in results.featured.iter().filter_map(|key| results.metric(key)) {
        let mut header: Vec<String> = results.axes.iter().map(|axis| axis.key.clone()).collect();
        header.extend(["n", "mean ± 95 %"].map(str::to_owned));
        if results.points.iter().any(|point| point.baseline.is_some()) {
            header.extend(["against the baseline", "", ""].map(str::to_owned));
        }
        let mut rows = vec![header];
        rows.extend(results.points.iter().map(|point| row(results, point, metric)));
        rows.iter_mut().for_each(|row| row.insert(0, String::new()));
        text += &format!("\n{} ({})\n{}", metric.label, metric.unit, table(&rows));
    }
    text
}

fn row(results: &Results, point: &Point, metric: &Metric) -> Vec<String> {
    let Estimate { mean, ci95, n, nulls, .. } =
        point.estimates.get(&metric.key).copied().unwrap_or_default();
    let left_out = [(nulls, "null"), (point.failed, "failed")].into_iter();
    let left_out: String = left_out
        .filter(|(count, _)| *count > 0)
        .map(|(count, why)| format!(", {count} {why}"))
        .collect();
    let mut row: Vec<String> = results.labels(point).into_iter().map(str::to_owned).collect();
    row.extend([format!("{n}{left_out}"), interval(mean, ci95)]);
    match point.differences.get(&metric.key) {
        Some(Difference { mean: None, .. }) => {
            row.extend([UNKNOWN.to_owned(), String::new(), Verdict::TooFewRuns.to_string()])
        }
        Some(Difference { mean, ci95, relative, verdict, .. }) => row.extend([
            format!("{}{}", if *mean > Some(0.0) { "+" } else { "" }, interval(*mean, *ci95)),
            relative.map(|share| format!("{:+.1} %", share * 100.0)).unwrap_or_default(),
            verdict.to_string(),
        ]),
        None => {}
    }
    row
}

/// Formats `mean ± ci95`, both rounded to the second significant digit of `ci95`.
fn interval(mean: Option<f64>, ci95: Option<f64>) -> String {
    match (mean, ci95) {
        (Some(mean), Some(ci95)) if ci95 > 0.0 => {
            let places = (1.0 - ci95.log10().floor()).clamp(0.0, 6.0) as usize;
            format!("{mean:.places$} ± {ci95:.places$}")
        }
        (Some(_), Some(_)) => format!("{} ± 0", significant(mean)),
        _ => significant(mean),
    }
}
