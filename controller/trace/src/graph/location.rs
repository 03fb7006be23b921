//! The optional positions of a graph's nodes.
//!
//! A graph's links do not depend on positions. So a file whose positions cannot be used is still
//! read, without them and with a warning.

use meshbed_input::InputError;
use serde_json::value::RawValue;

use super::json::{self, Object};
use crate::samples::{Sample, Samples};
use crate::source::{MAX_VALUE, Source, parse_number, quoted};
use crate::table::FOOT_M;
use crate::warnings::Warnings;
use crate::{Format, TraceNode, geography};

/// How many nested objects deep to search for a position. `properties.location` is two deep.
const MAX_DEPTH: usize = 2;
/// The members of a node that may hold its position in members of their own.
const CONTAINERS: [&str; 6] = ["position", "location", "properties", "pos", "geo", "geometry"];
/// The names of a height. `height` counts only beside degrees, because beside `x` and `y`
/// it is the size of a node in a drawing.
const HEIGHTS: [&str; 6] = ["z", "altitude", "alt", "elevation", "ele", "height"];
/// The endings that such a name may have, and their units in metres.
const HEIGHT_UNITS: [(&str, f64); 3] = [("", 1.0), ("_m", 1.0), ("_ft", FOOT_M)];

const LEFT_OUT: &str = "The links are not affected, but protocols that need positions cannot run";

/// What a node says about its position.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Stated<'a> {
    #[default]
    Nothing,
    /// A position that is not made of numbers, is out of range, or has an unknown order.
    Unreadable,
    Metres(Sample<'a>),
    /// `has_metres` means that the node has `x` and `y` too.
    Degrees {
        sample: Sample<'a>,
        has_metres: bool,
    },
}

impl<'a> Stated<'a> {
    pub fn read(node: &Object<'a>) -> Result<Self, InputError> {
        let mut objects = vec![node.clone()];
        collect_containers(node, 1, &mut objects)?;
        let (mut metres, mut degrees, mut has_list) = (None, None, false);
        for object in &objects {
            metres = metres.or(in_metres(object)?);
            degrees = degrees.or(in_degrees(object)?);
            has_list |=
                ["location", "geo", "coordinates"].iter().any(|name| list(object, name).is_some());
        }
        let (written, limits, heights) = match (degrees, metres) {
            (Some(degrees), _) => (degrees, [180.0, 90.0], &HEIGHTS[..]),
            (None, Some(metres)) => (metres, [MAX_VALUE; 2], &HEIGHTS[..HEIGHTS.len() - 1]),
            (None, None) => return Ok(if has_list { Self::Unreadable } else { Self::Nothing }),
        };
        // The innermost objects come last, and their height is the likeliest to be the position's.
        let mut height = written.height.map(|height| (height, 1.0));
        for name in heights {
            for (ending, unit_m) in HEIGHT_UNITS {
                let name = format!("{name}{ending}");
                for object in objects.iter().rev() {
                    height = height.or(given(object, &[&name])?.map(|height| (height, unit_m)));
                }
            }
        }
        let sample = || {
            let ground = [number(written.x, limits[0])?, number(written.y, limits[1])?];
            let height = match height {
                Some((height, unit_m)) => Some(number(height, MAX_VALUE)? * unit_m),
                None => None,
            };
            Some(Sample { time_s: 0.0, ground, height, place: node.place })
        };
        Ok(match sample() {
            None => Self::Unreadable,
            Some(sample) if degrees.is_none() => Self::Metres(sample),
            Some(sample) => Self::Degrees { sample, has_metres: metres.is_some() },
        })
    }

    pub fn sample(self) -> Option<Sample<'a>> {
        match self {
            Self::Metres(sample) | Self::Degrees { sample, .. } => Some(sample),
            Self::Nothing | Self::Unreadable => None,
        }
    }
}

/// The values that make a position. In degrees, `x` is the longitude.
#[derive(Clone, Copy)]
struct Written<'a> {
    x: &'a RawValue,
    y: &'a RawValue,
    height: Option<&'a RawValue>,
}

fn collect_containers<'a>(
    object: &Object<'a>,
    depth: usize,
    found: &mut Vec<Object<'a>>,
) -> Result<(), InputError> {
    for name in CONTAINERS {
        let Some(inner) = object.object(name)? else { continue };
        found.push(inner.clone());
        if depth < MAX_DEPTH {
            collect_containers(&inner, depth + 1, found)?;
        }
    }
    Ok(())
}

/// `x` and `y`, or the list that networkx calls `pos`.
fn in_metres<'a>(object: &Object<'a>) -> Result<Option<Written<'a>>, InputError> {
    Ok(members(object, &["x"], &["y"])?
        .or_else(|| list(object, "pos").or(list(object, "position"))))
}

/// A longitude and a latitude, or a GeoJSON point.
fn in_degrees<'a>(object: &Object<'a>) -> Result<Option<Written<'a>>, InputError> {
    let named = members(object, &["longitude", "lon", "lng", "long"], &["latitude", "lat"])?;
    Ok(named.or_else(|| list(object, "coordinates").filter(|_| object.has_type("Point"))))
}

fn members<'a>(
    object: &Object<'a>,
    x: &[&str],
    y: &[&str],
) -> Result<Option<Written<'a>>, InputError> {
    let both = given(object, x)?.zip(given(object, y)?);
    Ok(both.map(|(x, y)| Written { x, y, height: None }))
}

fn list<'a>(object: &Object<'a>, name: &str) -> Option<Written<'a>> {
    match json::items(object.get(name).ok()??)?[..] {
        [x, y] => Some(Written { x, y, height: None }),
        [x, y, z] => Some(Written { x, y, height: Some(z) }),
        _ => None,
    }
}

/// A member, unless it is the empty string that a form leaves for a missing value.
fn given<'a>(object: &Object<'a>, names: &[&str]) -> Result<Option<&'a RawValue>, InputError> {
    Ok(object.get_any(names)?.filter(|value| !json::text(value).trim().is_empty()))
}

fn number(value: &RawValue, limit: f64) -> Option<f64> {
    parse_number(json::text(value).trim()).filter(|number| number.abs() <= limit)
}

/// Gives the nodes their positions, if every node has one and they fit on one plane.
pub(super) fn place_nodes(
    source: Source<'_>,
    nodes: Vec<(String, Stated<'_>)>,
    format: Format,
    warnings: &mut Warnings,
) -> Result<Vec<TraceNode>, InputError> {
    let Some(mut samples) = usable_samples(source, &nodes, format, warnings) else {
        let unplaced = |(id, _)| TraceNode { id, track: None, presence: None };
        return Ok(nodes.into_iter().map(unplaced).collect());
    };
    samples.fill_heights(warnings);
    Ok(samples.into_trace(source, format, Warnings::default())?.nodes)
}

/// Every node's position in metres, or `None` after a warning that says why there are none.
fn usable_samples<'a>(
    source: Source<'_>,
    nodes: &[(String, Stated<'a>)],
    format: Format,
    warnings: &mut Warnings,
) -> Option<Samples<'a>> {
    let ids = |applies: fn(&Stated<'_>) -> bool| -> Vec<&String> {
        nodes.iter().filter(|(_, stated)| applies(stated)).map(|(id, _)| id).collect()
    };
    let missing = ids(|stated| matches!(stated, Stated::Nothing));
    let unreadable = ids(|stated| matches!(stated, Stated::Unreadable));
    let in_metres = ids(|stated| matches!(stated, Stated::Metres(_)));
    if missing.len() == nodes.len() {
        return None;
    }
    let mixed: &[&String] = if in_metres.len() < nodes.len() { &in_metres } else { &[] };
    for (ids, cause, cases) in [
        (
            &unreadable[..],
            "some cannot be read",
            "Nodes that need valid `lat` and `lon`, or `x` and `y`",
        ),
        (&missing[..], "not every node has one", "Nodes that need a position"),
        (mixed, "not every node has one in the same unit", "Nodes that need degrees"),
    ] {
        if !ids.is_empty() {
            warnings
                .list(&format!("positions are left out, since {cause}. {LEFT_OUT}. {cases}"), ids);
            return None;
        }
    }
    let placed = nodes.iter().filter_map(|(id, stated)| Some((id.clone(), vec![stated.sample()?])));
    let mut samples = Samples(placed.collect());
    if !in_metres.is_empty() {
        let fits_degrees = samples.all().flat_map(|at| at.ground).all(|value| value.abs() <= 180.0);
        if fits_degrees
            && (format == Format::MeshnetLab || geography::spans_under_one_unit(&samples))
        {
            warnings.push(
                "x and y are read as metres, but could be degrees, as in meshnet-lab's Freifunk \
                 graphs. The links are not affected, but protocols that use positions would see \
                 wrong distances; if they are degrees, rename them to `lat` and `lon`",
            );
        }
        return Some(samples);
    }
    let outlier = farthest_from_the_middle(&samples)?;
    if geography::project(source, &mut samples).is_err() {
        warnings.push(format!(
            "positions are left out, since they are too far apart for one flat map. {LEFT_OUT}. \
             To keep them, correct or remove the far nodes, such as {outlier}"
        ));
        return None;
    }
    warnings.list(
        "nodes that are placed by latitude and longitude, and whose x and y are ignored",
        &ids(|stated| matches!(stated, Stated::Degrees { has_metres: true, .. })),
    );
    Some(samples)
}

/// The quoted id of the node that is the most degrees away from the median position.
fn farthest_from_the_middle(samples: &Samples<'_>) -> Option<String> {
    let median = |axis: usize| {
        let mut values: Vec<f64> = samples.all().map(|sample| sample.ground[axis]).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    };
    let middle = [median(0)?, median(1)?];
    let distance = |at: &Sample<'_>| (at.ground[0] - middle[0]).hypot(at.ground[1] - middle[1]);
    let distances = samples.0.iter().map(|(id, _)| id).zip(samples.all().map(distance));
    distances.max_by(|left, right| left.1.total_cmp(&right.1)).map(|(id, _)| quoted(id))
}
