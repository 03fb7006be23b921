//! The `[mobility]` section: a track for each node.
//!
//! A model either generates tracks for any number of nodes (`placement`, `random_waypoint`,
//! `gauss_markov`) or lists its own nodes (`listed`, `imported`). `live` leaves it to the devices.

mod gauss_markov;
mod imported;
mod listed;
mod live;
mod placement;
mod random_waypoint;

use std::ops::Range;

use meshbed_proto::node_event::Action;
use meshbed_proto::{self as proto, NodeEvent};
use meshbed_trace::{Position, Track, Waypoint};

use crate::document::{Field, Section, Unit};
use crate::experiment::Context;
use crate::plan::micros;
use crate::random::{Random, Stream, uniform};
use crate::{PlannedNode, Result, limits};

type Reader = fn(&mut Section<'_>, &mut Context<'_>) -> Result<Model>;

/// Each model with its keys.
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

/// One of the nodes that a generator is asked to move.
struct Walker {
    /// Its position among them.
    rank: usize,
    /// How many they are.
    of: usize,
    random: Random,
}

/// Makes a walker's waypoints in order of time. It need not end.
type Generator = Box<dyn Fn(Walker) -> Box<dyn Iterator<Item = Waypoint>>>;

/// A node that a model brings with it.
struct Listed {
    name: String,
    track: Option<Track>,
    /// When it exists, if not always.
    presence: Option<Vec<Range<f64>>>,
}

enum Model {
    Generated(Generator),
    Listed(Vec<Listed>),
    /// Nodes, and the pairs of them that are linked.
    Graph(Vec<Listed>, Vec<(usize, usize)>),
}

pub(crate) struct Mobility {
    pub name: String,
    pub graph: Option<Vec<(usize, usize)>>,
    generator: Option<Generator>,
    listed: Vec<Listed>,
    origin: Position,
    selector: Field,
}

pub(crate) fn read(mut section: Section<'_>, context: &mut Context<'_>) -> Result<Mobility> {
    let shared = ["model", "origin"];
    let mut every_key: Vec<&str> = shared
        .into_iter()
        .chain(MODELS.iter().flat_map(|(_, (_, keys))| keys.iter().copied()))
        .collect();
    every_key.sort_unstable();
    every_key.dedup();
    section.allow(&every_key)?;
    let selector = section.or("model", "static");
    let (read_model, keys) = selector.choice(&MODELS)?;
    section.allow_for(&selector, &[&shared, keys].concat(), &mut context.warnings)?;

    let (generator, listed, graph) = match read_model(&mut section, context)? {
        Model::Generated(generator) => (Some(generator), Vec::new(), None),
        Model::Listed(listed) => (None, listed, None),
        Model::Graph(listed, links) => (None, listed, Some(links)),
    };
    if listed.len() > limits::NODES as usize {
        let problem = format!("gives {} nodes, and a run can have {}", listed.len(), limits::NODES);
        return Err(selector.error(problem, "pick some with `nodes`"));
    }
    let origin =
        section.get("origin").map(|origin| point(&origin)).transpose()?.unwrap_or_default();
    Ok(Mobility { name: selector.text()?, graph, generator, listed, origin, selector })
}

impl Mobility {
    /// The nodes that the model lists, if it does.
    pub fn own_names(&self) -> Option<Vec<String>> {
        self.generator.is_none().then(|| self.listed.iter().map(|node| node.name.clone()).collect())
    }

    /// Moves `members`, which have the numbers that this model's own nodes have in its list.
    pub fn place_own(
        &self,
        members: &[usize],
        nodes: &mut [PlannedNode],
        context: &mut Context<'_>,
    ) -> Result<()> {
        self.place(members, |_, node| node, nodes, context)
    }

    /// Moves `members`. If the model lists nodes, the first member moves as the first does.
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
        self.place(members, |rank, _| rank, nodes, context)
    }

    fn place(
        &self,
        members: &[usize],
        list_position: fn(usize, usize) -> usize,
        nodes: &mut [PlannedNode],
        context: &mut Context<'_>,
    ) -> Result<()> {
        for (rank, &node) in members.iter().enumerate() {
            let track = match &self.generator {
                Some(generator) => {
                    let random = Stream::Mobility.random(context.seed, node as u64);
                    self.collect(generator(Walker { rank, of: members.len(), random }), context)?
                }
                None => {
                    let listed = &self.listed[list_position(rank, node)];
                    nodes[node].events = listed
                        .presence
                        .as_deref()
                        .map(|presence| switches(presence, context.duration_s))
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

    /// Takes waypoints up to the first that is not before the end.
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

    /// The part of `track` that lies within the run, moved to the origin.
    fn crop(&self, track: &Track, duration_s: f64) -> Vec<proto::Waypoint> {
        let at = |time_s: f64| Waypoint { time_s, position: track.position_at(time_s) };
        let within = track
            .waypoints()
            .iter()
            .copied()
            .filter(|waypoint| waypoint.time_s > 0.0 && waypoint.time_s <= duration_s);
        let goes_on = track.waypoints().last().is_some_and(|last| last.time_s > duration_s);
        let place = |Waypoint { time_s, position: [x, y, z] }: Waypoint| proto::Waypoint {
            at_us: micros(time_s),
            x: x + self.origin[0],
            y: y + self.origin[1],
            z: z + self.origin[2],
        };
        [at(0.0)]
            .into_iter()
            .chain(within)
            .chain(goes_on.then(|| at(duration_s)))
            .map(place)
            .collect()
    }
}

/// A node that is not there is switched off.
fn switches(presence: &[Range<f64>], duration_s: f64) -> Vec<NodeEvent> {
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

/// The far corner of a box at the origin.
fn area(section: &Section<'_>) -> Result<Position> {
    let field = section.require("area", "[1000, 1000]")?;
    let corner = coordinates(&field.list()).filter(|corner| {
        corner.iter().all(|side| *side >= 0.0) && corner.iter().any(|side| *side > 0.0)
    });
    corner.ok_or_else(|| {
        field.expected("[width, depth] or [width, depth, height], in metres and not negative")
    })
}

fn speeds(section: &Section<'_>) -> Result<[f64; 2]> {
    section
        .require("speed", "5")?
        .interval(|speed| speed.quantity(&[Unit("m/s", 1.0)], 0.0..=10_000.0))
}

fn somewhere_in(area: Position, random: &mut Random) -> Position {
    area.map(|side| uniform(random, [0.0, side]))
}
