//! The report.
//!
//! - This file: its sections, in order.
//! - `tables`: the figures behind the charts.
//! - `provenance`: what went wrong, and how to repeat the campaign.

mod provenance;
mod tables;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use meshbed_campaign::Results;

use crate::charts::Charts;
use crate::figure::Figure;
use crate::svg;

/// Of the charts that one with too many panels is split into, the report holds this many.
const MOST_PAGES: usize = 3;

/// Should anything slip through unescaped, a browser still runs and fetches nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub fn report(charts: &Charts<'_>) -> Markup {
    let results = charts.results;
    let losses = charts.losses();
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
                    a href="#repeat" { "Repeating it" }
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
                (provenance::failures(results))
                (provenance::recipe(results))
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
            (count(completed as usize, "run")) " completed."
        }
        @if results.failed > 0 {
            p.warning { a href="#failures" { (count(results.failed as usize, "run")) " failed" } ". No figure includes a failed run." }
        }
        @if results.missing > 0 {
            p.warning { "The campaign is " (results.status) ", with " (count(results.missing as usize, "run")) " yet to be made." }
        }
        @for warning in &results.warnings { p.warning { (warning) } }
    }
}

fn figures(pages: &[Figure]) -> Markup {
    html! {
        @for page in pages.iter().take(MOST_PAGES) { figure { (svg::draw(page)) } }
        @if pages.len() > MOST_PAGES {
            p.remark {
                "Only the first " (MOST_PAGES) " of these " (pages.len()) " charts are here. "
                code { "meshbed report --charts" } " writes them all."
            }
        }
    }
}

fn method() -> Markup {
    html! {
        h2 { "Reading the figures" }
        ul {
            li { "A figure is the mean over the seeds, ± half of its 95 % Student-t interval." }
            li {
                "A difference is taken seed by seed, so the luck of each seed's world cancels. Two \
                 intervals can overlap although their difference is clear."
            }
            li {
                "Each interval stands alone. Among twenty differences that are truly zero, expect \
                 one to look clear."
            }
            li {
                "A run that failed, or that has no value for a metric, is counted and left out. \
                 Delay covers only the packets that arrived, so losing the far ones lowers it."
            }
        }
    }
}
