//! Tables as CSV and JSON Lines, with node numbers replaced by names.

use std::borrow::Cow;
use std::io::{BufWriter, Write};

use rusqlite::Row;
use rusqlite::types::ValueRef;
use serde_json::{Map, Value};

use super::node_names;
use crate::campaigns::TelemetryLevel;
use crate::database::{for_each_row, json_column};
use crate::metrics::Span;
use crate::{Result, RunId, Store, StoreError, Summary};

/// The tables that every run has: its summary as one row, and the tables and views of these names.
pub const TABLES: [&str; 10] = [
    "summary",
    "nodes",
    "flows",
    "packets",
    "samples",
    "link_samples",
    "route_changes",
    "link_schedule",
    "gate_changes",
    "events",
];

/// Only runs whose protocol reports counters have rows in this table.
const COUNTER_TABLE: &str = "counter_samples";

/// Every table that can be exported: [`TABLES`], then `counter_samples`.
pub const ALL_TABLES: &[&str] = &{
    let mut tables = [COUNTER_TABLE; TABLES.len() + 1];
    tables.split_at_mut(TABLES.len()).0.copy_from_slice(&TABLES);
    tables
};

const NODE_COLUMNS: [&str; 8] =
    ["node", "peer", "source", "destination", "sender", "receiver", "next_hop", "lost_at"];
const NODE_LIST_COLUMNS: [&str; 4] = ["neighbors", "heard", "mprs", "selectors"];

enum Line<'a> {
    Header(&'a [String]),
    Row(Vec<Value>),
}

/// Writes CSV with null as an empty cell, and with text escaped so that it never runs as a formula.
pub(super) struct CsvRows<W: Write>(csv::Writer<W>);

impl<W: Write> CsvRows<W> {
    pub fn new(out: W) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn write(&mut self, values: impl IntoIterator<Item = Value>) -> Result<()> {
        let cells = values.into_iter().map(|value| cell(&value).into_owned());
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => StoreError::Write(error),
            other => StoreError::Write(std::io::Error::other(format!("{other:?}"))),
        })
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

impl Summary {
    /// The tables in an export of the whole run: those that its telemetry level kept, with
    /// `counter_samples` only if its protocol reported counters.
    pub fn exported_tables(&self) -> Vec<&'static str> {
        let tables = ALL_TABLES.iter().copied();
        tables
            .filter(|table| *table != COUNTER_TABLE || !self.counters.is_empty())
            .filter(|table| TelemetryLevel::needed_for(table) <= self.telemetry)
            .collect()
    }
}

impl Store {
    /// Writes one of [`ALL_TABLES`] as CSV, with a header. Null is an empty cell, and a list is JSON.
    pub fn export_csv(&self, run: RunId, table: &str, mut out: impl Write) -> Result<()> {
        self.write_csv(run, table, &mut out)
    }

    /// Not generic, so that it is compiled at this crate's optimisation level instead of its caller's.
    fn write_csv(&self, run: RunId, table: &str, out: &mut dyn Write) -> Result<()> {
        let mut rows = CsvRows::new(out);
        self.visit_table(run, table, |line| match line {
            Line::Header(columns) => rows.write(columns.iter().map(|title| title.as_str().into())),
            Line::Row(values) => rows.write(values),
        })?;
        rows.finish()
    }

    /// Writes one of [`ALL_TABLES`] as one JSON object per line. Each starts with the field `table`.
    pub fn export_jsonl(&self, run: RunId, table: &str, mut out: impl Write) -> Result<()> {
        // The buffer saves a dynamic call for each token of JSON.
        self.write_jsonl(run, table, BufWriter::new(&mut out))
    }

    /// Not generic, for the same reason as [`Self::write_csv`].
    fn write_jsonl(
        &self,
        run: RunId,
        table: &str,
        mut out: BufWriter<&mut dyn Write>,
    ) -> Result<()> {
        let mut columns = Vec::new();
        self.visit_table(run, table, |line| {
            match line {
                Line::Header(names) => columns = names.to_vec(),
                Line::Row(values) => {
                    let fields = columns.iter().cloned().zip(values);
                    let object: Map<String, Value> =
                        [("table".to_owned(), table.into())].into_iter().chain(fields).collect();
                    serde_json::to_writer(&mut out, &object)?;
                    out.write_all(b"\n")?;
                }
            }
            Ok(())
        })?;
        Ok(out.flush()?)
    }

    fn visit_table(
        &self,
        run: RunId,
        table: &str,
        mut visit: impl FnMut(Line<'_>) -> Result<()>,
    ) -> Result<()> {
        if table == "summary" {
            let mut fields = Vec::new();
            flatten(String::new(), serde_json::to_value(self.summary(run)?)?, &mut fields);
            let (columns, values): (Vec<String>, Vec<Value>) = fields.into_iter().unzip();
            visit(Line::Header(&columns))?;
            return visit(Line::Row(values));
        }
        let order = match table {
            "nodes" => "node",
            "flows" => "flow",
            "packets" => "flow, sequence",
            _ if ALL_TABLES.contains(&table) => "t_us",
            _ => return Err(StoreError::NoSuchTable(table.to_owned())),
        };
        self.require_table(run, table)?;
        // The extra column in seconds lets exported samples be read back as a mobility trace.
        let time = if order == "t_us" { "t_us / 1e6 AS time_s, " } else { "" };
        let sql = format!("SELECT {time}* FROM {table} WHERE run = ? ORDER BY {order}");
        self.read(|connection| {
            let names = node_names(Span::of(connection, run)?)?;
            let columns: Vec<String> =
                connection.prepare_cached(&sql)?.column_names().map(str::to_owned).collect();
            visit(Line::Header(&columns))?;
            for_each_row(connection, &sql, [run], |row| {
                // The `nodes` table keeps its numbers, because it is what maps them to names.
                let names = (table != "nodes").then_some(&names[..]);
                let values = columns
                    .iter()
                    .enumerate()
                    .map(|(index, column)| value(row, index, column, names));
                visit(Line::Row(values.collect::<Result<_>>()?))
            })
        })
    }
}

fn value(row: &Row<'_>, index: usize, column: &str, names: Option<&[String]>) -> Result<Value> {
    let name = |node: i64| {
        names
            .and_then(|names| names.get(usize::try_from(node).ok()?))
            .map_or(node.into(), |name| Value::from(name.as_str()))
    };
    Ok(match row.get_ref(index)? {
        ValueRef::Integer(node) if NODE_COLUMNS.contains(&column) => name(node),
        ValueRef::Text(_) if NODE_LIST_COLUMNS.contains(&column) => {
            json_column::<Vec<i64>>(row, index)?.into_iter().flatten().map(name).collect()
        }
        ValueRef::Integer(whole) => whole.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
        ValueRef::Null | ValueRef::Blob(_) => Value::Null,
    })
}

/// Turns nested objects into dotted names.
fn flatten(name: String, value: Value, fields: &mut Vec<(String, Value)>) {
    match value {
        Value::Object(object) => {
            for (key, value) in object {
                flatten(if name.is_empty() { key } else { format!("{name}.{key}") }, value, fields);
            }
        }
        value => fields.push((name, value)),
    }
}

fn cell(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        // A spreadsheet would run such text as a formula.
        Value::String(text)
            if text.starts_with(['=', '+', '-', '@', '\t', '\r'])
                && text.parse::<f64>().is_err() =>
        {
            format!("'{text}").into()
        }
        Value::String(text) => text.into(),
        other => other.to_string().into(),
    }
}
