//! The `[[event]]` entries.

use meshbed_input::document::Table;
use meshbed_proto::NodeEvent;
use meshbed_proto::node_event::Action as NodeAction;

use super::nodes::NodeSet;
use crate::Result;
use crate::context::Context;
use crate::link::{LinkAction, LinkCommand};
use crate::time::micros;

const SHARED_KEYS: [&str; 3] = ["at", "action", "nodes"];

#[derive(Clone, Copy)]
enum Action {
    LinkDown,
    LinkUp,
    LinkLoss,
    NodeDown,
    NodeUp,
    Battery,
}

/// Each action, with the keys that it accepts besides `SHARED_KEYS`.
const ACTIONS: [(&str, (Action, &[&str])); 6] = [
    ("link-down", (Action::LinkDown, &["one_way"])),
    ("link-up", (Action::LinkUp, &["one_way", "force"])),
    ("link-loss", (Action::LinkLoss, &["one_way", "loss"])),
    ("node-down", (Action::NodeDown, &[])),
    ("node-up", (Action::NodeUp, &[])),
    ("battery", (Action::Battery, &["charge"])),
];

/// Adds the node events to their nodes, and returns the link events in order of time.
pub(super) fn read(
    entries: Vec<&mut Table>,
    node_set: &mut NodeSet,
    context: &mut Context<'_>,
) -> Result<Vec<LinkCommand>> {
    let mut commands = Vec::new();
    for entry in entries {
        entry.reject_unknown_keys(
            &[&SHARED_KEYS[..], &["one_way", "force", "loss", "charge"]].concat(),
        )?;
        let selector = entry.require("action", "\"link-down\"")?;
        let (action, own_keys) = selector.choice(&ACTIONS)?;
        context.restrict_keys(entry, &selector, &[&SHARED_KEYS, own_keys].concat())?;
        let Some(at_s) = context.time_in_run(&entry.require("at", "\"30s\"")?)? else {
            entry.entries.clear();
            continue;
        };
        let at_us = micros(at_s);
        match action {
            Action::LinkDown => {
                commands.push(link_command(entry, node_set, at_us, LinkAction::Cut)?)
            }
            Action::LinkUp => {
                let action = if entry.get_or_insert("force", false).boolean()? {
                    LinkAction::Force
                } else {
                    LinkAction::Restore
                };
                commands.push(link_command(entry, node_set, at_us, action)?);
            }
            Action::LinkLoss => {
                let loss = entry.require("loss", "\"30%\"")?.fraction()? as f32;
                commands.push(link_command(entry, node_set, at_us, LinkAction::Loss(loss))?);
            }
            Action::NodeDown => {
                add_node_events(entry, node_set, at_us, NodeAction::SwitchedOn(false))?
            }
            Action::NodeUp => {
                add_node_events(entry, node_set, at_us, NodeAction::SwitchedOn(true))?
            }
            Action::Battery => add_node_events(
                entry,
                node_set,
                at_us,
                NodeAction::Charge(entry.require("charge", "\"20%\"")?.fraction()?),
            )?,
        }
    }
    node_set.nodes.iter_mut().for_each(|node| node.events.sort_by_key(|event| event.at_us));
    commands.sort_by_key(|command| command.at_us);
    Ok(commands)
}

fn link_command(
    entry: &mut Table,
    node_set: &NodeSet,
    at_us: u64,
    action: LinkAction,
) -> Result<LinkCommand> {
    let field = entry.require("nodes", "[0, 1]")?;
    let nodes = node_set
        .names
        .find_all(&field)?
        .try_into()
        .map_err(|_| field.expected("the two ends of the link, such as [0, 1]"))?;
    Ok(LinkCommand {
        at_us,
        action,
        nodes,
        one_way: entry.get_or_insert("one_way", false).boolean()?,
    })
}

fn add_node_events(
    entry: &Table,
    node_set: &mut NodeSet,
    at_us: u64,
    action: NodeAction,
) -> Result<()> {
    let field = entry.require("nodes", "[0]")?;
    for number in node_set.names.find_all(&field)? {
        let node = &mut node_set.nodes[number as usize];
        if matches!(action, NodeAction::Charge(_)) && node.battery.capacity_j.is_none() {
            return Err(field.error(
                format!("has node {}, whose battery has no capacity", node.name),
                "under [battery], add a line such as: capacity = \"2000mAh\"",
            ));
        }
        node.events.push(NodeEvent { at_us, action: Some(action) });
    }
    Ok(())
}
