//! What went wrong, and how to repeat the campaign.

use std::collections::{BTreeMap, BTreeSet};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use meshbed_campaign::{InputFile, Results, Row};

/// A larger input is named with its hash, and left out.
const LARGEST_EMBEDDED: usize = 16 << 20;
/// Of the runs that failed for one reason, this many are named.
const MOST_NAMED: usize = 10;

/// Nothing if no run failed.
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
                @for row in rows.iter().take(MOST_NAMED) {
                    li { (name(row)) @if let Some(run) = row.run { " (run " (run) ")" } }
                }
                @if rows.len() > MOST_NAMED { li { "and " (rows.len() - MOST_NAMED) " more" } }
            }
        }
    }
}

pub fn recipe(results: &Results) -> Markup {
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
        h2 #repeat { "Repeating it" }
        p { "Save the files below under their paths, and run:" }
        pre { (provenance.command) }
        dl { @for (name, fact) in facts.iter().filter(|(_, fact)| !fact.is_empty()) { dt { (name) } dd { (fact) } } }
        @for file in &provenance.files { (input(file)) }
    }
}

fn input(file: &InputFile) -> Markup {
    // Results that came as JSON have only the texts.
    let candidates = [Some(&file.content[..]), file.text.as_deref().map(str::as_bytes)];
    let content = candidates.into_iter().flatten().find(|content| content.len() == file.bytes);
    let name = file.path.rsplit('/').next();
    html! {
        h3 { code { (file.path) } }
        p.remark {
            (file.bytes) " bytes, SHA-256 " code { (file.sha256) } ". "
            @match content.filter(|content| content.len() <= LARGEST_EMBEDDED) {
                Some(content) => a download=[name] href={ "data:application/octet-stream;base64," (STANDARD.encode(content)) } { "Save" },
                None => "It is not in this report.",
            }
        }
        @if let Some(text) = &file.text { details { summary { "Text" } pre { (text) } } }
    }
}
