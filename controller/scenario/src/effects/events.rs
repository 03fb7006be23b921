//! Warnings of events that change nothing.

use std::collections::HashSet;

use meshbed_input::document::format_seconds;
use meshbed_proto::node_event::Action as NodeAction;

use crate::link::{LinkAction, LinkChange, LinkCommand};
use crate::plan::Plan;
use crate::schedule::{self, ScheduleInputs};

pub(super) fn warnings(plan: &Plan) -> Vec<String> {
    let mut warnings = link_ups(plan);
    warnings.extend(events_on_absent_links(plan));
    warnings.extend(node_ups(plan));
    warnings
}

/// The author of a `link-up` that follows no other event on its link probably expects it to create
/// the link. That needs `force`, and is impossible between real radios.
fn link_ups(plan: &Plan) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut touched = HashSet::new();
    for command in &plan.schedule_inputs.commands {
        let is_first = !command.directions().any(|direction| touched.contains(&direction));
        let problem = match command.action {
            LinkAction::Restore | LinkAction::Force if is_first && plan.radio.real => {
                Some("has nothing to undo, and cannot link real radios that are out of range")
            }
            LinkAction::Restore if is_first => {
                Some("has nothing to undo; to link nodes that are out of range, add `force = true`")
            }
            _ => None,
        };
        warnings.extend(problem.map(|problem| format!("{} {problem}", describe(plan, command))));
        touched.extend(command.directions());
    }
    warnings
}

/// A `link-down` or `link-loss` on two nodes that are never linked probably names the wrong nodes.
fn events_on_absent_links(plan: &Plan) -> Vec<String> {
    let mut suspects: Vec<&LinkCommand> = (plan.schedule_inputs.commands.iter())
        .filter(|command| matches!(command.action, LinkAction::Cut | LinkAction::Loss(_)))
        .collect();
    keep_those_never_linked(&mut suspects, &plan.links);
    if !suspects.is_empty() {
        // The event itself may be what keeps the link closed.
        let inputs = ScheduleInputs { commands: Vec::new(), ..plan.schedule_inputs.clone() };
        let Some(without_events) = schedule::build(&plan.nodes, &inputs, plan.duration_us) else {
            return Vec::new();
        };
        keep_those_never_linked(&mut suspects, &without_events);
    }
    let warning = |command| {
        format!("{} has no effect, because those nodes are never linked", describe(plan, command))
    };
    suspects.into_iter().map(warning).collect()
}

fn keep_those_never_linked(commands: &mut Vec<&LinkCommand>, links: &[LinkChange]) {
    let mut closed: HashSet<(u32, u32)> =
        commands.iter().flat_map(|command| command.directions()).collect();
    for change in links.iter().filter(|change| change.link.is_some()) {
        if closed.is_empty() {
            break;
        }
        closed.remove(&(change.sender, change.receiver));
    }
    commands.retain(|command| command.directions().all(|direction| closed.contains(&direction)));
}

/// The author of a `node-up` for a node that was never off probably expects the node to start late.
fn node_ups(plan: &Plan) -> impl Iterator<Item = String> {
    plan.nodes.iter().filter_map(|node| {
        let is_switch = |action| matches!(action, Some(NodeAction::SwitchedOn(_)));
        let first = node.events.iter().find(|event| is_switch(event.action))?;
        (first.action == Some(NodeAction::SwitchedOn(true)) && first.at_us > 0).then(|| {
            format!(
                "`node-up` of {} at {} has no effect, because the node is on from the start; to start it late, add a `node-down` at 0",
                node.name,
                format_seconds(first.at_us as f64 / 1e6)
            )
        })
    })
}

fn describe(plan: &Plan, command: &LinkCommand) -> String {
    let event = command.describe(&plan.nodes);
    format!(
        "`{}` of {} at {}",
        event.action,
        event.detail,
        format_seconds(event.at_us as f64 / 1e6)
    )
}
