//! Control traffic, MPRs and links.

use super::Better::{Lower, Neither};
use super::{LAST_SAMPLES, MetricDefinition as Metric, SHARE, Span, ratio};
use crate::database::for_each_row;
use crate::graph::Graph;
use crate::{Control, Result, Summary};

const SECOND_US: u64 = 1_000_000;

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        Metric::stored("control.packets", "Control packets", "packets", Lower)
            .description("Packets that the routing protocol sent, summed over all nodes."),
        Metric::stored("control.bytes", "Control traffic", "bytes", Lower)
            .description("Bytes that the routing protocol sent, including IP and UDP headers.")
            .headline()
            .featured(),
        Metric::derived("control.messages", "Control messages", "messages", Lower, |run| {
            run.sum(&["control.hello", "control.tc", "control.other"])
        })
        .description("Routing messages of all types. Several messages can share a packet."),
        Metric::stored("control.hello", "HELLOs", "messages", Lower)
            .description("HELLO messages sent.").protocol_specific(),
        Metric::derived("control.tc", "TCs sent", "messages", Lower, |run| {
            run.sum(&["control.tc_originated", "control.tc_forwarded"])
        })
        .description("TC messages originated or forwarded.").protocol_specific(),
        Metric::stored("control.tc_originated", "TCs originated", "messages", Lower)
            .description("TC messages that nodes originated.").protocol_specific(),
        Metric::stored("control.tc_forwarded", "TCs forwarded", "messages", Lower)
            .description("TC messages that nodes forwarded for other nodes.").protocol_specific(),
        Metric::stored("control.other", "Other control messages", "messages", Lower)
            .description("Routing messages that are neither HELLO nor TC.")
            .summary_only(),
        Metric::stored("control.hello_bytes", "HELLO traffic", "bytes", Lower)
            .description("Bytes of HELLO messages, without packet headers.").protocol_specific(),
        Metric::stored("control.tc_bytes", "TC traffic", "bytes", Lower)
            .description("Bytes of TC messages, without packet headers.").protocol_specific(),
        Metric::derived("control.share", "Control share of packets", SHARE, Lower, |run| {
            ratio(run.get("control.packets")?, run.sum(&["control.packets", "offered"])?)
        })
        .description("Control packets, divided by control packets plus offered packets."),
        Metric::derived("overhead_share", "Control share of bytes", SHARE, Lower, |run| {
            let control_bytes = run.get("control.bytes")?;
            ratio(control_bytes, control_bytes + run.delivered_bytes? as f64)
        })
        .description("Control bytes, divided by control bytes plus delivered payload bytes."),
        Metric::derived("routing_load", "Routing load", "control packets per delivery", Lower, |run| {
            run.ratio("control.packets", "delivered")
        })
        .description("Control packets, divided by delivered packets.")
        .decimals(2),
        Metric::stored("mprs_mean", "MPRs", "nodes", Lower)
            .description("Nodes that at least one neighbour selected as an MPR, averaged over the seconds from the first flow's start.").protocol_specific()
            .decimals(1)
            .headline()
            .featured(),
        Metric::stored("links.observed_mean", "Two-way links", "links", Neither)
            .description("Symmetric links that the protocol knew, averaged over the seconds from the first flow's start.")
            .decimals(1),
        Metric::stored("links.scheduled_mean", "Scheduled links", "links", Neither)
            .description("Links that the schedule had open in both directions, averaged over the seconds from the first flow's start.")
            .decimals(1)
            .summary_only(),
    ]
}

pub(super) fn measure(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    measure_totals(span, summary)?;
    let sql = "SELECT coalesce(min(start_us), 0) FROM flows WHERE run = ?";
    let first_flow_us: u64 = span.connection.query_row(sql, [span.run], |row| row.get(0))?;
    let sampled = first_flow_us.div_ceil(SECOND_US)..span.end_us / SECOND_US + 1;
    if !sampled.is_empty() {
        measure_neighborhoods(span, &sampled, summary)?;
        summary.links.scheduled_mean = ratio(
            scheduled_link_seconds(span, &sampled)? as f64,
            (sampled.end - sampled.start) as f64,
        )
        .filter(|_| !span.real_links);
    }
    Ok(())
}

/// A total is known only if every node reported its value.
fn measure_totals(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let columns = [
        "control_packets",
        "control_bytes",
        "hello",
        "tc_originated",
        "tc_forwarded",
        "other_messages",
        "hello_bytes",
        "tc_bytes",
    ];
    let totals = columns
        .map(|column| format!("CASE WHEN count({column}) = ?3 THEN sum({column}) END AS {column}"));
    let sql = format!("SELECT {} FROM {LAST_SAMPLES}", totals.join(", "));
    for_each_row(span.connection, &sql, (span.run, span.end_us, span.nodes), |row| {
        summary.control = Control {
            packets: row.get("control_packets")?,
            bytes: row.get("control_bytes")?,
            hello: row.get("hello")?,
            tc_originated: row.get("tc_originated")?,
            tc_forwarded: row.get("tc_forwarded")?,
            other: row.get("other_messages")?,
            hello_bytes: row.get("hello_bytes")?,
            tc_bytes: row.get("tc_bytes")?,
        };
        Ok(())
    })
}

/// The MPRs and neighbours of one second, summed over the nodes that reported them.
#[derive(Default)]
struct Neighborhoods {
    at_us: u64,
    reporting_nodes: usize,
    mprs: u64,
    neighbors: u64,
}

/// The means cover only the seconds that every node observed. A node in a stall or an outage has no
/// sample, and counting it as a node without neighbours would lower them.
fn measure_neighborhoods(
    span: Span<'_>,
    sampled: &std::ops::Range<u64>,
    summary: &mut Summary,
) -> Result<()> {
    // For each node, the last second in which it was counted as an MPR.
    let mut last_counted_us: Vec<Option<u64>> = vec![None; span.nodes];
    let mut second = Neighborhoods::default();
    let mut complete_seconds: u64 = 0;
    let mut mpr_seconds: u64 = 0;
    let mut neighbor_seconds: u64 = 0;
    let mut any_willingness = false;
    let mut any_node_up = false;
    let sql =
        "SELECT t_us, mprs, json_array_length(neighbors), willingness IS NOT NULL, up FROM samples
         WHERE run = ?1 AND t_us BETWEEN ?2 AND ?3 AND t_us % 1000000 = 0 AND mprs IS NOT NULL
         ORDER BY t_us";
    let parameters = (span.run, sampled.start * SECOND_US, span.end_us);
    for_each_row(span.connection, sql, parameters, |row| {
        let at_us: u64 = row.get(0)?;
        if at_us != second.at_us {
            second = Neighborhoods { at_us, ..Neighborhoods::default() };
        }
        let json = row.get_ref(1)?.as_str().map_err(rusqlite::Error::from)?;
        let mprs = json.trim_matches(['[', ']']).split(',');
        for mpr in mprs.filter_map(|node| node.parse::<usize>().ok()) {
            let last_us = last_counted_us.get_mut(mpr);
            second.mprs +=
                u64::from(last_us.is_some_and(|last_us| last_us.replace(at_us) != Some(at_us)));
        }
        second.neighbors += row.get::<_, u64>(2)?;
        second.reporting_nodes += 1;
        if second.reporting_nodes == span.nodes {
            complete_seconds += 1;
            mpr_seconds += second.mprs;
            neighbor_seconds += second.neighbors;
        }
        any_willingness |= row.get::<_, bool>(3)?;
        any_node_up |= row.get::<_, bool>(4)?;
        Ok(())
    })?;
    if summary.control.packets.is_some() {
        let count = complete_seconds as f64;
        // Under a protocol without MPRs, nodes that are up report no willingness and empty MPR
        // sets. The mean is then null, whereas it is 0 for an OLSR network that needs no MPRs.
        let lacks_mprs = any_node_up && !any_willingness && mpr_seconds == 0;
        summary.mprs_mean = ratio(mpr_seconds as f64, count).filter(|_| !lacks_mprs);
        summary.links.observed_mean = ratio(neighbor_seconds as f64 / 2.0, count);
    }
    Ok(())
}

/// The number of bidirectional links, summed over the `sampled` seconds.
fn scheduled_link_seconds(span: Span<'_>, sampled: &std::ops::Range<u64>) -> Result<i64> {
    let mut graph = Graph::new(span.nodes);
    let mut total = 0;
    let sql = "SELECT t_us, sender, receiver, open FROM link_schedule WHERE run = ?1 AND t_us <= ?2 ORDER BY t_us";
    for_each_row(span.connection, sql, (span.run, span.end_us), |row| {
        let (at_us, sender, receiver, open): (u64, u32, u32, bool) = row.try_into()?;
        if graph.set(sender, receiver, open) && graph.is_open(receiver, sender) {
            let seconds_after =
                sampled.end.saturating_sub(at_us.div_ceil(SECOND_US).max(sampled.start)) as i64;
            total += if open { seconds_after } else { -seconds_after };
        }
        Ok(())
    })?;
    Ok(total)
}
