//! The HTML report.
//!
//! - This file: the sections, in order.
//! - `tables`: the numbers behind the charts.
//! - `left_out`: the runs that are in no mean.
//! - `provenance`: how to repeat the campaign.

mod left_out;
mod provenance;
mod tables;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use meshbed_campaign::Results;

use crate::charts::Charts;
use crate::figure::Figure;
use crate::svg;

/// When a chart has too many panels and is split, the report includes at most this many parts.
const MAX_PAGES: usize = 3;

/// The Content Security Policy. Even if some text were left unescaped, a browser would run no script and
/// fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub fn report(charts: &Charts<'_>) -> Markup {
    let results = charts.results;
    let losses = charts.losses();
    let left_out = left_out::table(results);
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (results.name) " – meshbed report" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                (header(results))
                nav {
                    @for (position, metric) in charts.featured.iter().enumerate() {
                        a href={ "#metric-" (position) } { (metric.label) }
                    }
                    @if !losses.is_empty() { a href="#losses" { "Causes of loss" } }
                    a href="#all" { "All metrics" }
                    @if !left_out.0.is_empty() { a href="#left-out" { "Runs left out" } }
                    a href="#repeat" { "Repeating the campaign" }
                }
                (figures(charts.overview().as_slice()))
                (tables::pooled(charts))
                @for (position, metric) in charts.featured.iter().enumerate() {
                    h2 id={ "metric-" (position) } { (metric.label) }
                    div.charts { @for pages in charts.of_metric(metric) { (figures(&pages)) } }
                    (tables::of_metric(charts, metric))
                }
                @if !losses.is_empty() {
                    h2 #losses { "Causes of loss" }
                    (figures(&losses))
                }
                h2 #all { "All metrics" }
                (tables::of_all_metrics(charts))
                (left_out)
                (left_out::failures(results))
                (provenance::how_to_repeat(results))
                (method())
            }
        }
    }
}

fn header(results: &Results) -> Markup {
    let count =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let completed: u32 = results.points.iter().map(|point| point.runs).sum();
    html! {
        h1 { (results.name) }
        @if let Some(description) = &results.description { p { (description) } }
        p.remark {
            "Campaign " (results.campaign) " on " (results.provenance.backend) ": "
            (count(results.points.len(), "point")) " × " (count(results.seeds.len(), "seed")) ", "
            (count(completed as usize, "run")) " completed"
            @if results.left_out.is_empty() { "." } @else { " and counted, " (results.left_out.len()) " left out." }
            @if let [protocol] = results.protocols_not_on_axes()[..] { " Protocol: " (protocol) "." }
        }
        @if results.failed > 0 {
            p.warning { a href="#failures" { (count(results.failed as usize, "run")) " failed" } ". Failed runs are left out of all results." }
        }
        @if results.missing > 0 {
            p.warning { "The campaign is " (results.status) ", with " (count(results.missing as usize, "run")) " yet to be made." }
        }
        @for warning in &results.warnings { p.warning { (warning) } }
        @for note in &results.notes { p.remark { "Note: " (note) "." } }
    }
}

fn figures(pages: &[Figure]) -> Markup {
    html! {
        @for page in pages.iter().take(MAX_PAGES) { figure { (svg::draw(page)) } }
        @if pages.len() > MAX_PAGES {
            p.remark {
                "Only the first " (MAX_PAGES) " of these " (pages.len()) " charts are here. "
                code { "meshbed report --charts" } " writes them all."
            }
        }
    }
}

fn method() -> Markup {
    html! {
        h2 { "Reading the results" }
        ul {
            li { "Each value is the mean over the seeds, ± half of its 95 % Student-t confidence interval." }
            li {
                "A difference is paired by seed, which cancels the variation between seeds. So two \
                 intervals can overlap even though their difference is clear."
            }
            li {
                "There is no correction for multiple comparisons. Among twenty differences that are \
                 truly zero, expect one to look clear."
            }
            li {
                "A run that failed, was disturbed, was excluded or has no value for a metric is left \
                 out, and the tables say so. A difference also leaves out the other run of that seed. \
                 Delay covers only delivered packets, so losing those on long paths lowers it."
            }
        }
    }
}
