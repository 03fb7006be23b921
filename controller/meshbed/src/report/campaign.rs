//! Campaigns as text.

use std::time::Duration;

use indicatif::HumanDuration;
use meshbed_api::Outline;
use meshbed_campaign::{Difference, Estimate, LeftOut, Metric, Results, Verdict};
use meshbed_store::RunId;
use meshbed_store::campaigns::CampaignProgress;

use super::{UNKNOWN, count, significant, table};

/// The most runs in the table of those that are left out.
const MAX_LEFT_OUT: usize = 20;

/// What `campaign --check` prints.
pub fn outline(outline: &Outline) -> String {
    let Outline { name, points, seeds, runs, .. } = outline;
    let length = in_words(outline.duration_s);
    format!(
        "{name} is valid: {points} points × {seeds} seeds = {runs} runs, with {length} of experiment time.\n{}",
        notes(&outline.notes)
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
    let header =
        ["CAMPAIGN", "NAME", "STATUS", "BACKEND", "COMPLETED", "FAILED", "TIME LEFT", "LEFT OUT"];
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
            left_out_counts(own.disturbed, own.excluded).unwrap_or(UNKNOWN.to_owned()),
        ]
    }));
    table(&rows)
}

/// Such as `2 disturbed, 1 excluded`. `None` if both are zero.
fn left_out_counts(disturbed: u32, excluded: u32) -> Option<String> {
    let counts = [(disturbed, "disturbed"), (excluded, "excluded")].into_iter();
    let counts =
        counts.filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}"));
    counts.reduce(|first, second| format!("{first}, {second}"))
}

fn notes(notes: &[String]) -> String {
    notes.iter().map(|note| format!("Note: {note}.\n")).collect()
}

/// A line that says whether a run counts in a campaign. `None` if the campaign does not use the run.
pub fn place_of_run(results: &Results, run: RunId) -> Option<String> {
    let place = match results.left_out.iter().find(|left_out| left_out.run == run) {
        Some(left_out) if left_out.reason.is_empty() => {
            format!("is left out ({})", left_out.outcome())
        }
        Some(left_out) => {
            format!("is left out ({}): {}", left_out.outcome(), first_line(&left_out.reason))
        }
        None => match results.rows.iter().find(|row| row.run == Some(run))? {
            row if row.values.is_empty() => "has not ended".to_owned(),
            row if row.disturbed => "counts, although it is disturbed".to_owned(),
            _ => "counts".to_owned(),
        },
    };
    Some(format!("In campaign {}, run {run} {place}\n", results.campaign))
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

/// A table for each featured metric, and one of the runs that are left out.
pub fn describe(results: &Results) -> String {
    let Results { campaign, name, status, executed, reused, failed, missing, .. } = results;
    let left_out = left_out_counts(results.disturbed, results.excluded);
    let mut text = format!(
        "Campaign {campaign}, {name}: {status}\n{} points × {} seeds ({}); {executed} executed, {reused} reused, {failed} failed, {missing} missing{}\n",
        results.points.len(),
        results.seeds.len(),
        results.provenance.backend,
        left_out.map(|counts| format!(", {counts}")).unwrap_or_default()
    );
    let protocols = results.protocols_not_on_axes();
    if let [protocol] = protocols[..] {
        text += &format!("Protocol: {protocol}\n");
    }
    if !results.fixed_movement.is_empty() {
        let (fixed, all) = (results.fixed_movement.len(), results.points.len());
        text += &format!("Movement did not vary between seeds, at {fixed} of {all} points\n");
    }
    let has_protocols = protocols.len() > 1;
    for metric in results.featured.iter().filter_map(|key| results.metric(key)) {
        let mut header: Vec<String> = results.axes.iter().map(|axis| axis.key.clone()).collect();
        header.extend(has_protocols.then(|| "runs as".to_owned()));
        header.extend(["n", "mean ± 95 %"].map(str::to_owned));
        if results.points.iter().any(|point| point.baseline.is_some()) {
            header.extend(["against the baseline", "", ""].map(str::to_owned));
        }
        let mut rows = vec![header];
        rows.extend(
            (0..results.points.len()).map(|point| row(results, point, metric, has_protocols)),
        );
        rows.iter_mut().for_each(|row| row.insert(0, String::new()));
        text += &format!("\n{} ({})\n{}", metric.label, metric.unit, table(&rows));
    }
    if !results.left_out.is_empty() {
        text += &format!("\nLeft out\n{}", left_out_table(results));
    }
    format!("{text}\n{}", notes(&results.notes))
}

fn left_out_table(results: &Results) -> String {
    let axes = results.axes.iter().map(|axis| axis.key.as_str());
    let header = ["", "run"].into_iter().chain(axes).chain(["seed", "as", "reason"]);
    let row = |left_out: &LeftOut| {
        let labels = results.points.get(left_out.point).map(|point| results.labels(point));
        let mut row = vec![String::new(), left_out.run.to_string()];
        row.extend(labels.into_iter().flatten().map(str::to_owned));
        row.extend([left_out.seed.to_string(), left_out.outcome()]);
        row.push(first_line(&left_out.reason).to_owned());
        row
    };
    let mut rows = vec![header.map(str::to_owned).collect()];
    rows.extend(results.left_out.iter().take(MAX_LEFT_OUT).map(row));
    match results.left_out.len().saturating_sub(MAX_LEFT_OUT) {
        0 => table(&rows),
        more => format!("{}  and {more} more, which --json lists\n", table(&rows)),
    }
}

fn row(results: &Results, position: usize, metric: &Metric, has_protocol: bool) -> Vec<String> {
    let point = &results.points[position];
    let Estimate { mean, ci95, n, .. } =
        point.estimates.get(&metric.key).copied().unwrap_or_default();
    let runs = match results.remarks(point, &metric.key) {
        remarks if remarks.is_empty() => n.to_string(),
        remarks => format!("{n} ({remarks})"),
    };
    let mut row: Vec<String> = results.labels(point).into_iter().map(str::to_owned).collect();
    row.extend(has_protocol.then(|| results.protocol_label(position).to_owned()));
    row.extend([runs, interval(mean, ci95)]);
    match point.differences.get(&metric.key) {
        Some(Difference { mean: None, .. }) => {
            row.extend([UNKNOWN.to_owned(), String::new(), Verdict::TooFewRuns.to_string()])
        }
        Some(Difference { mean, ci95, relative, verdict, n: pairs, .. }) => row.extend([
            format!("{}{}", if *mean > Some(0.0) { "+" } else { "" }, interval(*mean, *ci95)),
            relative.map(|share| format!("{:+.1} %", share * 100.0)).unwrap_or_default(),
            if *pairs == n { verdict.to_string() } else { format!("{verdict} (n = {pairs})") },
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
