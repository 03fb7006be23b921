//! What a reader must know about a chart even when it is published without its report.

use meshbed_campaign::{Point, Results};

/// One sentence for each thing that limits the campaign's charts.
pub fn of_charts(results: &Results) -> Vec<String> {
    let mut caveats = Vec::new();
    let protocols = results.protocols_not_on_axes();
    // A plain name adds nothing to a chart. Every other label has a space.
    if protocols.iter().any(|label| label.contains(' ')) {
        caveats.push(format!("Protocol: {}.", protocols.join("; ")));
    }
    match results.fixed_movement.len() {
        0 => {}
        all if all == results.points.len() => {
            caveats.push("Movement did not vary between seeds.".to_owned())
        }
        _ => caveats.push("At some points, movement did not vary between seeds.".to_owned()),
    }
    let replaced = results.point_counts.iter().map(|counts| counts.disturbed_replaced).sum();
    let counts = [
        (results.disturbed, "disturbed"),
        (replaced, "disturbed and replaced"),
        (results.excluded, "excluded"),
        (results.failed, "failed"),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let left_out: Vec<String> = counts.map(|(count, why)| format!("{count} {why}")).collect();
    if !left_out.is_empty() {
        caveats.push(format!("Runs left out: {}.", left_out.join(", ")));
    }
    let is_affected = |point: &&Point| results.counts(point).disturbed_counted > 0;
    let affected = results.points.iter().filter(is_affected);
    let names: Vec<String> = affected.map(|point| results.labels(point).join(", ")).collect();
    match &names[..] {
        [] => {}
        [name] if name.is_empty() => caveats.push("Includes disturbed runs.".to_owned()),
        [..] if names.len() > 4 => {
            caveats.push(format!("Includes disturbed runs at {} points.", names.len()))
        }
        [..] => caveats.push(format!("Includes disturbed runs at {}.", names.join("; "))),
    }
    caveats
}
