//! What depends on all mobility models of an experiment: the top-level one, and each group's.

use meshbed_proto::Datum;

use super::traces::{self, TraceFile};
use super::{Mobility, Model, live};
use crate::Result;
use crate::context::Context;
use crate::node::PlannedNode;

/// GPS heights count from sea level and other models' from the ground. A gap of this much between
/// them is more likely that difference than intended.
const MAX_HEIGHT_GAP_M: f64 = 150.0;

/// A model, and the nodes that it moves.
pub(crate) struct Assignment<'a> {
    pub mobility: &'a mut Mobility,
    /// Each node's number, and for a model that lists nodes, the index of its track.
    pub members: Vec<(usize, usize)>,
}

/// Gives every node its track. Returns the names of the models that move any node.
pub(crate) fn place_all(
    mut assignments: Vec<Assignment<'_>>,
    nodes: &mut [PlannedNode],
    context: &mut Context<'_>,
) -> Result<String> {
    let configured = configured_datum(&assignments)?;
    let datum_key = assignments.iter().find_map(|each| each.mobility.datum.clone());
    for idle in assignments.iter().filter(|each| each.members.is_empty()) {
        if idle.mobility.name != "static" {
            context.warnings.push(format!(
                "`{}` = {} moves no node, because every node is in a group with its own mobility",
                idle.mobility.selector.name(),
                idle.mobility.selector.excerpt()
            ));
        }
    }
    assignments.retain(|each| !each.members.is_empty());

    let mut files: Vec<&mut TraceFile> = (assignments.iter_mut())
        .filter_map(|each| match &mut each.mobility.model {
            Model::Trace(file) => Some(file.as_mut()),
            _ => None,
        })
        .collect();
    let shared = traces::combine(&mut files, configured, context)?;
    if assignments.iter().any(|each| each.mobility.name == live::NAME) {
        context.datum = configured.or(shared);
    } else if shared.is_some() {
        context.datum = configured;
    } else if let Some((field, _)) = datum_key {
        context.warnings.push(format!(
            "`{}` has no effect, because no node has live positions or a trace in degrees",
            field.name()
        ));
    }

    let mut names: Vec<&str> = Vec::new();
    for Assignment { mobility, members } in &assignments {
        mobility.place(members, nodes, context)?;
        if !names.contains(&mobility.name.as_str()) {
            names.push(&mobility.name);
        }
    }
    context.warnings.extend(left_over_nodes(&assignments, nodes));
    context.warnings.extend(height_gap(&assignments, nodes));
    Ok(names.join(", "))
}

fn configured_datum(assignments: &[Assignment<'_>]) -> Result<Option<Datum>> {
    let mut given = assignments.iter().filter_map(|each| each.mobility.datum.as_ref());
    let first = given.next().map(|(_, datum)| *datum);
    match given.find(|(_, datum)| Some(*datum) != first) {
        Some((field, _)) => {
            Err(field.error("differs from an earlier `datum`", "give it only once"))
        }
        None => Ok(first),
    }
}

/// Warns of nodes that got no position at all, in an experiment whose other nodes follow traces.
fn left_over_nodes(assignments: &[Assignment<'_>], nodes: &[PlannedNode]) -> Option<String> {
    assignments.iter().find(|each| matches!(each.mobility.model, Model::Trace(_)))?;
    let unplaced = assignments.iter().filter(|each| each.mobility.is_unplaced);
    let members = unplaced.flat_map(|each| &each.members);
    let names = traces::list(members.map(|(node, _)| nodes[*node].name.as_str()))?;
    Some(format!(
        "nodes that have no trace and no position, so they stand at (0, 0) and relay there: \
         {names}; give them a mobility, or lower `nodes.count`"
    ))
}

/// Warns of nodes that stay far below all nodes whose heights are from GPS logs.
fn height_gap(assignments: &[Assignment<'_>], nodes: &[PlannedNode]) -> Option<String> {
    let members = |from_gps: bool| {
        let matching = assignments.iter().filter(move |each| {
            from_gps == matches!(&each.mobility.model, Model::Trace(file) if file.is_geographic())
        });
        matching.flat_map(|each| &each.members).map(|(node, _)| &nodes[*node])
    };
    let lowest_m = members(true).flat_map(|node| &node.track).map(|at| at.z).reduce(f64::min)?;
    let is_far_below = |node: &&PlannedNode| {
        !node.track.is_empty() && node.track.iter().all(|at| at.z < lowest_m - MAX_HEIGHT_GAP_M)
    };
    let names = traces::list(members(false).filter(is_far_below).map(|node| node.name.as_str()))?;
    Some(format!(
        "the traces in degrees are at a height of {lowest_m:.0} m or more, which may put them out \
         of range of the nodes far below: {names}; if all are on the ground, give those nodes a \
         height, or give the ground's altitude in `datum`"
    ))
}
