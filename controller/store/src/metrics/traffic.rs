//! Delivery, delay and losses.

use super::Better::{Higher, Lower, Neither};
use super::{MetricDefinition as Metric, SHARE, Span, percentile_ms, ratio};
use crate::database::for_each_row;
use crate::{Delay, Losses, Result, Summary, seconds};

/// The causes of loss, each with its label. Each has the metrics `losses.CAUSE`, in packets, and
/// `loss_share.CAUSE`, as a share of the packets offered.
pub const LOSS_CAUSES: [(&str, &str); 10] = [
    ("no_route", "no route"),
    ("link_gone", "link gone"),
    ("collision", "collision"),
    ("queue", "full queue"),
    ("ttl", "loop"),
    ("dead_node", "dead node"),
    ("lossy_link", "lossy link"),
    ("run_ended", "run ended"),
    ("testbed", "testbed"),
    ("unknown", "unknown"),
];

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        Metric::stored("pdr", "Delivery ratio", SHARE, Higher)
            .description("Packets delivered, divided by packets offered.")
            .ceiling("reachable")
            .headline()
            .featured(),
        Metric::stored("reachable", "Reachable", SHARE, Neither)
            .description("The share of offered packets for which the link schedule had a path.")
            .main(),
        Metric::derived("pdr_of_reachable", "Delivery over reachable", SHARE, Higher, |run| {
            run.ratio("pdr", "reachable")
        })
        .description("The delivery ratio, divided by the reachable share.")
        .without_maximum(),
        Metric::stored("offered", "Offered", "packets", Neither)
            .description("Packets that the flows were scheduled to send."),
        Metric::stored("delivered", "Delivered", "packets", Higher)
            .description("Distinct packets that reached their destination."),
        Metric::stored("delay_ms.mean", "Mean delay", "ms", Lower)
            .description("The mean one-way delay of delivered packets.")
            .decimals(2)
            .headline()
            .featured(),
        Metric::stored("delay_ms.p50", "Median delay", "ms", Lower)
            .description("The median one-way delay of delivered packets.")
            .decimals(2),
        Metric::stored("delay_ms.p95", "95th percentile of delay", "ms", Lower)
            .description("The one-way delay that 95 % of delivered packets did not exceed.")
            .decimals(2)
            .main(),
        Metric::stored("hops_mean", "Path length", "hops", Neither)
            .description("The mean number of links that a delivered packet crossed.")
            .decimals(1)
            .main(),
        Metric::stored("throughput_bps", "Throughput", "bit/s", Higher)
            .description("Delivered payload, divided by the time from the first flow's start to the last flow's stop.")
            .featured(),
    ]
}

pub(super) fn loss_metrics() -> Vec<Metric> {
    let packets = LOSS_CAUSES.map(|(cause, label)| {
        Metric::stored(&format!("losses.{cause}"), &format!("Lost: {label}"), "packets", Lower)
            .description(&format!("Packets lost with the cause `{cause}`."))
    });
    let shares = LOSS_CAUSES.map(|(cause, label)| {
        let key = format!("loss_share.{cause}");
        let lost = format!("losses.{cause}");
        Metric::derived(&key, &format!("Lost: {label}"), SHARE, Lower, move |run| {
            run.ratio(&lost, "offered")
        })
        .description(&format!("The share of offered packets lost with the cause `{cause}`."))
    });
    [packets, shares].concat()
}

pub(super) fn measure(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let (mut reachable, mut payload_bytes, mut hops, mut with_hops) = (0, 0, 0, 0);
    let mut delays_us: Vec<i64> = Vec::new();
    let sql = "SELECT reachable, received_us IS NOT NULL, payload_bytes, delay_us, hops, loss_cause FROM packets WHERE run = ?";
    for_each_row(span.connection, sql, [span.run], |row| {
        summary.offered += 1;
        reachable += row.get::<_, Option<u64>>(0)?.unwrap_or(0);
        if row.get(1)? {
            summary.delivered += 1;
            payload_bytes += row.get::<_, u64>(2)?;
            delays_us.extend(row.get::<_, Option<i64>>(3)?);
            let crossed: Option<u64> = row.get(4)?;
            hops += crossed.unwrap_or(0);
            with_hops += u64::from(crossed.is_some());
        } else {
            *counter(&mut summary.losses, row.get::<_, Option<String>>(5)?.as_deref()) += 1;
        }
        Ok(())
    })?;

    delays_us.sort_unstable();
    let total_delay_ms = delays_us.iter().map(|micros| *micros as f64).sum::<f64>() / 1e3;
    summary.delay_ms = Delay {
        mean: ratio(total_delay_ms, delays_us.len() as f64),
        p50: percentile_ms(&delays_us, 50),
        p95: percentile_ms(&delays_us, 95),
    };
    summary.pdr = ratio(summary.delivered as f64, summary.offered as f64);
    summary.reachable =
        ratio(reachable as f64, summary.offered as f64).filter(|_| !span.real_links);
    summary.hops_mean = ratio(hops as f64, with_hops as f64);

    let sql = "SELECT max(0, coalesce(min(max(stop_us), ?2) - min(start_us), 0)) FROM flows WHERE run = ?1";
    let active_us = span.connection.query_row(sql, (span.run, span.end_us), |row| row.get(0))?;
    summary.throughput_bps = ratio(8.0 * payload_bytes as f64, seconds(active_us));
    Ok(())
}

fn counter<'a>(losses: &'a mut Losses, cause: Option<&str>) -> &'a mut u64 {
    match cause {
        Some("no_route") => &mut losses.no_route,
        Some("link_gone") => &mut losses.link_gone,
        Some("collision") => &mut losses.collision,
        Some("queue") => &mut losses.queue,
        Some("ttl") => &mut losses.ttl,
        Some("dead_node") => &mut losses.dead_node,
        Some("lossy_link") => &mut losses.lossy_link,
        Some("run_ended") => &mut losses.run_ended,
        Some("testbed") => &mut losses.testbed,
        _ => &mut losses.unknown,
    }
}
