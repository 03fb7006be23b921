//! A campaign's runs as tidy CSV.

use std::io::Write;

use crate::{Metric, Results};

/// The columns before the axis columns.
const LEADING: [&str; 5] = ["campaign", "run", "status", "point", "seed"];
/// The columns after the metric columns.
const TRAILING: [&str; 5] = ["energy_source", "backend", "version", "failed_attempts", "error"];

/// Whether the CSV can have a column of this name that is not an axis.
pub(crate) fn is_column(name: &str) -> bool {
    LEADING.contains(&name) || TRAILING.contains(&name) || Metric::find(name).is_some()
}

impl Results {
    /// Writes a row for each executed run, with a column for each axis and metric. Unknown values are
    /// empty cells.
    pub fn write_csv(&self, out: impl Write) -> std::io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        let mut write = |cells: &mut dyn Iterator<Item = String>| {
            writer.write_record(cells.map(escape_formula)).map_err(|error| {
                match error.into_kind() {
                    csv::ErrorKind::Io(cause) => cause,
                    other => std::io::Error::other(format!("{other:?}")),
                }
            })
        };
        let axes = self.axes.iter().map(|axis| axis.key.as_str());
        let metrics = self.metrics.iter().map(|metric| metric.key.as_str());
        let header = LEADING.into_iter().chain(axes).chain(metrics).chain(TRAILING);
        write(&mut header.map(str::to_owned))?;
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
            let labels = self.labels(point).into_iter().map(str::to_owned);
            let values = self.metrics.iter().map(|metric| {
                let value = row.values.get(&metric.key).copied().flatten();
                value.map(|value| value.to_string()).unwrap_or_default()
            });
            let trailing = [
                row.energy_source.clone().unwrap_or_default(),
                self.provenance.backend.to_string(),
                self.provenance.version.clone(),
                row.failed_attempts.to_string(),
                row.error.clone().unwrap_or_default(),
            ];
            write(&mut leading.into_iter().chain(labels).chain(values).chain(trailing))?;
        }
        writer.flush()
    }
}

/// Prefixes `'` to text that a spreadsheet would run as a formula, even after trimming whitespace.
fn escape_formula(cell: String) -> String {
    let is_formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && !cell.parse().is_ok_and(f64::is_finite) { format!("'{cell}") } else { cell }
}
