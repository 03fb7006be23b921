//! What a campaign's seeds and axes really change in its plans.
//!
//! A confidence interval covers only what differs between the seeds, and a comparison only what
//! differs between the points. Both are found by comparing plans, so they hold for every model.

use std::hash::{DefaultHasher, Hash, Hasher};

use meshbed_scenario::{Plan, PlannedNode};

/// The part of an experiment's topology that is the same with every seed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Fixed {
    /// The seed draws the positions, or they are real.
    Nothing,
    /// No node moves, and the experiment gives every position or link.
    Placement,
    /// The nodes follow a trace or listed waypoints.
    Movement,
    /// Some nodes follow a trace or listed waypoints, and the seed draws the others' positions.
    SomeMovement,
    /// The links come from a recording.
    Links,
}

impl Fixed {
    /// Compares the plans of one point with two seeds.
    pub fn between(first: &Plan, second: &Plan) -> Self {
        let from_file = Self::by_models(&first.resolved);
        if from_file == Self::Links {
            return from_file;
        }
        let is_real =
            |node: &PlannedNode| node.live_position || (first.radio.real && node.track.is_empty());
        let pairs = || first.nodes.iter().zip(&second.nodes);
        let fixed = || pairs().filter(|(node, other)| !is_real(node) && node.track == other.track);
        let has_fixed_movement = fixed().any(|(node, _)| moves(node));
        match (fixed().count() == first.nodes.len(), has_fixed_movement) {
            (true, true) => Self::Movement,
            (true, false) if first.mobility.split(", ").any(|model| model == "trace") => {
                Self::Movement
            }
            // With real radios, people may carry the nodes wherever the experiment places them.
            (true, false) if !first.radio.real => Self::Placement,
            (false, true) => Self::SomeMovement,
            _ => Self::Nothing,
        }
    }

    /// What the models of a resolved experiment fix, for a run whose plan is no longer available.
    pub fn by_models(resolved: &str) -> Self {
        let experiment: toml::Table = resolved.parse().unwrap_or_default();
        let model = |table: &str| experiment.get(table)?.get("model")?.as_str();
        match (model("radio"), model("mobility")) {
            (Some("recorded"), _) => Self::Links,
            (_, Some("trace" | "waypoints")) => Self::Movement,
            _ => Self::Nothing,
        }
    }

    /// What follows for the intervals. `None` if the seeds vary the topology.
    pub fn consequence(&self, seeds: usize) -> Option<String> {
        const COVERED: &str = "The confidence intervals cover only what the seed still draws, \
                               such as timer jitter, frame loss and random flows";
        const REMEDY: &str = "to vary the movement, sweep `mobility.file` or `mobility.offset`, \
                              or use a random mobility model";
        Some(match self {
            Self::Nothing => return None,
            Self::Placement => format!(
                "placement did not vary, and there is no movement: all {seeds} seeds share one \
                 topology. {COVERED}, so they hold for this topology alone"
            ),
            Self::Movement => format!(
                "movement did not vary: all {seeds} seeds share one trace or list of waypoints. \
                 {COVERED}, so they are too narrow for claims about other movement; {REMEDY}"
            ),
            Self::SomeMovement => format!(
                "some nodes' movement did not vary: all {seeds} seeds give them one trace or list \
                 of waypoints. The confidence intervals hold for those tracks alone; {REMEDY}"
            ),
            Self::Links => format!(
                "movement did not vary: all {seeds} seeds share one recording of the links. \
                 {COVERED}, so they are too narrow for claims about other recordings; to vary the \
                 links, sweep `radio.file`"
            ),
        })
    }

    /// A fixed placement is usually the subject of its experiment, so it gets only a note.
    pub fn is_warning(&self) -> bool {
        *self != Self::Placement
    }
}

fn moves(node: &PlannedNode) -> bool {
    node.track
        .windows(2)
        .any(|leg| [leg[0].x, leg[0].y, leg[0].z] != [leg[1].x, leg[1].y, leg[1].z])
}

/// A hash of everything that the backends get from `plans`. Unlike a fingerprint, it ignores keys
/// that have no effect. It is compared only within one process.
pub(crate) fn effect_hash<'a>(plans: impl IntoIterator<Item = &'a Plan>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for plan in plans {
        let Plan { duration_us, flows, radio, datum, .. } = plan;
        format!("{duration_us} {flows:?} {radio:?} {datum:?}").hash(&mut hasher);
        for node in &plan.nodes {
            let PlannedNode { name, protocol, battery, events, .. } = node;
            format!("{name} {protocol:?} {battery:?} {events:?}").hash(&mut hasher);
            [node.base_station, node.live_position, node.measured_energy].hash(&mut hasher);
            for waypoint in &node.track {
                let position = [waypoint.x, waypoint.y, waypoint.z].map(f64::to_bits);
                (waypoint.at_us, position).hash(&mut hasher);
            }
        }
        for change in &plan.links {
            let losses =
                change.link.map(|link| [link.frame_loss, link.injected_loss].map(f32::to_bits));
            (change.at_us, change.sender, change.receiver, losses).hash(&mut hasher);
        }
    }
    hasher.finish()
}
