//! The bound on the nodes' clock errors, and warnings about what their clocks did to the metrics.

use super::Span;
use crate::database::{collect_rows, for_each_row};
use crate::devices::ClockHistory;
use crate::{Result, Status, Summary};

/// Nodes whose schedules are further apart than this get a warning, as late link changes do.
const NOTABLE_SHIFT_US: i64 = 20_000;
/// A shift beyond this, plus [`CRYSTAL_PPM`] of the run, is a disturbance. A smaller one is what sound
/// crystals do, so repeating the run would not help.
const DISTURBING_SHIFT_US: i64 = 100_000;
/// The most by which the rates of two sound crystals differ.
const CRYSTAL_PPM: i64 = 200;
/// At how many evenly spaced times the nodes' schedules are compared.
const SHIFT_COMPARISONS: i64 = 64;
/// An uncertainty of the mean delay beyond this, and beyond that mean, is a disturbance. Two nodes
/// that only just pass the doctor's check of their clocks stay within it.
const DISTURBING_ERROR_US: f64 = 20_000.0;
/// A delay may be this far below its error bound before the bound counts as broken. It allows for
/// the conversion of the kernel's receive timestamps.
const TIMESTAMP_ERROR_US: i64 = 1000;
/// The most nodes that one warning names.
const MAX_NAMES: usize = 5;

struct NodeClock {
    name: String,
    history: ClockHistory,
    /// The bound for the whole run. It is all that a run of release 0.2.0 has.
    error_us: Option<i64>,
    /// The agent ran on the controller's kernel at the start.
    has_no_offset: bool,
    is_measured_at_end: bool,
}

/// Delivered packets' delays, compared with the error bounds of the two clocks that timed each.
#[derive(Default)]
struct DelayCheck {
    delays: u64,
    /// Packets without a delay, because a clock stopped or jumped.
    left_out: u64,
    negative: u64,
    lowest_us: i64,
    /// Delays that are further below zero than the bound allows.
    impossible: u64,
    within_bound: u64,
    total_bound_us: f64,
    largest_bound_us: i64,
}

/// Sets `testbed.clock_error_ms` for the time that the summary covers, and adds the warnings.
pub(super) fn add_warnings(span: Span<'_>, summary: &mut Summary) -> Result<()> {
    let clocks = read_clocks(span)?;
    let end_us = span.end_us as i64;
    let errors_us =
        clocks.iter().filter_map(|clock| clock.history.largest_error_us(end_us).or(clock.error_us));
    if let (Some(testbed), Some(error_us)) = (&mut summary.testbed, errors_us.max()) {
        testbed.clock_error_ms = Some(milliseconds(error_us));
    }
    warn_about_jumps(&clocks, end_us, summary);
    warn_about_shifted_schedules(&clocks, end_us, summary);
    if summary.status != Status::Running {
        warn_about_unmeasured_clocks(&clocks, end_us, summary);
    }
    check_delays(span, &clocks)?.warn(summary);
    Ok(())
}

/// Empty for a run that has not started.
fn read_clocks(span: Span<'_>) -> Result<Vec<NodeClock>> {
    let mut histories = ClockHistory::of_run(span.connection, span.run)?.into_iter();
    let sql = "SELECT nodes.name, clock_error_us, coalesce(clock_offset_us, 0) = 0, clock_drift_ppm IS NOT NULL
               FROM nodes JOIN runs USING (run) WHERE run = ? AND started_at IS NOT NULL ORDER BY node";
    collect_rows(span.connection, sql, [span.run], |row| {
        let (name, error_us, has_no_offset, is_measured_at_end) = row.try_into()?;
        let history = histories.next().unwrap_or_default();
        Ok(NodeClock { name, history, error_us, has_no_offset, is_measured_at_end })
    })
}

impl NodeClock {
    /// The bound on the error of a time that the node recorded. A node that reads the controller's own
    /// clock has no error, however slowly it answered the probes.
    fn error_at(&self, t_us: i64) -> i64 {
        match self.history.span_at(t_us) {
            Some(span) if span.is_shared => 0,
            Some(span) => span.error_at(t_us),
            None if self.has_no_offset => 0,
            None => self.error_us.unwrap_or(0),
        }
    }

    fn has_jumped(&self, end_us: i64) -> bool {
        self.history.spans.iter().any(|span| span.rate_ppm.is_none() && span.t_us < end_us)
    }
}

fn warn_about_jumps(clocks: &[NodeClock], end_us: i64, summary: &mut Summary) {
    for NodeClock { name, history, .. } in clocks {
        let mut jumps = history.spans.windows(2).map(|pair| (&pair[0], &pair[1]));
        let first = jumps.find(|(span, _)| span.rate_ppm.is_none() && span.t_us < end_us);
        let Some((before, after)) = first else { continue };
        let jump_us = after.lead_us.saturating_sub(before.lead_us);
        let what = if jump_us < 0 { "lost" } else { "gained" };
        let [jump_s, from_s, until_s] =
            [jump_us.saturating_abs(), before.t_us.max(0), after.t_us].map(|us| us as f64 / 1e6);
        summary.disturb(format!(
            "node {name}: its clock {what} {jump_s:.2} s between {from_s:.1} s and {until_s:.1} s, as when \
             a host is suspended or paused, so its links and packets were out of step with the schedule \
             from then on; keep every host awake, and repeat the run"
        ));
    }
}

/// Each node follows its plan by its own clock, so drift moves the nodes' schedules apart.
fn warn_about_shifted_schedules(clocks: &[NodeClock], end_us: i64, summary: &mut Summary) {
    let steady: Vec<&NodeClock> = clocks.iter().filter(|clock| !clock.has_jumped(end_us)).collect();
    let shift_at = |t_us: i64| {
        let leads = steady.iter().filter_map(|clock| {
            let span = clock.history.span_at(t_us)?;
            Some((span.lead_at(t_us)?, span.error_us, &clock.name))
        });
        let (ahead_us, ahead_error_us, ahead) = leads.clone().max()?;
        let (behind_us, behind_error_us, behind) = leads.min()?;
        let shift_us = ahead_us.saturating_sub(behind_us);
        let is_significant = shift_us > ahead_error_us.saturating_add(behind_error_us);
        is_significant.then_some((shift_us, t_us, ahead, behind))
    };
    let times_us = (0..=SHIFT_COMPARISONS).map(|step| end_us * step / SHIFT_COMPARISONS);
    let Some((shift_us, t_us, ahead, behind)) = times_us.filter_map(shift_at).max() else { return };
    let warning = format!(
        "the clock of node {ahead} was {:.0} ms ahead of the clock of node {behind} at {:.1} s, so their \
         link changes, packets and samples were that far out of step; delays are corrected for this, \
         other metrics are not. Shorten the run, or keep the devices' clocks at one rate with NTP",
        milliseconds(shift_us),
        t_us as f64 / 1e6
    );
    if shift_us > DISTURBING_SHIFT_US + end_us / 1_000_000 * CRYSTAL_PPM {
        summary.disturb(warning);
    } else if shift_us > NOTABLE_SHIFT_US {
        summary.warnings.push(warning);
    }
}

fn warn_about_unmeasured_clocks(clocks: &[NodeClock], end_us: i64, summary: &mut Summary) {
    let (mut extrapolated, mut uncorrected) = (Vec::new(), Vec::new());
    for clock in clocks.iter().filter(|clock| !clock.is_measured_at_end) {
        match clock.history.spans.last() {
            Some(last) if !last.is_shared && last.t_us < end_us => extrapolated.push(format!(
                "{} (after {:.1} s)",
                clock.name,
                last.t_us.max(0) as f64 / 1e6
            )),
            None if !clock.has_no_offset => uncorrected.push(clock.name.clone()),
            Some(_) | None => {}
        }
    }
    if !extrapolated.is_empty() {
        summary.warnings.push(format!(
            "the clocks of {} were not measured at the end, so their later delays are corrected for the \
             drift that was measured last; clock_error_ms allows for a change of that drift",
            list(&extrapolated)
        ));
    }
    if !uncorrected.is_empty() {
        summary.warnings.push(format!(
            "the clocks of {} were not measured at the end, so their delays include their drift, which clock_error_ms leaves out",
            list(&uncorrected)
        ));
    }
}

fn check_delays(span: Span<'_>, clocks: &[NodeClock]) -> Result<DelayCheck> {
    let mut check = DelayCheck::default();
    let sql = "SELECT source, sent_us, destination, received_us, delay_us FROM packets
               WHERE run = ? AND sent_us IS NOT NULL AND received_us IS NOT NULL";
    for_each_row(span.connection, sql, [span.run], |row| {
        let (source, sent_us, destination, received_us, delay_us) = row.try_into()?;
        let error_at = |node: usize, t_us| clocks.get(node).map_or(0, |clock| clock.error_at(t_us));
        let bound_us = error_at(source, sent_us).saturating_add(error_at(destination, received_us));
        check.add(delay_us, bound_us);
        Ok(())
    })?;
    Ok(check)
}

impl DelayCheck {
    fn add(&mut self, delay_us: Option<i64>, bound_us: i64) {
        let Some(delay_us) = delay_us else {
            self.left_out += 1;
            return;
        };
        self.delays += 1;
        self.negative += u64::from(delay_us < 0);
        self.lowest_us = self.lowest_us.min(delay_us);
        self.impossible += u64::from(delay_us.saturating_add(bound_us) < -TIMESTAMP_ERROR_US);
        self.within_bound += u64::from(delay_us < bound_us);
        self.total_bound_us += bound_us as f64;
        self.largest_bound_us = self.largest_bound_us.max(bound_us);
    }

    fn warn(&self, summary: &mut Summary) {
        let Self { delays, left_out, negative, impossible, within_bound, .. } = *self;
        if left_out > 0 {
            summary.warnings.push(format!(
                "{left_out} delivered packets are left out of the delays, because a clock stopped or \
                 jumped at about the time that they were sent or received"
            ));
        }
        let Some((mean_ms, median_ms)) = summary.delay_ms.mean.zip(summary.delay_ms.p50) else {
            return;
        };
        let (lowest_ms, largest_bound_ms) =
            (milliseconds(self.lowest_us), milliseconds(self.largest_bound_us));
        if impossible > 0 {
            return summary.disturb(format!(
                "{negative} of {delays} delays are negative, down to {lowest_ms:.2} ms, which is more than \
                 the clocks' error bound explains: a clock changed while it was not measured, so do not \
                 use this run's delays"
            ));
        }
        if negative > 0 {
            summary.warnings.push(format!(
                "{negative} of {delays} delays are negative, down to {lowest_ms:.3} ms, because the clocks \
                 cannot resolve delays this short; they count in the mean and the percentiles as they are"
            ));
        }
        if within_bound == 0
            || self.largest_bound_us == 0
            || largest_bound_ms < mean_ms.min(median_ms)
        {
            return;
        }
        let mean_bound_us = self.total_bound_us / delays as f64;
        let warning = format!(
            "{within_bound} of {delays} delays are within the error of the two clocks that timed them (up \
             to {largest_bound_ms:.2} ms), so the mean delay of {mean_ms:.2} ms may be off by {:.2} ms; \
             draw no conclusion from a smaller difference. The error shrinks when the devices can reach \
             the controller throughout, over a faster link",
            mean_bound_us / 1e3
        );
        if mean_bound_us > DISTURBING_ERROR_US.max(mean_ms * 1e3) {
            summary.disturb(warning);
        } else {
            summary.warnings.push(warning);
        }
    }
}

fn list(names: &[String]) -> String {
    match names.split_at_checked(MAX_NAMES) {
        Some((named, others @ [_, ..])) => {
            format!("{} and {} more", named.join(", "), others.len())
        }
        _ => names.join(", "),
    }
}

fn milliseconds(micros: i64) -> f64 {
    micros as f64 / 1e3
}
