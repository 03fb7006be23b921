//! The `[[event]]` entries.

use std::collections::HashSet;

use meshbed_proto::NodeEvent;
use meshbed_proto::node_event::Action as NodeAction;

use super::Context;
use super::roster::Roster;
use crate::document::{Section, format_seconds};
use crate::plan::micros;
use crate::{LinkEvent, PlannedNode, Result};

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

/// Each action with the keys that only it takes.
const ACTIONS: [(&str, (Action, &[&str])); 6] = [
    ("link-down", (Action::LinkDown, &["one_way"])),
    ("link-up", (Action::LinkUp, &["one_way", "force"])),
    ("link-loss", (Action::LinkLoss, &["one_way", "loss"])),
    ("node-down", (Action::NodeDown, &[])),
    ("node-up", (Action::NodeUp, &[])),
    ("battery", (Action::Battery, &["charge"])),
];

/// What an event does to a link.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum LinkAction {
    /// Closes the link.
    Cut,
    /// Leaves the link to the radio model again.
    Restore,
    /// Opens the link, whatever the distance.
    Force,
    /// Drops this share of its packets.
    Loss(f32),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct LinkOrder {
    pub at_us: u64,
    pub action: LinkAction,
    pub nodes: [u32; 2],
    pub one_way: bool,
}

impl LinkOrder {
    /// The senders and receivers that it applies to.
    pub fn directions(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let [first, second] = self.nodes;
        [(first, second), (second, first)].into_iter().take(if self.one_way { 1 } else { 2 })
    }

    pub fn describe(&self, nodes: &[PlannedNode]) -> LinkEvent {
        let [first, second] = self.nodes.map(|node| &nodes[node as usize].name);
        let link = format!("{first} {} {second}", if self.one_way { "->" } else { "<->" });
        let (action, detail) = match self.action {
            LinkAction::Cut => ("link-down", link),
            LinkAction::Restore => ("link-up", link),
            LinkAction::Force => ("link-up", format!("{link}, forced")),
            LinkAction::Loss(loss) => ("link-loss", format!("{link}, {:.1}%", loss * 100.0)),
        };
        let directions = self.directions().collect();
        LinkEvent { at_us: self.at_us, action, node: self.nodes[0], detail, directions }
    }
}

/// Gives the nodes their events, and returns the links' in order of time.
pub(super) fn read(
    entries: Vec<Section<'_>>,
    roster: &mut Roster,
    context: &mut Context<'_>,
) -> Result<Vec<LinkOrder>> {
    let mut orders = Vec::new();
    for mut entry in entries {
        entry.allow(&[&SHARED_KEYS[..], &["one_way", "force", "loss", "charge"]].concat())?;
        let selector = entry.require("action", "\"link-down\"")?;
        let (action, own_keys) = selector.choice(&ACTIONS)?;
        entry.allow_for(&selector, &[&SHARED_KEYS, own_keys].concat(), &mut context.warnings)?;
        let Some(at_s) = context.time_in_run(&entry.require("at", "\"30s\"")?)? else {
            entry.discard();
            continue;
        };
        let at_us = micros(at_s);
        match action {
            Action::LinkDown => {
                orders.push(link_order(&mut entry, roster, at_us, LinkAction::Cut)?)
            }
            Action::LinkUp => {
                let action = if entry.or("force", false).flag()? {
                    LinkAction::Force
                } else {
                    LinkAction::Restore
                };
                orders.push(link_order(&mut entry, roster, at_us, action)?);
            }
            Action::LinkLoss => {
                let loss = entry.require("loss", "\"30%\"")?.share()? as f32;
                orders.push(link_order(&mut entry, roster, at_us, LinkAction::Loss(loss))?);
            }
            Action::NodeDown => {
                add_node_events(&entry, roster, at_us, NodeAction::SwitchedOn(false))?
            }
            Action::NodeUp => add_node_events(&entry, roster, at_us, NodeAction::SwitchedOn(true))?,
            Action::Battery => add_node_events(
                &entry,
                roster,
                at_us,
                NodeAction::Charge(entry.require("charge", "\"20%\"")?.share()?),
            )?,
        }
    }
    roster.nodes.iter_mut().for_each(|node| node.events.sort_by_key(|event| event.at_us));
    orders.sort_by_key(|order| order.at_us);
    warn_of_idle_restores(&orders, roster, context);
    Ok(orders)
}

fn link_order(
    entry: &mut Section<'_>,
    roster: &Roster,
    at_us: u64,
    action: LinkAction,
) -> Result<LinkOrder> {
    let field = entry.require("nodes", "[0, 1]")?;
    let nodes = roster
        .find_all(&field)?
        .try_into()
        .map_err(|_| field.expected("the two ends of the link, such as [0, 1]"))?;
    Ok(LinkOrder { at_us, action, nodes, one_way: entry.or("one_way", false).flag()? })
}

fn add_node_events(
    entry: &Section<'_>,
    roster: &mut Roster,
    at_us: u64,
    action: NodeAction,
) -> Result<()> {
    let field = entry.require("nodes", "[0]")?;
    for number in roster.find_all(&field)? {
        let node = &mut roster.nodes[number as usize];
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

fn warn_of_idle_restores(orders: &[LinkOrder], roster: &Roster, context: &mut Context<'_>) {
    let mut touched = HashSet::new();
    for order in orders {
        if order.action == LinkAction::Restore
            && !order.directions().any(|direction| touched.contains(&direction))
        {
            context.warnings.push(format!(
                "`link-up` of {} at {} has nothing to undo; to link nodes that are out of range, add `force = true`",
                order.describe(&roster.nodes).detail,
                format_seconds(order.at_us as f64 / 1e6)
            ));
        }
        touched.extend(order.directions());
    }
}
