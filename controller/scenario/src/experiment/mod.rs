//! Reads the tables of an experiment file into a plan.
//!
//! `nodes` reads `[nodes]` and `[[group]]`. `battery`, `events`, `protocol`, `radio` and `traffic`
//! each read the table of that name. Reading inserts each default into the document, so the
//! document ends up as the resolved experiment.

mod battery;
mod events;
mod nodes;
mod protocol;
mod radio;
mod traffic;

use meshbed_input::document::{Table, Value};

use crate::context::Context;
use crate::files::Loader;
use crate::plan::Plan;
use crate::time::micros;
use crate::{Result, effects, label, limits, schedule};

const KEYS: [&str; 11] = [
    "name", "duration", "seed", "nodes", "protocol", "radio", "battery", "mobility", "group",
    "traffic", "event",
];

/// Leaves the plan's `resolved` and `source` empty. An entry of `root` that `--set` has put after the
/// end of the run is left as an empty table.
pub(crate) fn read(root: &mut Table, default_name: &str, loader: Loader<'_>) -> Result<Plan> {
    root.reject_unknown_keys(&KEYS)?;
    let name = root.get_or_insert("name", default_name).label()?;
    let duration = root.require("duration", "\"60s\"")?;
    let mut context = Context {
        duration_s: duration.seconds_within(0.001..=limits::DURATION_S)?,
        seed: root.get_or_insert("seed", 1).integer(0..=i64::MAX as u64)?,
        loader,
        warnings: Vec::new(),
        waypoint_budget: limits::WAYPOINTS,
        real_radio: radio::is_real(root.table_mut("radio")?),
        datum: None,
        duration_is_override: duration.is_override(),
    };

    let mut node_set = nodes::read(root, &mut context)?;
    let (radio, propagation, injected_loss) =
        radio::read(root.table_mut("radio")?, &mut node_set, &mut context)?;
    let flows = traffic::read(root.tables_mut("traffic")?, &node_set, &mut context)?;
    let commands = events::read(root.tables_mut("event")?, &mut node_set, &mut context)?;
    let schedule_inputs = schedule::ScheduleInputs { propagation, injected_loss, commands };
    let links = schedule::build(&node_set.nodes, &schedule_inputs, micros(context.duration_s))
        .ok_or_else(|| {
            root.error(
                format!(
                    "the links change more than {} times, or are more than {}",
                    limits::LINK_CHANGES,
                    limits::LINKS
                ),
                "use fewer or slower nodes, a shorter range or a shorter `duration`",
            )
        })?;

    let mut plan = Plan {
        name,
        duration_us: micros(context.duration_s),
        seed: context.seed,
        protocol_label: label::of_run(
            &node_set.protocol,
            node_set.nodes.iter().map(|node| &node.protocol),
        ),
        protocol: node_set.protocol,
        mobility: node_set.mobility,
        link_events: schedule_inputs
            .commands
            .iter()
            .map(|command| command.describe(&node_set.nodes))
            .collect(),
        nodes: node_set.nodes,
        flows,
        radio,
        links,
        datum: context.datum,
        resolved: String::new(),
        source: String::new(),
        files: context.loader.loaded,
        warnings: context.warnings,
        schedule_inputs,
        host_dependent: Vec::new(),
    };
    effects::examine(root, &mut plan);
    let mut seen = std::collections::HashSet::new();
    plan.warnings.retain(|warning| seen.insert(warning.clone()));
    Ok(plan)
}

/// Removes the `[[traffic]]` and `[[event]]` entries that their readers cleared, because `--set`
/// shortened the run to end before them. The resolved experiment would be invalid with them.
pub(crate) fn remove_cleared_entries(root: &mut Table) {
    for entry in &mut root.entries {
        if let ("traffic" | "event", Value::List(items)) =
            (entry.key.as_str(), &mut entry.item.value)
        {
            items.retain(|item| item.as_table().is_none_or(|table| !table.entries.is_empty()));
        }
    }
}
