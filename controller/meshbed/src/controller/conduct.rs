//! Starting a run on agents: prepare them, and start them together. Local and fleet runs both come here.

use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use meshbed_agent::{boot_id, monotonic_us};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Hello, PlanChunk, Prepared, RadioState, Start, Stop};
use meshbed_scenario::Plan;
use meshbed_store::{AgentDetails, Backend, NewRun, StartTime, Status};
use prost::Message;
use tokio_util::sync::CancellationToken;

use super::clock::{self, Offset};
use super::fleet::upgrade_advice;
use super::intervention::Inbox;
use super::local::LocalFleet;
use super::registry::{Lease, Reply};
use super::vigil::{NOTICE, StartClock, Vigil};
use super::{Database, RunOptions};

const PLAN_CHUNK_BYTES: usize = 512 * 1024;
const PREPARE_PATIENCE: Duration = Duration::from_secs(60);
/// The most by which a slow network lengthens the notice of the start.
const MAX_EXTRA_NOTICE: Duration = Duration::from_secs(5);
/// The parameters that are newer than release 0.1, each with the value that switches it off. An
/// agent refuses a parameter that it does not know, so they are sent only when they are on.
const NEW_AND_OFF: [(&str, &str); 1] = [("prefer_mprs", "false")];

pub(super) struct Conductor<'a> {
    pub database: &'a Database,
    pub run: NewRun,
    pub plan: &'a Plan,
    pub options: &'a RunOptions,
    pub grace: Duration,
    pub cancel: CancellationToken,
}

impl Conductor<'_> {
    /// `leases` are in order of node.
    pub async fn conduct(
        &self,
        mut leases: Vec<Lease>,
        mut fleet: Option<&mut LocalFleet>,
        inbox: Inbox,
    ) -> Result<Status> {
        let prepared = tokio::select! {
            offsets = self.prepare(&mut leases) => offsets.map(Some),
            error = self.watch(&mut fleet) => Err(error),
            () = self.cancel.cancelled() => Ok(None),
        };
        let Ok(Some(offsets)) = prepared else {
            for lease in &leases {
                lease.send(Body::Stop(Stop { run: self.run.token, at_us: 0 }));
            }
            return prepared.map(|_| Status::Cancelled);
        };

        let worst_error_us = offsets.iter().map(|offset| offset.error_us).max().unwrap_or(0);
        let notice =
            NOTICE + Duration::from_micros(worst_error_us.saturating_mul(4)).min(MAX_EXTRA_NOTICE);
        let start_us = monotonic_us() + notice.as_micros() as u64;
        for (lease, offset) in leases.iter().zip(&offsets) {
            lease.send(Body::Start(Start {
                run: self.run.token,
                clock_us: start_us.saturating_add_signed(offset.offset_us),
                ..Start::default()
            }));
        }
        // The nodes go on whether or not this is stored, so the run must too.
        let (run, start) = (self.run.id, StartTime { clock_us: start_us, boot_id: boot_id() });
        let noted =
            self.database.call(move |store| store.set_start(run, &start, notice.as_secs_f64()));
        if let Err(error) = noted.await {
            tracing::error!(run, "cannot store the start: {error:#}");
        }

        let vigil = Vigil {
            database: self.database.clone(),
            run: self.run,
            leases,
            offsets: offsets.into_iter().map(Some).collect(),
            start: StartClock { at_us: start_us as i64, error_us: 0 },
            duration_us: self.plan.duration_us,
            grace: self.grace,
            relay: inbox.into(),
        };
        vigil.keep(&self.cancel, self.watch(&mut fleet)).await
    }

    /// Hands out the plans, waits until every agent is ready, and measures their clocks.
    async fn prepare(&self, leases: &mut [Lease]) -> Result<Vec<Offset>> {
        self.send_plans(leases);
        let mut radios = Vec::new();
        for (lease, node) in leases.iter_mut().zip(&self.plan.nodes) {
            let verdict = |reply| match reply {
                Reply::Prepared(prepared) if prepared.run == self.run.token => Some(prepared),
                _ => None,
            };
            match lease.expect(PREPARE_PATIENCE, verdict).await? {
                Prepared { error: Some(error), .. } => {
                    let advice = upgrade_advice(&lease.hello).map(|advice| {
                        format!(" (its agent is of version {}: {advice})", lease.hello.version)
                    });
                    bail!(
                        "node {} cannot prepare: {error}{}",
                        node.name,
                        advice.unwrap_or_default()
                    )
                }
                Prepared { radio, .. } => radios.push(radio),
            }
        }

        let own_kernel = boot_id();
        let mut offsets = Vec::new();
        let measured = clock::measure_all(leases.iter_mut().collect()).await;
        for (lease, bounds) in leases.iter().zip(measured) {
            let same_kernel = !own_kernel.is_empty() && lease.hello.boot_id == own_kernel;
            offsets.push(bounds?.estimate(same_kernel));
        }
        self.record_agents(leases, &offsets, radios).await?;
        Ok(offsets)
    }

    fn send_plans(&self, leases: &[Lease]) {
        let hardware_addresses: Vec<Vec<u8>> =
            leases.iter().map(|lease| lease.hello.hardware_address.clone()).collect();
        for ((mut plan, gate), lease) in
            self.plan.node_plans(self.run.token).into_iter().zip(self.plan.gates()).zip(leases)
        {
            (plan.gate, plan.hardware_addresses) = (gate, hardware_addresses.clone());
            (plan.capture, plan.report_links) =
                (self.options.capture, self.options.backend == Backend::Fleet);
            if let Some(protocol) = &mut plan.protocol {
                protocol
                    .settings
                    .retain(|setting| !NEW_AND_OFF.contains(&(&setting.name, &setting.value)));
            }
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
    }

    async fn record_agents(
        &self,
        leases: &[Lease],
        offsets: &[Offset],
        radios: Vec<Option<RadioState>>,
    ) -> Result<()> {
        let agents: Vec<(Hello, Offset)> =
            leases.iter().map(|lease| lease.hello.clone()).zip(offsets.iter().copied()).collect();
        let run = self.run.id;
        let record = move |store: &mut meshbed_store::Store| {
            let details = agents.iter().map(|(hello, offset)| AgentDetails {
                hello,
                clock_offset_us: offset.offset_us,
                clock_error_us: offset.error_us,
            });
            store.set_agents(run, &details.collect::<Vec<_>>())?;
            store.set_radios(run, &radios)
        };
        self.database.call(record).await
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
