//! How to repeat the campaign.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use meshbed_campaign::{InputFile, Results};

/// A larger input file is listed with its hash, but not embedded.
const MAX_EMBEDDED_BYTES: usize = 16 << 20;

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
