//! The exact times at which moving nodes cross the radio model's rings.
//!
//! Time is cut into windows. In each, a sweep over the nodes' bounding boxes finds the pairs that
//! may be in reach, and only those are solved. Between waypoints a pair's squared distance is a
//! parabola in time, so crossings are roots and nothing is sampled.

use std::collections::BTreeMap;
use std::ops::Range;

use meshbed_proto::Waypoint;

use super::Contact;
use crate::experiment::Rings;
use crate::{PlannedNode, limits};

type Vector = [f64; 3];

/// Nodes that are the range apart are linked, also after rounding.
const TOLERANCE: f64 = 1.0 + 1e-12;
const SHORTEST_WINDOW_US: u64 = 1_000_000;

/// `None` if there are too many.
pub(super) fn contacts(
    nodes: &[PlannedNode],
    rings: &Rings,
    duration_us: u64,
) -> Option<Vec<Contact>> {
    let reach_m = rings.reach_m() * TOLERANCE;
    let longest_path_m = nodes.iter().map(|node| path_length(&node.track)).fold(0.0, f64::max);
    // In one window, even the fastest node gets about as far as it is heard.
    let window_us = ((duration_us as f64 * reach_m / longest_path_m) as u64)
        .clamp(SHORTEST_WINDOW_US.min(duration_us), duration_us);

    let mut solver = Solver { rings, duration_us, contacts: Vec::new() };
    let mut open: BTreeMap<(usize, usize), f32> = BTreeMap::new();
    for start_us in (0..duration_us).step_by(window_us as usize) {
        let window = start_us..duration_us.min(start_us + window_us);
        let mut pairs = pairs_in_reach(nodes, &window, reach_m)?;
        // A pair that is linked may have jumped apart.
        pairs.extend(open.keys());
        pairs.sort_unstable();
        pairs.dedup();
        for pair in pairs {
            let before = open.get(&pair).copied();
            let tracks = [&nodes[pair.0].track[..], &nodes[pair.1].track];
            let after = solver.solve(pair, tracks, &window, before)?;
            if after != before {
                open.remove(&pair);
                open.extend(after.map(|frame_loss| (pair, frame_loss)));
            }
        }
    }
    Some(solver.contacts)
}

/// Gathers the contacts of one pair after another.
pub(super) struct Solver<'a> {
    pub rings: &'a Rings,
    pub duration_us: u64,
    pub contacts: Vec<Contact>,
}

impl Solver<'_> {
    /// Takes a pair, lower number first, from its frame loss before `window` to that at its end.
    /// `None` if there are too many contacts.
    pub fn solve(
        &mut self,
        (lower, higher): (usize, usize),
        tracks: [&[Waypoint]; 2],
        window: &Range<u64>,
        mut current: Option<f32>,
    ) -> Option<Option<f32>> {
        let stretch = self.rings.stretch(lower, higher) * TOLERANCE;
        follow(tracks, window, self.rings, stretch, |at_us, frame_loss| {
            if at_us < self.duration_us && std::mem::replace(&mut current, frame_loss) != frame_loss
            {
                let nodes = [lower as u32, higher as u32];
                self.contacts.push(Contact { at_us, nodes, frame_loss });
            }
        });
        (2 * self.contacts.len() <= limits::LINK_CHANGES).then_some(current)
    }
}

/// The pairs, lower number first, whose bounding boxes in `window` come within reach.
fn pairs_in_reach(
    nodes: &[PlannedNode],
    window: &Range<u64>,
    reach_m: f64,
) -> Option<Vec<(usize, usize)>> {
    let mut boxes: Vec<(usize, [Vector; 2])> =
        nodes.iter().map(|node| bounds(&node.track, window)).enumerate().collect();
    let extent = |axis: usize| {
        let lows = || boxes.iter().map(|(_, [low, _])| low[axis]);
        lows().fold(f64::MIN, f64::max) - lows().fold(f64::MAX, f64::min)
    };
    let axis = usize::from(extent(1) > extent(0));
    boxes.sort_unstable_by(|left, right| left.1[0][axis].total_cmp(&right.1[0][axis]));

    let mut pairs = Vec::new();
    for (position, (node, [low, high])) in boxes.iter().enumerate() {
        let ahead = boxes[position + 1..]
            .iter()
            .take_while(|(_, [other_low, _])| other_low[axis] - high[axis] <= reach_m);
        for (other, [other_low, other_high]) in ahead {
            let gap: Vector = std::array::from_fn(|axis| {
                (other_low[axis] - high[axis]).max(low[axis] - other_high[axis]).max(0.0)
            });
            if dot(gap, gap) <= reach_m * reach_m {
                pairs.push((*node.min(other), *node.max(other)));
            }
        }
        if pairs.len() > limits::LINK_CHANGES {
            return None;
        }
    }
    Some(pairs)
}

/// Tells `report` the pair's frame loss at the start of `window`, and wherever it may change.
fn follow(
    tracks: [&[Waypoint]; 2],
    window: &Range<u64>,
    rings: &Rings,
    stretch: f64,
    mut report: impl FnMut(u64, Option<f32>),
) {
    let squared_radii = || {
        rings.steps.iter().map(|(radius_m, frame_loss)| ((radius_m * stretch).powi(2), *frame_loss))
    };
    let mut crossings: Vec<f64> = Vec::new();
    let mut from_us = window.start;
    while from_us < window.end {
        let [first, second] = tracks.map(|track| Leg::at(track, from_us));
        let until_us = first.until_us.min(second.until_us).min(window.end);
        let length_s = (until_us - from_us) as f64 / 1e6;
        let (offset, velocity) = (
            difference(first.position, second.position),
            difference(first.velocity, second.velocity),
        );
        // The squared distance after t seconds is quadratic t² + 2 linear t + constant.
        let (quadratic, linear, constant) =
            (dot(velocity, velocity), dot(offset, velocity), dot(offset, offset));

        crossings.clear();
        for (squared_radius, _) in squared_radii().filter(|_| quadratic > 0.0) {
            let root = (linear * linear - quadratic * (constant - squared_radius)).sqrt();
            let roots = [(-linear - root) / quadratic, (-linear + root) / quadratic];
            crossings
                .extend(roots.into_iter().filter(|time_s| *time_s > 0.0 && *time_s < length_s));
        }
        crossings.sort_unstable_by(f64::total_cmp);
        crossings.push(length_s);

        let mut since_s = 0.0;
        for &crossing_s in &crossings {
            let middle_s = f64::midpoint(since_s, crossing_s);
            let squared_distance = (quadratic * middle_s + 2.0 * linear) * middle_s + constant;
            let ring =
                squared_radii().find(|(squared_radius, _)| squared_distance <= *squared_radius);
            report(
                from_us + (since_s * 1e6).round() as u64,
                ring.map(|(_, frame_loss)| frame_loss),
            );
            since_s = crossing_s;
        }
        from_us = until_us;
    }
}

/// A node's straight movement from some time on.
struct Leg {
    position: Vector,
    velocity: Vector,
    until_us: u64,
}

impl Leg {
    /// `track` starts at time 0.
    fn at(track: &[Waypoint], time_us: u64) -> Self {
        let passed = track.partition_point(|waypoint| waypoint.at_us <= time_us);
        let from = &track[passed - 1];
        let Some(to) = track.get(passed) else {
            return Self { position: vector(from), velocity: [0.0; 3], until_us: u64::MAX };
        };
        let seconds = |span_us: u64| span_us as f64 / 1e6;
        let velocity = difference(vector(to), vector(from))
            .map(|metres| metres / seconds(to.at_us - from.at_us));
        let position = std::array::from_fn(|axis| {
            vector(from)[axis] + velocity[axis] * seconds(time_us - from.at_us)
        });
        Self { position, velocity, until_us: to.at_us }
    }
}

/// Where a node is, after any jump at that very time.
pub(crate) fn position_at(track: &[Waypoint], time_us: u64) -> Vector {
    Leg::at(track, time_us).position
}

/// The lowest and the highest corner of where a node is during `window`.
pub(crate) fn bounds(track: &[Waypoint], window: &Range<u64>) -> [Vector; 2] {
    let first = track.partition_point(|waypoint| waypoint.at_us <= window.start);
    let passed =
        track[first..].iter().take_while(|waypoint| waypoint.at_us <= window.end).map(vector);
    let start = Leg::at(track, window.start).position;
    passed.chain([Leg::at(track, window.end).position]).fold(
        [start, start],
        |[low, high], point| {
            [
                std::array::from_fn(|axis| low[axis].min(point[axis])),
                std::array::from_fn(|axis| high[axis].max(point[axis])),
            ]
        },
    )
}

fn path_length(track: &[Waypoint]) -> f64 {
    let moves = track
        .windows(2)
        .filter(|leg| leg[0].at_us < leg[1].at_us)
        .map(|leg| difference(vector(&leg[1]), vector(&leg[0])));
    moves.fold(0.0, |length_m, step| length_m + dot(step, step).sqrt())
}

fn vector(waypoint: &Waypoint) -> Vector {
    [waypoint.x, waypoint.y, waypoint.z]
}

fn difference(left: Vector, right: Vector) -> Vector {
    std::array::from_fn(|axis| left[axis] - right[axis])
}

fn dot(left: Vector, right: Vector) -> f64 {
    left[0] * right[0] + left[1] * right[1] + left[2] * right[2]
}
