//! A run's nodes and flows.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::database::{collect_rows, for_each_row, json_column};
use crate::metrics::Span;
use crate::{Radio, Result, RunId, Store, seconds};

/// What a run is made of.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Details {
    /// The experiment as TOML, with overrides applied and every default written out.
    pub experiment: String,
    /// In order of number. Elsewhere, nodes are named by their position here.
    pub nodes: Vec<NodeDetails>,
    /// In order of number.
    pub flows: Vec<FlowDetails>,
    /// The distance that the radio model is good for, if there is one.
    pub range_m: Option<f64>,
}

/// One node of a run. The fields on its agent are null in virtual time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NodeDetails {
    /// What the experiment calls it.
    pub name: String,
    /// Its group.
    pub group: Option<String>,
    /// Its routing protocol, or the name of its daemon.
    pub protocol: String,
    /// Its address in the mesh.
    pub address: String,
    /// The name of the agent that plays it.
    pub agent: Option<String>,
    /// That agent's machine.
    pub hardware: Option<String>,
    /// That agent's process on its machine.
    pub process_id: Option<u32>,
    /// The inode of that agent's network namespace.
    pub network_namespace: Option<u64>,
    /// That agent's monotonic clock minus the controller's.
    pub clock_offset_us: Option<i64>,
    /// The most by which that offset can be wrong.
    pub clock_error_us: Option<u64>,
    /// How many parts in a million its clock ran fast: 0 if too few to tell, and null if it was
    /// not probed at the end.
    pub clock_drift_ppm: Option<f64>,
    /// Its radio, as read back for this run. Null if it has none.
    pub radio: Option<Radio>,
    /// Its last record is stored.
    pub finished: bool,
}

/// One flow of a run, and how it has fared.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FlowDetails {
    /// The sending node.
    pub source: u32,
    /// The receiving node.
    pub destination: u32,
    /// Packets a second.
    pub rate: f64,
    /// Bytes of UDP payload.
    pub size: u32,
    /// Packets that it was due to send.
    pub offered: u64,
    /// Those that arrived.
    pub delivered: u64,
}

/// How far the nodes of a run have come.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time up to which all have reported.
    pub elapsed_s: f64,
    /// How many records are stored.
    pub records: u64,
    /// The names of those whose last record is not.
    pub unfinished: Vec<String>,
    /// The name of one that broke off, and why it did.
    pub failure: Option<(String, String)>,
}

impl Store {
    /// What a run is made of.
    pub fn details(&self, run: RunId) -> Result<Details> {
        self.read(|connection| {
            Span::of(connection, run)?;
            let nodes = collect_rows(connection, "SELECT * FROM nodes WHERE run = ? ORDER BY node", [run], |row| {
                Ok(NodeDetails {
                    name: row.get("name")?,
                    group: row.get("group_name")?,
                    protocol: row.get("protocol")?,
                    address: row.get("address")?,
                    agent: row.get("agent")?,
                    hardware: row.get("hardware")?,
                    process_id: row.get("process_id")?,
                    network_namespace: row.get::<_, Option<i64>>("network_namespace")?.map(|inode| inode as u64),
                    clock_offset_us: row.get("clock_offset_us")?,
                    clock_error_us: row.get("clock_error_us")?,
                    clock_drift_ppm: row.get("clock_drift_ppm")?,
                    radio: json_column(row, "radio")?,
                    finished: row.get("finished")?,
                })
            })?;
            let sql = "SELECT source, destination, packets_per_second, payload_bytes,
                              coalesce(offered, count(sequence)), coalesce(delivered, count(received_us))
                       FROM flows LEFT JOIN flow_totals USING (run, flow) LEFT JOIN planned_packets AS packet
                         ON packet.run = flows.run AND packet.flow = flows.flow
                        AND due_us < (SELECT end_us FROM runs WHERE run = ?1)
                       WHERE flows.run = ?1 GROUP BY flows.flow ORDER BY flows.flow";
            let flows = collect_rows(connection, sql, [run], |row| {
                let (source, destination, rate, size, offered, delivered) = row.try_into()?;
                Ok(FlowDetails { source, destination, rate, size, offered, delivered })
            })?;
            let sql = "SELECT experiment, range_m FROM runs WHERE run = ?";
            let (experiment, range_m) = connection.query_row(sql, [run], |row| row.try_into())?;
            Ok(Details { experiment, nodes, flows, range_m })
        })
    }

    /// How far the nodes of a run have come. It is much quicker than a summary.
    pub fn progress(&self, run: RunId) -> Result<Progress> {
        self.read(|connection| {
            let elapsed_s = seconds(Span::of(connection, run)?.end_us);
            let mut progress =
                Progress { elapsed_s, records: 0, unfinished: Vec::new(), failure: None };
            let sql =
                "SELECT name, records, finished, error FROM nodes WHERE run = ? ORDER BY node";
            for_each_row(connection, sql, [run], |row| {
                let (name, records, finished, error): (String, u64, bool, Option<String>) =
                    row.try_into()?;
                progress.records += records;
                match error {
                    Some(error) => drop(progress.failure.get_or_insert((name, error))),
                    None => progress.unfinished.extend((!finished).then_some(name)),
                }
                Ok(())
            })?;
            Ok(progress)
        })
    }
}
