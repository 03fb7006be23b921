//! The `[nodes]` table and the `[[group]]` entries: which nodes there are, and each node's
//! movement, battery and protocol.

use std::collections::{HashMap, HashSet};

use meshbed_input::document::{Field, Table};
use meshbed_input::suggest;

use super::battery::{self, BatterySettings};
use super::protocol::{self, Protocol};
use crate::context::Context;
use crate::mobility::{self, Assignment, Mobility};
use crate::node::PlannedNode;
use crate::{Result, limits};

/// All nodes of the experiment, with an index of their names.
pub(super) struct NodeSet {
    pub nodes: Vec<PlannedNode>,
    /// The name of the top-level protocol, which a group may replace.
    pub protocol: String,
    /// The names of the mobility models that move any node.
    pub mobility: String,
    /// The links, if a graph gives them.
    pub graph: Option<Vec<(usize, usize)>>,
    pub names: Names,
}

/// Maps node names to node numbers.
#[derive(Default)]
pub(super) struct Names {
    ordered: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Names {
    /// Gives `name` the next number. Returns whether the name is new.
    fn add(&mut self, name: String) -> bool {
        self.ordered.push(name.clone());
        self.numbers.insert(name, self.ordered.len() as u32 - 1).is_none()
    }

    /// The number of the node that `field` names.
    pub fn find(&self, field: &Field) -> Result<u32> {
        let name = field.label()?;
        self.find_name(&name)
            .map_err(|remedy| field.error(format!("names the unknown node `{name}`"), remedy))
    }

    /// The number of the node called `name`. The error is a remedy that suggests known names.
    pub fn find_name(&self, name: &str) -> std::result::Result<u32, String> {
        let known = || self.ordered.iter().map(String::as_str);
        self.numbers.get(name).copied().ok_or_else(|| suggest(name, known()))
    }

    /// The numbers of the nodes that `field` lists. It must list at least one, and none twice.
    pub fn find_all(&self, field: &Field) -> Result<Vec<u32>> {
        let mut seen = HashSet::new();
        let find_once = |entry: &Field| {
            let node = self.find(entry)?;
            if seen.insert(node) {
                Ok(node)
            } else {
                Err(entry.error("names a node twice", "name each node once"))
            }
        };
        let nodes: Vec<u32> = field.list().iter().map(find_once).collect::<Result<_>>()?;
        if nodes.is_empty() { Err(field.expected("at least one node")) } else { Ok(nodes) }
    }
}

/// The settings that the nodes of a group share.
#[derive(Clone)]
struct NodeSettings {
    protocol: Protocol,
    battery: BatterySettings,
    base_station: bool,
}

enum Members {
    /// The group's `nodes` key, which lists the members.
    Named(Field),
    /// The number of members, and the `count` key that errors point at.
    Counted(u32, Field),
}

struct Group {
    name: String,
    members: Members,
    settings: NodeSettings,
    mobility: Option<Mobility>,
}

pub(super) fn read(root: &mut Table, context: &mut Context<'_>) -> Result<NodeSet> {
    let mut mobility = mobility::read(root.table_mut("mobility")?, context)?;
    mobility.sort_as_in_file();
    let table = root.table_mut("nodes")?;
    table.reject_unknown_keys(&["count", "base_station"])?;
    let count = table.get("count");
    let common = NodeSettings {
        base_station: table.get_or_insert("base_station", false).boolean()?,
        protocol: protocol::read(root.table_mut("protocol")?, None, context)?,
        battery: battery::read(root.table_mut("battery")?, &BatterySettings::DEFAULT)?,
    };
    let mut groups = Vec::new();
    for entry in root.tables_mut("group")? {
        groups.push(read_group(entry, groups.len(), &common, &mobility, context)?);
    }

    let mut names = initial_names(root.table_mut("nodes")?, &mobility, &groups)?;
    let group_of = assign_groups(&groups, &mut names, mobility.listed_names().is_some())?;
    let total = names.ordered.len();
    if let Some(count) = count.filter(|count| count.as_number() != Some(total as f64)) {
        return Err(count.error(
            format!("is {}, but the mobility gives {total} nodes", count.excerpt()),
            "leave it out; `mobility.nodes` picks some of a trace's nodes",
        ));
    }

    let mut nodes: Vec<PlannedNode> = Vec::new();
    for (number, name) in names.ordered.iter().enumerate() {
        let group = group_of[number].map(|group| &groups[group]);
        let settings = group.map_or(&common, |group| &group.settings);
        nodes.push(PlannedNode {
            name: name.clone(),
            group: group.map(|group| group.name.clone()),
            protocol: settings.protocol.resolved.clone(),
            battery: settings.battery.of_node(context.seed, number),
            base_station: settings.base_station,
            measured_energy: settings.battery.must_be_measured(),
            live_position: false,
            track: Vec::new(),
            events: Vec::new(),
        });
    }
    let graph = mobility.graph().map(<[_]>::to_vec);
    let models = place(&mut mobility, &mut groups, &group_of, &names, &mut nodes, context)?;
    let protocol_of = |node: usize| {
        group_of[node].map_or(&common.protocol, |group| &groups[group].settings.protocol)
    };
    let built_in =
        (0..total).map(protocol_of).find(|protocol| protocol.resolved.daemon().is_none());
    for (number, node) in nodes.iter().enumerate() {
        protocol_of(number).check_sensors(node, context)?;
        built_in.into_iter().try_for_each(|other| protocol_of(number).check_compatible(other))?;
    }
    Ok(NodeSet { nodes, names, protocol: common.protocol.resolved.name, graph, mobility: models })
}

/// Gives each node a track from its group's model, or else from the `top_level` one. Returns the
/// names of the models in use.
fn place(
    top_level: &mut Mobility,
    groups: &mut [Group],
    group_of: &[Option<usize>],
    names: &Names,
    nodes: &mut [PlannedNode],
    context: &mut Context<'_>,
) -> Result<String> {
    let has_own = |node: &usize| group_of[*node].is_some_and(|own| groups[own].mobility.is_some());
    // If the top-level model lists nodes, node number n is the n-th of them.
    let members = (0..nodes.len()).filter(|node| !has_own(node)).map(|node| (node, node)).collect();
    let mut assignments = vec![Assignment { mobility: top_level, members }];
    for (index, group) in groups.iter_mut().enumerate() {
        let Some(mobility) = &mut group.mobility else { continue };
        let members: Vec<usize> = match &group.members {
            Members::Named(field) => {
                names.find_all(field)?.into_iter().map(|node| node as usize).collect()
            }
            Members::Counted(..) => {
                (0..nodes.len()).filter(|node| group_of[*node] == Some(index)).collect()
            }
        };
        assignments.push(Assignment { members: mobility.pair(&members, nodes)?, mobility });
    }
    mobility::place_all(assignments, nodes, context)
}

fn read_group(
    entry: &mut Table,
    index: usize,
    common: &NodeSettings,
    top_level: &Mobility,
    context: &mut Context<'_>,
) -> Result<Group> {
    entry.reject_unknown_keys(&[
        "name",
        "count",
        "nodes",
        "base_station",
        "mobility",
        "battery",
        "protocol",
    ])?;
    let name = entry.get_or_insert("name", format!("group{index}")).label()?;
    let mut settings = NodeSettings {
        base_station: entry.get_or_insert("base_station", common.base_station).boolean()?,
        ..common.clone()
    };
    if entry.has("protocol") {
        settings.protocol =
            protocol::read(entry.table_mut("protocol")?, Some(&common.protocol), context)?;
    }
    if entry.has("battery") {
        settings.battery = battery::read(entry.table_mut("battery")?, &common.battery)?;
    }
    let mobility = entry
        .has("mobility")
        .then(|| mobility::read(entry.table_mut("mobility")?, context))
        .transpose()?;
    if mobility.as_ref().is_some_and(|own| own.graph().is_some() || top_level.graph().is_some()) {
        return Err(entry.error("a graph gives the links of all nodes, so it cannot be mixed with a group's own mobility", "use one model for all nodes"));
    }
    let given = mobility.as_ref().and_then(Mobility::listed_names).map(|names| names.len() as i64);
    let members = match (entry.get("nodes"), given) {
        (Some(nodes), _) if entry.has("count") => {
            return Err(
                nodes.error("and `count` both choose the group's members", "keep one of them")
            );
        }
        (Some(nodes), _) => Members::Named(nodes),
        (None, given) => {
            let count = match given {
                Some(given) => entry.get_or_insert("count", given),
                None => entry.require("count", "5")?,
            };
            Members::Counted(count.integer(1..=limits::NODES)?, count)
        }
    };
    Ok(Group { name, members, settings, mobility })
}

/// The node names before groups add any: those that the mobility model lists, or else numbers
/// from 0.
fn initial_names(table: &Table, mobility: &Mobility, groups: &[Group]) -> Result<Names> {
    let counts = groups.iter().map(|group| match group.members {
        Members::Counted(count, _) => Some(u64::from(count)),
        Members::Named(_) => None,
    });
    let of_groups = counts
        .sum::<Option<u64>>()
        .filter(|sum| (1..=limits::NODES.into()).contains(sum) && !table.has("count"));
    let ordered = match (mobility.listed_names(), of_groups) {
        (Some(names), _) => names,
        (None, Some(sum)) => (0..sum).map(|node| node.to_string()).collect(),
        (None, None) => (0..table.require("count", "10")?.integer(1..=limits::NODES)?)
            .map(|node| node.to_string())
            .collect(),
    };
    let mut names = Names::default();
    for name in ordered {
        names.add(name);
    }
    Ok(names)
}

/// Returns the index of each node's group.
///
/// Groups with `nodes` get their members first. Groups with `count` then take the first free nodes.
/// The exception is a counted group with its own mobility, when the top-level model lists the nodes
/// (a trace, for example): that group adds new nodes to `names`.
fn assign_groups(
    groups: &[Group],
    names: &mut Names,
    mobility_gives_nodes: bool,
) -> Result<Vec<Option<usize>>> {
    let mut group_of: Vec<Option<usize>> = vec![None; names.ordered.len()];
    for (index, group) in groups.iter().enumerate() {
        let Members::Named(field) = &group.members else { continue };
        for node in names.find_all(field)? {
            if let Some(other) = group_of[node as usize].replace(index) {
                let problem = format!(
                    "has node {}, which is in `{}` already",
                    names.ordered[node as usize], groups[other].name
                );
                return Err(field.error(problem, "put each node in one group"));
            }
        }
    }
    for (index, group) in groups.iter().enumerate() {
        let Members::Counted(count, field) = &group.members else { continue };
        if mobility_gives_nodes && group.mobility.is_some() {
            for member in 0..*count {
                if !names.add(format!("{}-{member}", group.name))
                    || names.ordered.len() > limits::NODES as usize
                {
                    let remedy = format!(
                        "give each group another name, and use at most {} nodes",
                        limits::NODES
                    );
                    return Err(
                        field.error(format!("cannot add the node {}-{member}", group.name), remedy)
                    );
                }
                group_of.push(Some(index));
            }
            continue;
        }
        let free: Vec<&mut Option<usize>> =
            group_of.iter_mut().filter(|group| group.is_none()).take(*count as usize).collect();
        if free.len() < *count as usize {
            return Err(field.error(
                format!("is more than the {} nodes that are left", free.len()),
                "lower it, or raise `nodes.count`",
            ));
        }
        free.into_iter().for_each(|group| *group = Some(index));
    }
    Ok(group_of)
}
