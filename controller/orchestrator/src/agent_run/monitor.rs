//! Following a run on agents until its last record is stored.

use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::future::BoxFuture;
use meshbed_agent::monotonic_us;
use meshbed_proto::Stop;
use meshbed_proto::controller_message::Body;
use meshbed_store::{Progress, Status};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::dispatcher::Dispatcher;
use super::nodes::{LEAD_TIME, RunNodes};
use crate::agents::require_last_records;

/// How long to wait for records after a run has failed or has been cancelled.
const STOP_TIMEOUT: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The most that one poll takes from the grace time. A longer pause is the controller's own, and no
/// node could deliver records during it.
const MAX_POLL_TIME: Duration = Duration::from_secs(1);

pub(super) struct RunMonitor {
    pub nodes: RunNodes,
    pub dispatcher: Dispatcher,
    pub duration_us: u64,
    /// How long to wait for missing records after the end, or after the last record arrived.
    pub grace: Duration,
}

impl RunMonitor {
    /// If `abort` completes, the run is stopped and fails with that error.
    pub async fn run(
        mut self,
        cancel: &CancellationToken,
        abort: BoxFuture<'_, anyhow::Error>,
    ) -> Result<Status> {
        let collected = tokio::select! {
            missing = self.collect() => missing.map(Some),
            error = abort => Err(error),
            () = cancel.cancelled() => Ok(None),
        };
        let Ok(Some(missing)) = collected else {
            self.stop().await?;
            if collected.is_ok() {
                self.nodes.close_clocks().await?;
            } else {
                self.nodes.store_clocks().await;
            }
            return collected.map(|_| Status::Cancelled);
        };
        self.nodes.close_clocks().await?;
        if !missing.is_empty() {
            self.check_resumptions().await?;
            let leases: Vec<_> = self.nodes.agents.drain(..).map(|agent| agent.lease).collect();
            require_last_records(&self.nodes.database, self.nodes.run.id, &leases).await?;
        }
        self.check_length().await?;
        Ok(Status::Completed)
    }

    /// Waits for every node's last record. Returns the nodes whose last record did not arrive.
    async fn collect(&mut self) -> Result<Vec<String>> {
        let mut records = 0;
        let mut waited = Duration::ZERO;
        loop {
            let began = Instant::now();
            self.nodes.advance().await;
            self.dispatcher.serve_for(POLL_INTERVAL, &mut self.nodes).await;
            let progress = self.progress().await?;
            if let Some((node, error)) = progress.failure {
                bail!("node {node} broke off: {error}");
            }
            let has_news = std::mem::replace(&mut records, progress.records) != progress.records;
            let is_over = self.nodes.clocks.elapsed_us(monotonic_us()) >= self.duration_us as i64;
            waited = if is_over && !has_news {
                waited + began.elapsed().min(MAX_POLL_TIME)
            } else {
                Duration::ZERO
            };
            if progress.unfinished.is_empty() || waited > self.grace {
                return Ok(progress.unfinished);
            }
        }
    }

    /// Fails if an unfinished node restarted and could not resume, as its records will never come.
    async fn check_resumptions(&self) -> Result<()> {
        let run = self.nodes.run.id;
        let details = self.nodes.database.call(move |store| store.details(run)).await?;
        for (node, agent) in details.nodes.iter().zip(&self.nodes.agents) {
            if let Some(error) = agent.resume_error.as_ref().filter(|_| !node.finished) {
                bail!("node {} restarted, and could not resume the run: {error}", node.name);
            }
        }
        Ok(())
    }

    /// Marks the run as disturbed if a node ended it early without an error, as when another
    /// controller told it to stop.
    async fn check_length(&self) -> Result<()> {
        let (elapsed_s, duration_s) =
            (self.progress().await?.elapsed_s, self.duration_us as f64 / 1e6);
        if elapsed_s >= duration_s {
            return Ok(());
        }
        let how = format!(
            "a node stopped early, so the metrics cover only the first {elapsed_s:.1} s of \
             {duration_s:.1} s; repeat the run"
        );
        let (run, at_us) = (self.nodes.run.id, (elapsed_s * 1e6) as u64);
        self.nodes.database.call(move |store| store.add_disturbance(run, None, at_us, &how)).await
    }

    /// Stops all nodes at one experiment time, and waits briefly for their last records.
    async fn stop(&self) -> Result<()> {
        let latest_us = self.nodes.clocks.latest_us(monotonic_us());
        let at_us = (latest_us + LEAD_TIME.as_micros() as i64).max(0) as u64;
        for agent in &self.nodes.agents {
            agent.lease.send(Body::Stop(Stop { run: self.nodes.run.token, at_us }));
        }
        let deadline = Instant::now() + STOP_TIMEOUT;
        while Instant::now() < deadline && !self.progress().await?.unfinished.is_empty() {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
        Ok(())
    }

    async fn progress(&self) -> Result<Progress> {
        let run = self.nodes.run.id;
        self.nodes.database.call(move |store| store.progress(run)).await
    }
}
