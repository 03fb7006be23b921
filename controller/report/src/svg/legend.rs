//! What a figure's colours and signs stand for.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};
use meshbed_campaign::LOSS_CAUSES;

use super::style::{CAUSES, Style};
use super::text::PLAIN;
use super::{Pixels, ceiling, segment};
use crate::figure::{Body, Figure};

const LINE_HEIGHT: f64 = 18.0;
const SIGN_WIDTH: f64 = 26.0;
const GAP: f64 = 16.0;

enum Sign {
    Line(Style),
    Cause(usize),
    /// Upright among rows.
    Ceiling {
        is_upright: bool,
    },
    Hollow,
    Cross,
    Star,
}

/// The legend, from `corner` and wrapped to `width`, and its height.
pub fn draw(figure: &Figure, corner: [f64; 2], width: f64) -> (Markup, f64) {
    let (mut x, mut lines) = (width, 0.0);
    let mut drawn = Vec::new();
    for (sign, label) in entries(figure) {
        let room = PLAIN.width(label).min(width - SIGN_WIDTH);
        if x + SIGN_WIDTH + room > width {
            (x, lines) = (0.0, lines + 1.0);
        }
        let (left, y) = (corner[0] + x, corner[1] + (lines - 0.5) * LINE_HEIGHT);
        drawn.extend([
            sign.draw([left + 10.0, y]),
            PLAIN.write(left + SIGN_WIDTH, y + 4.0, room, label),
        ]);
        x += SIGN_WIDTH + room + GAP;
    }
    (html! { @for each in drawn { (each) } }, lines * LINE_HEIGHT)
}

/// Only what the figure holds. Rows have their labels beside them, and a lone line needs none.
fn entries(figure: &Figure) -> Vec<(Sign, &str)> {
    let bodies = || figure.panels.iter().map(|panel| &panel.body);
    let (marks, stacks) = (|| bodies().flat_map(Body::marks), || bodies().flat_map(Body::stacks));
    let has_lines = bodies().any(|body| matches!(body, Body::Lines { .. }));
    let traces = bodies().flat_map(Body::traces).filter(|_| has_lines);
    let lines: BTreeMap<_, _> = traces.map(|trace| (trace.style, trace.label.as_str())).collect();
    let causes: BTreeSet<usize> =
        stacks().flat_map(|stack| &stack.parts).map(|part| part.0).collect();

    let lines = lines.into_iter().filter(|(style, _)| style.is_some());
    let mut entries: Vec<_> =
        lines.map(|(style, label)| (Sign::Line(Style::of(style)), label)).collect();
    entries.extend(causes.into_iter().map(|cause| (Sign::Cause(cause), LOSS_CAUSES[cause].1)));
    let signs = [
        (
            marks().any(|mark| mark.ceiling.is_some()),
            Sign::Ceiling { is_upright: !has_lines },
            "reachable",
        ),
        (
            marks().any(|mark| mark.mean.is_some() && !mark.is_whole),
            Sign::Hollow,
            "some seeds have no value",
        ),
        (has_lines && marks().any(|mark| mark.mean.is_none()), Sign::Cross, "no seed has a value"),
        (stacks().any(|stack| !stack.is_whole), Sign::Star, "some seeds have no value"),
    ];
    entries.extend(signs.into_iter().filter(|sign| sign.0).map(|(_, sign, label)| (sign, label)));
    entries
}

impl Sign {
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
            Self::Ceiling { is_upright: true } => {
                ceiling(&[[x + 6.0, y - 7.0], [x + 6.0, y + 7.0]], false)
            }
            Self::Ceiling { is_upright: false } => ceiling(&across, true),
            Self::Hollow => Style::of(None).marker(centre, false, None),
            Self::Cross => Style::of(None).cross(centre, "no value"),
            Self::Star => PLAIN.write(x + 6.0, y + 6.0, SIGN_WIDTH, "*"),
        }
    }
}
