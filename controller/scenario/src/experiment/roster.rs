//! Who the nodes are: `[nodes]` and the `[[group]]` entries, with each one's movement, battery and
//! protocol.

use std::collections::{HashMap, HashSet};

use meshbed_input::suggest;

use super::Context;
use super::battery::{self, Batteries};
use super::protocol::{self, Protocol};
use crate::document::{Field, Section};
use crate::mobility::{self, Mobility};
use crate::{PlannedNode, Result, limits};

pub(super) struct Roster {
    pub nodes: Vec<PlannedNode>,
    /// The names of the experiment's own protocol and mobility model.
    pub protocol: String,
    pub mobility: String,
    /// The links, if a graph gives them.
    pub graph: Option<Vec<(usize, usize)>>,
    names: Names,
}

impl Roster {
    pub fn find(&self, field: &Field) -> Result<u32> {
        self.names.find(field)
    }

    /// The number of the node of that name, or else a remedy.
    pub fn find_name(&self, name: &str) -> std::result::Result<u32, String> {
        self.names.find_name(name)
    }

    pub fn find_all(&self, field: &Field) -> Result<Vec<u32>> {
        self.names.find_all(field)
    }
}

/// Node names, in order of number.
#[derive(Default)]
struct Names {
    ordered: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Names {
    /// Whether the name is new.
    fn add(&mut self, name: String) -> bool {
        self.ordered.push(name.clone());
        self.numbers.insert(name, self.ordered.len() as u32 - 1).is_none()
    }

    fn find(&self, field: &Field) -> Result<u32> {
        let name = field.label()?;
        self.find_name(&name)
            .map_err(|remedy| field.error(format!("names the unknown node `{name}`"), remedy))
    }

    fn find_name(&self, name: &str) -> std::result::Result<u32, String> {
        let known = || self.ordered.iter().map(String::as_str);
        self.numbers.get(name).copied().ok_or_else(|| suggest(name, known()))
    }

    /// At least one node, and each only once.
    fn find_all(&self, field: &Field) -> Result<Vec<u32>> {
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

/// What a set of nodes has in common.
#[derive(Clone)]
struct Equipment {
    protocol: Protocol,
    batteries: Batteries,
    base_station: bool,
}

enum Members {
    Named(Field),
    /// So many, and the key that says so.
    Counted(u32, Field),
}

struct Group {
    name: String,
    members: Members,
    equipment: Equipment,
    mobility: Option<Mobility>,
}

pub(super) fn read(root: &mut Section<'_>, context: &mut Context<'_>) -> Result<Roster> {
    let mut mobility = mobility::read(root.section("mobility")?, context)?;
    let mut section = root.section("nodes")?;
    section.allow(&["count", "base_station"])?;
    let count = section.get("count");
    let common = Equipment {
        base_station: section.or("base_station", false).flag()?,
        protocol: protocol::read(root.section("protocol")?, None, context)?,
        batteries: battery::read(root.section("battery")?, &Batteries::DEFAULT)?,
    };
    let mut groups = Vec::new();
    for entry in root.sections("group")? {
        groups.push(read_group(entry, groups.len(), &common, &mobility, context)?);
    }

    let mut names = first_names(&root.section("nodes")?, &mobility, &groups)?;
    let group_of = assign(&groups, &mut names, mobility.own_names().is_some())?;
    let total = names.ordered.len();
    if let Some(count) = count.filter(|count| count.as_number() != Some(total as f64)) {
        return Err(count.error(
            format!("is {}, but the mobility gives {total} nodes", count.written()),
            "leave it out; `mobility.nodes` picks some of a trace's nodes",
        ));
    }

    let mut nodes: Vec<PlannedNode> = Vec::new();
    for (number, name) in names.ordered.iter().enumerate() {
        let group = group_of[number].map(|group| &groups[group]);
        let equipment = group.map_or(&common, |group| &group.equipment);
        nodes.push(PlannedNode {
            name: name.clone(),
            group: group.map(|group| group.name.clone()),
            protocol: equipment.protocol.resolved.clone(),
            battery: equipment.batteries.of_node(context.seed, number),
            base_station: equipment.base_station,
            measured_energy: equipment.batteries.must_be_measured(),
            live_position: false,
            track: Vec::new(),
            events: Vec::new(),
        });
    }
    let moved_by = |wanted: Option<usize>| -> Vec<usize> {
        (0..total)
            .filter(|node| {
                group_of[*node].filter(|group| groups[*group].mobility.is_some()) == wanted
            })
            .collect()
    };
    mobility.place_own(&moved_by(None), &mut nodes, context)?;
    for (index, group) in groups.iter().enumerate() {
        group.mobility.iter().try_for_each(|mobility| {
            mobility.place_in_order(&moved_by(Some(index)), &mut nodes, context)
        })?;
    }
    let protocol_of = |node: usize| {
        group_of[node].map_or(&common.protocol, |group| &groups[group].equipment.protocol)
    };
    let built_in =
        (0..total).map(protocol_of).find(|protocol| protocol.resolved.daemon().is_none());
    for (number, node) in nodes.iter().enumerate() {
        protocol_of(number).check_sensors(node, context)?;
        built_in.into_iter().try_for_each(|other| protocol_of(number).check_beside(other))?;
    }
    Ok(Roster {
        nodes,
        names,
        protocol: common.protocol.resolved.name,
        graph: mobility.graph.take(),
        mobility: mobility.name,
    })
}

fn read_group(
    mut entry: Section<'_>,
    index: usize,
    common: &Equipment,
    world: &Mobility,
    context: &mut Context<'_>,
) -> Result<Group> {
    entry.allow(&["name", "count", "nodes", "base_station", "mobility", "battery", "protocol"])?;
    let name = entry.or("name", format!("group{index}")).label()?;
    let mut equipment = Equipment {
        base_station: entry.or("base_station", common.base_station).flag()?,
        ..common.clone()
    };
    if entry.has("protocol") {
        equipment.protocol =
            protocol::read(entry.section("protocol")?, Some(&common.protocol), context)?;
    }
    if entry.has("battery") {
        equipment.batteries = battery::read(entry.section("battery")?, &common.batteries)?;
    }
    let mobility = entry
        .has("mobility")
        .then(|| mobility::read(entry.section("mobility")?, context))
        .transpose()?;
    if mobility.as_ref().is_some_and(|own| own.graph.is_some() || world.graph.is_some()) {
        return Err(entry.error("a graph gives the links of all nodes, so it cannot be mixed with a group's own mobility", "use one model for all nodes"));
    }
    let given = mobility.as_ref().and_then(Mobility::own_names).map(|names| names.len() as i64);
    let members = match (entry.get("nodes"), given) {
        (Some(nodes), _) if entry.has("count") => {
            return Err(nodes.error("and `count` both say who is in the group", "keep one of them"));
        }
        (Some(nodes), _) => Members::Named(nodes),
        (None, given) => {
            let count = match given {
                Some(given) => entry.or("count", given),
                None => entry.require("count", "5")?,
            };
            Members::Counted(count.whole(1..=limits::NODES)?, count)
        }
    };
    Ok(Group { name, members, equipment, mobility })
}

/// The nodes that the mobility gives or, failing that, numbers from 0.
fn first_names(section: &Section<'_>, mobility: &Mobility, groups: &[Group]) -> Result<Names> {
    let counts = groups.iter().map(|group| match group.members {
        Members::Counted(count, _) => Some(u64::from(count)),
        Members::Named(_) => None,
    });
    let of_groups = counts
        .sum::<Option<u64>>()
        .filter(|sum| (1..=limits::NODES.into()).contains(sum) && !section.has("count"));
    let ordered = match (mobility.own_names(), of_groups) {
        (Some(names), _) => names,
        (None, Some(sum)) => (0..sum).map(|node| node.to_string()).collect(),
        (None, None) => (0..section.require("count", "10")?.whole(1..=limits::NODES)?)
            .map(|node| node.to_string())
            .collect(),
    };
    let mut names = Names::default();
    for name in ordered {
        names.add(name);
    }
    Ok(names)
}

/// Each node's group. Named members are settled first, then counted groups take the first nodes
/// that are free. Beside a trace, a counted group that moves in its own way adds nodes instead.
fn assign(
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
