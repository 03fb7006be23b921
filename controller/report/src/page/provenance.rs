//! Failed runs, and how to repeat the campaign.

use std::collections::{BTreeMap, BTreeSet};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use meshbed_campaign::{InputFile, Results, Row};

/// A larger input file is listed with its hash, but not embedded.
const MAX_EMBEDDED_BYTES: usize = 16 << 20;
/// The most runs listed for each error message.
const MAX_RUNS_PER_ERROR: usize = 10;

/// The section on failed runs. Empty if no run failed.
pub fn failures(results: &Results) -> Markup {
    let mut by_error: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in results.rows.iter().filter(|row| row.values.is_empty()) {
        if let Some(error) = &row.error {
            by_error.entry(error).or_default().push(row);
        }
    }
    let name = |row: &Row| {
        let labels = results.points.get(row.point).map(|point| results.labels(point));
        let seed = format!("seed {}", row.seed);
        [labels.unwrap_or_default(), vec![&seed]].concat().join(", ")
    };
    html! {
        @if !by_error.is_empty() { h2 #failures { "Failed runs" } }
        @for (error, rows) in by_error {
            pre { (error) }
            ul {
                @for row in rows.iter().take(MAX_RUNS_PER_ERROR) {
                    li { (name(row)) @if let Some(run) = row.run { " (run " (run) ")" } }
                }
                @if rows.len() > MAX_RUNS_PER_ERROR { li { "and " (rows.len() - MAX_RUNS_PER_ERROR) " more" } }
            }
        }
    }
}

pub fn how_to_repeat(results: &Results) -> Markup {
    let provenance = &results.provenance;
    let seeds: Vec<String> = results.seeds.iter().map(u64::to_string).collect();
    let energy: BTreeSet<&str> =
        results.rows.iter().filter_map(|row| row.energy_source.as_deref()).collect();
    let facts = [
        ("meshbed", format!("{}, build {}", provenance.version, provenance.build)),
        ("Backend", provenance.backend.to_string()),
        ("Hardware", provenance.hardware.join("; ")),
        ("Energy", Vec::from_iter(energy).join(", ")),
        ("Seeds", seeds.join(", ")),
        ("Started", provenance.created_at.clone()),
    ];
    html! {
        h2 #repeat { "Repeating the campaign" }
        p { "Save the files below under their paths, and run:" }
        pre { (provenance.command) }
        dl { @for (name, fact) in facts.iter().filter(|(_, fact)| !fact.is_empty()) { dt { (name) } dd { (fact) } } }
        @for file in &provenance.files { (input(file)) }
    }
}

fn input(file: &InputFile) -> Markup {
    // Results parsed from JSON have a file's `text` but not its `content`.
    let candidates = [Some(&file.content[..]), file.text.as_deref().map(str::as_bytes)];
    let content = candidates.into_iter().flatten().find(|content| content.len() == file.bytes);
    let name = file.path.rsplit('/').next();
    html! {
        h3 { code { (file.path) } }
        p.remark {
            (file.bytes) " bytes, SHA-256 " code { (file.sha256) } ". "
            @match content.filter(|content| content.len() <= MAX_EMBEDDED_BYTES) {
                Some(content) => a download=[name] href={ "data:application/octet-stream;base64," (STANDARD.encode(content)) } { "Save" },
                None => "It is not in this report.",
            }
        }
        @if let Some(text) = &file.text { details { summary { "Text" } pre { (text) } } }
    }
}
