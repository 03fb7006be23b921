//! A panel of labelled rows: dots with error bars, or stacked bars.

use maud::{Markup, html};
use meshbed_campaign::LOSS_CAUSES;

use super::style::{CAUSES, Style};
use super::text::{PLAIN, REMARK, RIGHT_ALIGNED};
use super::{Frame, Pixels, ceiling, estimate, grid_line};
use crate::figure::{Panel, Stack, Trace};
use crate::unit::rounded;

pub const HEIGHT: f64 = 19.0;

/// Row labels are drawn only if `label_room`, their available width, is given.
pub fn draw(frame: Frame, panel: &Panel, label_room: Option<f64>) -> Markup {
    let x = |value: f64| frame.left + panel.scale.share(value) * frame.width;
    let y = |row: usize| frame.top + (row as f64 + 0.5) * HEIGHT;
    html! {
        @for row in (0..panel.body.row_labels().len()).step_by(2) {
            rect x=(Pixels(frame.left)) y=(Pixels(y(row) - HEIGHT / 2.0)) width=(Pixels(frame.width))
                height=(HEIGHT) fill="#f6f6f6" {}
        }
        @for (value, _) in &panel.scale.ticks {
            (grid_line(*value, [[x(*value), frame.top], [x(*value), frame.bottom()]]))
        }
        (frame.x_axis(&panel.scale, x, &panel.value_title))
        @if let Some(room) = label_room {
            @for (row, label) in panel.body.row_labels().into_iter().enumerate() {
                (RIGHT_ALIGNED.write(frame.left - 8.0, y(row) + 4.0, room, label))
            }
        }
        @for (row, trace) in panel.body.traces().iter().enumerate() { (dot(frame, panel, trace, y(row))) }
        @for (row, stack) in panel.body.stacks().iter().enumerate() { (bar(frame, stack, x, y(row))) }
    }
}

fn dot(frame: Frame, panel: &Panel, trace: &Trace, y: f64) -> Markup {
    let place = |share: f64, offset: f64| [frame.left + share * frame.width, y + offset];
    html! {
        @if trace.marks.is_empty() { (remark(frame, y, "baseline")) }
        @for mark in &trace.marks {
            @if let Some(share) = mark.ceiling.map(|value| panel.scale.share(value)) {
                (ceiling(&[place(share, -7.0), place(share, 7.0)], false))
            }
            @if mark.mean.is_none() { (remark(frame, y, &mark.text)) }
            (estimate(mark, &trace.label, Style::of(trace.style), &panel.scale, place))
        }
    }
}

fn bar(frame: Frame, stack: &Stack, x: impl Fn(f64) -> f64, y: f64) -> Markup {
    let start = |part: usize| x(stack.parts[..part].iter().map(|(_, size)| size).sum());
    html! {
        @if stack.parts.is_empty() { (remark(frame, y, &stack.text)) }
        @for (part, (cause, size)) in stack.parts.iter().enumerate() {
            rect x=(Pixels(start(part))) y=(Pixels(y - 6.5)) height="13" fill=(CAUSES[*cause])
                width=(Pixels(start(part + 1) - start(part)))
            {
                title { (LOSS_CAUSES[*cause].1) ": " (rounded(*size, 2)) " %" }
            }
        }
        @if !stack.has_all_seeds { (PLAIN.write(frame.right() + 3.0, y + 6.0, 10.0, "*")) }
    }
}

fn remark(frame: Frame, y: f64, text: &str) -> Markup {
    REMARK.write(frame.left + 6.0, y + 4.0, frame.width, text)
}
