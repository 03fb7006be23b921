//! Nodes that stand still.

use meshbed_trace::{Position, Waypoint};

use super::{Model, Walker, area, listed, somewhere_in};
use crate::document::{Section, Unit};
use crate::experiment::Context;
use crate::{Result, limits};

fn standing(place: impl Fn(&mut Walker) -> Position + 'static) -> Model {
    Model::Generated(Box::new(move |mut walker| {
        Box::new(std::iter::once(Waypoint { time_s: 0.0, position: place(&mut walker) }))
    }))
}

/// Any number of nodes, with no planned position.
pub(super) fn nowhere() -> Model {
    Model::Generated(Box::new(|_| Box::new(std::iter::empty())))
}

/// At the given positions, or scattered over an area, or else all in one spot. Real radios
/// are wherever their owner has put them, which is then not known.
pub(super) fn read_static(section: &mut Section<'_>, context: &mut Context<'_>) -> Result<Model> {
    match (section.get("positions"), section.has("area")) {
        (Some(positions), true) => {
            Err(positions.error("and `area` both say where the nodes are", "keep one of them"))
        }
        (Some(positions), false) => listed::read_positions(&positions),
        (None, true) => {
            let area = area(section)?;
            Ok(standing(move |walker| somewhere_in(area, &mut walker.random)))
        }
        (None, false) if context.real_radio => Ok(nowhere()),
        (None, false) => Ok(standing(|_| [0.0; 3])),
    }
}

pub(super) fn read_line(section: &mut Section<'_>, _: &mut Context<'_>) -> Result<Model> {
    let spacing_m = spacing(section)?;
    Ok(standing(move |walker| [walker.rank as f64 * spacing_m, 0.0, 0.0]))
}

/// Row by row, as near to a square as the count allows unless `columns` is given.
pub(super) fn read_grid(section: &mut Section<'_>, _: &mut Context<'_>) -> Result<Model> {
    let spacing_m = spacing(section)?;
    let columns = section
        .get("columns")
        .map(|columns| columns.whole(1..=limits::NODES as usize))
        .transpose()?;
    Ok(standing(move |walker| {
        let columns = columns.unwrap_or((walker.of - 1).isqrt() + 1);
        [
            (walker.rank % columns) as f64 * spacing_m,
            (walker.rank / columns) as f64 * spacing_m,
            0.0,
        ]
    }))
}

fn spacing(section: &mut Section<'_>) -> Result<f64> {
    section.or("spacing", 200).quantity(&[Unit("m", 1.0)], 0.0..=100_000.0)
}
