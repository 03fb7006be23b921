//! A plan's movement and links at a few times, to draw before it is run.

use std::collections::BTreeSet;

use meshbed_proto::Waypoint;
use meshbed_scenario::Plan;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The most positions and links in all frames together. A larger network gets fewer frames.
const MAX_ITEMS: usize = 500_000;
const MAX_FRAMES: usize = 1000;

/// An experiment's movement and links. Nodes are given by their index in `node_names`.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Preview {
    /// Evenly spaced from the start of the run to its end.
    pub frames: Vec<Frame>,
    /// Each flow's source and destination.
    pub flows: Vec<[u32; 2]>,
}

/// The scheduled state of the network at one time.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Frame {
    /// The frame's experiment time.
    pub time_s: f64,
    /// Each node's x, y and z in metres, or null if it has no position.
    pub positions: Vec<Option<[f64; 3]>>,
    /// The pairs that are linked in either direction.
    pub links: Vec<[u32; 2]>,
}

impl Preview {
    pub(crate) fn of(plan: &Plan, frames: usize) -> Self {
        let mut open = BTreeSet::new();
        let mut max_open = 0;
        for change in &plan.links {
            apply(change, &mut open);
            max_open = max_open.max(open.len());
        }
        let max_frames = MAX_ITEMS / (plan.nodes.len() + max_open / 2);
        let count = frames.min(max_frames).clamp(1, MAX_FRAMES) as u64;

        open.clear();
        let mut changes = plan.links.iter().peekable();
        let frame = |number: u64| {
            let at_us = plan.duration_us * number / (count - 1).max(1);
            while let Some(change) = changes.next_if(|change| change.at_us <= at_us) {
                apply(change, &mut open);
            }
            let pairs: BTreeSet<[u32; 2]> =
                open.iter().map(|[from, to]| [*from.min(to), *from.max(to)]).collect();
            Frame {
                time_s: at_us as f64 / 1e6,
                positions: plan.nodes.iter().map(|node| position(&node.track, at_us)).collect(),
                links: pairs.into_iter().collect(),
            }
        };
        Self {
            frames: (0..count).map(frame).collect(),
            flows: plan.flows.iter().map(|flow| [flow.source, flow.destination]).collect(),
        }
    }
}

fn apply(change: &meshbed_scenario::LinkChange, open: &mut BTreeSet<[u32; 2]>) {
    let ends = [change.sender, change.receiver];
    match change.link {
        Some(_) => open.insert(ends),
        None => open.remove(&ends),
    };
}

/// Interpolates a position on `track`, rounded to centimetres.
fn position(track: &[Waypoint], at_us: u64) -> Option<[f64; 3]> {
    let next = track.partition_point(|waypoint| waypoint.at_us <= at_us);
    let from = track.get(next.saturating_sub(1))?;
    let to = track.get(next).unwrap_or(from);
    let share = at_us.saturating_sub(from.at_us) as f64 / (to.at_us - from.at_us).max(1) as f64;
    let between = |(from, to): (f64, f64)| ((from + (to - from) * share) * 100.0).round() / 100.0;
    Some([(from.x, to.x), (from.y, to.y), (from.z, to.z)].map(between))
}
