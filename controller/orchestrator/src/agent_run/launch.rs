//! Starting a run on agents: sending their plans, and starting them all at one time.

use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use futures_util::StreamExt;
use futures_util::future::BoxFuture;
use futures_util::stream::FuturesUnordered;
use meshbed_agent::{boot_id, monotonic_us};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Hello, Prepared, RadioState, Start, Stop};
use meshbed_scenario::Plan;
use meshbed_store::{AgentDetails, Backend as BackendKind, NewRun, StartTime, Status, StoredPlan};
use prost::Message;

use super::clocks::RunClocks;
use super::monitor::RunMonitor;
use super::nodes::{LEAD_TIME, RunNodes};
use crate::agents::clock::{self, Offset};
use crate::agents::{Lease, Reply, plan_chunks};
use crate::database::Database;
use crate::fleet::upgrade_advice;
use crate::run::{RunContext, RunOptions};

const PREPARE_TIMEOUT: Duration = Duration::from_secs(60);
/// The most that a slow network adds to the lead time of the start.
const MAX_EXTRA_LEAD_TIME: Duration = Duration::from_secs(5);

/// Executes a run on the agents of `leases`, which are in node order. If `abort` completes, the
/// run is stopped and fails with that error.
pub(crate) fn launch(
    context: RunContext,
    mut leases: Vec<Lease>,
    grace: Duration,
    mut abort: BoxFuture<'_, anyhow::Error>,
) -> BoxFuture<'_, Result<Status>> {
    let RunContext { database, run, plan, options, cancel, interventions, .. } = context;
    Box::pin(async move {
        let launcher = Launcher { database: &database, run, plan: &plan, options: &options };
        // An agent that loses its stream before the start drops its plan. For a local agent that has
        // ended, `abort` gives the cause.
        let is_fleet = options.backend == BackendKind::Fleet;
        let mut disconnections: FuturesUnordered<_> =
            leases.iter().filter(|_| is_fleet).map(Lease::disconnected).collect();
        let prepared = tokio::select! {
            biased;
            offsets = launcher.prepare(&mut leases) => offsets.map(Some),
            error = &mut abort => Err(error),
            Some(agent) = disconnections.next() => Err(anyhow!(
                "the agent `{agent}` disconnected before the start; start the run again once \
                 `meshbed fleet status` shows it as ready"
            )),
            () = cancel.cancelled() => Ok(None),
        };
        // These keep the streams open.
        drop(disconnections);
        let Ok(Some(offsets)) = prepared else {
            for lease in &leases {
                lease.send(Body::Stop(Stop { run: run.token, at_us: 0 }));
            }
            return prepared.map(|_| Status::Cancelled);
        };
        let clocks = launcher.start(&leases, &offsets).await;
        let monitor = RunMonitor {
            nodes: RunNodes::new(database, run, leases, clocks),
            dispatcher: interventions.into(),
            duration_us: plan.duration_us,
            grace,
        };
        monitor.run(&cancel, abort).await
    })
}

struct Launcher<'a> {
    database: &'a Database,
    run: NewRun,
    plan: &'a Plan,
    options: &'a RunOptions,
}

impl Launcher<'_> {
    /// Picks a start time shortly ahead, and sends it to each agent in terms of its own clock.
    async fn start(&self, leases: &[Lease], offsets: &[Offset]) -> RunClocks {
        let worst_error_us = offsets.iter().map(|offset| offset.error_us).max().unwrap_or(0);
        let extra = Duration::from_micros(worst_error_us.saturating_mul(4));
        let lead_time = LEAD_TIME + extra.min(MAX_EXTRA_LEAD_TIME);
        let start_us = monotonic_us() + lead_time.as_micros() as u64;
        for (lease, offset) in leases.iter().zip(offsets) {
            lease.send(Body::Start(Start {
                run: self.run.token,
                clock_us: start_us.saturating_add_signed(offset.offset_us),
                ..Start::default()
            }));
        }
        let run = self.run.id;
        let start = StartTime { clock_us: start_us, boot_id: boot_id() };
        let stored =
            self.database.call(move |store| store.set_start(run, &start, lead_time.as_secs_f64()));
        // The nodes start whether or not this is stored, so the run must continue too.
        if let Err(error) = stored.await {
            tracing::error!(run, "cannot store the start: {error:#}");
        }
        let boot_ids = leases.iter().map(|lease| lease.hello.boot_id.clone());
        RunClocks::starting(start_us, boot_id(), boot_ids.zip(offsets.iter().copied()))
    }

    /// Sends the plans, waits until every agent is ready, and measures their clocks.
    async fn prepare(&self, leases: &mut [Lease]) -> Result<Vec<Offset>> {
        let plans = self.send_plans(leases);
        let mut radios = Vec::new();
        for (lease, node) in leases.iter_mut().zip(&self.plan.nodes) {
            let is_prepared = |reply| match reply {
                Reply::Prepared(prepared) if prepared.run == self.run.token => Some(prepared),
                _ => None,
            };
            match lease.expect(PREPARE_TIMEOUT, is_prepared).await? {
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

        let own_boot_id = boot_id();
        let mut offsets = Vec::new();
        let measured = clock::measure_all(leases.iter_mut().collect()).await;
        for (lease, bounds) in leases.iter().zip(measured) {
            let same_kernel = !own_boot_id.is_empty() && lease.hello.boot_id == own_boot_id;
            offsets.push(bounds?.estimate(same_kernel));
        }
        let run = self.run.id;
        self.database.call(move |store| store.set_node_plans(run, &plans)).await?;
        self.record_agents(leases, &offsets, radios).await?;
        Ok(offsets)
    }

    /// Returns the plans of a fleet run, which are kept for agents whose spools lose them.
    fn send_plans(&self, leases: &[Lease]) -> Vec<StoredPlan> {
        let mut kept = Vec::new();
        let hardware_addresses: Vec<Vec<u8>> =
            leases.iter().map(|lease| lease.hello.hardware_address.clone()).collect();
        for ((mut plan, gate), lease) in
            self.plan.node_plans(self.run.token).into_iter().zip(self.plan.gates()).zip(leases)
        {
            plan.gate = gate;
            plan.hardware_addresses = hardware_addresses.clone();
            plan.capture = self.options.capture;
            plan.report_links = self.options.backend == BackendKind::Fleet;
            if let Some(protocol) = &mut plan.protocol {
                // An older agent rejects parameters that it does not know.
                meshbed_node::omit_inactive_settings(protocol);
            }
            let encoded = plan.encode_to_vec();
            for chunk in plan_chunks(self.run.token, &encoded) {
                lease.send(chunk);
            }
            if self.options.backend == BackendKind::Fleet {
                let Hello { name: agent, hardware_address, .. } = lease.hello.clone();
                kept.push(StoredPlan { agent, hardware_address, plan: encoded });
            }
        }
        kept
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
}
