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

pub(crate) const PROBES: usize = 8;
/// The agents of one lane are measured in turn, so that their probes do not delay each other. A
/// larger fleet uses several lanes at once, or the first clocks would drift while the last are read.
pub(crate) const LANE_AGENTS: usize = 32;
const PROBE_TIMEOUT: Duration = Duration::from_secs(5);
/// A larger offset, of over 30,000 years, is capped so that sums of offsets cannot overflow.
const MAX_OFFSET_US: i64 = 1 << 60;

/// The agent's clock minus the controller's is at least `low_us` and at most `high_us`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub low_us: i64,
    pub high_us: i64,
    /// The controller's clock when the last probe was sent.
    pub sent_us: u64,
    /// The controller's clock when the last reply arrived.
    pub read_us: u64,
}

/// The estimated offset that a run uses, and the bound on its error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Offset {
    pub offset_us: i64,
    pub error_us: u64,
    /// The controller's clock at the measurement.
    pub at_us: u64,
}

impl Bounds {
    pub const UNKNOWN: Self =
        Self { low_us: -MAX_OFFSET_US, high_us: MAX_OFFSET_US, sent_us: 0, read_us: 0 };

    /// Adds a probe. If it contradicts the earlier ones, a clock has stopped or drifted since, and
    /// only the new probe counts.
    pub fn narrow(self, sent_us: u64, agent_us: u64, returned_us: u64) -> Self {
        let [low_us, high_us] = [returned_us, sent_us].map(|controller_us| {
            agent_us.wrapping_sub(controller_us).cast_signed().clamp(-MAX_OFFSET_US, MAX_OFFSET_US)
        });
        let new = Self { low_us, high_us, sent_us, read_us: returned_us };
        let both =
            Self { low_us: low_us.max(self.low_us), high_us: high_us.min(self.high_us), ..new };
        if both.low_us <= both.high_us { both } else { new }
    }

    /// Processes on one kernel share a clock, so the offset is exactly 0 unless the probes rule that out.
    pub fn estimate(self, same_kernel: bool) -> Offset {
        let shared = same_kernel && (self.low_us..=self.high_us).contains(&0);
        self.around(if shared { 0 } else { self.low_us.midpoint(self.high_us) })
    }

    /// `offset_us`, with the error that covers these bounds.
    pub fn around(self, offset_us: i64) -> Offset {
        let error_us = self.low_us.abs_diff(offset_us).max(self.high_us.abs_diff(offset_us));
        Offset { offset_us, error_us, at_us: self.sent_us.midpoint(self.read_us) }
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

async fn measure(lease: &mut Lease) -> Result<Bounds> {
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
        assert_eq!(
            bounds.estimate(false),
            Offset { offset_us: -6_999_600, error_us: 500, at_us: 9_115_450 }
        );
    }

    #[test]
    fn a_shared_kernel_means_no_offset_unless_the_probes_say_otherwise() {
        assert_eq!(
            probe(Bounds::UNKNOWN, 1000, 0, 80, 20).estimate(true),
            Offset { offset_us: 0, error_us: 80, at_us: 1050 }
        );
        assert_eq!(probe(Bounds::UNKNOWN, 1000, 5000, 50, 50).estimate(true).offset_us, 5000);
    }

    #[test]
    fn probes_from_before_a_clock_stopped_are_discarded() {
        let before = probe(Bounds::UNKNOWN, 1000, 500, 10, 10);
        let after = probe(before, 2000, 30_000_500, 50, 50);
        assert_eq!(
            after.estimate(false),
            Offset { offset_us: 30_000_500, error_us: 50, at_us: 2050 }
        );
    }
}
