//! Charts and HTML reports of a campaign's results.
//!
//! - `layout`: which axis of the sweep gives the series, which runs along a chart, and which gives
//!   its panels.
//! - `charts`: the charts that a campaign gets, as a `figure` each.
//! - `svg`: how a figure is drawn, on a `scale`.
//! - `unit`: figures as people read them.
//! - `pooled`: differences averaged along a chart.
//! - `page`: the report.
//!
//! All markup is written through `maud`, which escapes every text that it is given.

mod charts;
mod figure;
mod layout;
mod page;
mod pooled;
mod scale;
mod svg;
mod unit;

use meshbed_campaign::Results;

use charts::Charts;

/// A chart that stands alone.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chart {
    /// A file's stem, of lowercase letters, digits, `_` and `-`. No two charts share one.
    pub name: String,
    /// What it shows.
    pub title: String,
    /// An SVG document that refers to nothing outside itself.
    pub svg: String,
}

/// The report: one HTML document, with no script and no outside resource.
pub fn html(results: &Results) -> String {
    page::report(&Charts::new(results)).into_string()
}

/// An overview, each featured metric with its differences from the baseline, and the causes of loss.
///
/// A chart with too many panels goes on in further ones, whose names end in `-2`, `-3` and so on.
pub fn charts(results: &Results) -> Vec<Chart> {
    let chart = |figure: figure::Figure| Chart {
        svg: svg::draw(&figure).into_string(),
        name: figure.name,
        title: figure.title,
    };
    Charts::new(results).all().into_iter().map(chart).collect()
}
