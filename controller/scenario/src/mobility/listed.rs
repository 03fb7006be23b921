//! Positions and waypoints that are written out in the experiment.

use meshbed_input::document::{Field, Table};
use meshbed_trace::{Track, Waypoint};

use super::{ListedNode, Model, coordinates, point};
use crate::Result;
use crate::context::Context;
use crate::time::read_seconds;

/// Reads `positions`: a list of points, for nodes 0, 1 and so on.
pub(super) fn read_positions(positions: &Field) -> Result<Model> {
    let stationary = |(node, field): (usize, &Field)| {
        Ok(ListedNode {
            name: node.to_string(),
            position: node,
            track: Some(Track::still(point(field)?)),
            presence: None,
        })
    };
    let nodes: Vec<ListedNode> =
        positions.list().iter().enumerate().map(stationary).collect::<Result<_>>()?;
    if nodes.is_empty() {
        return Err(positions.expected("a point for each node, such as [[0, 0], [200, 0]]"));
    }
    Ok(Model::Points(nodes))
}

/// Reads `tracks`: a table from each node's name to its waypoints.
pub(super) fn read_waypoints(table: &mut Table, _: &mut Context<'_>) -> Result<Model> {
    let tracks = table.table_mut("tracks")?;
    let moving = |(position, (name, field)): (usize, (String, Field))| {
        Ok(ListedNode { name, position, track: Some(read_track(&field)?), presence: None })
    };
    let nodes: Vec<ListedNode> =
        tracks.fields().into_iter().enumerate().map(moving).collect::<Result<_>>()?;
    if nodes.is_empty() {
        return Err(tracks.error(
            "there are no tracks",
            "add a line such as: tracks.0 = [[\"0s\", 0, 0], [\"60s\", 300, 0]]",
        ));
    }
    Ok(Model::Named(nodes))
}

fn read_track(field: &Field) -> Result<Track> {
    let mut waypoints: Vec<Waypoint> = Vec::new();
    for entry in field.list() {
        let malformed = || entry.expected("[time, x, y] or [time, x, y, z] for each waypoint");
        let parts = entry.list();
        let (time, place) = parts.split_first().ok_or_else(malformed)?;
        let waypoint = Waypoint {
            position: coordinates(place).ok_or_else(malformed)?,
            time_s: read_seconds(time)?,
        };
        if waypoints.last().is_some_and(|last| last.time_s > waypoint.time_s) {
            return Err(time.error("goes back in time", "put the waypoints in order of time"));
        }
        waypoints.push(waypoint);
    }
    Track::new(waypoints).ok_or_else(|| field.expected("at least one waypoint"))
}
