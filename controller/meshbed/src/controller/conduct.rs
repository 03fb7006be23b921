//! A run on agents: prepare, start together, collect, finish. Local and fleet runs both come here.

use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use meshbed_agent::{boot_id, monotonic_us};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Hello, PlanChunk, Start, Stop};
use meshbed_scenario::Plan;
use meshbed_store::{AgentDetails, NewRun, Status};
use prost::Message;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::Database;
use super::clock::{self, Offset};
use super::local::LocalFleet;
use super::registry::{Lease, Reply};

const PLAN_CHUNK_BYTES: usize = 512 * 1024;
const PREPARE_PATIENCE: Duration = Duration::from_secs(60);
const CLOCK_PATIENCE: Duration = Duration::from_secs(5);
/// How far ahead a start or a stop is set, so that the order reaches every agent in time.
const NOTICE: Duration = Duration::from_millis(300);
/// How long after the end, or after the last sign of progress, missing records are waited for.
const COLLECT_PATIENCE: Duration = Duration::from_secs(30);
/// The same after a run has failed, or has been cancelled.
const STOP_PATIENCE: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Conductor<'a> {
    pub database: &'a Database,
    pub run: NewRun,
    pub plan: &'a Plan,
    pub capture: bool,
    pub cancel: CancellationToken,
}

impl Conductor<'_> {
    /// `leases` are in order of node.
    pub async fn conduct(
        &self,
        mut leases: Vec<Lease>,
        mut fleet: Option<&mut LocalFleet>,
    ) -> Result<Status> {
        let prepared = tokio::select! {
            offsets = self.prepare(&mut leases) => offsets.map(Some),
            error = self.watch(&mut fleet) => Err(error),
            () = self.cancel.cancelled() => Ok(None),
        };
        let Ok(Some(mut offsets)) = prepared else {
            self.stop(&leases, 0);
            return prepared.map(|_| Status::Cancelled);
        };

        let worst_error_us = offsets.iter().map(|offset| offset.error_us).max().unwrap_or(0);
        let notice =
            NOTICE + Duration::from_micros(worst_error_us.saturating_mul(4)).min(CLOCK_PATIENCE);
        let (start, start_us) =
            (Instant::now() + notice, monotonic_us() + notice.as_micros() as u64);
        for (lease, offset) in leases.iter().zip(&offsets) {
            lease.send(Body::Start(Start {
                run: self.run.token,
                clock_us: start_us.saturating_add_signed(offset.offset_us),
                ..Start::default()
            }));
        }

        let end = start + Duration::from_micros(self.plan.duration_us);
        let outcome = tokio::select! {
            collected = self.collect(end) => collected.map(|()| Status::Completed),
            error = self.watch(&mut fleet) => Err(error),
            () = self.cancel.cancelled() => Ok(Status::Cancelled),
        };
        if matches!(outcome, Ok(Status::Completed)) {
            for (lease, offset) in leases.iter_mut().zip(&mut offsets) {
                // An agent that has left since its last record keeps the bound that it had.
                *offset = clock::measure(lease, CLOCK_PATIENCE)
                    .await
                    .map_or(*offset, |bounds| bounds.check(*offset));
            }
            self.record_agents(&leases, &offsets).await?;
        } else {
            self.stop(&leases, (Instant::now() + NOTICE - start).as_micros() as u64);
            self.collect_after_stop().await?;
        }
        outcome
    }

    /// Hands out the plans, waits until every agent is ready, and measures their clocks.
    async fn prepare(&self, leases: &mut [Lease]) -> Result<Vec<Offset>> {
        let hardware_addresses: Vec<Vec<u8>> =
            leases.iter().map(|lease| lease.hello.hardware_address.clone()).collect();
        for ((mut plan, gate), lease) in
            self.plan.node_plans(self.run.token).into_iter().zip(self.plan.gates()).zip(&*leases)
        {
            (plan.gate, plan.hardware_addresses, plan.capture) =
                (gate, hardware_addresses.clone(), self.capture);
            let encoded = plan.encode_to_vec();
            for (index, bytes) in encoded.chunks(PLAN_CHUNK_BYTES).enumerate() {
                let offset = index * PLAN_CHUNK_BYTES;
                let last = offset + bytes.len() == encoded.len();
                lease.send(Body::PlanChunk(PlanChunk {
                    run: self.run.token,
                    offset: offset as u64,
                    bytes: bytes.to_vec(),
                    last,
                }));
            }
        }
        for (lease, node) in leases.iter_mut().zip(&self.plan.nodes) {
            let verdict = |reply| match reply {
                Reply::Prepared(prepared) if prepared.run == self.run.token => Some(prepared.error),
                _ => None,
            };
            if let Some(error) = lease.expect(PREPARE_PATIENCE, verdict).await? {
                bail!("node {} cannot prepare: {error}", node.name);
            }
        }

        // One at a time, so that the probes do not delay each other.
        let own_kernel = boot_id();
        let mut offsets = Vec::new();
        for lease in leases.iter_mut() {
            let same_kernel = !own_kernel.is_empty() && lease.hello.boot_id == own_kernel;
            offsets.push(clock::measure(lease, CLOCK_PATIENCE).await?.estimate(same_kernel));
        }
        self.record_agents(leases, &offsets).await?;
        Ok(offsets)
    }

    async fn record_agents(&self, leases: &[Lease], offsets: &[Offset]) -> Result<()> {
        let agents: Vec<(Hello, Offset)> =
            leases.iter().map(|lease| lease.hello.clone()).zip(offsets.iter().copied()).collect();
        let run = self.run.id;
        let record = move |store: &mut meshbed_store::Store| {
            let details = agents.iter().map(|(hello, offset)| AgentDetails {
                hello,
                clock_offset_us: offset.offset_us,
                clock_error_us: offset.error_us,
            });
            store.set_agents(run, &details.collect::<Vec<_>>())
        };
        self.database.call(record).await
    }

    /// Returns when every node's last record is stored.
    async fn collect(&self, end: Instant) -> Result<()> {
        let (mut deadline, mut records) = (end + COLLECT_PATIENCE, 0);
        loop {
            let progress = self.progress().await?;
            if let Some((node, error)) = progress.failure {
                bail!("node {node} broke off: {error}");
            }
            if progress.unfinished.is_empty() {
                return Ok(());
            }
            if std::mem::replace(&mut records, progress.records) != progress.records {
                deadline = deadline.max(Instant::now() + COLLECT_PATIENCE);
            }
            if Instant::now() > deadline {
                bail!(
                    "the last records of these nodes never came: {}",
                    progress.unfinished.join(", ")
                );
            }
        }
    }

    /// Takes what still comes in a short while. A node that is gone does not hold up the rest.
    async fn collect_after_stop(&self) -> Result<()> {
        let deadline = Instant::now() + STOP_PATIENCE;
        while Instant::now() < deadline && !self.progress().await?.unfinished.is_empty() {}
        Ok(())
    }

    async fn progress(&self) -> Result<meshbed_store::Progress> {
        tokio::time::sleep(POLL_INTERVAL).await;
        let run = self.run.id;
        self.database.call(move |store| store.progress(run)).await
    }

    fn stop(&self, leases: &[Lease], at_us: u64) {
        for lease in leases {
            lease.send(Body::Stop(Stop { run: self.run.token, at_us }));
        }
    }

    /// Returns if a process of the local fleet ends.
    async fn watch(&self, fleet: &mut Option<&mut LocalFleet>) -> anyhow::Error {
        let Some(fleet) = fleet else {
            return std::future::pending().await;
        };
        match fleet
            .next_death()
            .await
            .and_then(|(node, how)| Some((self.plan.nodes.get(node as usize)?, how)))
        {
            Some((node, how)) => anyhow!("the agent of node {} ended ({how})", node.name),
            None => anyhow!("the process that holds the namespaces ended"),
        }
    }
}
