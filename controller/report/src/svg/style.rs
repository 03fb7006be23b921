//! Colours and markers. Series differ in both, so they can also be told apart in greyscale.

use maud::{Markup, html};
use meshbed_campaign::LOSS_CAUSES;

use super::Pixels;
use super::text::xml_safe;
use crate::layout::MAX_LINES;

pub const INK: &str = "#222";
pub const GRID: &str = "#e3e3e3";
pub const CEILING: &str = "#777";

/// Okabe and Ito's palette for colour-blind readers, with grey replacing yellow, which is faint on
/// white. Each colour is paired with a marker's SVG path, relative to the marker's centre.
const SERIES: [(&str, &str); MAX_LINES] = [
    ("#000000", "m-3.8 0a3.8 3.8 0 1 0 7.6 0a3.8 3.8 0 1 0-7.6 0z"),
    ("#0072b2", "m-3.4-3.4h6.8v6.8h-6.8z"),
    ("#d55e00", "m0-4.6 4.4 7.8h-8.8z"),
    ("#009e73", "m0-4.8 4.8 4.8-4.8 4.8-4.8-4.8z"),
    ("#cc79a7", "m0 4.6 4.4-7.8h-8.8z"),
    ("#e69f00", "m-1.5-4.4h3v2.9h2.9v3h-2.9v2.9h-3v-2.9h-2.9v-3h2.9z"),
    ("#56b4e9", "m4.6 0-7.8 4.4v-8.8z"),
    ("#808080", "m-4.6 0 7.8 4.4v-8.8z"),
];

/// Paul Tol's muted palette, also safe for colour-blind readers, in the order of [`LOSS_CAUSES`].
pub const CAUSES: [&str; LOSS_CAUSES.len()] = [
    "#332288", "#88ccee", "#cc6677", "#117733", "#ddcc77", "#882255", "#44aa99", "#999933",
    "#aa4499", "#bbbbbb",
];

#[derive(Debug, Clone, Copy)]
pub struct Style {
    pub colour: &'static str,
    outline: &'static str,
}

impl Style {
    /// Series without a style of their own all use the first style.
    pub fn of(series: Option<usize>) -> Self {
        let (colour, outline) = SERIES[series.unwrap_or(0) % MAX_LINES];
        Self { colour, outline }
    }

    /// The marker is hollow unless every seed contributed a value.
    pub fn marker(self, [x, y]: [f64; 2], has_all_seeds: bool, tooltip: Option<&str>) -> Markup {
        html! {
            path d={ "M" (Pixels(x)) " " (Pixels(y)) (self.outline) } stroke=(self.colour)
                fill=(if has_all_seeds { self.colour } else { "#fff" })
            {
                @if let Some(tooltip) = tooltip { title { (xml_safe(tooltip)) } }
            }
        }
    }

    /// The symbol for a point that has no value.
    pub fn cross(self, [x, y]: [f64; 2], tooltip: &str) -> Markup {
        html! {
            path d={ "M" (Pixels(x)) " " (Pixels(y)) "m-3-3 6 6m0-6-6 6" } stroke=(self.colour)
                stroke-width="1.5" { title { (xml_safe(tooltip)) } }
        }
    }
}
