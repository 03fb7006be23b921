//! A run from its creation to its end. `labels` completes the runs of earlier releases.

mod labels;

use std::fmt;

use meshbed_node::address::Family;
use meshbed_scenario::Plan;
use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub(crate) use self::labels::add_labels;
use crate::database::{collect_rows, json_column};
use crate::{Result, Store, StoreError, owner, reachability, schedule};

/// A run's number in its database, counted from 1.
pub type RunId = u32;

/// Where an experiment runs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// In the simulator, in virtual time.
    #[default]
    Sim,
    /// On agent processes in network namespaces of this machine.
    Local,
    /// On agents that have joined the controller.
    Fleet,
}

/// The state of a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The run is being prepared or executed, or its last records are being collected.
    #[default]
    Running,
    /// Every node followed its plan to the end.
    Completed,
    /// The run could not start, or a node aborted.
    Failed,
    /// A user stopped the run.
    Cancelled,
    /// The run's controller died.
    Interrupted,
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// A run that has been created.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewRun {
    /// The run's number in this database.
    pub id: RunId,
    /// The run's identifier for agents. It is random, so that records which an agent spooled for a
    /// run in another database are never mistaken for this run's.
    pub token: u64,
}

/// The agent that runs a node.
#[derive(Debug, Clone, Copy)]
pub struct AgentDetails<'a> {
    /// The agent's description of itself.
    pub hello: &'a meshbed_proto::Hello,
    /// The agent's monotonic clock minus the controller's.
    pub clock_offset_us: i64,
    /// The upper bound on the error of that offset.
    pub clock_error_us: u64,
}

impl Store {
    /// Stores everything that is known about a run before it starts. This process owns the run until
    /// [`Self::close_run`].
    pub fn create_run(&mut self, plan: &Plan, backend: Backend) -> Result<NewRun> {
        let reachable = reachability(plan);
        let datum = plan.datum.map(|datum| [datum.latitude, datum.longitude, datum.altitude_m]);
        let datum = datum.as_ref().map(serde_json::to_string).transpose()?;
        let extent = plan.extent().as_ref().map(serde_json::to_string).transpose()?;
        self.write(|connection| {
            let (id, token) = connection.query_row(
                "INSERT INTO runs (name, status, backend, protocol, node_count, seed, duration_us, version,
                                   token, owner, warnings, experiment, real_links, datum, extent, range_m,
                                   protocol_label, source_text)
                 VALUES (?, 'running', ?, ?, ?, ?, ?, ?, random() & 0x7fffffffffffffff, ?, ?, ?, ?, ?, ?, ?, ?, ?)
                 RETURNING run, token",
                params![
                    plan.name,
                    backend.to_string(),
                    plan.protocol,
                    plan.nodes.len(),
                    plan.seed,
                    plan.duration_us,
                    env!("CARGO_PKG_VERSION"),
                    owner::this_process(),
                    serde_json::to_string(&plan.warnings)?,
                    plan.resolved,
                    plan.radio.real,
                    datum,
                    extent,
                    plan.radio.range_m,
                    plan.protocol_label,
                    plan.source,
                ],
                |row| row.try_into(),
            )?;
            insert_inputs(connection, id, plan)?;
            insert_traffic(connection, id, plan, &reachable)?;
            schedule::insert(connection, id, plan)?;
            Ok(NewRun { id, token })
        })
    }

    /// Records the agent of each node. `agents` is in node order.
    pub fn set_agents(&mut self, run: RunId, agents: &[AgentDetails<'_>]) -> Result<()> {
        self.write(|connection| {
            let mut update = connection.prepare_cached(
                "UPDATE nodes SET agent = ?3, agent_version = ?4, hardware = ?5, process_id = ?6,
                                  network_namespace = ?7, clock_offset_us = ?8, clock_error_us = ?9
                 WHERE run = ?1 AND node = ?2",
            )?;
            for (node, AgentDetails { hello, clock_offset_us, clock_error_us }) in
                agents.iter().enumerate()
            {
                let namespace = hello.network_namespace as i64;
                let error_us = i64::try_from(*clock_error_us).unwrap_or(i64::MAX);
                update.execute(params![
                    run,
                    node,
                    hello.name,
                    hello.version,
                    hello.hardware,
                    hello.process_id,
                    namespace,
                    clock_offset_us,
                    error_us
                ])?;
            }
            Ok(())
        })
    }

    /// Ends a run. A cancelled run also gets a `cancel` event in its log.
    pub fn close_run(&mut self, run: RunId, status: Status, error: Option<&str>) -> Result<()> {
        self.write(|connection| {
            connection.execute(
                "UPDATE runs SET status = ?2, error = ?3, summary = NULL, finished_at = strftime('%Y-%m-%dT%H:%M:%fZ')
                 WHERE run = ?1",
                params![run, status.to_string(), error],
            )?;
            if status == Status::Cancelled {
                connection.execute(
                    "INSERT INTO events (run, t_us, kind, detail, intervention)
                     SELECT ?1, coalesce(max(reported_us), 0), 'cancel', '', 1 FROM nodes WHERE run = ?1",
                    [run],
                )?;
            }
            complete_if_all_reported(connection, run)
        })
    }

    /// A run's status. This is much faster than a summary.
    pub fn status(&self, run: RunId) -> Result<Status> {
        let sql = "SELECT json_quote(status) FROM runs WHERE run = ?";
        let mut statuses = collect_rows(&self.connection, sql, [run], |row| json_column(row, 0))?;
        statuses.pop().flatten().ok_or(StoreError::NoSuchRun(run))
    }

    /// The run that agents know by `token`.
    pub fn run_with_token(&self, token: u64) -> Result<Option<RunId>> {
        let mut select = self.connection.prepare_cached("SELECT run FROM runs WHERE token = ?")?;
        Ok(select.query_row([token as i64], |row| row.get(0)).optional()?)
    }

    /// Marks the runs whose process has died as interrupted.
    pub(crate) fn mark_interrupted_runs(&self) -> Result<()> {
        let sql = "SELECT run, owner FROM runs WHERE status = 'running'";
        let running: Vec<(RunId, String)> =
            collect_rows(&self.connection, sql, [], |row| Ok(row.try_into()?))?;
        for (run, _) in running.iter().filter(|(_, owner)| owner::has_ended(owner)) {
            if !self.connection.is_readonly(rusqlite::MAIN_DB)? {
                self.connection.execute(
                    "UPDATE runs SET status = 'interrupted', error = 'its controller ended before it did'
                     WHERE run = ? AND status = 'running'",
                    [run],
                )?;
            }
        }
        Ok(())
    }
}

/// Marks a failed or interrupted fleet run as completed, if all its missing records have now arrived.
pub(crate) fn complete_if_all_reported(connection: &Connection, run: RunId) -> Result<()> {
    let sql = "UPDATE runs SET status = 'completed', error = NULL, summary = NULL,
                               finished_at = strftime('%Y-%m-%dT%H:%M:%fZ')
               WHERE run = ?1 AND status IN ('failed', 'interrupted') AND backend = 'fleet'
                 AND started_at IS NOT NULL AND end_us = duration_us
                 AND NOT EXISTS (SELECT 1 FROM nodes WHERE run = ?1 AND (NOT finished OR error IS NOT NULL))";
    connection.prepare_cached(sql)?.execute([run])?;
    Ok(())
}

fn insert_inputs(connection: &Connection, run: RunId, plan: &Plan) -> Result<()> {
    for file in &plan.files {
        connection
            .execute("INSERT INTO files VALUES (?, ?, ?)", params![run, file.path, file.content])?;
    }
    let mut insert = connection.prepare_cached("INSERT INTO nodes (run, node, name, group_name, protocol, protocol_label, address) VALUES (?, ?, ?, ?, ?, ?, ?)")?;
    for (number, node) in (0..).zip(&plan.nodes) {
        insert.execute(params![
            run,
            number,
            node.name,
            node.group,
            node.protocol.daemon().unwrap_or(&node.protocol.name),
            node.protocol_label(),
            Family::of(&node.protocol).address_of(number).to_string()
        ])?;
    }
    Ok(())
}

fn insert_traffic(
    connection: &Connection,
    run: RunId,
    plan: &Plan,
    reachable: &[Vec<bool>],
) -> Result<()> {
    let mut insert_flow =
        connection.prepare_cached("INSERT INTO flows VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?;
    let mut insert_packet = connection.prepare_cached("INSERT INTO planned_packets (run, flow, sequence, due_us, reachable) VALUES (?, ?, ?, ?, ?)")?;
    for (flow, reachable) in plan.flows.iter().zip(reachable) {
        insert_flow.execute(params![
            run,
            flow.flow,
            flow.source,
            flow.destination,
            flow.packets_per_second,
            flow.payload_bytes,
            flow.start_us,
            flow.stop_us
        ])?;
        for (sequence, reachable) in (0..).zip(reachable) {
            insert_packet.execute(params![
                run,
                flow.flow,
                sequence,
                flow.due_us(sequence),
                reachable
            ])?;
        }
    }
    Ok(())
}
