//! Detecting a file's format, and calling that format's reader.

use std::borrow::Cow;
use std::collections::HashMap;

use meshbed_input::{InputError, view_text};

use crate::options::STEP_UNUSED;
use crate::source::{MAX_VALUE, Source, parse_number, quoted};
use crate::table::Table;
use crate::xml::Document;
use crate::{
    Format, ReadOptions, Recording, Trace, bonnmotion, fcd, gpx, graph, nmea, ns2, one,
    plausibility, positions, table,
};

const KNOWN_FORMATS: &str = "give ns-2, BonnMotion or the ONE's movement, SUMO FCD, GPX, NMEA, a \
    graph in JSON (NetJSON, networkx, meshviewer, olsrd jsoninfo, meshnet-lab), or CSV with a \
    header such as `time,node,x,y`";

/// A first line with more cells than this is a BonnMotion node rather than a row of a table.
const MAX_ROW_CELLS: usize = 40;

/// Reads a file of any supported format, which is detected from the content. `file` is the name to
/// use in errors.
pub fn read_trace(file: &str, bytes: &[u8], options: &ReadOptions) -> Result<Trace, InputError> {
    let mut trace = read_recording(file, bytes, options)?.trace;
    trace.warnings.extend(plausibility::late_start(&trace));
    Ok(trace)
}

/// Reads a file like [`read_trace`], and also returns its origin and its start. It does not warn of
/// a late start, because the caller chooses the part of the trace to use.
pub fn read_recording(
    file: &str,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<Recording, InputError> {
    let text = view_text(file, bytes).or_else(|error| {
        let text = nmea::without_binary_data(file, bytes, error);
        text.or_else(|error| table::without_padding(file, bytes).ok_or(error)).map(Cow::Owned)
    })?;
    let source = Source { file, text: &text };
    options.check(source)?;
    let mut recording = read_any(source, options)?;
    let implausible = plausibility::check(&recording);
    let trace = &mut recording.trace;
    trace.warnings.extend(implausible);
    if trace.nodes.is_empty() {
        return Err(source.error("the file contains no nodes", "check that it was written in full"));
    }
    let may_need_step = matches!(trace.format, Format::Csv | Format::Gpx | Format::Positions);
    if options.step_s.is_some() && !may_need_step {
        trace.warnings.push(STEP_UNUSED.to_owned());
    }
    let is_bonnmotion = matches!(trace.format, Format::BonnMotion2d | Format::BonnMotion3d);
    if options.dimensions.is_some() && !is_bonnmotion {
        trace.warnings.push("`dimensions` is ignored: it is for BonnMotion files".to_owned());
    }
    if let Some([one, other]) = lookalike_ids(trace) {
        trace.warnings.push(format!("{one} and {other} are read as two nodes"));
    }
    Ok(recording)
}

/// The first two ids that differ only in case or leading zeros, quoted.
fn lookalike_ids(trace: &Trace) -> Option<[String; 2]> {
    let mut seen = HashMap::new();
    trace.nodes.iter().find_map(|node| {
        let earlier = seen.insert(node.id.trim_start_matches('0').to_lowercase(), &node.id)?;
        Some([quoted(earlier), quoted(&node.id)])
    })
}

fn read_any(source: Source<'_>, options: &ReadOptions) -> Result<Recording, InputError> {
    let Some(first) = source.statements().next() else {
        return Err(source.error("the file is empty, or contains only comments", KNOWN_FORMATS));
    };
    // This comes first, because a log may start with a torn line, or with gpsd's JSON.
    if nmea::is_log(source) {
        return nmea::read(source);
    }
    if first.starts_with('<') {
        return read_xml(source, options);
    }
    if graph::is_json(source.text) {
        return graph::read(source).map(Recording::from);
    }
    let is_tcl = |line: &str| ["$node", "$ns", "$god"].iter().any(|word| line.starts_with(word));
    if source.statements().any(is_tcl) {
        return ns2::read(source);
    }
    if one::is_trace(source, options) {
        return one::read(source).map(Recording::from);
    }
    if let Some(table) = Table::find(source) {
        return table::read(source, table, options);
    }
    if nmea::has_sentences(source) {
        return nmea::read(source);
    }
    if let Some(remedy) = missing_header(first) {
        let message = "these rows have no header, so the meaning of their columns is ambiguous";
        return Err(source.error_at(first, message, remedy));
    }
    let starts_with_number = first.split_whitespace().next().and_then(parse_number).is_some();
    match first.split_whitespace().take(3).count() {
        2 if starts_with_number => positions::read(source, options).map(Recording::from),
        3.. if starts_with_number => bonnmotion::read(source, options).map(Recording::from),
        _ => match Table::under(source, first) {
            Some(table) => table::read(source, table, options),
            None => Err(source.error_at(
                first,
                "this is not the start of a known format",
                KNOWN_FORMATS,
            )),
        },
    }
}

/// The remedy, if `first` is a row of a table and not of a format without a header. Such a row has
/// several numbers, and a separator, a clock time or a Unix time.
fn missing_header(first: &str) -> Option<String> {
    let separator = [';', '|', ','].into_iter().find(|separator| first.contains(*separator));
    let cells = first.split([';', '|', ',', ' ', '\t', '(', ')', '"']).take(MAX_ROW_CELLS + 1);
    let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
    let numbers: Vec<f64> = cells.iter().copied().filter_map(parse_number).collect();
    let has_time = first.contains(':') || numbers.iter().any(|number| *number > MAX_VALUE);
    // Commas among spaces are more likely decimal commas, which the other readers point out.
    let is_separated = separator.is_some_and(|separator| {
        separator != ',' || first.split(',').all(|cell| !cell.trim().contains([' ', '\t']))
    });
    let is_row = numbers.len() >= 2 && cells.len() <= MAX_ROW_CELLS && (has_time || is_separated);
    is_row.then(|| {
        let example = match separator {
            Some(separator) if first.contains("POINT") => {
                ["node", "time", "lat_lon"].join(&separator.to_string())
            }
            Some(separator) => ["node", "time", "lon", "lat"].join(&separator.to_string()),
            None => "lat lon occupied time".to_owned(),
        };
        format!("add a first line that names each column in the file's order, such as `{example}`")
    })
}

fn read_xml(source: Source<'_>, options: &ReadOptions) -> Result<Recording, InputError> {
    let (_, root) = Document::root(source)?;
    match root.name() {
        "gpx" => gpx::read(source, options),
        "fcd-export" => fcd::read(source),
        other => Err(source.error_at(
            root.place,
            format!("this XML file's root element is {}, not `gpx` or `fcd-export`", quoted(other)),
            "give a GPX track, or what `sumo --fcd-output` writes",
        )),
    }
}
