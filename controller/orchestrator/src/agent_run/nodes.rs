//! The agents of a run that has started, and when their clocks are measured.

use std::time::Duration;

use anyhow::Result;
use meshbed_proto::Start;
use meshbed_proto::controller_message::Body;
use meshbed_store::NewRun;
use meshbed_uplink::{SuspendWatch, monotonic_us};

use super::clocks::{ClockWriter, Outcome, RunClocks};
use super::probing::{Round, RunAgent};
use crate::agents::Lease;
use crate::agents::clock::PROBES;
use crate::database::Database;

/// How far ahead a start, a stop or an intervention is scheduled, so that it reaches every agent
/// in time.
pub(super) const LEAD_TIME: Duration = Duration::from_millis(300);
const ROUND_PROBES: usize = 3;
/// Rounds are frequent while the drift is unknown. Later, the interval is this part of the run's age.
const ROUNDS_PER_AGE: u64 = 30;
const MIN_ROUND_INTERVAL_US: u64 = 500_000;
const MAX_ROUND_INTERVAL_US: u64 = 10_000_000;
/// A large fleet's interval doubles until it is this for each agent, which is 150 probes a second.
const AGENT_INTERVAL_US: u64 = 20_000;
/// The interval while a node waits to rejoin, or the controller for its time to be confirmed.
const HURRIED_INTERVAL_US: u64 = 250_000;
/// How long a rejoining node waits for another node to confirm the time. An agent reconnects within
/// 2 s, or within 12 s if its attempt went to a machine that was suspended.
const REJOIN_WAIT_US: u64 = 5_000_000;
const UNCONFIRMED_REJOIN_WAIT_US: u64 = 13_000_000;
/// How long after a suspend of the controller an intervention waits for agents to reconnect.
const RECONNECT_US: u64 = 3_000_000;
/// How many nodes are asked first to confirm the time, and how long they have to answer.
const WITNESSES: usize = 3;
const WITNESS_TIMEOUT: Duration = Duration::from_millis(300);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);
/// A bridge may hold the last probe for two seconds.
const FINAL_TIMEOUT: Duration = Duration::from_secs(5);
const POLL_INTERVAL: Duration = Duration::from_millis(2);

pub(super) struct RunNodes {
    pub database: Database,
    pub run: NewRun,
    /// In node order.
    pub agents: Vec<RunAgent>,
    pub clocks: RunClocks,
    writer: ClockWriter,
    suspends: SuspendWatch,
    /// When a clock last seemed to have jumped. Replies to earlier probes are ignored.
    valid_from_us: u64,
    /// When the last probe was sent whose reply has confirmed the controller's time.
    confirmed_us: u64,
    /// When the controller last found that it had been suspended.
    woke_us: Option<u64>,
    /// When the last round of probes to all agents began.
    round_us: u64,
}

impl RunNodes {
    /// `leases` is in node order.
    pub fn new(database: Database, run: NewRun, leases: Vec<Lease>, clocks: RunClocks) -> Self {
        Self {
            writer: ClockWriter::new(database.clone(), run.id),
            database,
            run,
            agents: leases.into_iter().map(RunAgent::new).collect(),
            clocks,
            suspends: SuspendWatch::start(),
            valid_from_us: 0,
            confirmed_us: 0,
            woke_us: None,
            round_us: monotonic_us(),
        }
    }

    /// Measures the clocks if that is due, and answers the nodes that ask to rejoin. Call it several
    /// times a second.
    pub async fn advance(&mut self) {
        self.evaluate();
        if self.is_round_due() {
            self.probe_all().await;
            self.evaluate();
        }
        if !self.writer.is_busy() {
            self.writer.write(|| self.clocks.take_changes()).await;
        }
    }

    /// Checks the experiment time against some node's clock, as the controller may just have been
    /// suspended. If no node answers, the time stays as it is.
    pub async fn confirm_time(&mut self) {
        self.evaluate();
        let all: Vec<usize> = (0..self.agents.len()).collect();
        let is_ready = |node: &usize| self.is_witness(*node) && self.agents[*node].is_connected();
        let responsive = all.iter().copied().filter(|node| !self.agents[*node].is_silent());
        let witnesses: Vec<usize> = responsive.filter(is_ready).take(WITNESSES).collect();
        let is_confirmed = |nodes: &Self, since_us| nodes.confirmed_us >= since_us;
        if !self.probe_until(&witnesses, 1, WITNESS_TIMEOUT, is_confirmed).await {
            self.probe_until(&all, 1, ANSWER_TIMEOUT, is_confirmed).await;
        }
        let left_us =
            self.woke_us.and_then(|woke_us| (woke_us + RECONNECT_US).checked_sub(monotonic_us()));
        if let Some(left_us) = left_us {
            self.silent_nodes(&all, 1, Duration::from_micros(left_us)).await;
        }
    }

    /// Probes `nodes`, and returns those that do not answer.
    pub async fn unreachable_nodes(&mut self, nodes: &[usize]) -> Vec<usize> {
        self.silent_nodes(nodes, 1, ANSWER_TIMEOUT).await
    }

    /// Measures the clocks for the last time, and stores all that is known of them. This waits only
    /// for the nodes that have reported the run's end, so that a frozen device delays nothing.
    pub async fn close_clocks(&mut self) -> Result<()> {
        let run = self.run.id;
        let details = self.database.call(move |store| store.details(run)).await?;
        let is_awaited = |node: &usize| {
            details.nodes.get(*node).is_some_and(|node| node.finished)
                && self.agents[*node].is_connected()
        };
        let awaited: Vec<usize> = (0..self.agents.len()).filter(is_awaited).collect();
        let silent = self.silent_nodes(&awaited, PROBES, FINAL_TIMEOUT).await;
        if !self.clocks.is_confirmed() {
            self.probe_until(&awaited, PROBES, FINAL_TIMEOUT, |run, _| run.clocks.is_confirmed())
                .await;
        }
        let mut drifts_ppm = vec![None; self.agents.len()];
        for node in awaited.into_iter().filter(|node| !silent.contains(node)) {
            drifts_ppm[node] = self.is_witness(node).then(|| self.clocks.drift_ppm(node));
        }
        self.store_clocks().await;
        // The stored spans keep their bounds, so the run's results are right without this.
        let closed = self.database.call(move |store| store.close_clocks(run, &drifts_ppm));
        if let Err(error) = closed.await {
            tracing::error!(run, "cannot store the clocks' drift: {error:#}");
        }
        Ok(())
    }

    /// Stores the measurements so far, and waits for that.
    pub async fn store_clocks(&mut self) {
        self.writer.write(|| self.clocks.take_changes()).await;
        self.writer.finish().await;
    }

    async fn silent_nodes(
        &mut self,
        nodes: &[usize],
        probes: usize,
        timeout: Duration,
    ) -> Vec<usize> {
        let began_us = monotonic_us();
        let is_silent = |run: &Self, node: usize| run.agents[node].answered_us < began_us;
        let have_answered = |run: &Self, _| !nodes.iter().any(|node| is_silent(run, *node));
        self.probe_until(nodes, probes, timeout, have_answered).await;
        nodes.iter().copied().filter(|node| is_silent(self, *node)).collect()
    }

    /// Probes `nodes`, which are in ascending order, until `is_done` or the timeout. `is_done` is
    /// given the time of the first probe. Returns its last result.
    async fn probe_until(
        &mut self,
        nodes: &[usize],
        probes: usize,
        timeout: Duration,
        is_done: impl Fn(&Self, u64) -> bool,
    ) -> bool {
        let began_us = monotonic_us();
        let mut next_probe_us = began_us;
        loop {
            if self.round_us < self.valid_from_us
                || (!self.clocks.is_confirmed() && self.is_round_due())
            {
                self.probe_all().await;
            } else if monotonic_us() >= next_probe_us {
                let round = Round { probes, needed_since_us: began_us, ..self.round() };
                let chosen = self.agents.iter_mut().enumerate().filter(|(node, agent)| {
                    agent.answered_us < began_us && nodes.binary_search(node).is_ok()
                });
                let chosen: Vec<&mut RunAgent> = chosen.map(|(_, agent)| agent).collect();
                round.probe(chosen).await;
                next_probe_us = monotonic_us() + HURRIED_INTERVAL_US;
            }
            self.evaluate();
            if is_done(self, began_us) {
                return true;
            }
            if nodes.is_empty()
                || Duration::from_micros(monotonic_us().saturating_sub(began_us)) > timeout
            {
                return false;
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }

    async fn probe_all(&mut self) {
        self.round_us = monotonic_us();
        self.round().probe(self.agents.iter_mut().collect()).await;
    }

    fn round(&self) -> Round {
        Round {
            run: self.run.token,
            valid_from_us: self.valid_from_us,
            probes: ROUND_PROBES,
            needed_since_us: self.valid_from_us,
        }
    }

    fn is_round_due(&self) -> bool {
        let now_us = monotonic_us();
        let is_hurried = !self.clocks.is_confirmed()
            || self
                .agents
                .iter()
                .any(|agent| agent.rejoining_since_us.is_some() && agent.is_connected());
        let age_us = self.clocks.elapsed_us(now_us).max(0).cast_unsigned();
        let interval_us = if is_hurried {
            HURRIED_INTERVAL_US
        } else {
            round_interval_us(age_us, self.agents.len(), self.clocks.are_all_shared())
        };
        self.round_us < self.valid_from_us || now_us.abs_diff(self.round_us) >= interval_us
    }

    /// Whether the node's clock shows the experiment time.
    fn is_witness(&self, node: usize) -> bool {
        let agent = &self.agents[node];
        agent.rejoining_since_us.is_none() && self.clocks.is_tracking(node, &agent.boot_id())
    }

    /// Collects and evaluates the agents' replies.
    fn evaluate(&mut self) {
        let round = self.round();
        self.agents.iter_mut().for_each(|agent| agent.collect(round));
        if let Some(suspended) = self.suspends.poll() {
            self.clocks.add_suspend(suspended.as_micros() as i64);
            self.woke_us = Some(monotonic_us());
            return self.discard_replies();
        }
        // No kernel turns this clock back, but a preloaded library such as libfaketime can.
        if monotonic_us() < self.round_us.max(self.confirmed_us) {
            return self.discard_replies();
        }
        let mut measured = Vec::new();
        for (node, agent) in self.agents.iter_mut().enumerate() {
            let Some(bounds) = agent.bounds.take_if(|_| agent.rejoining_since_us.is_none()) else {
                continue;
            };
            let boot_id = agent.boot_id();
            if self.clocks.is_tracking(node, &boot_id) {
                measured.push((node, boot_id, bounds));
            }
        }
        match self.clocks.add_measurements(&measured) {
            Outcome::Discarded => return self.discard_replies(),
            Outcome::Corrected => self.woke_us = Some(monotonic_us()),
            Outcome::Accepted => {}
        }
        let sent_us = measured.iter().map(|(.., bounds)| bounds.sent_us);
        self.confirmed_us = sent_us.fold(self.confirmed_us, u64::max);
        (0..self.agents.len()).for_each(|node| self.answer_rejoin(node));
    }

    fn discard_replies(&mut self) {
        self.valid_from_us = monotonic_us();
        self.confirmed_us = 0;
        self.round_us = 0;
        self.agents.iter_mut().for_each(RunAgent::discard_probes);
    }

    /// Sends the experiment time to a node that has restarted, once another node has confirmed that
    /// time. If the node disconnects meanwhile, it asks again on its next stream.
    fn answer_rejoin(&mut self, node: usize) {
        let agent = &self.agents[node];
        let Some((since_us, bounds)) = agent.rejoining_since_us.zip(agent.bounds) else { return };
        let now_us = monotonic_us();
        let wait_us =
            if self.clocks.is_confirmed() { REJOIN_WAIT_US } else { UNCONFIRMED_REJOIN_WAIT_US };
        if (self.confirmed_us < since_us || !self.clocks.is_confirmed())
            && now_us < since_us.max(self.valid_from_us) + wait_us
            && (0..self.agents.len()).any(|other| self.is_witness(other))
        {
            return;
        }
        let origin_us = self.clocks.rejoin(node, &agent.boot_id(), bounds);
        let agent_us = now_us.cast_signed() + bounds.estimate(false).offset_us;
        let elapsed_us = agent_us.saturating_sub(origin_us).max(0);
        agent.lease.send(Body::Start(Start {
            run: self.run.token,
            clock_us: origin_us.saturating_add(elapsed_us).cast_unsigned(),
            elapsed_us: elapsed_us.cast_unsigned(),
            ..Start::default()
        }));
        self.agents[node].rejoining_since_us = None;
        self.agents[node].bounds = None;
    }
}

/// The time between two rounds of probes. Clocks that `are_shared` with the controller have no drift
/// to follow, and probing them only takes CPU time from the agents.
fn round_interval_us(age_us: u64, agents: usize, are_shared: bool) -> u64 {
    let for_drift_us = if are_shared { age_us / 2 } else { age_us / ROUNDS_PER_AGE };
    let for_load_us = (agents as u64 * AGENT_INTERVAL_US).min(age_us / 2);
    for_drift_us.clamp(MIN_ROUND_INTERVAL_US, MAX_ROUND_INTERVAL_US).max(for_load_us)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_clocks_and_large_fleets_are_probed_less_often() {
        assert_eq!(round_interval_us(12_000_000, 3, false), 500_000);
        assert_eq!(round_interval_us(12_000_000, 3, true), 6_000_000);
        assert_eq!(round_interval_us(60_000_000, 3, true), 10_000_000);
        assert_eq!(round_interval_us(60_000_000, 1000, false), 20_000_000);
    }
}
