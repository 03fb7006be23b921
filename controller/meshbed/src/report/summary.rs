//! Runs' summaries as text.

use meshbed_store::campaigns::TelemetryLevel;
use meshbed_store::{
    Control, Details, LOSS_CAUSES, MetricDefinition, MetricValues, SHARE, Summary, Testbed,
};

use super::{count, decimal, facts, table};

/// With more flows than this, only the totals are shown.
const MAX_FLOWS_LISTED: usize = 12;

/// The metrics that the fixed rows below show, or deliberately leave to `--json`. A key that ends in
/// a dot covers every metric under it. Any other metric in a summary gets a row automatically.
const COVERED_BY_FIXED_ROWS: &[&str] = &[
    "pdr",
    "reachable",
    "offered",
    "delivered",
    "losses.",
    "delay_ms.mean",
    "delay_ms.p50",
    "delay_ms.p95",
    "hops_mean",
    "throughput_bps",
    "control.packets",
    "control.bytes",
    "control.hello",
    "control.tc_originated",
    "control.tc_forwarded",
    "control.other",
    "control.hello_bytes",
    "control.tc_bytes",
    "mprs_mean",
    "links.observed_mean",
    "links.scheduled_mean",
    "converged_s",
    "energy_j",
    "energy_above_idle_j",
    "dead_nodes",
    "first_death_s",
    "interventions",
    "testbed.link_changes",
    "testbed.link_lateness_ms.",
    "testbed.send_lateness_ms.",
    "testbed.dropped",
    "testbed.clock_error_ms",
    "testbed.cpu_s",
    "testbed.rss_bytes",
    "testbed.outages",
    "testbed.outage_s",
    "testbed.stalls",
    "testbed.stall_s",
    "testbed.sensor_gap_s",
];

pub fn list(summaries: &[Summary]) -> String {
    if summaries.is_empty() {
        return "No runs yet. `meshbed run EXPERIMENT` makes one.".to_owned();
    }
    let header = [
        "RUN",
        "NAME",
        "STATUS",
        "BACKEND",
        "PROTOCOL",
        "NODES",
        "SECONDS",
        "PDR",
        "CONTROL BYTES",
        "CREATED (UTC)",
    ];
    let row = |summary: &Summary| {
        vec![
            summary.run.to_string(),
            summary.name.clone(),
            status(summary),
            summary.backend.to_string(),
            summary.protocol_label.clone(),
            summary.nodes.to_string(),
            format!("{:.0}", summary.elapsed_s),
            decimal(summary.pdr, 3),
            count(summary.control.bytes),
            summary
                .created_at
                .chars()
                .take("2000-01-01T00:00".len())
                .collect::<String>()
                .replace('T', " "),
        ]
    };
    table(
        &[header.map(str::to_owned).to_vec()]
            .into_iter()
            .chain(summaries.iter().map(row))
            .collect::<Vec<_>>(),
    )
}

pub fn describe(summary: &Summary, details: &Details) -> String {
    let Summary { run, name, protocol_label, nodes, backend, seed, elapsed_s, duration_s, .. } =
        summary;
    let status = status(summary);
    let length = if elapsed_s < duration_s {
        format!("{elapsed_s:.1} of {duration_s} s")
    } else {
        format!("{duration_s} s")
    };
    let heading = format!(
        "Run {run}, {name}: {status}\n{protocol_label} on {nodes} nodes ({backend}), {length}, seed {seed}"
    );
    let error = summary.error.clone().map(|error| ("Error", error));
    let missing =
        (!summary.missing_nodes.is_empty()).then(|| ("Missing", summary.missing_nodes.join(", ")));
    let disturbed = summary.disturbed.then(|| {
        ("Disturbed", "the testbed may have shaped these metrics; the warnings say how".to_owned())
    });
    let kept = (summary.telemetry != TelemetryLevel::Full)
        .then(|| ("Kept", format!("only the telemetry level `{}`", summary.telemetry)));
    let lines = error
        .into_iter()
        .chain(missing)
        .chain(disturbed)
        .chain(traffic(summary))
        .chain(routing(summary))
        .chain(energy(summary))
        .chain(other_metrics(summary, MetricDefinition::all()))
        .chain(counters(summary))
        .chain(summary.testbed.iter().flat_map(testbed))
        .chain(kept);
    format!("{heading}\n\n{}\n{}", facts(lines), flows(details))
}

/// A run's status, and whether it was disturbed.
pub(super) fn status(summary: &Summary) -> String {
    format!("{}{}", summary.status, if summary.disturbed { ", disturbed" } else { "" })
}

fn traffic(summary: &Summary) -> Vec<(&'static str, String)> {
    let Summary { offered, delivered, pdr, reachable, delay_ms, .. } = *summary;
    if offered == 0 {
        return vec![("Delivery", "no packets were offered".to_owned())];
    }
    let mut lines = vec![(
        "Delivery",
        format!(
            "PDR {} ({} of {}); reachable {}",
            decimal(pdr, 3),
            count(delivered),
            count(offered),
            decimal(reachable, 3)
        ),
    )];
    if delivered < offered {
        lines.push(("Lost", losses(summary)));
    }
    if delivered > 0 {
        let [mean, median, high] =
            [delay_ms.mean, delay_ms.p50, delay_ms.p95].map(|delay| decimal(delay, 2));
        lines.push((
            "Delay",
            format!(
                "mean {mean} ms, median {median} ms, 95th percentile {high} ms; {} hops",
                decimal(summary.hops_mean, 1)
            ),
        ));
        lines.push((
            "Goodput",
            format!("{} kb/s", decimal(summary.throughput_bps.map(|bits| bits / 1e3), 1)),
        ));
    }
    lines
}

fn losses(summary: &Summary) -> String {
    let values = MetricValues::of(summary);
    let mut causes = LOSS_CAUSES.map(|(cause, label)| {
        let packets = values.get(&format!("losses.{cause}")).unwrap_or_default() as u64;
        // These labels would not read well after a number.
        let wording = match cause {
            "queue" => "queue full",
            "ttl" => "TTL",
            "run_ended" => "under way at the end",
            "testbed" => "lost by the testbed",
            "unknown" => "past the source, cause unknown",
            _ => label,
        };
        (packets, wording)
    });
    causes.sort_by_key(|(packets, _)| std::cmp::Reverse(*packets));
    let occurring = causes.into_iter().filter(|(packets, _)| *packets > 0);
    occurring
        .map(|(packets, cause)| format!("{} {cause}", count(packets)))
        .collect::<Vec<_>>()
        .join("; ")
}

fn routing(summary: &Summary) -> impl Iterator<Item = (&'static str, String)> {
    let Summary { control, links, .. } = summary;
    let traffic = format!("{} bytes in {} packets", count(control.bytes), count(control.packets));
    let mprs = summary.mprs_mean.map(|mean| format!("{mean:.1} MPRs; "));
    let topology = format!(
        "{}{} links observed, {} scheduled (means)",
        mprs.unwrap_or_default(),
        decimal(links.observed_mean, 1),
        decimal(links.scheduled_mean, 1)
    );
    let routes = match summary.converged_s {
        Some(time_s) => format!("first joined every connected pair at {time_s:.1} s"),
        None if summary.real_links => "cannot be judged, as real links have no schedule".to_owned(),
        None if summary.routes_hidden => {
            "cannot be judged, as they could not be observed".to_owned()
        }
        None => "never joined every connected pair".to_owned(),
    };
    let rows = [
        ("Control", Some(traffic)),
        ("Messages", messages(summary)),
        ("Topology", Some(topology)),
        ("Routes", Some(routes)),
    ];
    rows.into_iter().filter_map(|(label, text)| Some((label, text?)))
}

/// Whether a run shows any sign of OLSR: MPRs, HELLOs or TCs.
pub(super) fn has_olsr_metrics(summary: &Summary) -> bool {
    let Control { hello, tc_originated, tc_forwarded, .. } = summary.control;
    summary.mprs_mean.is_some()
        || [hello, tc_originated, tc_forwarded].iter().any(|sent| *sent > Some(0))
}

/// `None` if the protocol does not count its messages.
fn messages(summary: &Summary) -> Option<String> {
    let control = summary.control;
    let other = count(control.other?);
    if !has_olsr_metrics(summary) {
        return Some(format!("{other} sent"));
    }
    Some(format!(
        "{} HELLO, {} TC originated, {} TC forwarded, {other} other",
        count(control.hello),
        count(control.tc_originated),
        count(control.tc_forwarded),
    ))
}

/// A row for each known metric in the summary that no fixed row covers.
fn other_metrics<'a>(summary: &Summary, catalog: &'a [MetricDefinition]) -> Vec<(&'a str, String)> {
    let is_covered = |key: &str| {
        let covers =
            |covered: &&str| key == *covered || covered.ends_with('.') && key.starts_with(covered);
        COVERED_BY_FIXED_ROWS.iter().any(covers)
    };
    let values = MetricValues::of(summary);
    let row = |metric: &'a MetricDefinition| {
        let value = decimal(Some(values.get(&metric.key)?), metric.decimals.into());
        let text = if metric.unit == SHARE { value } else { format!("{value} {}", metric.unit) };
        Some((metric.label.as_str(), text))
    };
    let stored = catalog.iter().filter(|metric| metric.summary_path.is_some());
    stored.filter(|metric| !is_covered(&metric.key)).filter_map(row).collect()
}

/// A row for each of the protocol's counters, with the label on the first.
fn counters(summary: &Summary) -> impl Iterator<Item = (&'static str, String)> {
    let labels = std::iter::once("Counters").chain(std::iter::repeat(""));
    labels.zip(summary.counters.iter().map(|(name, total)| format!("{} {name}", count(*total))))
}

fn energy(summary: &Summary) -> Option<(&'static str, String)> {
    let deaths = summary.first_death_s.map(|first_s| {
        format!("; {} batteries ran out, the first at {first_s:.1} s", summary.dead_nodes)
    });
    let source = summary.energy_source.as_deref()?;
    let above_idle =
        summary.energy_above_idle_j.map(|joules| format!(", of which {joules:.3} J above idle"));
    let total = decimal(summary.energy_j, 1);
    Some((
        "Energy",
        format!(
            "{total} J{} ({source}){}",
            above_idle.unwrap_or_default(),
            deaths.unwrap_or_default()
        ),
    ))
}

fn testbed(testbed: &Testbed) -> [(&'static str, String); 2] {
    let late =
        |what: &str, p99_ms: Option<f64>| p99_ms.map(|late_ms| format!("{what} {late_ms:.2} ms"));
    let lateness: Vec<String> = [
        late("link changes", testbed.link_lateness_ms.p99),
        late("packets", testbed.send_lateness_ms.p99),
    ]
    .into_iter()
    .flatten()
    .collect();
    [
        (
            "Lateness",
            if lateness.is_empty() {
                "nothing was scheduled".to_owned()
            } else {
                format!("{} (99th percentile)", lateness.join(", "))
            },
        ),
        (
            "Hosts",
            format!(
                "{} packets dropped; clocks within {} ms",
                count(testbed.dropped),
                decimal(testbed.clock_error_ms, 2)
            ),
        ),
    ]
}

fn flows(details: &Details) -> String {
    if !(2..=MAX_FLOWS_LISTED).contains(&details.flows.len()) {
        return String::new();
    }
    let name = |node: u32| details.nodes.get(node as usize).map_or("?", |node| &node.name);
    let rows = details.flows.iter().map(|flow| {
        let pdr = (flow.offered > 0).then(|| flow.delivered as f64 / flow.offered as f64);
        vec![
            String::new(),
            format!("{} -> {}", name(flow.source), name(flow.destination)),
            count(flow.offered),
            count(flow.delivered),
            decimal(pdr, 3),
        ]
    });
    table(
        &[["", "FLOW", "OFFERED", "DELIVERED", "PDR"].map(str::to_owned).to_vec()]
            .into_iter()
            .chain(rows)
            .collect::<Vec<_>>(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(summary: &Summary) -> String {
        let details = serde_json::json!({"experiment": "", "nodes": [], "flows": []});
        describe(summary, &serde_json::from_value(details).unwrap())
    }

    #[test]
    fn a_protocol_other_than_olsr_shows_its_counters_and_no_hellos_tcs_or_mprs() {
        let mut summary = Summary::default();
        summary.counters.insert("updates".to_owned(), 1200);
        assert!(!text(&summary).contains("Messages"));

        summary.control.hello = Some(0);
        summary.control.tc_originated = Some(0);
        summary.control.tc_forwarded = Some(0);
        summary.control.other = Some(7);
        let text = text(&summary);
        assert!(text.contains("Messages  7 sent"), "{text}");
        assert!(text.contains("Counters  1,200 updates"), "{text}");
        for word in ["HELLO", "TC", "MPR"] {
            assert!(!text.contains(word), "{text}");
        }
    }

    #[test]
    fn a_metric_that_no_fixed_row_covers_gets_its_own_row() {
        let mut summary = Summary::default();
        summary.elapsed_s = 1.26;
        summary.hops_mean = Some(2.0);
        let covered = MetricDefinition::find("hops_mean").unwrap();
        let mut added = covered.clone();
        added.key = "elapsed_s".to_owned();
        added.label = "Elapsed".to_owned();
        added.unit = "s".to_owned();
        assert_eq!(other_metrics(&summary, &[covered, added]), [("Elapsed", "1.3 s".to_owned())]);
    }
}
