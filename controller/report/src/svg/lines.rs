//! A panel of lines with error bars, over a numeric axis.

use maud::{Markup, html};

use super::style::Style;
use super::text::{CENTRED, RIGHT_ALIGNED};
use super::{Frame, Pixels, ceiling, estimate, grid_line, path_data};
use crate::figure::{Mark, Panel, Trace};
use crate::scale::Scale;

/// The gap between the outermost marks and the sides of the frame.
const INSET: f64 = 16.0;
/// The horizontal offset between series, which keeps their error bars from overlapping.
const SERIES_OFFSET: f64 = 3.0;

pub fn draw(frame: Frame, panel: &Panel, axis: &str, along: &Scale, traces: &[Trace]) -> Markup {
    let x = |number: f64| frame.left + INSET + along.share(number) * (frame.width - 2.0 * INSET);
    let y = |share: f64| frame.bottom() - share * frame.height;
    // The continuous parts of a line. A mark without a value leaves a gap.
    let sections = |trace: &Trace, shift: f64, value: fn(&Mark) -> Option<f64>| {
        let place = |mark: &Mark| Some([x(mark.at) + shift, y(panel.scale.share(value(mark)?))]);
        let sections = trace.marks.split(|mark| value(mark).is_none());
        let sections = sections.map(|marks| marks.iter().filter_map(place).collect::<Vec<_>>());
        sections.filter(|places| places.len() > 1).collect::<Vec<_>>()
    };
    let mut ceilings: Vec<_> =
        traces.iter().flat_map(|trace| sections(trace, 0.0, |mark| mark.ceiling)).collect();
    ceilings.dedup();
    let axis = if along.is_logarithmic { format!("{axis}, logarithmic") } else { axis.to_owned() };
    html! {
        @for (value, label) in &panel.scale.ticks {
            @let y = y(panel.scale.share(*value));
            (grid_line(*value, [[frame.left, y], [frame.right(), y]]))
            (RIGHT_ALIGNED.write(frame.left - 5.0, y + 4.0, 44.0, label))
        }
        g transform={
            "translate(" (Pixels(frame.left - 44.0)) " " (Pixels(y(0.5))) ") rotate(-90)"
        } {
            (CENTRED.write(0.0, 0.0, frame.height + 50.0, &panel.value_title))
        }
        (frame.x_axis(along, x, &axis))
        @for places in &ceilings { (ceiling(places, true)) }
        @for (position, trace) in traces.iter().enumerate() {
            @let style = Style::of(trace.style);
            @let shift = (position as f64 - (traces.len() - 1) as f64 / 2.0) * SERIES_OFFSET;
            @for places in sections(trace, shift, |mark| mark.mean) {
                path d=(path_data(&places)) fill="none" stroke=(style.colour) stroke-width="1.5" {}
            }
            @for mark in &trace.marks {
                @let (x, label) = (x(mark.at) + shift, format!("{} at {}", trace.label, mark.at));
                @if mark.mean.is_none() {
                    (style.cross([x + shift, frame.bottom()], &format!("{label}: {}", mark.text)))
                }
                (estimate(mark, &label, style, &panel.scale, |share, offset| [x + offset, y(share)]))
            }
        }
    }
}
