//! Following a run on agents until its last record is stored.

use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::future::BoxFuture;
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Prepared, Stop};
use meshbed_store::{Progress, Status};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::dispatcher::Dispatcher;
use super::nodes::{LEAD_TIME, RunNodes};
use crate::agents::Reply;

/// How long to wait for records after a run has failed or has been cancelled.
const STOP_TIMEOUT: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(100);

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
                self.nodes.skip_unfinished_nodes().await?;
                self.nodes.check_clocks().await;
            }
            return collected.map(|_| Status::Cancelled);
        };
        self.nodes.check_clocks().await;
        if !missing.is_empty() {
            bail!(
                "the last records of these nodes did not arrive: {}. The run completes when they join again, \
                 or when their spool files are given to `meshbed import`",
                missing.join(", ")
            );
        }
        Ok(Status::Completed)
    }

    /// Waits for every node's last record. Returns the nodes whose last record did not arrive.
    async fn collect(&mut self) -> Result<Vec<String>> {
        let elapsed_us = self.nodes.start.elapsed_us();
        let left_us = (self.duration_us as i64).saturating_sub(elapsed_us).max(0);
        let mut deadline = Instant::now() + Duration::from_micros(left_us as u64) + self.grace;
        let mut records = 0;
        loop {
            self.dispatcher.serve_for(POLL_INTERVAL, &mut self.nodes).await;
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
            for node in 0..self.nodes.leases.len() {
                self.handle_unsolicited(node).await;
            }
        }
    }

    /// Handles the messages that a node has sent without being asked.
    async fn handle_unsolicited(&mut self, node: usize) {
        let nodes = &mut self.nodes;
        while let Some(reply) = nodes.leases[node].try_reply() {
            match reply {
                Reply::Rejoin(rejoin) if rejoin.run == nodes.run.token => {
                    nodes.resync_clock(node).await
                }
                Reply::Prepared(Prepared { error: Some(error), .. }) => {
                    let agent = &nodes.leases[node].hello.name;
                    tracing::warn!(run = nodes.run.id, agent, "cannot resume the run: {error}");
                }
                _ => {}
            }
        }
    }

    /// Stops all nodes at one experiment time, and waits briefly for their last records.
    async fn stop(&self) -> Result<()> {
        let at_us = (self.nodes.start.elapsed_us() + LEAD_TIME.as_micros() as i64).max(0) as u64;
        for lease in &self.nodes.leases {
            lease.send(Body::Stop(Stop { run: self.nodes.run.token, at_us }));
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
