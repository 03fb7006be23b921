//! Warnings of settings that have no effect, because of other settings or of the nodes' hosts.
//!
//! - `host`: [`Host`], what runs a node.
//! - `rules`: the conditions under which a key has no effect.
//! - `keys`: the table that gives every key its rules.
//! - `written`: the keys that the user wrote, and the nodes that each applies to.
//! - `events`: events that change nothing.

mod events;
mod host;
mod keys;
mod rules;
mod written;

use meshbed_input::document::Table;

pub use self::host::{Host, HostKind};
pub(crate) use self::keys::{DefaultValue, Key};
use self::keys::{KEYS, Values};
use self::rules::{Case, HostRule};
use self::written::Written;
use crate::node::PlannedNode;
use crate::plan::Plan;

/// The most nodes that a warning names.
const MAX_NODES_NAMED: usize = 5;

/// A key of the experiment that some hosts ignore.
#[derive(Debug, Clone)]
pub(crate) struct HostDependent {
    /// The key's dotted path.
    name: String,
    rule: HostRule,
    /// The nodes that the key applies to.
    nodes: Vec<usize>,
}

/// Adds the warnings that hold on every host to `plan`, and notes the keys that depend on the host.
/// `root` is the document that `plan` was read from.
pub(crate) fn examine(root: &Table, plan: &mut Plan) {
    let mut warnings = events::warnings(plan);
    let mut host_dependent = Vec::new();
    for setting in written::collect(root, plan) {
        if let Some(problem) = why_void(&setting, plan) {
            warnings.push(format!("`{}` {problem}", setting.name));
        } else if let Some((rule, values)) = setting.row.and_then(|row| row.ignored)
            && (values == Values::Written || values == Values::Changed && setting.is_changed)
        {
            host_dependent.push(HostDependent { name: setting.name, rule, nodes: setting.nodes });
        }
    }
    for row in KEYS {
        if let Some((rule, Values::InEffect)) = row.ignored {
            let nodes = (0..plan.nodes.len()).collect();
            host_dependent.push(HostDependent { name: row.path.to_owned(), rule, nodes });
        }
    }
    warnings.extend(missing_range(plan));
    warnings.extend(unread_base_stations(plan));
    plan.warnings.extend(warnings);
    plan.host_dependent = host_dependent;
}

/// Why `setting` has no effect on any of its nodes, as the rest of a sentence.
fn why_void(setting: &Written<'_>, plan: &Plan) -> Option<String> {
    if setting.nodes.is_empty() {
        let problem = "has no effect, because every node is in a group that replaces it";
        return setting.is_changed.then(|| problem.to_owned());
    }
    let nodes = setting.nodes.iter().map(|node| &plan.nodes[*node]);
    if setting.is_parameter {
        return if_all(distinct_protocols(nodes).map(|node| why_parameter_is_void(setting, node)));
    }
    let rule = setting.row?.void.filter(|_| setting.is_changed)?;
    if_all(nodes.map(|node| rule(&Case { plan, node, key: setting.key }, setting.table)))
        .map(str::to_owned)
}

fn why_parameter_is_void(setting: &Written<'_>, node: &PlannedNode) -> Option<String> {
    let protocol = &node.protocol.name;
    if node.protocol.setting(setting.key).is_none() {
        // A resolved file spells out the defaults of `[protocol]`, which its groups may not use.
        let is_own = setting.table.get("name")?.text().is_ok_and(|name| name == *protocol);
        return (is_own || setting.is_changed)
            .then(|| format!("has no effect on `{protocol}` with the parts that are chosen"));
    }
    let settings = setting.is_changed.then(|| node.settings())??;
    let reason = settings.protocol().why_ineffective(&settings, settings.find(setting.key)?)?;
    Some(format!("has no effect, because {reason}"))
}

fn missing_range(plan: &Plan) -> Option<String> {
    if plan.radio.range_m.is_some() {
        return None;
    }
    let reads_range = |node: &&PlannedNode| {
        node.settings().is_some_and(|settings| settings.protocol().reads_radio_range(&settings))
    };
    let node = distinct_protocols(plan.nodes.iter()).find(reads_range)?;
    Some(format!(
        "`{}` reads the radio's range, but these links have none, so it treats all links alike whatever their length; set `radio.range`, or on a graph the protocol's own range",
        node.protocol_label()
    ))
}

/// The author of a `base_station` that no protocol reads probably expects it to make the node a
/// gateway. A node that announces networks is one, so there the key only describes it.
fn unread_base_stations(plan: &Plan) -> Option<String> {
    let is_unread = |node: &PlannedNode| {
        let reads = node.protocol.setting("status_base_station_weight").is_some();
        let is_gateway = node.protocol.setting("networks").is_some_and(|list| !list.is_empty());
        // A program's own protocols need not declare that they read it.
        let may_read = meshbed_protocols::is_customized() && node.protocol.daemon().is_none();
        !(reads || is_gateway || may_read)
    };
    let mut connected = plan.nodes.iter().filter(|node| node.base_station).peekable();
    let label = connected.peek()?.protocol_label();
    connected.all(is_unread).then(|| {
        format!(
            "`base_station` has no effect on {label}: only willingness_source = \"status\", as in `d2d`, reads it, and it gives a node no links, routes or power"
        )
    })
}

/// Skips each node that has the same protocol settings as the node before it.
fn distinct_protocols<'a>(
    nodes: impl Iterator<Item = &'a PlannedNode>,
) -> impl Iterator<Item = &'a PlannedNode> {
    let mut last = None;
    nodes.filter(move |node| last.replace(&node.protocol) != Some(&node.protocol))
}

/// The first of `reasons`, if none is missing.
fn if_all<T>(mut reasons: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = reasons.next()??;
    reasons.all(|reason| reason.is_some()).then_some(first)
}

impl Plan {
    /// A warning for each setting that the nodes' hosts ignore. `hosts` is in node order.
    pub fn ignored_settings(&self, hosts: &[Host]) -> Vec<String> {
        let mut warnings: Vec<String> = Vec::new();
        for HostDependent { name, rule, nodes } in &self.host_dependent {
            let key = name.rsplit('.').next().unwrap_or(name);
            let ignoring = nodes.iter().filter_map(|number| {
                let node = self.nodes.get(*number)?;
                let problem = rule(&Case { plan: self, node, key }, hosts.get(*number)?)?;
                Some((problem, node.name.as_str()))
            });
            let (problems, names): (Vec<&str>, Vec<&str>) = ignoring.unzip();
            let Some(problem) = problems.first() else { continue };
            let place = if names.len() < nodes.len() { list_nodes(&names) } else { String::new() };
            let warning = format!("{place}`{name}` {problem}");
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }
}

/// The start of a warning that concerns only the nodes called `names`.
fn list_nodes(names: &[&str]) -> String {
    match names.split_at(names.len().min(MAX_NODES_NAMED)) {
        ([only], _) => format!("node {only}: "),
        (named, []) => format!("nodes {}: ", named.join(", ")),
        (named, others) => format!("nodes {} and {} more: ", named.join(", "), others.len()),
    }
}
