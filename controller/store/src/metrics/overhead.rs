//! Control traffic, relays and links.

use super::{LAST_SAMPLES, Span, ratio};
use crate::database::for_each_row;
use crate::graph::Graph;
use crate::{Control, Result, Summary};

const SECOND_US: u64 = 1_000_000;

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

/// A total is known only if every node knows its part.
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

fn measure_neighborhoods(
    span: Span<'_>,
    sampled: &std::ops::Range<u64>,
    summary: &mut Summary,
) -> Result<()> {
    let mut last_relayed_us: Vec<Option<u64>> = vec![None; span.nodes];
    let (mut relay_seconds, mut neighbor_seconds, mut all_known) = (0u64, 0, true);
    let mut relays: Vec<usize> = Vec::new();
    let sql = "SELECT t_us, mprs, json_array_length(neighbors) FROM samples
               WHERE run = ?1 AND t_us BETWEEN ?2 AND ?3 AND t_us % 1000000 = 0 ORDER BY t_us";
    for_each_row(
        span.connection,
        sql,
        (span.run, sampled.start * SECOND_US, span.end_us),
        |row| {
            let at_us: u64 = row.get(0)?;
            let Some(json) = row.get_ref(1)?.as_str_or_null().map_err(rusqlite::Error::from)?
            else {
                all_known = false;
                return Ok(());
            };
            relays.clear();
            relays.extend(
                json.trim_matches(['[', ']'])
                    .split(',')
                    .filter_map(|node| node.parse::<usize>().ok()),
            );
            for relay in &relays {
                relay_seconds += u64::from(
                    last_relayed_us
                        .get_mut(*relay)
                        .is_some_and(|last_us| last_us.replace(at_us) != Some(at_us)),
                );
            }
            neighbor_seconds += row.get::<_, u64>(2)?;
            Ok(())
        },
    )?;
    let count = (sampled.end - sampled.start) as f64;
    if all_known && summary.control.packets.is_some() {
        (summary.mprs_mean, summary.links.observed_mean) =
            (ratio(relay_seconds as f64, count), ratio(neighbor_seconds as f64 / 2.0, count));
    }
    Ok(())
}

/// The number of two-way links, summed over the `sampled` seconds.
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
