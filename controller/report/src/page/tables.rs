//! The tables of the numbers behind the charts.

use maud::{Markup, html};
use meshbed_campaign::{Difference, Metric, Point, Results, Verdict};

use crate::charts::{Charts, why_unknown};
use crate::pooled::{Runs, compared_pairs};
use crate::unit::Unit;

/// A table with more estimates than this starts collapsed.
const MAX_EXPANDED_ESTIMATES: usize = 40;
/// With more points than this, the table of all metrics is left out, as it would be most of the file.
const MAX_POINTS_IN_FULL: usize = 200;

/// Each point's estimate, and its difference from the baseline.
pub fn of_metric(charts: &Charts<'_>, metric: &Metric) -> Markup {
    let (results, unit) = (charts.results, charts.unit(metric));
    let has_baseline = results.points.iter().any(|point| point.baseline.is_some());
    let has_protocols = results.protocols_not_on_axes().len() > 1;
    let has_gaps =
        results.points.iter().any(|point| !results.remarks(point, &metric.key).is_empty());
    let table = html! {
        thead { tr {
            (axis_headings(results, has_protocols))
            th.number { "Mean (" (unit.name) ")" }
            th.number { "Runs" }
            @if has_baseline {
                th.number { "Difference (" (unit.of_differences().name) ")" }
                th.number { "Relative (%)" }
                th { "Against " (charts.baseline()) }
            }
            @if has_gaps { th { "Remarks on the runs" } }
        } }
        @for (position, point) in results.points.iter().enumerate() {
            @let estimate = point.estimates.get(&metric.key).copied().unwrap_or_default();
            tr {
                (axis_cells(results, position, has_protocols))
                (mean_cell(results, point, metric, &unit))
                td.number {
                    (estimate.n)
                    @if let Some(pairs) = point.differences.get(&metric.key).filter(|pairs| pairs.n != estimate.n) {
                        " (" (pairs.n) " paired)"
                    }
                }
                @if let Some(difference) = point.differences.get(&metric.key) {
                    (difference_cells(difference, &unit, ""))
                } @else if has_baseline {
                    td {} td {} td.remark { @if point.baseline.is_none() { "baseline" } }
                }
                @if has_gaps { td { (results.remarks(point, &metric.key)) } }
            }
        }
    };
    collapsible(results.points.len(), table)
}

pub fn of_all_metrics(charts: &Charts<'_>) -> Markup {
    let results = charts.results;
    if results.points.len() > MAX_POINTS_IN_FULL {
        return html! {
            p { "There are too many points for a table. " code { "meshbed report --csv" } " has every metric of every run." }
        };
    }
    let has_protocols = results.protocols_not_on_axes().len() > 1;
    let units: Vec<Unit> = results.metrics.iter().map(|metric| charts.unit(metric)).collect();
    let table = html! {
        thead { tr {
            (axis_headings(results, has_protocols))
            @for (metric, unit) in results.metrics.iter().zip(&units) {
                th.number { (metric.label) " (" (unit.name) ")" }
            }
        } }
        @for (position, point) in results.points.iter().enumerate() { tr {
            (axis_cells(results, position, has_protocols))
            @for (metric, unit) in results.metrics.iter().zip(&units) { (mean_cell(results, point, metric, unit)) }
        } }
    };
    collapsible(results.points.len() * results.metrics.len(), table)
}

/// The table of differences averaged over the x axis. Empty unless the charts have lines to compare.
pub fn pooled(charts: &Charts<'_>) -> Markup {
    let (results, facets) = (charts.results, &charts.layout.facets);
    let Some(along) = charts.layout.x_axis else { return html! {} };
    let pairs = facets.iter().flat_map(|facet| {
        compared_pairs(results, facet).into_iter().map(move |pair| (facet, pair))
    });
    let pairs: Vec<_> = pairs.collect();
    if pairs.is_empty() {
        return html! {};
    }
    let runs = Runs::new(results);
    let units: Vec<Unit> = charts.featured.iter().map(|metric| charts.unit(metric)).collect();
    let table = html! {
        thead { tr {
            th { "Metric" } th.number { "First" } th.number { "Second" } th.number { "Seeds" }
            th.number { "Difference" } th.number { "Relative (%)" } th { "The first is" }
        } }
        @for (facet, (own, other)) in &pairs {
            tr.group { th colspan="7" {
                (own.label) " against " (other.label)
                @if !facet.title.is_empty() { " (" (facet.title) ")" }
            } }
            @for (metric, unit) in charts.featured.iter().zip(&units) {
                @let pooled = runs.pool(&results.seeds, metric, own, other);
                tr {
                    td { (metric.label) " (" (unit.name) ")" }
                    td.number { (unit.write(pooled.own.mean, pooled.own.ci95)) }
                    td.number { (unit.write(pooled.other.mean, pooled.other.ci95)) }
                    td.number { (pooled.difference.n) }
                    (difference_cells(&pooled.difference, unit, if metric.is_share() { " points" } else { "" }))
                }
            }
        }
    };
    html! {
        h2 { "Averages over " (along.label) }
        p.remark {
            "Each seed's runs are averaged first, over the steps at which both sides have a value. \
             The intervals are over the seeds."
        }
        (collapsible(pairs.len() * charts.featured.len(), table))
    }
}

fn collapsible(estimates: usize, table: Markup) -> Markup {
    html! {
        details open[estimates <= MAX_EXPANDED_ESTIMATES] { summary { "Table" } div.scrolls { table { (table) } } }
    }
}

fn axis_headings(results: &Results, has_protocols: bool) -> Markup {
    html! {
        @for axis in &results.axes { th { (axis.label) } }
        @if has_protocols { th { "Runs as" } }
    }
}

fn axis_cells(results: &Results, point: usize, has_protocols: bool) -> Markup {
    html! {
        @for label in results.labels(&results.points[point]) { td { (label) } }
        @if has_protocols { td { (results.protocol_label(point)) } }
    }
}

fn mean_cell(results: &Results, point: &Point, metric: &Metric, unit: &Unit) -> Markup {
    let estimate = point.estimates.get(&metric.key).filter(|estimate| estimate.mean.is_some());
    html! {
        @match estimate {
            Some(estimate) => td.number { (unit.write(estimate.mean, estimate.ci95)) },
            None => td.number.remark { (why_unknown(results, point)) },
        }
    }
}

fn difference_cells(difference: &Difference, unit: &Unit, suffix: &str) -> Markup {
    let class = match difference.verdict {
        Verdict::Better => "better",
        Verdict::Worse => "worse",
        Verdict::Higher | Verdict::Lower => "clear",
        _ => "remark",
    };
    html! {
        td.number {
            (unit.write_signed(difference.mean, difference.ci95))
            @if difference.mean.is_some() { (suffix) }
        }
        td.number { (Unit::percent().write_signed(difference.relative, difference.relative_ci95)) }
        td class=(class) { (difference.verdict) }
    }
}
