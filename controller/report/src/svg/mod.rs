//! Drawing figures as SVG, using only shapes and attributes that editors and PDF converters support.
//!
//! - This file: the title, and the grid of panels.
//! - `lines`, `rows`: the two kinds of panel.
//! - `legend`, `style`, `text`: the parts that both kinds use.

mod legend;
mod lines;
mod rows;
mod style;
mod text;

use std::fmt;

use maud::{Markup, html};

use crate::figure::{Body, Figure, Mark};
use crate::scale::Scale;
use style::{CEILING, GRID, INK, Style};
use text::{CENTRED, PLAIN, REMARK, TextStyle, xml_safe};

const MARGIN: f64 = 14.0;
const HEADING: f64 = 52.0;
const CAVEAT_HEIGHT: f64 = 14.0;
const PANEL_TITLE: f64 = 20.0;
/// The space below a panel, for its ticks and its axis title.
const X_AXIS_HEIGHT: f64 = 48.0;
const MAX_ROW_LABEL_WIDTH: f64 = 220.0;

/// A length, to a tenth of a pixel.
struct Pixels(f64);

impl fmt::Display for Pixels {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", (self.0 * 10.0).round() / 10.0)
    }
}

/// The part of a panel that lies within its axes.
#[derive(Debug, Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

pub fn draw(figure: &Figure) -> Markup {
    let labels = || figure.panels.iter().map(|panel| panel.body.row_labels());
    let row_count = labels().map(|labels| labels.len()).max().unwrap_or(0);
    let widest_label = labels().flatten().map(|label| PLAIN.width(label)).fold(0.0, f64::max);
    let label_room = widest_label.min(MAX_ROW_LABEL_WIDTH);
    let columns = figure.columns.max(1);
    // Rows are labelled once, at the far left. Line charts have a y axis to the left of each panel.
    let (before_all, before_each, width, height) = match (row_count, columns) {
        (0, 1) => (0.0, 60.0, 440.0, 250.0),
        (0, 2) => (0.0, 60.0, 320.0, 200.0),
        (0, _) => (0.0, 60.0, 230.0, 170.0),
        (rows, _) => {
            let width = [440.0, 310.0, 230.0, 176.0][columns.min(4) - 1];
            (label_room - 10.0, 18.0, width, rows as f64 * rows::HEIGHT)
        }
    };
    let pitch = before_each + width + 16.0;
    let inner_width = before_all + columns as f64 * pitch;
    let caveats = REMARK.wrap(&figure.caveats.join(" "), inner_width);
    let heading = HEADING + caveats.len() as f64 * CAVEAT_HEIGHT;
    let (legend, legend_height) = legend::draw(figure, [MARGIN, heading], inner_width);
    let has_titles = figure.panels.iter().any(|panel| !panel.title.is_empty());
    let head = 16.0 + if has_titles { PANEL_TITLE } else { 0.0 };
    let row_top =
        |row: usize| heading + legend_height + row as f64 * (head + height + X_AXIS_HEIGHT);
    let size =
        [inner_width + 2.0 * MARGIN, row_top(figure.panels.len().div_ceil(columns))].map(f64::ceil);

    let panels = figure.panels.iter().enumerate().map(|(position, panel)| {
        let (row, column) = (position / columns, position % columns);
        let left = MARGIN + before_all + column as f64 * pitch + before_each;
        let frame = Frame { left, top: row_top(row) + head, width, height };
        html! {
            @if has_titles {
                (TextStyle { is_bold: true, ..PLAIN }.write(left, frame.top - 9.0, width, &panel.title))
            }
            @match &panel.body {
                Body::Lines { axis, scale, traces } => (lines::draw(frame, panel, axis, scale, traces)),
                _ => (rows::draw(frame, panel, (column == 0).then_some(label_room))),
            }
        }
    });
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(size[0]) height=(size[1])
            viewBox={ "0 0 " (size[0]) " " (size[1]) } role="img" fill=(INK)
            font-family="Helvetica, Arial, sans-serif" font-size=(text::SIZE)
        {
            title { (xml_safe(&figure.title)) }
            rect width=(size[0]) height=(size[1]) fill="#fff" {}
            (TextStyle { size: 15.0, is_bold: true, ..PLAIN }.write(MARGIN, 25.0, inner_width, &figure.title))
            (REMARK.write(MARGIN, 42.0, inner_width, &figure.subtitle))
            @for (line, text) in (1..).zip(&caveats) {
                (REMARK.write(MARGIN, 42.0 + f64::from(line) * CAVEAT_HEIGHT, inner_width, text))
            }
            (legend)
            @for panel in panels { (panel) }
        }
    }
}

impl Frame {
    fn right(self) -> f64 {
        self.left + self.width
    }

    fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// Draws the x axis, with each tick of `scale` at its `place`. Ticks whose labels would overlap
    /// are skipped.
    fn x_axis(self, scale: &Scale, place: impl Fn(f64) -> f64, title: &str) -> Markup {
        let mut free_from = f64::MIN;
        let spaced = scale.ticks.iter().filter(|(value, label)| {
            let half = CENTRED.width(label) / 2.0 + 2.0;
            let is_free = place(*value) - half >= free_from;
            if is_free {
                free_from = place(*value) + half;
            }
            is_free
        });
        html! {
            (segment([[self.left, self.bottom()], [self.right(), self.bottom()]], INK))
            @for (value, label) in spaced {
                @let x = place(*value);
                (segment([[x, self.bottom()], [x, self.bottom() + 4.0]], INK))
                (CENTRED.write(x, self.bottom() + 17.0, 90.0, label))
            }
            (CENTRED.write(self.left + self.width / 2.0, self.bottom() + 34.0, self.width + 20.0, title))
        }
    }
}

/// The zero line is dark, because differences are read against it.
fn grid_line(value: f64, ends: [[f64; 2]; 2]) -> Markup {
    segment(ends, if value == 0.0 { INK } else { GRID })
}

fn segment(ends: [[f64; 2]; 2], colour: &str) -> Markup {
    html! { path d=(path_data(&ends)) stroke=(colour) {} }
}

fn ceiling(places: &[[f64; 2]], is_dashed: bool) -> Markup {
    html! {
        path d=(path_data(places)) fill="none" stroke=(CEILING) stroke-width="1.5"
            stroke-dasharray=[is_dashed.then_some("5 3")] {}
    }
}

fn path_data(places: &[[f64; 2]]) -> String {
    let places = places.iter().map(|[x, y]| format!("{} {}", Pixels(*x), Pixels(*y)));
    format!("M{}", places.collect::<Vec<_>>().join(" "))
}

/// Draws a mark with its error bar. `place` maps a position on the scale, from 0 to 1, and a sideways
/// offset to coordinates.
///
/// An error bar that extends beyond the scale is clipped at the edge, and has no cap there.
fn estimate(
    mark: &Mark,
    label: &str,
    style: Style,
    scale: &Scale,
    place: impl Fn(f64, f64) -> [f64; 2],
) -> Markup {
    let Some((mean, ends)) = mark.mean.zip(mark.ends()) else { return html! {} };
    let shares = ends.map(|end| scale.share(end));
    let caps = shares.into_iter().filter(|share| (0.0..=1.0).contains(share));
    let caps = caps.map(|share| path_data(&[place(share, -3.0), place(share, 3.0)]));
    let bar = path_data(&shares.map(|share| place(share.clamp(0.0, 1.0), 0.0)));
    html! {
        @if ends[0] < ends[1] {
            path d={ (bar) @for cap in caps { (cap) } } stroke=(style.colour) {}
        }
        (style.marker(place(scale.share(mean), 0.0), mark.has_all_seeds, Some(&format!("{label}: {}", mark.text))))
    }
}
