//! The optional positions of a graph's nodes.

use meshbed_input::InputError;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::json;
use crate::geography;
use crate::samples::Sample;
use crate::source::{Field, Source};

/// How many nested objects deep to search for a position. `properties.location` is two deep.
const MAX_DEPTH: usize = 2;

/// A node's stated position.
#[derive(Debug, Clone, Copy)]
pub(super) struct Location<'a> {
    pub sample: Sample<'a>,
    pub in_degrees: bool,
}

/// The members of a node, or of an object in it, that may hold a position.
#[derive(Debug, Deserialize)]
struct Members<'a> {
    #[serde(borrow)]
    x: Option<&'a RawValue>,
    y: Option<&'a RawValue>,
    z: Option<&'a RawValue>,
    #[serde(alias = "lat")]
    latitude: Option<&'a RawValue>,
    #[serde(alias = "lon", alias = "lng")]
    longitude: Option<&'a RawValue>,
    properties: Option<&'a RawValue>,
    location: Option<&'a RawValue>,
    position: Option<&'a RawValue>,
}

/// The position in a `node` object, if it has one.
pub(super) fn find<'a>(
    source: Source<'_>,
    node: &'a str,
) -> Result<Option<Location<'a>>, InputError> {
    search(source, node, 0)
}

fn search<'a>(
    source: Source<'_>,
    place: &'a str,
    depth: usize,
) -> Result<Option<Location<'a>>, InputError> {
    let members: Members<'a> = json::object(source, place, "a node")?;
    let located = |ground, height, in_degrees| {
        Ok(Some(Location { sample: Sample { time_s: 0.0, ground, height, place }, in_degrees }))
    };
    if let (Some(x), Some(y)) = (members.x, members.y) {
        let metres =
            |raw: &RawValue| source.coordinate(Field { value: &json::text(raw), place: raw.get() });
        return located([metres(x)?, metres(y)?], members.z.map(metres).transpose()?, false);
    }
    if let (Some(longitude), Some(latitude)) = (members.longitude, members.latitude) {
        let degrees = |axis, raw: &RawValue| {
            geography::angle(source, axis, Field { value: &json::text(raw), place: raw.get() })
        };
        return located([degrees(0, longitude)?, degrees(1, latitude)?], None, true);
    }
    for inner in [members.position, members.location, members.properties].into_iter().flatten() {
        if depth < MAX_DEPTH
            && inner.get().starts_with('{')
            && let Some(location) = search(source, inner.get(), depth + 1)?
        {
            return Ok(Some(location));
        }
    }
    Ok(None)
}
