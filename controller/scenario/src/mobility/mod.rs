//! The `[mobility]` table: a track for each node.
//!
//! A model either generates tracks for any number of nodes (`placement`, `random_waypoint`,
//! `gauss_markov`) or lists its own nodes (`listed`, `imported`). With `live`, positions come from
//! the devices' GPS receivers. `together` places the nodes of all models, after `traces` has put
//! their files on one clock and one origin.

mod gauss_markov;
mod imported;
mod listed;
mod live;
mod placement;
mod random_waypoint;
mod together;
mod traces;

use std::collections::HashMap;
use std::ops::Range;

use meshbed_input::document::{Field, Table, Unit};
use meshbed_proto::node_event::Action;
use meshbed_proto::{self as proto, Datum, NodeEvent};
use meshbed_trace::{Position, Track, Waypoint};

pub(crate) use self::together::{Assignment, place_all};
use self::traces::TraceFile;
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
    (
        "trace",
        (imported::read_movement, &["file", "nodes", "offset", "step", "dimensions", "align"]),
    ),
    ("graph", (imported::read_graph, &["file", "nodes"])),
    (live::NAME, (live::read, &[])),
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
    /// The node's place in its file or list.
    position: usize,
    track: Option<Track>,
    /// The intervals, in seconds, in which the node exists. `None` if it always does.
    presence: Option<Vec<Range<f64>>>,
}

enum Model {
    Generated(Generator),
    /// Points, whose names are only their numbers.
    Points(Vec<ListedNode>),
    /// Tracks that the experiment names.
    Named(Vec<ListedNode>),
    Trace(Box<TraceFile>),
    /// Nodes, and the pairs of them that are linked.
    Graph(Vec<ListedNode>, Vec<(usize, usize)>),
}

/// A mobility model with its parameters.
pub(crate) struct Mobility {
    pub name: String,
    model: Model,
    origin: Position,
    /// Nothing says where the model's nodes are, so they all stand at (0, 0).
    is_unplaced: bool,
    /// The `datum` key and its value.
    datum: Option<(Field, Datum)>,
    /// The `model` key, which errors about the model as a whole point at.
    selector: Field,
}

pub(crate) fn read(table: &mut Table, context: &mut Context<'_>) -> Result<Mobility> {
    let shared = ["model", "origin", "datum"];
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

    let name = selector.text()?;
    let has_place = ["positions", "area", "origin"].into_iter().any(|key| table.has(key));
    let mobility = Mobility {
        is_unplaced: name == "static" && !has_place && !context.real_radio,
        name,
        model: read_model(table, context)?,
        origin: table.get("origin").map(|origin| point(&origin)).transpose()?.unwrap_or_default(),
        datum: table.get("datum").map(|field| Ok((field.clone(), datum(&field)?))).transpose()?,
        selector,
    };
    let count = mobility.listed().len();
    if count > limits::NODES as usize {
        let problem = format!("gives {count} nodes, and a run can have {}", limits::NODES);
        return Err(mobility.selector.error(problem, "pick some with `nodes`"));
    }
    Ok(mobility)
}

impl Mobility {
    /// The nodes that the model lists. Empty for a model that generates tracks.
    fn listed(&self) -> &[ListedNode] {
        match &self.model {
            Model::Generated(_) => &[],
            Model::Points(listed) | Model::Named(listed) | Model::Graph(listed, _) => listed,
            Model::Trace(file) => &file.nodes,
        }
    }

    /// The names of the nodes that the model lists. `None` for a model that generates tracks.
    pub fn listed_names(&self) -> Option<Vec<String>> {
        let names = self.listed().iter().map(|node| node.name.clone());
        (!matches!(self.model, Model::Generated(_))).then(|| names.collect())
    }

    /// The links, if the model is a graph.
    pub fn graph(&self) -> Option<&[(usize, usize)]> {
        match &self.model {
            Model::Graph(_, links) => Some(links),
            _ => None,
        }
    }

    /// Lists a trace's nodes in the order of the file. That order numbers the nodes of the
    /// top-level model, which keep their names and so need no pairing.
    pub fn sort_as_in_file(&mut self) {
        if let Model::Trace(file) = &mut self.model {
            file.nodes.sort_by_key(|node| node.position);
        }
    }

    /// Pairs a group's `members` with the indices of their tracks. The n-th member gets the n-th
    /// track, unless the tracks have exactly the members' names.
    pub fn pair(&self, members: &[usize], nodes: &[PlannedNode]) -> Result<Vec<(usize, usize)>> {
        let listed = self.listed();
        if !matches!(self.model, Model::Generated(_)) && listed.len() != members.len() {
            let problem =
                format!("gives {} tracks, but the group has {} nodes", listed.len(), members.len());
            return Err(self
                .selector
                .error(problem, "leave out the group's `count`, or give as many tracks"));
        }
        let has_names = match &self.model {
            Model::Trace(file) => file.pairs_by_name,
            model => matches!(model, Model::Named(_)),
        };
        let indices: HashMap<&str, usize> =
            listed.iter().map(|track| track.name.as_str()).zip(0..).collect();
        let by_name: Option<Vec<(usize, usize)>> = (members.iter())
            .map(|&node| Some((node, *indices.get(nodes[node].name.as_str())?)))
            .collect();
        Ok(by_name
            .filter(|_| has_names)
            .unwrap_or_else(|| members.iter().copied().zip(0..).collect()))
    }

    /// Gives tracks to `members`: node numbers, each with the index of its listed track.
    fn place(
        &self,
        members: &[(usize, usize)],
        nodes: &mut [PlannedNode],
        context: &mut Context<'_>,
    ) -> Result<()> {
        for (index, &(node, track_index)) in members.iter().enumerate() {
            let track = if let Model::Generated(generator) = &self.model {
                let random = Stream::Mobility.random(context.seed, node as u64);
                self.collect(generator(Member { index, count: members.len(), random }), context)?
            } else {
                let listed = &self.listed()[track_index];
                nodes[node].events = listed
                    .presence
                    .as_deref()
                    .map(|presence| presence_events(presence, context.duration_s))
                    .unwrap_or_default();
                listed.track.clone()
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

fn datum(field: &Field) -> Result<Datum> {
    let entries = field.list();
    let (latitude, longitude, altitude) = match &entries[..] {
        [latitude, longitude] => (latitude, longitude, None),
        [latitude, longitude, altitude] => (latitude, longitude, Some(altitude)),
        _ => {
            return Err(field.expected(
                "[latitude, longitude] in decimal degrees, optionally followed by an altitude in metres",
            ));
        }
    };
    Ok(Datum {
        latitude: latitude.number(-90.0..=90.0)?,
        longitude: longitude.number(-180.0..=180.0)?,
        altitude_m: altitude.map_or(Ok(0.0), |altitude| altitude.number(-1e4..=1e5))?,
    })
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
