//! Runs' figures as text.

use meshbed_store::campaigns::TelemetryLevel;
use meshbed_store::{Details, Losses, Summary, Testbed};

use super::{count, decimal, facts, table};

/// With more flows than this, only the totals are shown.
const MAX_FLOWS_LISTED: usize = 12;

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
            summary.status.to_string(),
            summary.backend.to_string(),
            summary.protocol.clone(),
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
    let Summary {
        run, name, status, protocol, nodes, backend, seed, elapsed_s, duration_s, ..
    } = summary;
    let length = if elapsed_s < duration_s {
        format!("{elapsed_s:.1} of {duration_s} s")
    } else {
        format!("{duration_s} s")
    };
    let heading = format!(
        "Run {run}, {name}: {status}\n{protocol} on {nodes} nodes ({backend}), {length}, seed {seed}"
    );
    let error = summary.error.clone().map(|error| ("Error", error));
    let missing =
        (!summary.missing_nodes.is_empty()).then(|| ("Missing", summary.missing_nodes.join(", ")));
    let kept = (summary.telemetry != TelemetryLevel::Full)
        .then(|| ("Kept", format!("only the telemetry level `{}`", summary.telemetry)));
    let lines = error
        .into_iter()
        .chain(missing)
        .chain(traffic(summary))
        .chain(routing(summary))
        .chain(energy(summary))
        .chain(summary.testbed.iter().flat_map(testbed))
        .chain(kept);
    format!("{heading}\n\n{}\n{}", facts(lines), flows(details))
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
        lines.push(("Lost", losses(summary.losses)));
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

fn losses(losses: Losses) -> String {
    let mut causes = [
        (losses.no_route, "no route"),
        (losses.link_gone, "link gone"),
        (losses.collision, "collision"),
        (losses.queue, "queue full"),
        (losses.ttl, "TTL"),
        (losses.dead_node, "dead node"),
        (losses.lossy_link, "lossy link"),
        (losses.run_ended, "under way at the end"),
        (losses.testbed, "dropped by the host"),
        (losses.unknown, "past the source, cause unknown"),
    ];
    causes.sort_by_key(|(packets, _)| std::cmp::Reverse(*packets));
    let occurring = causes.into_iter().filter(|(packets, _)| *packets > 0);
    occurring
        .map(|(packets, cause)| format!("{} {cause}", count(packets)))
        .collect::<Vec<_>>()
        .join("; ")
}

fn routing(summary: &Summary) -> [(&'static str, String); 4] {
    let Summary { control, links, .. } = summary;
    let unconverged = if summary.real_links {
        "cannot be judged, as real links have no schedule"
    } else {
        "never joined every connected pair"
    };
    let converged = summary.converged_s.map_or(unconverged.to_owned(), |time_s| {
        format!("first joined every connected pair at {time_s:.1} s")
    });
    [
        (
            "Control",
            format!("{} bytes in {} packets", count(control.bytes), count(control.packets)),
        ),
        (
            "Messages",
            format!(
                "{} HELLO, {} TC originated, {} TC forwarded, {} other",
                count(control.hello),
                count(control.tc_originated),
                count(control.tc_forwarded),
                count(control.other)
            ),
        ),
        (
            "Topology",
            format!(
                "{} MPRs; {} links observed, {} scheduled (means)",
                decimal(summary.mprs_mean, 1),
                decimal(links.observed_mean, 1),
                decimal(links.scheduled_mean, 1)
            ),
        ),
        ("Routes", converged),
    ]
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
