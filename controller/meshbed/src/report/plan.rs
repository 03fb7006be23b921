//! The text that `meshbed check` prints for an experiment.

use meshbed_api::ExperimentDescription;

use super::{count, decimal, facts};

/// The most node names that are listed in full.
const MAX_NAMES_LISTED: usize = 8;

pub fn describe(plan: &ExperimentDescription) -> String {
    let names = match &plan.node_names[..] {
        [first, second, .., last] if plan.nodes > MAX_NAMES_LISTED => {
            format!("{first}, {second}, ... {last}")
        }
        names => names.join(", "),
    };
    let range = plan.range_m.map(|range_m| format!(", range {range_m:.1} m")).unwrap_or_default();
    let links = if plan.real_radios {
        "decided by the real radios".to_owned()
    } else {
        let [at_start, changes] =
            [plan.links_at_start, plan.link_changes].map(|links| count(links as u64));
        format!("{at_start} at the start, then {changes} changes, counting each direction")
    };
    // A controller of release 0.2.0 sends no label.
    let protocol = if plan.protocol_label.is_empty() {
        plan.protocols.iter().cloned().collect::<Vec<_>>().join(", ")
    } else {
        plan.protocol_label.clone()
    };
    let lines = facts([
        ("Length", format!("{} s, seed {}", plan.duration_s, plan.seed)),
        ("Nodes", format!("{} ({names})", plan.nodes)),
        ("Protocol", protocol),
        ("Mobility", format!("{}{range}", plan.mobility)),
        ("Links", links),
        (
            "Traffic",
            format!(
                "{} flows, {} packets; reachable {}",
                plan.flows,
                count(plan.offered),
                decimal(plan.reachable, 3)
            ),
        ),
    ]);
    format!("{} is valid.\n\n{lines}", plan.name)
}
