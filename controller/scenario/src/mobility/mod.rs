//! The `[mobility]` table: a track for each node.
//!
//! A model either generates tracks for any number of nodes (`placement`, `random_waypoint`,
//! `gauss_markov`) or lists its own nodes (`listed`, `imported`). With `live`, positions come from
//! the devices' GPS receivers.

mod gauss_markov;
mod imported;
mod listed;
mod live;
mod placement;
mod random_waypoint;

use std::ops::Range;

use meshbed_input::document::{Field, Table, Unit};
use meshbed_proto::node_event::Action;
use meshbed_proto::{self as proto, NodeEvent};
use meshbed_trace::{Position, Track, Waypoint};

use crate::context::Context;
use crate::node::PlannedNode;
use crate::random::{Random, Stream, uniform};
use crate::time::micros;
use crate::{Result, limits};

type Reader = fn(&mut Table, &mut Context<'_>) -> Result<Model>;

/// Each model's name, its reader, and the keys that it accepts.
const MODELS: [(&str, (Reader, &[&str])); 9] = [
    ("static", (placement::read_static, &["area", "positions"])),
    ("line", (placement::read_line, &["spacing"])),
    ("grid", (placement::read_grid, &["spacing", "columns"])),
    ("random-waypoint", (random_waypoint::read, &["area", "speed", "pause"])),
    ("gauss-markov", (gauss_markov::read, &gauss_markov::KEYS)),
    ("waypoints", (listed::read_waypoints, &["tracks"])),
    ("trace", (imported::read_movement, &["file", "nodes", "offset", "step", "dimensions"])),
    ("graph", (imported::read_graph, &["file", "nodes"])),
    (live::NAME, (live::read, &["datum"])),
];

/// The input of a generator: one of the nodes that its model moves.
struct Member {
    /// The node's index among those nodes.
    index: usize,
    /// The number of those nodes.
    count: usize,
    random: Random,
}

/// Generates one node's waypoints in order of time. The iterator may be endless.
type Generator = Box<dyn Fn(Member) -> Box<dyn Iterator<Item = Waypoint>>>;

/// A node that the model itself defines, such as a vehicle of a trace.
struct ListedNode {
    name: String,
    track: Option<Track>,
    /// The intervals, in seconds, in which the node exists. `None` if it always does.
    presence: Option<Vec<Range<f64>>>,
}

enum Model {
    Generated(Generator),
    Listed(Vec<ListedNode>),
    /// Nodes, and the pairs of them that are linked.
    Graph(Vec<ListedNode>, Vec<(usize, usize)>),
}

/// A mobility model with its parameters.
pub(crate) struct Mobility {
    pub name: String,
    pub graph: Option<Vec<(usize, usize)>>,
    generator: Option<Generator>,
    listed: Vec<ListedNode>,
    origin: Position,
    /// The `model` key, which errors about the model as a whole point at.
    selector: Field,
}

pub(crate) fn read(table: &mut Table, context: &mut Context<'_>) -> Result<Mobility> {
    let shared = ["model", "origin"];
    let mut every_key: Vec<&str> = shared
        .into_iter()
        .chain(MODELS.iter().flat_map(|(_, (_, keys))| keys.iter().copied()))
        .collect();
    every_key.sort_unstable();
    every_key.dedup();
    table.reject_unknown_keys(&every_key)?;
    let selector = table.get_or_insert("model", "static");
    let (read_model, keys) = selector.choice(&MODELS)?;
    context.restrict_keys(table, &selector, &[&shared, keys].concat())?;

    let (generator, listed, graph) = match read_model(table, context)? {
        Model::Generated(generator) => (Some(generator), Vec::new(), None),
        Model::Listed(listed) => (None, listed, None),
        Model::Graph(listed, links) => (None, listed, Some(links)),
    };
    if listed.len() > limits::NODES as usize {
        let problem = format!("gives {} nodes, and a run can have {}", listed.len(), limits::NODES);
        return Err(selector.error(problem, "pick some with `nodes`"));
    }
    let origin = table.get("origin").map(|origin| point(&origin)).transpose()?.unwrap_or_default();
    Ok(Mobility { name: selector.text()?, graph, generator, listed, origin, selector })
}

impl Mobility {
    /// The names of the nodes that the model lists. `None` for a model that generates tracks.
    pub fn listed_names(&self) -> Option<Vec<String>> {
        self.generator.is_none().then(|| self.listed.iter().map(|node| node.name.clone()).collect())
    }

    /// Gives tracks to `members`, for the top-level model. If the model lists nodes, node number n
    /// gets the n-th listed track.
    pub fn place_by_number(
        &self,
        members: &[usize],
        nodes: &mut [PlannedNode],
        context: &mut Context<'_>,
    ) -> Result<()> {
        self.place(members, |_, node| node, nodes, context)
    }

    /// Gives tracks to `members`, for a group's model. If the model lists nodes, the n-th member
    /// gets the n-th listed track.
    pub fn place_in_order(
        &self,
        members: &[usize],
        nodes: &mut [PlannedNode],
        context: &mut Context<'_>,
    ) -> Result<()> {
        if self.generator.is_none() && self.listed.len() != members.len() {
            let problem = format!(
                "gives {} tracks, but the group has {} nodes",
                self.listed.len(),
                members.len()
            );
            return Err(self
                .selector
                .error(problem, "leave out the group's `count`, or give as many tracks"));
        }
        self.place(members, |index, _| index, nodes, context)
    }

    fn place(
        &self,
        members: &[usize],
        list_position: fn(usize, usize) -> usize,
        nodes: &mut [PlannedNode],
        context: &mut Context<'_>,
    ) -> Result<()> {
        for (index, &node) in members.iter().enumerate() {
            let track = match &self.generator {
                Some(generator) => {
                    let random = Stream::Mobility.random(context.seed, node as u64);
                    self.collect(
                        generator(Member { index, count: members.len(), random }),
                        context,
                    )?
                }
                None => {
                    let listed = &self.listed[list_position(index, node)];
                    nodes[node].events = listed
                        .presence
                        .as_deref()
                        .map(|presence| presence_events(presence, context.duration_s))
                        .unwrap_or_default();
                    listed.track.clone()
                }
            };
            nodes[node].live_position = self.name == live::NAME;
            nodes[node].track =
                track.map(|track| self.crop(&track, context.duration_s)).unwrap_or_default();
        }
        Ok(())
    }

    /// Collects waypoints up to and including the first one at or after the end of the run.
    fn collect(
        &self,
        generated: impl Iterator<Item = Waypoint>,
        context: &mut Context<'_>,
    ) -> Result<Option<Track>> {
        let mut waypoints = Vec::new();
        for waypoint in generated {
            context.waypoint_budget = context.waypoint_budget.checked_sub(1).ok_or_else(|| {
                self.selector.error(
                    format!("makes more than {} waypoints", limits::WAYPOINTS),
                    "use fewer nodes, longer legs or a shorter `duration`",
                )
            })?;
            waypoints.push(waypoint);
            if waypoint.time_s >= context.duration_s {
                break;
            }
        }
        Ok(Track::new(waypoints))
    }

    /// The part of `track` that lies within the run, shifted by the model's `origin`.
    fn crop(&self, track: &Track, duration_s: f64) -> Vec<proto::Waypoint> {
        let at = |time_s: f64| Waypoint { time_s, position: track.position_at(time_s) };
        let within = track
            .waypoints()
            .iter()
            .copied()
            .filter(|waypoint| waypoint.time_s > 0.0 && waypoint.time_s <= duration_s);
        let continues_after_run =
            track.waypoints().last().is_some_and(|last| last.time_s > duration_s);
        let place = |Waypoint { time_s, position: [x, y, z] }: Waypoint| proto::Waypoint {
            at_us: micros(time_s),
            x: x + self.origin[0],
            y: y + self.origin[1],
            z: z + self.origin[2],
        };
        [at(0.0)]
            .into_iter()
            .chain(within)
            .chain(continues_after_run.then(|| at(duration_s)))
            .map(place)
            .collect()
    }
}

/// The events that switch a node off while it is absent from its trace.
fn presence_events(presence: &[Range<f64>], duration_s: f64) -> Vec<NodeEvent> {
    let at_start = (!presence.iter().any(|span| span.contains(&0.0))).then_some((0.0, false));
    let edges = presence.iter().flat_map(|span| [(span.start, true), (span.end, false)]);
    let in_run = at_start
        .into_iter()
        .chain(edges.filter(|(time_s, _)| *time_s > 0.0 && *time_s < duration_s));
    in_run
        .map(|(time_s, on)| NodeEvent {
            at_us: micros(time_s),
            action: Some(Action::SwitchedOn(on)),
        })
        .collect()
}

fn coordinates(fields: &[Field]) -> Option<Position> {
    let numbers: Option<Vec<f64>> = fields
        .iter()
        .map(|field| field.as_number().filter(|number| number.abs() <= limits::COORDINATE_M))
        .collect();
    match numbers?[..] {
        [x, y] => Some([x, y, 0.0]),
        [x, y, z] => Some([x, y, z]),
        _ => None,
    }
}

fn point(field: &Field) -> Result<Position> {
    coordinates(&field.list()).ok_or_else(|| field.expected("[x, y] or [x, y, z], in metres"))
}

/// Reads `area` as the far corner of a box whose near corner is the origin.
fn area(table: &Table) -> Result<Position> {
    let field = table.require("area", "[1000, 1000]")?;
    let corner = coordinates(&field.list()).filter(|corner| {
        corner.iter().all(|side| *side >= 0.0) && corner.iter().any(|side| *side > 0.0)
    });
    corner.ok_or_else(|| {
        field.expected("[width, depth] or [width, depth, height], in metres and not negative")
    })
}

fn speeds(table: &Table) -> Result<[f64; 2]> {
    table
        .require("speed", "5")?
        .interval(|speed| speed.quantity(&[Unit("m/s", 1.0)], 0.0..=10_000.0))
}

fn random_point(area: Position, random: &mut Random) -> Position {
    area.map(|side| uniform(random, [0.0, side]))
}
