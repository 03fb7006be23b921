//! The exact times at which moving nodes cross the radio model's rings.
//!
//! Time is cut into windows. In each window, a sweep over the nodes' bounding boxes finds the pairs
//! that may be in range, and only those are solved. Between waypoints, a pair's squared distance is
//! a quadratic in time, so the crossings are its roots and nothing needs to be sampled.

use std::collections::BTreeMap;
use std::ops::Range;

use meshbed_proto::Waypoint;

use crate::limits;
use crate::node::PlannedNode;
use crate::propagation::Rings;
use crate::track::{Leg, Vector, bounds, difference, dot, path_length};

/// Widens each radius slightly, so that rounding cannot unlink nodes that are exactly at range.
const TOLERANCE: f64 = 1.0 + 1e-12;
const SHORTEST_WINDOW_US: u64 = 1_000_000;

/// From this time on, the radio model gives two nodes this frame loss, or no link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Contact {
    pub at_us: u64,
    pub nodes: [u32; 2],
    pub frame_loss: Option<f32>,
}

/// The contacts of all pairs over the whole run. `None` if they exceed the limit on link changes.
pub(super) fn contacts(
    nodes: &[PlannedNode],
    rings: &Rings,
    duration_us: u64,
) -> Option<Vec<Contact>> {
    let reach_m = rings.reach_m() * TOLERANCE;
    let longest_path_m = nodes.iter().map(|node| path_length(&node.track)).fold(0.0, f64::max);
    // Size the windows so that the fastest node travels about one radio range in each.
    let window_us = ((duration_us as f64 * reach_m / longest_path_m) as u64)
        .clamp(SHORTEST_WINDOW_US.min(duration_us), duration_us);

    let mut solver = Solver { rings, duration_us, contacts: Vec::new() };
    let mut open: BTreeMap<(usize, usize), f32> = BTreeMap::new();
    for start_us in (0..duration_us).step_by(window_us as usize) {
        let window = start_us..duration_us.min(start_us + window_us);
        let mut pairs = pairs_in_reach(nodes, &window, reach_m)?;
        // A linked pair may have jumped out of range, and must still be solved to close its link.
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

/// Collects contacts, one pair of nodes at a time.
pub(crate) struct Solver<'a> {
    pub rings: &'a Rings,
    pub duration_us: u64,
    pub contacts: Vec<Contact>,
}

impl Solver<'_> {
    /// Adds the contacts of one pair, lower node number first, during `window`.
    ///
    /// `current` is the pair's frame loss before the window, or `None` for no link. Returns the same
    /// for the end of the window. The outer `None` means that the limit on link changes is exceeded.
    pub fn solve(
        &mut self,
        (lower, higher): (usize, usize),
        tracks: [&[Waypoint]; 2],
        window: &Range<u64>,
        mut current: Option<f32>,
    ) -> Option<Option<f32>> {
        let stretch = self.rings.stretch(lower, higher) * TOLERANCE;
        find_crossings(tracks, window, self.rings, stretch, |at_us, frame_loss| {
            if at_us < self.duration_us && std::mem::replace(&mut current, frame_loss) != frame_loss
            {
                let nodes = [lower as u32, higher as u32];
                self.contacts.push(Contact { at_us, nodes, frame_loss });
            }
        });
        (2 * self.contacts.len() <= limits::LINK_CHANGES).then_some(current)
    }
}

/// The pairs, lower number first, whose bounding boxes in `window` are within `reach_m`.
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

/// Calls `report` with the pair's frame loss at the start of `window`, and at each time when the
/// loss may change.
fn find_crossings(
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
        let offset = difference(first.position, second.position);
        let velocity = difference(first.velocity, second.velocity);
        // The squared distance after t seconds is quadratic t² + 2 linear t + constant.
        let quadratic = dot(velocity, velocity);
        let linear = dot(offset, velocity);
        let constant = dot(offset, offset);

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
