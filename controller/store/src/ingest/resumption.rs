//! What a restarted agent gets back from the controller, if its spool has lost it: its plan, the
//! plan's amendments, and its node's last state.

use meshbed_proto::{
    ControlCounters, Energy, EventKind, HostUsage, MessageCounters, Power, ProtocolCounter,
    Resumption, Sample,
};
use rusqlite::{Connection, OptionalExtension, Row};

use super::{NodeProgress, log_once};
use crate::database::collect_rows;
use crate::{NewRun, Result, RunId, Store};

/// The plan that a node's agent was sent.
#[derive(Debug, Clone)]
pub struct StoredPlan {
    /// The agent's name.
    pub agent: String,
    /// The MAC address of the agent's mesh interface.
    pub hardware_address: Vec<u8>,
    /// The encoded `NodePlan`.
    pub plan: Vec<u8>,
}

/// A node that has started a run, and whose last record is still missing.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AwaitedNode {
    /// The node's run.
    pub run: NewRun,
    /// The node's number.
    pub node: u32,
    /// The run is in progress. If not, only its missing records keep it from completing.
    pub is_running: bool,
    /// The MAC address of the device that started the run.
    pub hardware_address: Vec<u8>,
    /// The node's last stored state.
    pub resumption: Resumption,
}

impl Store {
    /// Keeps each node's plan until the node finishes, or its agent gets another. `plans` is in node order.
    pub fn set_node_plans(&mut self, run: RunId, plans: &[StoredPlan]) -> Result<()> {
        self.write(|connection| {
            for (node, StoredPlan { agent, hardware_address, plan }) in plans.iter().enumerate() {
                connection
                    .prepare_cached("DELETE FROM node_plans WHERE agent = ?")?
                    .execute([agent])?;
                connection
                    .prepare_cached("INSERT OR REPLACE INTO node_plans VALUES (?, ?, ?, ?, ?)")?
                    .execute((run, node, agent, hardware_address, plan))?;
            }
            Ok(())
        })
    }

    /// The node of the agent's latest run, if that run is waiting for the node's records.
    pub fn awaited_node(&self, agent: &str) -> Result<Option<AwaitedNode>> {
        let sql = "SELECT run, token, node, status = 'running', hardware_address
                   FROM node_plans JOIN runs USING (run)
                   WHERE agent = ? AND started_at IS NOT NULL AND status IN ('running', 'failed', 'interrupted')
                     AND NOT EXISTS (SELECT 1 FROM nodes WHERE run = runs.run AND error IS NOT NULL)
                   ORDER BY run DESC LIMIT 1";
        self.read(|connection| {
            let mut nodes = collect_rows(connection, sql, [agent], |row| {
                let (id, token, node, is_running, hardware_address) = row.try_into()?;
                let resumption = last_state(connection, id, node)?;
                Ok(AwaitedNode {
                    run: NewRun { id, token },
                    node,
                    is_running,
                    hardware_address,
                    resumption,
                })
            })?;
            Ok(nodes.pop())
        })
    }

    /// The encoded plan of a node that has not finished.
    pub fn node_plan(&self, run: RunId, node: u32) -> Result<Option<Vec<u8>>> {
        let sql = "SELECT plan FROM node_plans WHERE run = ? AND node = ?";
        Ok(self.connection.query_row(sql, (run, node), |row| row.get(0)).optional()?)
    }

    /// The encoded amendments of a node that has not finished, in order.
    pub fn node_amendments(&self, run: RunId, node: u32) -> Result<Vec<Vec<u8>>> {
        let sql =
            "SELECT message FROM amendments WHERE run = ? AND node = ? AND message IS NOT NULL
                   ORDER BY intervention";
        collect_rows(&self.connection, sql, (run, node), |row| Ok(row.get(0)?))
    }

    /// The name of the agent that runs a node, once that is recorded.
    pub fn node_agent(&self, run: RunId, node: u32) -> Result<Option<String>> {
        let mut select =
            self.connection.prepare_cached("SELECT agent FROM nodes WHERE run = ? AND node = ?")?;
        Ok(select.query_row((run, node), |row| row.get(0)).optional()?.flatten())
    }

    /// Logs an event at the time of the node's last record, unless the node has an event with these
    /// words already.
    pub fn log_once(&mut self, run: RunId, node: u32, kind: EventKind, detail: &str) -> Result<()> {
        self.write(|connection| {
            let at_us =
                NodeProgress::load(connection, run, node)?.map_or(0, |node| node.reported_us);
            log_once(connection, (run, node), at_us, kind, detail)?;
            let sql = "UPDATE runs SET summary = NULL WHERE run = ? AND summary IS NOT NULL";
            connection.execute(sql, [run])?;
            Ok(())
        })
    }
}

/// Frees what only a node that has not finished can need again.
pub(super) fn forget_plan(connection: &Connection, run: RunId, node: u32) -> Result<()> {
    for sql in [
        "DELETE FROM node_plans WHERE run = ? AND node = ?",
        "UPDATE amendments SET message = NULL WHERE run = ? AND node = ? AND taken_us IS NOT NULL",
    ] {
        connection.prepare_cached(sql)?.execute((run, node))?;
    }
    Ok(())
}

fn last_state(connection: &Connection, run: RunId, node: u32) -> Result<Resumption> {
    let progress = NodeProgress::load(connection, run, node)?;
    let (sampled_us, reported_us) =
        progress.map_or((0, 0), |node| (node.reported_us, node.last_record_us));
    let key = (run, sampled_us, node);
    let sql = "SELECT * FROM samples WHERE run = ? AND t_us = ? AND node = ?";
    let mut sample = collect_rows(connection, sql, key, totals_of)?.pop();
    if let Some(sample) = &mut sample {
        let sql = "SELECT name, value FROM counter_samples WHERE run = ? AND t_us = ? AND node = ?";
        sample.counters = collect_rows(connection, sql, key, |row| {
            Ok(ProtocolCounter { name: row.get(0)?, value: row.get(1)? })
        })?;
    }
    Ok(Resumption { sample, reported_us: reported_us.unsigned_abs(), cause: String::new() })
}

/// The parts of a sample from which a node continues counting.
fn totals_of(row: &Row<'_>) -> Result<Sample> {
    let count = |column: &str| row.get::<_, Option<u64>>(column);
    let total = |column: &str| count(column).map(Option::unwrap_or_default);
    let real = |column: &str| row.get::<_, Option<f64>>(column);
    let messages = MessageCounters {
        hello: total("hello")?,
        tc_originated: total("tc_originated")?,
        tc_forwarded: total("tc_forwarded")?,
        other: total("other_messages")?,
        hello_bytes: total("hello_bytes")?,
        tc_bytes: total("tc_bytes")?,
        malformed: total("malformed")?,
        refused: total("refused")?,
    };
    let control = ControlCounters {
        packets: total("control_packets")?,
        bytes: total("control_bytes")?,
        messages: count("hello")?.and(Some(messages)),
    };
    let energy = Energy {
        total_j: real("energy_j")?.unwrap_or_default(),
        above_idle_j: real("energy_above_idle_j")?.unwrap_or_default(),
        charge: real("charge")?,
        measured: total("energy_measured")? != 0,
    };
    let power = Power {
        gap_us: total("sensor_gap_us")?,
        overflows: total("sensor_overflows")?.try_into().unwrap_or(u32::MAX),
        resets: total("sensor_resets")?.try_into().unwrap_or(u32::MAX),
        ..Power::default()
    };
    let host =
        HostUsage { cpu_us: count("cpu_us")?, rss_bytes: None, dropped: total("host_dropped")? };
    Ok(Sample {
        up: row.get("up")?,
        control: count("control_packets")?.and(Some(control)),
        energy: real("energy_j")?.and(Some(energy)),
        power: count("sensor_gap_us")?.and(Some(power)),
        host: count("host_dropped")?.and(Some(host)),
        ..Sample::default()
    })
}
