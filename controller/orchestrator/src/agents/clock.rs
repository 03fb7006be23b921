//! The offset of an agent's clock, with a bound on its error.
//!
//! An agent reads its clock between the time that a probe is sent and the time that its reply
//! arrives. That bounds the offset, however asymmetric the delays. More probes narrow the bounds.

use std::time::Duration;

use anyhow::{Result, ensure};
use futures_util::future::join_all;
use meshbed_agent::monotonic_us;
use meshbed_proto::ClockProbe;
use meshbed_proto::controller_message::Body;

use super::registry::{Lease, Reply};

const PROBES: usize = 8;
/// The agents of one lane are measured in turn, so that their probes do not delay each other. A
/// larger fleet uses several lanes at once, or the first clocks would drift while the last are read.
const LANE_AGENTS: usize = 32;
const PROBE_TIMEOUT: Duration = Duration::from_secs(5);
/// No crystal drifts faster, and NTP slews no faster. A larger change means a restarted clock.
const MAX_DRIFT_PPM: f64 = 500.0;
/// The longest time between measuring the clocks and the start of a run. They drift then too.
const MAX_LEAD_TIME_S: f64 = 5.0;

/// The agent's clock minus the controller's is at least `low_us` and at most `high_us`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Bounds {
    low_us: i64,
    high_us: i64,
    /// The controller's clock when the last reply arrived.
    pub read_us: u64,
}

/// The estimated offset that a run uses, and the bound on its error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Offset {
    pub offset_us: i64,
    pub error_us: u64,
}

impl Bounds {
    const UNKNOWN: Self = Self { low_us: i64::MIN, high_us: i64::MAX, read_us: 0 };

    fn narrow(self, sent_us: u64, agent_us: u64, returned_us: u64) -> Self {
        Self {
            low_us: self.low_us.max(agent_us.wrapping_sub(returned_us) as i64),
            high_us: self.high_us.min(agent_us.wrapping_sub(sent_us) as i64),
            read_us: returned_us,
        }
    }

    /// Processes on one kernel share a clock, so the offset is exactly 0 unless the probes rule that out.
    pub fn estimate(self, same_kernel: bool) -> Offset {
        let shared = same_kernel && (self.low_us..=self.high_us).contains(&0);
        self.widen(Offset {
            offset_us: if shared { 0 } else { self.low_us.midpoint(self.high_us) },
            error_us: 0,
        })
    }

    /// For a run that started with `offset` and is `elapsed_us` old: the bound on its clock error,
    /// and the drift in ppm if that exceeds the measurement errors. With a drift, the bound is the
    /// error that remains after correcting for it.
    pub fn error_and_drift(self, offset: Offset, elapsed_us: u64) -> (u64, Option<f64>) {
        let now = self.estimate(false);
        let drift_us = now.offset_us.saturating_sub(offset.offset_us);
        let drift_ppm = drift_us as f64 / elapsed_us as f64 * 1e6;
        if drift_us.unsigned_abs() > offset.error_us.saturating_add(now.error_us)
            && drift_ppm.abs() <= MAX_DRIFT_PPM
        {
            return (
                offset.error_us.max(now.error_us) + (drift_ppm.abs() * MAX_LEAD_TIME_S) as u64,
                Some(drift_ppm),
            );
        }
        (self.widen(offset).error_us, None)
    }

    /// Widens the error of an earlier estimate to cover these bounds, and so any drift since.
    fn widen(self, offset: Offset) -> Offset {
        let furthest_us =
            self.low_us.abs_diff(offset.offset_us).max(self.high_us.abs_diff(offset.offset_us));
        Offset { error_us: offset.error_us.max(furthest_us), ..offset }
    }
}

/// Measures each agent's clock. The results are in the order of `leases`.
pub(crate) async fn measure_all(mut leases: Vec<&mut Lease>) -> Vec<Result<Bounds>> {
    let mut lanes = Vec::new();
    for lane in leases.chunks_mut(LANE_AGENTS) {
        lanes.push(measure_lane(lane));
    }
    join_all(lanes).await.into_iter().flatten().collect()
}

async fn measure_lane(leases: &mut [&mut Lease]) -> Vec<Result<Bounds>> {
    let mut measured = Vec::new();
    for lease in leases {
        measured.push(measure(lease).await);
    }
    measured
}

pub(crate) async fn measure(lease: &mut Lease) -> Result<Bounds> {
    let mut bounds = Bounds::UNKNOWN;
    for _ in 0..PROBES {
        let sent_us = monotonic_us();
        ensure!(
            lease.send(Body::ClockProbe(ClockProbe { probe: sent_us })),
            "the agent `{}` has disconnected",
            lease.hello.name
        );
        let answer = |reply| match reply {
            Reply::Clock(reply, returned_us) if reply.probe == sent_us => {
                Some((reply.clock_us, returned_us))
            }
            _ => None,
        };
        let (agent_us, returned_us) = lease.expect(PROBE_TIMEOUT, answer).await?;
        bounds = bounds.narrow(sent_us, agent_us, returned_us);
    }
    lease.update(|agent| agent.clock_error_us = Some(bounds.estimate(false).error_us));
    Ok(bounds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn probe(bounds: Bounds, sent_us: u64, offset_us: i64, out_us: u64, back_us: u64) -> Bounds {
        bounds.narrow(
            sent_us,
            (sent_us + out_us).saturating_add_signed(offset_us),
            sent_us + out_us + back_us,
        )
    }

    #[test]
    fn the_true_offset_lies_within_the_error_however_asymmetric_the_delays() {
        let bounds = probe(
            probe(Bounds::UNKNOWN, 9_000_000, -7_000_000, 40_000, 100),
            9_100_000,
            -7_000_000,
            900,
            30_000,
        );
        assert_eq!(bounds.estimate(false), Offset { offset_us: -6_999_600, error_us: 500 });
    }

    #[test]
    fn a_shared_kernel_means_no_offset_unless_the_probes_say_otherwise() {
        assert_eq!(
            probe(Bounds::UNKNOWN, 1000, 0, 80, 20).estimate(true),
            Offset { offset_us: 0, error_us: 80 }
        );
        assert_eq!(probe(Bounds::UNKNOWN, 1000, 5000, 50, 50).estimate(true).offset_us, 5000);
    }

    #[test]
    fn a_significant_drift_is_measured_and_any_other_change_widens_the_error() {
        let at_start = probe(Bounds::UNKNOWN, 1000, 500, 50, 50).estimate(false);
        let after = |offset_us, elapsed_us| {
            probe(Bounds::UNKNOWN, 9000, offset_us, 50, 50).error_and_drift(at_start, elapsed_us)
        };
        assert_eq!(after(6500, 300_000_000), (50 + 100, Some(20.0)));
        assert_eq!(after(580, 300_000_000), (130, None));
        assert_eq!(after(6500, 8000), (6050, None));
    }
}
