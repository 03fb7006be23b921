//! Watching over a run that agents are playing, until their last records are in.

use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_agent::{boot_id, monotonic_us};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Start, Stop};
use meshbed_store::{NewRun, Orphan, Progress, Status};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::Database;
use super::clock::{self, Offset};
use super::intervention::Relay;
use super::registry::{Lease, Reply};

/// How far ahead a start or a stop is set, so that the order reaches every agent in time.
pub(super) const NOTICE: Duration = Duration::from_millis(300);
/// How long records are waited for after a run has failed, or has been cancelled.
const STOP_PATIENCE: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// How well the wall clock is taken to tell a run's age, after the controller's machine has restarted.
const WALL_CLOCK_ERROR_US: u64 = 1_000_000;

pub(super) struct Vigil {
    pub database: Database,
    pub run: NewRun,
    /// In order of node.
    pub leases: Vec<Lease>,
    /// What each node started by. `None` once either clock has restarted.
    pub offsets: Vec<Option<Offset>>,
    pub start: StartClock,
    pub duration_us: u64,
    /// How long after the end, or after the last sign of progress, missing records are waited for.
    pub grace: Duration,
    pub relay: Relay,
}

/// Experiment time 0 on the controller's monotonic clock, which may have begun later.
#[derive(Debug, Clone, Copy)]
pub(super) struct StartClock {
    pub at_us: i64,
    pub error_us: u64,
}

impl StartClock {
    /// That of a run which another controller started, and whether its clock is still the same.
    pub fn of(orphan: &Orphan) -> (Self, bool) {
        if orphan.start.boot_id == boot_id() {
            return (Self { at_us: orphan.start.clock_us as i64, error_us: 0 }, true);
        }
        let at_us = (monotonic_us() as i64).saturating_sub((orphan.age_s.max(0.0) * 1e6) as i64);
        (Self { at_us, error_us: WALL_CLOCK_ERROR_US }, false)
    }

    /// Negative before the start.
    pub fn elapsed_us(self) -> i64 {
        (monotonic_us() as i64).saturating_sub(self.at_us)
    }
}

impl Vigil {
    /// `trouble` ends the run as a failure, if it comes.
    pub async fn keep(
        mut self,
        cancel: &CancellationToken,
        trouble: impl Future<Output = anyhow::Error>,
    ) -> Result<Status> {
        let collected = tokio::select! {
            missing = self.collect() => missing.map(Some),
            error = trouble => Err(error),
            () = cancel.cancelled() => Ok(None),
        };
        let Ok(Some(missing)) = collected else {
            self.stop().await?;
            if collected.is_ok() {
                self.forget_silent_clocks().await?;
                self.check_clocks().await;
            }
            return collected.map(|_| Status::Cancelled);
        };
        self.check_clocks().await;
        if !missing.is_empty() {
            bail!(
                "the last records of these nodes never came: {}. The run completes itself when they join again, \
                 or when their spool files are given to `meshbed import`",
                missing.join(", ")
            );
        }
        Ok(Status::Completed)
    }

    /// Returns when every node's last record is stored, or else with the nodes that it gave up on.
    async fn collect(&mut self) -> Result<Vec<String>> {
        let left_us = (self.duration_us as i64).saturating_sub(self.start.elapsed_us()).max(0);
        let end = Instant::now() + Duration::from_micros(left_us as u64);
        let (mut deadline, mut records) = (end + self.grace, 0);
        loop {
            self.relay_for(POLL_INTERVAL).await;
            let progress = self.progress().await?;
            if let Some((node, error)) = progress.failure {
                bail!("node {node} broke off: {error}");
            }
            if std::mem::replace(&mut records, progress.records) != progress.records {
                deadline = deadline.max(Instant::now() + self.grace);
            }
            if progress.unfinished.is_empty() || Instant::now() > deadline {
                return Ok(progress.unfinished);
            }
            for node in 0..self.leases.len() {
                self.attend(node).await;
            }
        }
    }

    /// Answers what a node has said of its own accord.
    async fn attend(&mut self, node: usize) {
        while let Some(reply) = self.leases[node].try_reply() {
            match reply {
                Reply::Rejoin(rejoin) if rejoin.run == self.run.token => {
                    self.give_the_time(node).await
                }
                Reply::Prepared(prepared) => prepared.error.into_iter().for_each(|error| {
                    let agent = &self.leases[node].hello.name;
                    tracing::warn!(
                        run = self.run.id,
                        agent,
                        "cannot take up the run again: {error}"
                    );
                }),
                _ => {}
            }
        }
    }

    /// If the node leaves meanwhile, it asks again on its next stream.
    pub async fn give_the_time(&mut self, node: usize) {
        let lease = &mut self.leases[node];
        let Ok(offset) = clock::measure(lease).await.map(|bounds| bounds.estimate(false)) else {
            return;
        };
        let elapsed_us = self.start.elapsed_us().max(0);
        lease.send(Body::Start(Start {
            run: self.run.token,
            clock_us: (self.start.at_us + elapsed_us).saturating_add(offset.offset_us).max(0)
                as u64,
            elapsed_us: elapsed_us as u64,
            ..Start::default()
        }));
        let earlier_us = self.offsets[node].take().map_or(0, |offset| offset.error_us);
        self.note_clock(
            node,
            earlier_us.max(offset.error_us.saturating_add(self.start.error_us)),
            None,
        )
        .await;
    }

    /// An agent that has left since its last record keeps the bound that it had.
    async fn check_clocks(&mut self) {
        let (mut leases, mut known) = (Vec::new(), Vec::new());
        for (node, (lease, offset)) in self.leases.iter_mut().zip(&self.offsets).enumerate() {
            if let Some(offset) = *offset {
                leases.push(lease);
                known.push((node, offset));
            }
        }
        let measured = clock::measure_all(leases).await;
        for ((node, offset), bounds) in known.into_iter().zip(measured) {
            let Ok(bounds) = bounds else { continue };
            let elapsed_us = (bounds.read_us as i64).saturating_sub(self.start.at_us).max(0);
            let (error_us, drift_ppm) = bounds.review(offset, elapsed_us as u64);
            self.note_clock(node, error_us, drift_ppm.or(Some(0.0))).await;
        }
    }

    /// Whoever cancels a run should not wait for the nodes that have not even reported its end.
    async fn forget_silent_clocks(&mut self) -> Result<()> {
        let run = self.run.id;
        let details = self.database.call(move |store| store.details(run)).await?;
        for (offset, node) in self.offsets.iter_mut().zip(details.nodes) {
            offset.take_if(|_| !node.finished);
        }
        Ok(())
    }

    async fn note_clock(&self, node: usize, error_us: u64, drift_ppm: Option<f64>) {
        let run = self.run.id;
        let noted =
            self.database.call(move |store| store.set_clock(run, node as u32, error_us, drift_ppm));
        if let Err(error) = noted.await {
            tracing::error!(run, node, "cannot store the node's clock error: {error:#}");
        }
    }

    /// Stops all nodes at one time, and takes what still comes in a short while.
    async fn stop(&self) -> Result<()> {
        let at_us = (self.start.elapsed_us() + NOTICE.as_micros() as i64).max(0) as u64;
        for lease in &self.leases {
            lease.send(Body::Stop(Stop { run: self.run.token, at_us }));
        }
        let deadline = Instant::now() + STOP_PATIENCE;
        while Instant::now() < deadline && !self.progress().await?.unfinished.is_empty() {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
        Ok(())
    }

    async fn progress(&self) -> Result<Progress> {
        let run = self.run.id;
        self.database.call(move |store| store.progress(run)).await
    }
}
