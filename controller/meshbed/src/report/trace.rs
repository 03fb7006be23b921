//! The text that `meshbed trace` prints for a file.

use meshbed_api::TraceContents;

use super::{decimal, facts, table};

/// The most positions that are listed.
const MAX_LISTED: usize = 50;

pub fn describe(trace: &TraceContents) -> String {
    let extent = trace.links.map_or(("Duration", format!("{} s", trace.duration_s)), |links| {
        ("Links", links.to_string())
    });
    let format = ("Format", trace.format.to_owned());
    let mut text = facts([format, ("Nodes", trace.nodes.to_string()), extent]) + "\n";
    if trace.positions.is_empty() {
        return text;
    }
    let header = ["", "NODE", "X", "Y", "Z"].map(str::to_owned).to_vec();
    let rows = trace.positions.iter().take(MAX_LISTED).map(|(id, position)| {
        [String::new(), id.clone()]
            .into_iter()
            .chain((0..3).map(|axis| decimal(position[axis].as_f64(), 2)))
            .collect()
    });
    text += &format!(
        "Metres at {} s:\n{}",
        trace.at_s,
        table(&[header].into_iter().chain(rows).collect::<Vec<_>>())
    );
    if trace.positions.len() > MAX_LISTED {
        text += &format!("  and {} more, which --json lists", trace.positions.len() - MAX_LISTED);
    }
    text
}
