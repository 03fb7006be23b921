//! Experiment files, from text to plan.

#![allow(clippy::unwrap_used)]

mod effects;
mod errors;
mod links;
mod mobility;
mod nodes;
mod public_traces;
mod revisions;
mod texts;

use std::collections::BTreeMap;

use meshbed_scenario::{InputError, Link, Plan, Source};

fn try_plan(text: &str, files: &[(&str, &str)], overrides: &[&str]) -> Result<Plan, InputError> {
    let files = files
        .iter()
        .map(|(path, content)| (path.to_string(), content.as_bytes().to_vec()))
        .collect();
    Source::from_text("test.toml", text, files)?
        .with_overrides(overrides.iter().map(|setting| setting.to_string()))
        .plan()
}

#[track_caller]
fn plan(text: &str) -> Plan {
    try_plan(text, &[], &[]).unwrap_or_else(|error| panic!("{error}"))
}

fn position(plan: &Plan, node: usize, time_s: f64) -> [f64; 3] {
    let waypoints = plan.nodes[node].track.iter().map(|point| meshbed_trace::Waypoint {
        time_s: point.at_us as f64 / 1e6,
        position: [point.x, point.y, point.z],
    });
    meshbed_trace::Track::new(waypoints.collect()).unwrap().position_at(time_s)
}

fn distance(first: [f64; 3], second: [f64; 3]) -> f64 {
    (0..3).map(|axis| (first[axis] - second[axis]).powi(2)).sum::<f64>().sqrt()
}

/// The links that are open at `time_s`, by sender and receiver.
fn links_at(plan: &Plan, time_s: f64) -> BTreeMap<(u32, u32), Link> {
    let so_far = plan.links.iter().take_while(|change| change.at_us as f64 <= time_s * 1e6);
    let latest: BTreeMap<_, _> =
        so_far.map(|change| ((change.sender, change.receiver), change.link)).collect();
    latest.into_iter().filter_map(|(direction, link)| Some((direction, link?))).collect()
}
