//! A run's experiment time, and each node's clock measured against it. Nothing here does I/O.
//!
//! The controller's monotonic clock stands still while its machine is suspended or paused, and the
//! nodes' clocks go on. So the nodes decide: when most of those that answer have jumped ahead, it is
//! the controller that has lost time, and it moves its own start.
//!
//! - `track`: one node's clock.
//! - `writer`: storing what is found.

#[cfg(test)]
mod tests;
mod track;
mod writer;

use meshbed_store::ClockSpan;

pub(super) use self::track::WINDOW;
use self::track::{ClockTrack, Deviation, Reading};
pub(super) use self::writer::ClockWriter;
use crate::agents::clock::{Bounds, Offset};

/// Leads and errors are capped at this, which is 35 years, so that their sums cannot overflow.
const MAX_US: i64 = 1 << 50;
/// After a suspend, replies queue behind the agents' backlogs. For this long, the controller waits for
/// a reading that is about as precise as its node's earlier ones.
const SETTLING_US: u64 = 3_000_000;
/// Such a reading has at most twice the earlier error, plus this.
const SETTLED_ERROR_US: i64 = 300;

pub(super) struct RunClocks {
    /// Experiment time 0 on the controller's monotonic clock. It is negative if the controller's
    /// machine has rebooted since.
    start_us: i64,
    /// False from a restart or a suspend of the controller, until a node has confirmed `start_us`.
    is_confirmed: bool,
    /// When a node first answered since then.
    settling_since_us: Option<u64>,
    /// The part of that suspend which the controller's own clocks show.
    suspended_us: i64,
    /// The bound on the error of all corrections of `start_us`.
    correction_error_us: i64,
    /// The controller's own boot ID.
    boot_id: String,
    nodes: Vec<NodeClock>,
    changes: Changes,
}

struct NodeClock {
    track: ClockTrack,
    /// The last reading looked like a jump, and was discarded.
    is_doubted: bool,
    /// The readings from this time on may have been taken while the controller's time was wrong.
    suspect_since_us: Option<i64>,
}

/// What one measurement says of the controller's time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    deviation: Deviation,
    error_us: i64,
    node: usize,
    read_us: u64,
}

/// What has not been stored yet.
#[derive(Default)]
pub(super) struct Changes {
    spans: Vec<(u32, ClockSpan)>,
    /// Each with its experiment time.
    disturbances: Vec<(u64, String)>,
}

/// What [`RunClocks::add_measurements`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Accepted,
    /// The controller's own time was wrong, and has been corrected.
    Corrected,
    /// A clock seems to have jumped. Some of the measurements may be from before the jump, so all
    /// were discarded. Probe every node again, and ignore the replies to earlier probes.
    Discarded,
}

impl RunClocks {
    /// The clocks of a run that starts at `start_us`. `agents` has each node's boot ID and clock
    /// offset.
    pub fn starting(
        start_us: u64,
        boot_id: String,
        agents: impl Iterator<Item = (String, Offset)>,
    ) -> Self {
        let start_us = start_us.cast_signed();
        let track = |(agent_boot_id, offset): (String, Offset)| {
            let first = Reading {
                t_us: offset.at_us.cast_signed() - start_us,
                lead_us: 0,
                error_us: capped(offset.error_us),
                is_shared: offset.offset_us == 0 && !boot_id.is_empty() && agent_boot_id == boot_id,
            };
            ClockTrack::new(Some(start_us + offset.offset_us), agent_boot_id, first)
        };
        let tracks = agents.map(track).collect();
        Self { is_confirmed: true, ..Self::new(start_us, boot_id, tracks) }
    }

    /// The clocks of a run that an earlier controller started. `start_us` is only an estimate.
    pub fn recovered(start_us: i64, boot_id: String, spans: &[Vec<ClockSpan>]) -> Self {
        Self::new(start_us, boot_id, spans.iter().map(|spans| ClockTrack::restore(spans)).collect())
    }

    fn new(start_us: i64, boot_id: String, tracks: Vec<ClockTrack>) -> Self {
        let spans = (0..).zip(tracks.iter().map(ClockTrack::open_span)).collect();
        Self {
            start_us,
            is_confirmed: false,
            settling_since_us: None,
            suspended_us: 0,
            correction_error_us: 0,
            boot_id,
            nodes: tracks.into_iter().map(NodeClock::new).collect(),
            changes: Changes { spans, disturbances: Vec::new() },
        }
    }

    pub fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    /// The experiment time of the median node, when the controller's clock reads `now_us`. It is
    /// negative before the start.
    pub fn elapsed_us(&self, now_us: u64) -> i64 {
        let reference_us = self.reference_us(now_us);
        reference_us + upper_median(self.leads_us(reference_us).collect()).unwrap_or(0)
    }

    /// The experiment time of the node that is furthest ahead. An order for a later time is in the
    /// future on every node.
    pub fn latest_us(&self, now_us: u64) -> i64 {
        let reference_us = self.reference_us(now_us);
        reference_us + self.leads_us(reference_us).max().unwrap_or(0)
    }

    /// Whether the clock of an agent with `boot_id` is the one that the node's start was given on.
    pub fn is_tracking(&self, node: usize, boot_id: &str) -> bool {
        let track = &self.nodes[node].track;
        track.origin_us.is_some() && (track.boot_id.is_empty() || track.boot_id == boot_id)
    }

    /// Whether every node reads the controller's own clock, so that none can drift.
    pub fn are_all_shared(&self) -> bool {
        self.nodes.iter().all(|clock| clock.track.last().is_shared)
    }

    /// The node's mean drift, or 0 if that is too small to measure.
    pub fn drift_ppm(&self, node: usize) -> f64 {
        self.nodes[node].track.drift_ppm()
    }

    /// Counts a suspend of the controller's machine, until the nodes confirm or correct its length.
    pub fn add_suspend(&mut self, suspended_us: i64) {
        self.start_us -= suspended_us;
        self.suspended_us += suspended_us;
        self.is_confirmed = false;
    }

    /// Adds measurements of about one time, each with its node and its agent's boot ID. Call it only
    /// for clocks that [`Self::is_tracking`].
    pub fn add_measurements(&mut self, measured: &[(usize, String, Bounds)]) -> Outcome {
        let mut evidence = Vec::new();
        let mut has_new_doubt = false;
        for (node, boot_id, bounds) in measured {
            let reading = self.reading(*node, boot_id, *bounds);
            let clock = &mut self.nodes[*node];
            let deviation = clock.track.deviation(reading);
            has_new_doubt |= deviation.is_jump && !std::mem::replace(&mut clock.is_doubted, true);
            evidence.push(Evidence {
                deviation,
                error_us: reading.error_us,
                node: *node,
                read_us: bounds.read_us,
            });
        }
        if has_new_doubt {
            return Outcome::Discarded;
        }
        let is_corrected = best_evidence(&evidence).is_some_and(|best| self.follow(best));
        // Until the controller's time is precise, the nodes' earlier spans are the better guide.
        for (node, boot_id, bounds) in measured.iter().filter(|_| self.is_confirmed) {
            let reading = self.reading(*node, boot_id, *bounds);
            let spans = self.nodes[*node].add(boot_id, reading);
            self.changes.spans.extend(spans.into_iter().map(|span| (*node as u32, span)));
        }
        if is_corrected { Outcome::Corrected } else { Outcome::Accepted }
    }

    /// Returns experiment time 0 on the clock of a node that asks to rejoin. If that clock has not
    /// restarted, the answer is the same as before, so asking twice is harmless.
    pub fn rejoin(&mut self, node: usize, boot_id: &str, bounds: Bounds) -> i64 {
        let track = &self.nodes[node].track;
        if let Some(origin_us) = track.origin_us
            && self.is_tracking(node, boot_id)
            && !track.deviation(self.reading(node, boot_id, bounds)).is_jump
        {
            return origin_us;
        }
        let offset = bounds.estimate(false);
        let t_us = self.elapsed_us(bounds.read_us);
        let lead_us = t_us - self.reference_us(bounds.read_us);
        let origin_us = self.start_us + offset.offset_us - lead_us;
        let first = Reading { t_us, lead_us, error_us: capped(offset.error_us), is_shared: false };
        let track = ClockTrack::new(Some(origin_us), boot_id.to_owned(), first);
        self.changes.spans.push((node as u32, track.open_span()));
        self.nodes[node] = NodeClock::new(track);
        origin_us
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// Corrects the controller's time if `evidence` shows that it is wrong, and returns whether it did.
    fn follow(&mut self, evidence: Evidence) -> bool {
        let Evidence { deviation: Deviation { ahead_us, is_jump, .. }, error_us, node, read_us } =
            evidence;
        if self.is_confirmed && !(is_jump && ahead_us > 0) {
            return false;
        }
        let last = self.nodes[node].track.last();
        let settling_us = read_us.saturating_sub(*self.settling_since_us.get_or_insert(read_us));
        self.is_confirmed =
            error_us <= 2 * last.error_us + SETTLED_ERROR_US || settling_us > SETTLING_US;
        if self.is_confirmed {
            self.settling_since_us = None;
            self.correction_error_us = (self.correction_error_us + error_us).min(MAX_US);
        }
        let suspended_us = std::mem::take(&mut self.suspended_us);
        if ahead_us.abs() <= error_us {
            return false;
        }
        self.start_us -= ahead_us;
        for clock in &mut self.nodes {
            clock.suspect_since_us = Some(last.reference_us() + clock.track.last().lead_us);
        }
        if suspended_us > 0 && ahead_us < -suspended_us / 2 {
            let at_us = self.reference_us(read_us).max(0);
            let how = format!(
                "the controller's machine was suspended for {:.1} s at {:.1} s, and nodes with it, so \
                 the run did not proceed in real time; keep the machine awake, and repeat the run",
                suspended_us as f64 / 1e6,
                at_us as f64 / 1e6
            );
            self.changes.disturbances.push((at_us.cast_unsigned(), how));
        }
        true
    }

    fn reading(&self, node: usize, boot_id: &str, bounds: Bounds) -> Reading {
        let track = &self.nodes[node].track;
        let in_step_us = track.origin_us.unwrap_or(0).saturating_sub(self.start_us);
        let slack_us = self.correction_error_us;
        let is_shared = track.last().is_shared
            && boot_id == self.boot_id
            && (bounds.low_us - slack_us..=bounds.high_us + slack_us).contains(&in_step_us);
        let offset = if is_shared { bounds.around(in_step_us) } else { bounds.estimate(false) };
        let lead_us = offset.offset_us.saturating_sub(in_step_us).clamp(-MAX_US, MAX_US);
        let t_us = self.reference_us(offset.at_us) + lead_us;
        Reading { t_us, lead_us, error_us: capped(offset.error_us), is_shared }
    }

    /// The controller's own experiment time, which the nodes' leads refer to.
    fn reference_us(&self, now_us: u64) -> i64 {
        now_us.cast_signed() - self.start_us
    }

    fn leads_us(&self, reference_us: i64) -> impl Iterator<Item = i64> {
        self.nodes.iter().map(move |clock| clock.track.lead_at(reference_us))
    }
}

impl NodeClock {
    fn new(track: ClockTrack) -> Self {
        Self { track, is_doubted: false, suspect_since_us: None }
    }

    fn add(&mut self, boot_id: &str, reading: Reading) -> Vec<ClockSpan> {
        self.is_doubted = false;
        boot_id.clone_into(&mut self.track.boot_id);
        let suspect_since_us = self.suspect_since_us.take().unwrap_or(i64::MAX);
        if self.track.deviation(reading).is_jump {
            self.track.jump(self.track.last().t_us.min(suspect_since_us), reading)
        } else {
            self.track.add(reading)
        }
    }
}

/// The most precise of the measurements that agree with the median one.
fn best_evidence(evidence: &[Evidence]) -> Option<Evidence> {
    let median = upper_median(evidence.to_vec())?.deviation;
    let agrees = |other: &&Evidence| {
        let Deviation { ahead_us, error_us, .. } = other.deviation;
        (ahead_us - median.ahead_us).abs() <= error_us + median.error_us
    };
    evidence.iter().filter(agrees).min_by_key(|evidence| evidence.error_us).copied()
}

/// Of two middle values this is the greater, because clocks stop far more often than they skip ahead.
fn upper_median<T: Ord + Copy>(mut values: Vec<T>) -> Option<T> {
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

fn capped(error_us: u64) -> i64 {
    error_us.min(MAX_US.cast_unsigned()).cast_signed()
}
