//! The legend, which explains a figure's colours and symbols.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};
use meshbed_campaign::LOSS_CAUSES;

use super::style::{CAUSES, Style};
use super::text::PLAIN;
use super::{Pixels, ceiling, segment};
use crate::figure::{Body, Figure};

const LINE_HEIGHT: f64 = 18.0;
const SYMBOL_WIDTH: f64 = 26.0;
const GAP: f64 = 16.0;

enum Symbol {
    Line(Style),
    Cause(usize),
    /// Vertical in a chart of rows, and horizontal in a chart of lines.
    Ceiling {
        is_vertical: bool,
    },
    Hollow,
    Cross,
    Star,
}

/// Draws the legend from its top left `corner`, wrapped to `width`. Also returns its height.
pub fn draw(figure: &Figure, corner: [f64; 2], width: f64) -> (Markup, f64) {
    let (mut x, mut lines) = (width, 0.0);
    let mut drawn = Vec::new();
    for (symbol, label) in entries(figure) {
        let room = PLAIN.width(label).min(width - SYMBOL_WIDTH);
        if x + SYMBOL_WIDTH + room > width {
            x = 0.0;
            lines += 1.0;
        }
        let (left, y) = (corner[0] + x, corner[1] + (lines - 0.5) * LINE_HEIGHT);
        drawn.extend([
            symbol.draw([left + 10.0, y]),
            PLAIN.write(left + SYMBOL_WIDTH, y + 4.0, room, label),
        ]);
        x += SYMBOL_WIDTH + room + GAP;
    }
    (html! { @for each in drawn { (each) } }, lines * LINE_HEIGHT)
}

/// Entries for only what the figure contains. Rows need none, as they have labels beside them.
fn entries(figure: &Figure) -> Vec<(Symbol, &str)> {
    let bodies = || figure.panels.iter().map(|panel| &panel.body);
    let (marks, stacks) = (|| bodies().flat_map(Body::marks), || bodies().flat_map(Body::stacks));
    let has_lines = bodies().any(|body| matches!(body, Body::Lines { .. }));
    let traces = bodies().flat_map(Body::traces).filter(|_| has_lines);
    let lines: BTreeMap<_, _> = traces.map(|trace| (trace.style, trace.label.as_str())).collect();
    let causes: BTreeSet<usize> =
        stacks().flat_map(|stack| &stack.parts).map(|part| part.0).collect();

    let lines = lines.into_iter().filter(|(style, _)| style.is_some());
    let mut entries: Vec<_> =
        lines.map(|(style, label)| (Symbol::Line(Style::of(style)), label)).collect();
    entries.extend(causes.into_iter().map(|cause| (Symbol::Cause(cause), LOSS_CAUSES[cause].1)));
    let symbols = [
        (
            marks().any(|mark| mark.ceiling.is_some()),
            Symbol::Ceiling { is_vertical: !has_lines },
            "reachable",
        ),
        (
            marks().any(|mark| mark.mean.is_some() && !mark.has_all_seeds),
            Symbol::Hollow,
            "some seeds have no value",
        ),
        (
            has_lines && marks().any(|mark| mark.mean.is_none()),
            Symbol::Cross,
            "no seed has a value",
        ),
        (stacks().any(|stack| !stack.has_all_seeds), Symbol::Star, "some seeds have no value"),
    ];
    entries.extend(
        symbols.into_iter().filter(|symbol| symbol.0).map(|(_, symbol, label)| (symbol, label)),
    );
    entries
}

impl Symbol {
    fn draw(&self, centre @ [x, y]: [f64; 2]) -> Markup {
        let across = [[x - 10.0, y], [x + 10.0, y]];
        match *self {
            Self::Line(style) => html! {
                (segment(across, style.colour))
                (style.marker(centre, true, None))
            },
            Self::Cause(cause) => html! {
                rect x=(Pixels(x - 4.0)) y=(Pixels(y - 6.0)) width="14" height="12" fill=(CAUSES[cause]) {}
            },
            Self::Ceiling { is_vertical: true } => {
                ceiling(&[[x + 6.0, y - 7.0], [x + 6.0, y + 7.0]], false)
            }
            Self::Ceiling { is_vertical: false } => ceiling(&across, true),
            Self::Hollow => Style::of(None).marker(centre, false, None),
            Self::Cross => Style::of(None).cross(centre, "no value"),
            Self::Star => PLAIN.write(x + 6.0, y + 6.0, SYMBOL_WIDTH, "*"),
        }
    }
}
