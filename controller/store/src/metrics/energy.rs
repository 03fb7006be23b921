//! Energy use, whether it was measured or modelled, and the batteries that ran out.

use super::Better::{Higher, Lower};
use super::{LAST_SAMPLES, MetricDefinition as Metric, Span, listed};
use crate::database::collect_rows;
use crate::{Result, Summary, seconds};

/// A node's energy is unknown if its sensor missed more than this share of the run.
pub(crate) const MAX_SENSOR_GAP_SHARE: f64 = 0.05;
/// A run is disturbed if a node's sensor missed more than this share of it.
const MAX_UNDISTURBED_GAP_SHARE: f64 = 0.01;

pub(super) fn metrics() -> Vec<Metric> {
    vec![
        Metric::stored("energy_j", "Energy", "J", Lower)
            .description("The energy that all nodes used.")
            .decimals(1)
            .headline(),
        Metric::stored("energy_above_idle_j", "Energy above idle", "J", Lower)
            .description("The energy that sending and receiving used beyond idling. Only the energy model provides it.")
            .decimals(3)
            .featured(),
        Metric::stored("dead_nodes", "Dead nodes", "nodes", Lower)
            .description("Nodes whose battery ran out."),
        Metric::stored("first_death_s", "First death", "s", Higher)
            .description("The time at which the first battery ran out.").decimals(1).main(),
    ]
}

pub(super) fn measure(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    // A total is known only if every node reported its value.
    let sql = format!(
        "SELECT CASE WHEN count(energy_j) = ?3 AND NOT max(coalesce(energy_measured AND sensor_gap_us > ?2 * ?4, 0))
                     THEN sum(energy_j) END,
                CASE WHEN count(energy_above_idle_j) = ?3 THEN sum(energy_above_idle_j) END,
                coalesce(sum(energy_measured), 0), count(energy_j)
         FROM {LAST_SAMPLES}"
    );
    let parameters = (span.run, span.end_us, span.nodes, MAX_SENSOR_GAP_SHARE);
    let (total_j, above_idle_j, measured, known): (Option<f64>, Option<f64>, usize, usize) =
        span.connection.query_row(&sql, parameters, |row| row.try_into())?;
    summary.energy_j = total_j;
    summary.energy_above_idle_j = above_idle_j;
    let source = match measured {
        0 => "modelled",
        all if all == span.nodes => "measured",
        _ => "mixed",
    };
    summary.energy_source = (known == span.nodes).then(|| source.to_owned());
    if measured > 0 && measured < known {
        summary.warnings.push(format!(
            "the energy of {measured} nodes is measured and that of {} is modelled, so their sum means little; \
             set battery.energy to \"measured\" or \"modelled\"",
            known - measured
        ));
    }

    let sql = "SELECT count(DISTINCT node), min(t_us) FROM events WHERE run = ?1 AND t_us <= ?2 AND kind = 'battery-empty'";
    let (dead_nodes, first_death_us): (u32, Option<u64>) =
        span.connection.query_row(sql, (span.run, span.end_us), |row| row.try_into())?;
    summary.dead_nodes = dead_nodes;
    summary.first_death_s = first_death_us.map(seconds);
    if measured > 0 { warn_about_gaps(span, summary) } else { Ok(()) }
}

fn warn_about_gaps(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let sql = format!(
        "SELECT name, sensor_gap_us, sensor_overflows, sensor_resets
         FROM {LAST_SAMPLES} JOIN nodes USING (run, node)
         WHERE energy_measured AND sensor_gap_us > 0 ORDER BY sensor_gap_us DESC"
    );
    let gaps = collect_rows(span.connection, &sql, (span.run, span.end_us), |row| {
        let (node, gap_us, overflows, resets): (String, u64, u32, u32) = row.try_into()?;
        let effect = if gap_us as f64 > span.end_us as f64 * MAX_SENSOR_GAP_SHARE {
            "so the run's energy is unknown"
        } else {
            "which count at its mean power"
        };
        let remedy = if overflows > 0 { "raise the sensor's range" } else { "check its wiring" };
        let warning = format!(
            "node {node}: its power was not measured for {:.1} s ({overflows} overflows, {resets} resets), {effect}; {remedy}",
            seconds(gap_us)
        );
        Ok((gap_us as f64 > span.end_us as f64 * MAX_UNDISTURBED_GAP_SHARE, warning))
    })?;
    let (long, short): (Vec<_>, Vec<_>) = gaps.into_iter().partition(|(is_long, _)| *is_long);
    let [long, short] = [long, short].map(|gaps| {
        listed(gaps.into_iter().map(|(_, warning)| warning).collect(), "nodes with sensor gaps")
    });
    long.into_iter().for_each(|how| summary.disturb(how));
    summary.warnings.extend(short);
    Ok(())
}
