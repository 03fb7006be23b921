//! Models for stationary nodes.

use meshbed_input::document::{Table, Unit};
use meshbed_trace::{Position, Waypoint};

use super::{Member, Model, area, listed, random_point};
use crate::context::Context;
use crate::{Result, limits};

fn stationary(place: impl Fn(&mut Member) -> Position + 'static) -> Model {
    Model::Generated(Box::new(move |mut member| {
        Box::new(std::iter::once(Waypoint { time_s: 0.0, position: place(&mut member) }))
    }))
}

/// Any number of nodes, with no planned position.
pub(super) fn unplaced() -> Model {
    Model::Generated(Box::new(|_| Box::new(std::iter::empty())))
}

/// Places nodes at `positions`, or at random within `area`. With neither key, all nodes are at the
/// origin, except with real radios: those nodes get no position, because it is unknown.
pub(super) fn read_static(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    match (table.get("positions"), table.has("area")) {
        (Some(positions), true) => {
            Err(positions.error("and `area` both say where the nodes are", "keep one of them"))
        }
        (Some(positions), false) => listed::read_positions(&positions),
        (None, true) => {
            let area = area(table)?;
            Ok(stationary(move |member| random_point(area, &mut member.random)))
        }
        (None, false) if context.real_radio => Ok(unplaced()),
        (None, false) => Ok(stationary(|_| [0.0; 3])),
    }
}

pub(super) fn read_line(table: &mut Table, _: &mut Context<'_>) -> Result<Model> {
    let spacing_m = spacing(table)?;
    Ok(stationary(move |member| [member.index as f64 * spacing_m, 0.0, 0.0]))
}

/// Places nodes row by row. Without `columns`, the grid is as close to square as the count allows.
pub(super) fn read_grid(table: &mut Table, _: &mut Context<'_>) -> Result<Model> {
    let spacing_m = spacing(table)?;
    let columns = table
        .get("columns")
        .map(|columns| columns.integer(1..=limits::NODES as usize))
        .transpose()?;
    Ok(stationary(move |member| {
        let columns = columns.unwrap_or((member.count - 1).isqrt() + 1);
        [
            (member.index % columns) as f64 * spacing_m,
            (member.index / columns) as f64 * spacing_m,
            0.0,
        ]
    }))
}

fn spacing(table: &mut Table) -> Result<f64> {
    table.get_or_insert("spacing", 200).quantity(&[Unit("m", 1.0)], 0.0..=100_000.0)
}
