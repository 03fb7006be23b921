//! A campaign's runs and points as tidy CSV.

use std::collections::HashMap;
use std::io::Write;

use crate::{Metric, Point, Results};

/// The columns of the runs before the axis columns.
const LEADING: [&str; 5] = ["campaign", "run", "status", "point", "seed"];
/// The columns of the runs after the metric columns.
const TRAILING: [&str; 5] = ["energy_source", "backend", "version", "failed_attempts", "error"];
/// The last columns of the runs. Unlike the others, their names are also allowed for axes.
const QUALITY: [&str; 6] =
    ["protocol_label", "disturbed", "left_out", "left_out_reason", "other_runs", "warnings"];
/// The columns of the points after the axis columns.
const OF_POINTS: [&str; 23] = [
    "protocol_label",
    "metric",
    "unit",
    "mean",
    "ci95",
    "sd",
    "n",
    "nulls",
    "failed",
    "missing",
    "excluded",
    "disturbed",
    "disturbed_replaced",
    "disturbed_counted",
    "fixed_movement",
    "baseline",
    "pairs",
    "difference",
    "difference_ci95",
    "relative",
    "relative_ci95",
    "verdict",
    "backend",
];

/// Whether a name is reserved for a column of the runs, so that no axis can have it.
pub(crate) fn is_column(name: &str) -> bool {
    LEADING.contains(&name) || TRAILING.contains(&name) || Metric::find(name).is_some()
}

impl Results {
    /// Writes a row for each point and seed that has a run, with a column for each axis and metric.
    /// Unknown values are empty cells, and so are the metrics of a run that is left out.
    pub fn write_csv(&self, out: impl Write) -> std::io::Result<()> {
        let mut table = Table(csv::Writer::from_writer(out));
        let metrics = self.metrics.iter().map(|metric| metric.key.clone());
        table.write(&[
            &LEADING.map(str::to_owned),
            &self.axis_titles(&QUALITY),
            &metrics.collect::<Vec<_>>(),
            &TRAILING.map(str::to_owned),
            &QUALITY.map(str::to_owned),
        ])?;
        let mut left_out: HashMap<_, Vec<_>> = HashMap::new();
        for run in &self.left_out {
            left_out.entry((run.point, run.seed)).or_default().push(run);
        }
        for row in &self.rows {
            let (Some(run), Some(status), Some(point)) =
                (row.run, row.status, self.points.get(row.point))
            else {
                continue;
            };
            let leading = [
                self.campaign.to_string(),
                run.to_string(),
                status.to_string(),
                row.point.to_string(),
                row.seed.to_string(),
            ];
            let value = |metric: &Metric| cell(row.values.get(&metric.key).copied().flatten());
            let values: Vec<String> = self.metrics.iter().map(value).collect();
            let trailing = [
                cell(row.energy_source.as_ref()),
                self.provenance.backend.to_string(),
                self.provenance.version.clone(),
                row.failed_attempts.to_string(),
                cell(row.error.as_ref()),
            ];
            let of_slot = || left_out.get(&(row.point, row.seed)).into_iter().flatten();
            let own = of_slot().find(|other| other.run == run);
            let others = of_slot().filter(|other| other.run != run);
            let others = others.map(|other| format!("{} {}", other.run, other.cause));
            let quality = [
                self.protocol_label(row.point).to_owned(),
                row.disturbed.to_string(),
                cell(own.map(|own| own.cause)),
                cell(own.map(|own| &own.reason)),
                others.collect::<Vec<_>>().join("; "),
                row.warnings.join("; "),
            ];
            table.write(&[&leading, &self.axis_cells(point), &values, &trailing, &quality])?;
        }
        table.0.flush()
    }

    /// Writes a row for each point and metric, with its estimate, its difference from the baseline,
    /// and the counts of the runs that are left out.
    pub fn write_points_csv(&self, out: impl Write) -> std::io::Result<()> {
        let mut table = Table(csv::Writer::from_writer(out));
        let leading = ["campaign", "point"].map(str::to_owned);
        table.write(&[&leading, &self.axis_titles(&OF_POINTS), &OF_POINTS.map(str::to_owned)])?;
        for (position, point) in self.points.iter().enumerate() {
            let leading = [self.campaign.to_string(), position.to_string()];
            let axes = self.axis_cells(point);
            for metric in &self.metrics {
                table.write(&[&leading, &axes, &self.point_cells(position, metric)])?;
            }
        }
        table.0.flush()
    }

    fn point_cells(&self, position: usize, metric: &Metric) -> [String; OF_POINTS.len()] {
        let point = &self.points[position];
        let estimate = point.estimates.get(&metric.key).copied().unwrap_or_default();
        let difference = point.differences.get(&metric.key);
        let counts = self.counts(point);
        [
            self.protocol_label(position).to_owned(),
            metric.key.clone(),
            metric.unit.clone(),
            cell(estimate.mean),
            cell(estimate.ci95),
            cell(estimate.sd),
            estimate.n.to_string(),
            estimate.nulls.to_string(),
            point.failed.to_string(),
            point.missing.to_string(),
            counts.excluded.to_string(),
            counts.disturbed.to_string(),
            counts.disturbed_replaced.to_string(),
            counts.disturbed_counted.to_string(),
            self.fixed_movement.binary_search(&position).is_ok().to_string(),
            cell(point.baseline),
            cell(difference.map(|difference| difference.n)),
            cell(difference.and_then(|difference| difference.mean)),
            cell(difference.and_then(|difference| difference.ci95)),
            cell(difference.and_then(|difference| difference.relative)),
            cell(difference.and_then(|difference| difference.relative_ci95)),
            cell(difference.map(|difference| difference.verdict)),
            self.provenance.backend.to_string(),
        ]
    }

    /// An axis that has the name of one of the `other` columns gets the prefix `axis.`.
    fn axis_titles(&self, other: &[&str]) -> Vec<String> {
        let title = |key: &str| format!("{}{key}", if other.contains(&key) { "axis." } else { "" });
        self.axes.iter().map(|axis| title(&axis.key)).collect()
    }

    /// A name is written as the campaign gives it, so that scripts can select a protocol by its name.
    fn axis_cells(&self, point: &Point) -> Vec<String> {
        let steps = self.axes.iter().zip(&point.coordinates);
        let values = steps.filter_map(|(axis, step)| axis.values.get(*step));
        let texts = values.map(|value| value.value.as_str().unwrap_or(&value.label));
        texts.map(|text| text.replace(char::is_control, " ")).collect()
    }
}

struct Table<W: Write>(csv::Writer<W>);

impl<W: Write> Table<W> {
    /// Writes one row, which consists of the cells of all `parts`.
    fn write(&mut self, parts: &[&[String]]) -> std::io::Result<()> {
        let cells = parts.concat().into_iter().map(escape_formula);
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => std::io::Error::other(format!("{other:?}")),
        })
    }
}

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Prefixes `'` to text that a spreadsheet would run as a formula, even after trimming whitespace.
fn escape_formula(cell: String) -> String {
    let is_formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && !cell.parse().is_ok_and(f64::is_finite) { format!("'{cell}") } else { cell }
}
