//! Detecting a file's format, and calling that format's reader.

use std::collections::HashMap;

use meshbed_input::{InputError, view_text};

use crate::options::STEP_UNUSED;
use crate::source::{Source, parse_number, quoted};
use crate::table::Table;
use crate::xml::Document;
use crate::{Format, ReadOptions, Trace, bonnmotion, fcd, gpx, graph, ns2, positions, table};

const KNOWN_FORMATS: &str = "give ns-2 movement, BonnMotion, SUMO FCD, GPX, a NetJSON or \
    meshnet-lab graph, or CSV with a header such as `time,node,x,y`";

/// Reads a file of any supported format, which is detected from the content. `file` is the name to
/// use in errors.
pub fn read_trace(file: &str, bytes: &[u8], options: &ReadOptions) -> Result<Trace, InputError> {
    let text = view_text(file, bytes)?;
    let source = Source { file, text: &text };
    options.check(source)?;
    let mut trace = read_any(source, options)?;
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
    if let Some([one, other]) = lookalike_ids(&trace) {
        trace.warnings.push(format!("{one} and {other} are read as two nodes"));
    }
    Ok(trace)
}

/// The first two ids that differ only in case or leading zeros, quoted.
fn lookalike_ids(trace: &Trace) -> Option<[String; 2]> {
    let mut seen = HashMap::new();
    trace.nodes.iter().find_map(|node| {
        let earlier = seen.insert(node.id.trim_start_matches('0').to_lowercase(), &node.id)?;
        Some([quoted(earlier), quoted(&node.id)])
    })
}

fn read_any(source: Source<'_>, options: &ReadOptions) -> Result<Trace, InputError> {
    let Some(first) = source.statements().next() else {
        return Err(source.error("the file is empty, or contains only comments", KNOWN_FORMATS));
    };
    if first.starts_with('<') {
        return read_xml(source, options);
    }
    if first.starts_with('{') {
        return graph::read(source);
    }
    let is_tcl = |line: &str| ["$node", "$ns", "$god"].iter().any(|word| line.starts_with(word));
    if source.statements().any(is_tcl) {
        return ns2::read(source);
    }
    if let Some(table) = Table::find(source) {
        return table::read(source, &table, options);
    }
    let starts_with_number = first.split_whitespace().next().and_then(parse_number).is_some();
    match first.split_whitespace().take(3).count() {
        2 if starts_with_number => positions::read(source, options),
        3.. if starts_with_number => bonnmotion::read(source, options),
        _ => Err(source.error_at(first, "this is not the start of a known format", KNOWN_FORMATS)),
    }
}

fn read_xml(source: Source<'_>, options: &ReadOptions) -> Result<Trace, InputError> {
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
