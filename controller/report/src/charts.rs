//! Choosing a campaign's charts, and the data in each.

use std::collections::BTreeSet;

use meshbed_campaign::{LOSS_CAUSES, Metric, Point, PointCounts, Results};

use crate::caveats;
use crate::figure::{Body, Figure, Mark, Panel, Stack, Trace};
use crate::layout::{Facet, Layout, MAX_LINES, Series};
use crate::scale::Scale;
use crate::unit::Unit;

/// The most panels in one chart. Further panels continue in another chart.
const MAX_PANELS: usize = 12;
const MAX_COLUMNS: usize = 4;

pub struct Charts<'a> {
    pub results: &'a Results,
    pub layout: Layout<'a>,
    /// The featured metrics, without duplicates.
    pub featured: Vec<&'a Metric>,
    caveats: Vec<String>,
}

impl<'a> Charts<'a> {
    pub fn new(results: &'a Results) -> Self {
        let mut featured: Vec<&Metric> = Vec::new();
        for metric in results.featured.iter().filter_map(|key| results.metric(key)) {
            if !featured.contains(&metric) {
                featured.push(metric);
            }
        }
        Self {
            results,
            layout: Layout::new(results),
            featured,
            caveats: caveats::of_charts(results),
        }
    }

    pub fn all(&self) -> Vec<Figure> {
        let metrics = self.featured.iter().flat_map(|metric| self.of_metric(metric)).flatten();
        self.overview().into_iter().chain(metrics).chain(self.losses()).collect()
    }

    /// One chart of the first featured metrics: six with one panel each, or, if there are several
    /// facets, two with a row of panels each.
    pub fn overview(&self) -> Option<Figure> {
        let facets = self.layout.facets.len();
        if self.featured.len() < 2 || !(1..=MAX_COLUMNS).contains(&facets) {
            return None;
        }
        let metrics = self.featured.iter().take(if facets == 1 { 6 } else { 2 });
        let panels = metrics.flat_map(|metric| self.means(metric)).collect();
        let title = format!("{} at a glance", self.results.name);
        let figure = self.pages("overview", &title, &self.sample_note(), panels).pop()?;
        Some(if facets > 1 { Figure { columns: facets, ..figure } } else { figure })
    }

    /// The charts of a metric's means, and the charts of its differences from the baseline.
    pub fn of_metric(&self, metric: &Metric) -> [Vec<Figure>; 2] {
        let is_safe = |letter: char| matches!(letter, 'a'..='z' | '0'..='9' | '_');
        let name = metric.key.replace(|letter| !is_safe(letter), "-");
        let title = format!("{}: difference from {}", metric.label, self.baseline());
        let paired = format!("Paired by seed. {}", self.sample_note());
        [
            self.pages(&name, &metric.label, &self.sample_note(), self.means(metric)),
            self.pages(&format!("{name}-difference"), &title, &paired, self.differences(metric)),
        ]
    }

    /// The charts of the causes of loss. Empty if no packet was lost.
    pub fn losses(&self) -> Vec<Figure> {
        let bodies: Vec<Vec<Stack>> =
            self.layout.facets.iter().map(|facet| self.stacks(facet)).collect();
        if bodies.iter().flatten().all(|stack| stack.parts.is_empty()) {
            return Vec::new();
        }
        let total = |stack: &Stack| stack.parts.iter().map(|(_, size)| size).sum();
        let scale = Scale::from_zero(bodies.iter().flatten().map(total));
        let panels = self.layout.facets.iter().zip(bodies).map(|(facet, stacks)| Panel {
            title: facet.title.clone(),
            value_title: "Lost (% of offered)".to_owned(),
            scale: scale.clone(),
            body: Body::Stacks(stacks),
        });
        let along = self.layout.x_axis.map(|axis| format!(" Numbers: {}.", axis.label));
        let subtitle = format!("Means over {}.{}", self.seeds(), along.unwrap_or_default());
        self.pages("losses", "Causes of loss", &subtitle, panels.collect())
    }

    /// The display unit of a metric, which is the same in all charts and tables.
    pub fn unit(&self, metric: &Metric) -> Unit {
        let means = self.results.points.iter().filter_map(|point| point.estimates.get(&metric.key));
        Unit::fitting(metric, means.filter_map(|estimate| estimate.mean))
    }

    /// The baseline's name: the labels of its values on the axes.
    pub fn baseline(&self) -> String {
        let labels = self.results.axes.iter().filter_map(|axis| {
            let wanted = self.results.baseline.get(&axis.key)?;
            Some(axis.values.iter().find(|value| value.value == *wanted)?.label.as_str())
        });
        let labels = labels.collect::<Vec<_>>().join(", ");
        if labels.is_empty() { "the baseline".to_owned() } else { labels }
    }

    fn seeds(&self) -> String {
        match self.results.seeds.len() {
            1 => "one seed".to_owned(),
            count => format!("{count} seeds"),
        }
    }

    fn sample_note(&self) -> String {
        match self.results.seeds.len() {
            1 => "One seed, so no intervals.".to_owned(),
            _ => format!("Means over {}, with 95 % intervals.", self.seeds()),
        }
    }

    fn means(&self, metric: &Metric) -> Vec<Panel> {
        let unit = self.unit(metric);
        let definition = metric.definition();
        let ceiling_key = definition.as_ref().and_then(|definition| definition.ceiling.as_ref());
        let mark = |at, point: &Point| {
            let estimate = point.estimates.get(&metric.key).copied().unwrap_or_default();
            let ceiling = ceiling_key.and_then(|key| point.estimates.get(key));
            Some(Mark {
                ceiling: unit.convert(ceiling.and_then(|ceiling| ceiling.mean)),
                ..self.mark(at, point, &unit, (estimate.mean, estimate.ci95, estimate.n))
            })
        };
        // No metric is negative or above its maximum, so intervals are clipped to that range.
        let maximum = definition.as_ref().and_then(|definition| definition.maximum);
        let limit = unit.convert(maximum).unwrap_or(f64::MAX);
        self.panels(format!("{} ({})", metric.label, unit.name), [0.0, limit], mark)
    }

    /// Panels of the differences from the baseline, or none if there is no baseline. Differences are
    /// relative, except for shares and when a baseline's mean is zero.
    fn differences(&self, metric: &Metric) -> Vec<Panel> {
        if self.results.points.iter().all(|point| point.baseline.is_none()) {
            return Vec::new();
        }
        let mut all =
            self.results.points.iter().filter_map(|point| point.differences.get(&metric.key));
        let is_relative =
            !metric.is_share() && all.all(|each| each.mean.is_none() || each.relative.is_some());
        let unit = if is_relative { Unit::percent() } else { self.unit(metric).of_differences() };
        let mark = |at, point: &Point| {
            point.baseline?;
            let estimate = point.differences.get(&metric.key).map(|each| match is_relative {
                true => (each.relative, each.relative_ci95, each.n),
                false => (each.mean, each.ci95, each.n),
            });
            Some(self.mark(at, point, &unit, estimate.unwrap_or_default()))
        };
        self.panels(format!("Difference ({})", unit.name), [f64::MIN, f64::MAX], mark)
    }

    fn mark(
        &self,
        at: f64,
        point: &Point,
        unit: &Unit,
        (mean, ci95, n): (Option<f64>, Option<f64>, u32),
    ) -> Mark {
        let mut text = match unit.convert(mean) {
            Some(_) => format!("{} {}, n = {n}", unit.write(mean, ci95), unit.name),
            None => why_unknown(self.results, point).to_owned(),
        };
        if self.results.counts(point) != PointCounts::default() {
            text += &format!(" ({})", self.results.remarks(point, ""));
        }
        let (mean, ci95) = (unit.convert(mean), unit.convert(ci95));
        Mark {
            at,
            mean,
            ci95,
            ceiling: None,
            has_all_seeds: n as usize == self.results.seeds.len(),
            text,
        }
    }

    /// A panel for each facet in which `mark` yields anything. All share one scale, within `limits`.
    fn panels(
        &self,
        value_title: String,
        limits: [f64; 2],
        mark: impl Fn(f64, &Point) -> Option<Mark>,
    ) -> Vec<Panel> {
        let has_styles = self.layout.series_axis.is_none_or(|axis| axis.values.len() <= MAX_LINES);
        let numbers = self.layout.x_axis.iter().flat_map(|axis| &axis.values);
        let along = Scale::through(&numbers.filter_map(|value| value.number).collect::<Vec<_>>());
        let trace = |series: &Series| {
            let points = series.points.iter();
            let marks = points.filter_map(|(at, point)| mark(*at, &self.results.points[*point]));
            let style = has_styles.then_some(series.step);
            Trace { label: series.label.clone(), style, marks: marks.collect() }
        };
        // Panels share their row labels, so a series must appear in all of them or in none.
        let all_series = self.layout.facets.iter().flat_map(|facet| &facet.series);
        let marked = all_series.filter(|series| !trace(series).marks.is_empty());
        let shown: BTreeSet<usize> = marked.map(|series| series.step).collect();
        let bodies = self.layout.facets.iter().map(|facet| {
            let series = facet.series.iter().filter(|series| shown.contains(&series.step));
            let traces = series.map(trace).collect();
            let body = match self.layout.x_axis {
                Some(axis) => {
                    Body::Lines { axis: axis.label.clone(), scale: along.clone(), traces }
                }
                None => Body::Dots(traces),
            };
            (facet.title.clone(), body)
        });
        let bodies: Vec<_> = bodies.filter(|(_, body)| body.marks().next().is_some()).collect();
        let marks = bodies.iter().flat_map(|(_, body)| body.marks());
        let ends = marks.flat_map(|mark| mark.ends().into_iter().flatten().chain(mark.ceiling));
        let scale = Scale::from_zero(ends.map(|end| end.clamp(limits[0], limits[1])));
        let panel = |(title, body)| Panel {
            title,
            value_title: value_title.clone(),
            scale: scale.clone(),
            body,
        };
        bodies.into_iter().map(panel).collect()
    }

    /// A row for each point of a facet.
    fn stacks(&self, facet: &Facet) -> Vec<Stack> {
        let members = facet.series.iter().flat_map(|series| {
            series.points.iter().map(move |(at, point)| (series, *at, &self.results.points[*point]))
        });
        let stack = members.map(|(series, at, point)| {
            let shares = LOSS_CAUSES.map(|(cause, _)| {
                Unit::percent().convert(point.estimates.get(&format!("loss_share.{cause}"))?.mean)
            });
            let parts =
                shares.iter().enumerate().filter_map(|(cause, share)| Some((cause, (*share)?)));
            let is_known = shares.iter().any(Option::is_some);
            Stack {
                label: match (self.layout.series_axis, self.layout.x_axis) {
                    (_, None) => series.label.clone(),
                    (None, Some(_)) => at.to_string(),
                    (Some(_), Some(_)) => format!("{}, {at}", series.label),
                },
                parts: parts.filter(|(_, share)| *share > 0.0).collect(),
                has_all_seeds: !is_known || point.runs as usize == self.results.seeds.len(),
                text: if is_known { "none lost" } else { why_unknown(self.results, point) }
                    .to_owned(),
            }
        });
        stack.collect()
    }

    fn pages(&self, name: &str, title: &str, subtitle: &str, panels: Vec<Panel>) -> Vec<Figure> {
        let count = panels.len().div_ceil(MAX_PANELS);
        let columns = match panels.len() {
            4 if matches!(panels[0].body, Body::Lines { .. }) => 2,
            few @ ..=MAX_COLUMNS => few,
            _ => 3,
        };
        let mut panels = panels.into_iter();
        let page = |number| Figure {
            name: if number == 1 { name.to_owned() } else { format!("{name}-{number}") },
            title: if count == 1 {
                title.to_owned()
            } else {
                format!("{title} ({number} of {count})")
            },
            subtitle: subtitle.to_owned(),
            caveats: self.caveats.clone(),
            columns,
            panels: panels.by_ref().take(MAX_PANELS).collect(),
        };
        (1..=count).map(page).collect()
    }
}

/// Why a point has no value.
pub fn why_unknown(results: &Results, point: &Point) -> &'static str {
    match (point, results.counts(point)) {
        (Point { runs: 1.., .. }, _) => "no value",
        (Point { failed: 1.., .. }, _) => "failed",
        (_, PointCounts { disturbed: 1.., .. }) => "disturbed",
        (_, PointCounts { excluded: 1.., .. }) => "excluded",
        _ => "not run",
    }
}
