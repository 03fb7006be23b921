//! A run's nodes and flows.

use meshbed_scenario::StoredExperiment;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::database::{collect_rows, for_each_row, json_column};
use crate::metrics::Span;
use crate::{Radio, Result, RunId, Store, seconds};

/// A run's experiment, nodes and flows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Details {
    /// The experiment as TOML, with overrides applied and every default shown. A default that follows
    /// from other values is a comment.
    pub experiment: String,
    /// The text to edit and run again: the user's own, with the overrides written into it. A run of
    /// release 0.2.0 has none, and gets its resolved experiment in today's form.
    #[serde(default)]
    pub source: String,
    /// In order of node number. Other responses refer to a node by its index in this list.
    pub nodes: Vec<NodeDetails>,
    /// In order of flow number.
    pub flows: Vec<FlowDetails>,
    /// The range of the radio model, if it has one.
    pub range_m: Option<f64>,
}

/// One node of a run. The fields about its agent are null in the simulator.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NodeDetails {
    /// The node's name in the experiment.
    pub name: String,
    /// The node's group.
    pub group: Option<String>,
    /// The node's routing protocol, or the name of its routing daemon.
    pub protocol: String,
    /// The protocol with any parts that differ from its preset, such as `etm (mpr_selector = topsis)`.
    #[serde(default)]
    pub protocol_label: String,
    /// The node's IP address in the mesh.
    pub address: String,
    /// The name of the agent that runs the node.
    pub agent: Option<String>,
    /// The agent's hardware.
    pub hardware: Option<String>,
    /// The agent's process id on its machine.
    pub process_id: Option<u32>,
    /// The inode of the agent's network namespace.
    pub network_namespace: Option<u64>,
    /// The agent's monotonic clock minus the controller's.
    pub clock_offset_us: Option<i64>,
    /// The upper bound on the error of that offset.
    pub clock_error_us: Option<u64>,
    /// How fast the agent's clock ran, in parts per million: 0 if the drift was too small to measure,
    /// and null if the clock was not probed at the end.
    pub clock_drift_ppm: Option<f64>,
    /// The node's radio settings, as read back for this run. Null if it has no radio.
    pub radio: Option<Radio>,
    /// Whether the node's last record is stored.
    pub finished: bool,
}

/// One flow of a run, with its packet counts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FlowDetails {
    /// The sending node.
    pub source: u32,
    /// The receiving node.
    pub destination: u32,
    /// Packets per second.
    pub rate: f64,
    /// Bytes of UDP payload.
    pub size: u32,
    /// Packets that the flow was scheduled to send.
    pub offered: u64,
    /// Packets that reached the destination.
    pub delivered: u64,
}

/// The progress of a run's nodes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time up to which every node has reported.
    pub elapsed_s: f64,
    /// How many records are stored.
    pub records: u64,
    /// The names of the nodes whose last record is not stored yet.
    pub unfinished: Vec<String>,
    /// The name of a node that aborted, and its error.
    pub failure: Option<(String, String)>,
}

impl Store {
    /// A run's experiment, nodes and flows.
    pub fn details(&self, run: RunId) -> Result<Details> {
        self.read(|connection| {
            Span::of(connection, run)?;
            let nodes = collect_rows(connection, "SELECT * FROM nodes WHERE run = ? ORDER BY node", [run], |row| {
                Ok(NodeDetails {
                    name: row.get("name")?,
                    group: row.get("group_name")?,
                    protocol: row.get("protocol")?,
                    protocol_label: row.get::<_, Option<String>>("protocol_label")?.unwrap_or(row.get("protocol")?),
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
            let sql = "SELECT experiment, source_text, range_m FROM runs WHERE run = ?";
            let (experiment, source, range_m): (String, Option<String>, _) =
                connection.query_row(sql, [run], |row| row.try_into())?;
            let source = source.unwrap_or_else(|| {
                StoredExperiment::parse(&experiment).map_or(experiment.clone(), |stored| stored.editable())
            });
            Ok(Details { experiment, source, nodes, flows, range_m })
        })
    }

    /// The progress of a run's nodes. This is much faster than a summary.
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
