//! Charts and HTML reports of a campaign's results.
//!
//! - `layout`: which axis of the sweep gives a chart's series, which gives its x axis, and which
//!   give its panels.
//! - `charts`: choosing a campaign's charts. Each is described by a `figure`.
//! - `caveats`: what every chart says about runs that are left out, and about movement.
//! - `svg`: drawing a figure. `scale` maps values to positions.
//! - `unit`: display units and rounding.
//! - `pooled`: differences averaged over a chart's x axis.
//! - `page`: the HTML report.
//!
//! All markup is written through `maud`, which escapes all text.
//!
//! # Example
//!
//! Write the report and the charts of campaign 1.
//!
//! ```no_run
//! use meshbed_campaign::Results;
//! use meshbed_store::Store;
//!
//! let store = Store::open_existing("meshbed.db".as_ref())?;
//! let results = Results::load(&store, 1)?;
//! std::fs::write("report.html", meshbed_report::html(&results))?;
//! for chart in meshbed_report::charts(&results) {
//!     std::fs::write(format!("{}.svg", chart.name), chart.svg)?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caveats;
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

/// A stand-alone chart.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chart {
    /// A unique file name without extension, made of lowercase letters, digits, `_` and `-`.
    pub name: String,
    /// The chart's title.
    pub title: String,
    /// An SVG document that refers to nothing outside itself.
    pub svg: String,
}

/// The report: one HTML document, with no script and no outside resource.
pub fn html(results: &Results) -> String {
    page::report(&Charts::new(results)).into_string()
}

/// Every chart: an overview, each featured metric with its differences from the baseline, and the
/// causes of loss.
///
/// A chart with too many panels continues in further charts, whose names end in `-2`, `-3` and so on.
pub fn charts(results: &Results) -> Vec<Chart> {
    let chart = |figure: figure::Figure| Chart {
        svg: svg::draw(&figure).into_string(),
        name: figure.name,
        title: figure.title,
    };
    Charts::new(results).all().into_iter().map(chart).collect()
}
