//! Storing nodes' records exactly once.
//!
//! - `sample`: writing samples.
//! - `maintenance`: the page cache, the write-ahead log, and a test write for health checks.

mod maintenance;
mod sample;

use std::collections::{BTreeMap, BTreeSet};

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, LossCause, RouteUpdate, Telemetry};
use rusqlite::{Connection, OptionalExtension};

pub(crate) use self::sample::NodeSample;
use crate::runs::complete_if_all_reported;
use crate::{Result, RunId, Store, interventions};

/// All that one transaction's records say about a packet. It is written as a single update.
#[derive(Default)]
struct PacketUpdate {
    sent_us: Option<i64>,
    received: Option<(i64, Option<u32>)>,
    lost: Option<(Option<&'static str>, u32)>,
}

/// Samples and packets are buffered and written last, in primary key order, so that each database
/// page is visited once.
struct Writer<'a> {
    connection: &'a Connection,
    samples: Vec<NodeSample<'a>>,
    packets: BTreeMap<(RunId, u32, u32), PacketUpdate>,
}

impl Store {
    /// Stores batches of records in one transaction. For each batch, returns the sequence number of
    /// its node's last stored record, or `None` if the run has no such node.
    ///
    /// Records that are already stored are skipped. A batch that would leave a gap in the sequence
    /// is ignored.
    pub fn ingest(&mut self, batches: &[(RunId, Telemetry)]) -> Result<Vec<Option<u64>>> {
        self.write(|connection| {
            let mut writer = Writer { connection, samples: Vec::new(), packets: BTreeMap::new() };
            let stored = batches
                .iter()
                .map(|(run, batch)| writer.write_batch(*run, batch))
                .collect::<Result<_>>()?;
            writer.write_packets()?;
            sample::write_all(connection, writer.samples)?;
            for run in batches.iter().map(|(run, _)| *run).collect::<BTreeSet<RunId>>() {
                // The row holds the whole experiment, so it is expensive and is written only on a change.
                let sql = "UPDATE runs SET summary = NULL, end_us = reported_us
                           FROM (SELECT min(reported_us) AS reported_us FROM nodes WHERE run = ?1)
                           WHERE run = ?1 AND (summary IS NOT NULL OR end_us != reported_us)";
                connection.prepare_cached(sql)?.execute([run])?;
                complete_if_all_reported(connection, run)?;
            }
            Ok(stored)
        })
    }
}

impl<'a> Writer<'a> {
    fn write_batch(&mut self, run: RunId, batch: &'a Telemetry) -> Result<Option<u64>> {
        let mut select = self
            .connection
            .prepare_cached("SELECT records FROM nodes WHERE run = ? AND node = ?")?;
        let Some(stored) =
            select.query_row((run, batch.node), |row| row.get::<_, u64>(0)).optional()?
        else {
            return Ok(None);
        };
        let duplicates = (stored + 1)
            .checked_sub(batch.first_sequence)
            .and_then(|count| usize::try_from(count).ok());
        let new_records =
            duplicates.and_then(|count| batch.records.get(count..)).unwrap_or_default();
        let mut reported_us = 0;
        for record in new_records {
            let at_us = capped_integer(record.at_us);
            match &record.body {
                Some(body) => self.write_record(run, batch.node, at_us, body)?,
                // A newer agent may send record types that this version does not know.
                None => continue,
            }
            if matches!(record.body, Some(Body::Sample(_))) {
                reported_us = reported_us.max(at_us);
            }
        }
        let stored = stored + new_records.len() as u64;
        self.connection
            .prepare_cached(
                "UPDATE nodes SET records = ?3,
                     reported_us = max(reported_us, min(?4, (SELECT duration_us FROM runs WHERE run = ?1)))
                 WHERE run = ?1 AND node = ?2",
            )?
            .execute((run, batch.node, stored, reported_us))?;
        Ok(Some(stored))
    }

    fn write_record(&mut self, run: RunId, node: u32, at_us: i64, body: &'a Body) -> Result<()> {
        match body {
            Body::Sample(sample) => self.samples.push(NodeSample { run, at_us, node, sample }),
            Body::PacketSent(packet) => {
                self.packet(run, packet.flow, packet.sequence).sent_us = Some(at_us)
            }
            Body::PacketReceived(packet) => {
                self.packet(run, packet.flow, packet.sequence)
                    .received
                    .get_or_insert((at_us, packet.hops));
            }
            Body::PacketLost(packet) => {
                self.packet(run, packet.flow, packet.sequence).lost =
                    Some((cause_name(packet.cause()), node))
            }
            Body::RouteUpdate(update) => self.execute(
                "INSERT INTO route_updates VALUES (?, ?, ?, ?)",
                (run, at_us, node, routes_json(update)?),
            )?,
            Body::GateApplied(change) => {
                let row = (run, capped_integer(change.scheduled_us), change.peer, node, at_us);
                self.execute("INSERT OR IGNORE INTO gate_changes VALUES (?, ?, ?, ?, ?)", row)?;
            }
            Body::Event(event) => {
                let row = (run, at_us, node, event_name(event.kind()), &event.detail);
                // An event that an intervention caused was logged when the intervention was stored.
                let sql = "INSERT INTO events (run, t_us, node, kind, detail) SELECT ?1, ?2, ?3, ?4, ?5
                           WHERE NOT EXISTS (SELECT 1 FROM events WHERE run = ?1 AND t_us = ?2 AND node = ?3
                                                                    AND kind = ?4 AND intervention)";
                self.execute(sql, row)?;
                if event.kind() == EventKind::Resumed {
                    self.write_outage(run, node, at_us)?;
                }
            }
            Body::Amended(amended) => {
                interventions::confirm(self.connection, run, node, amended.intervention, at_us)?
            }
            Body::Frame(bytes) => {
                self.execute("INSERT INTO frames VALUES (?, ?, ?, ?)", (run, at_us, node, bytes))?
            }
            Body::Stall(stall) => {
                // The summary reads the length back with `CAST(detail AS REAL)`.
                let length = format!("{:.3} s", crate::seconds(stall.duration_us));
                let sql = "INSERT INTO events (run, t_us, node, kind, detail) VALUES (?, ?, ?, 'stall', ?)";
                self.execute(sql, (run, at_us, node, length))?
            }
            Body::Finished(finished) => {
                self.execute(
                    "UPDATE nodes SET finished = 1, error = ?3 WHERE run = ?1 AND node = ?2",
                    (run, node, &finished.error),
                )?;
            }
        }
        Ok(())
    }

    /// Marks the packets due during a node's outage as lost, because the node could not report them.
    fn write_outage(&self, run: RunId, node: u32, until_us: i64) -> Result<()> {
        self.execute(
            "UPDATE planned_packets SET loss_cause = 'dead_node', lost_at = ?2
             WHERE run = ?1 AND flow IN (SELECT flow FROM flows WHERE run = ?1 AND source = ?2)
               AND due_us < ?3 AND loss_cause IS NULL
               AND due_us > (SELECT max(t_us) FROM events WHERE run = ?1 AND node = ?2 AND kind = 'outage')",
            (run, node, until_us),
        )
    }

    fn packet(&mut self, run: RunId, flow: u32, sequence: u32) -> &mut PacketUpdate {
        self.packets.entry((run, flow, sequence)).or_default()
    }

    /// The first arrival is kept, so a duplicate changes nothing.
    fn write_packets(&self) -> Result<()> {
        let mut update = self.connection.prepare_cached(
            "UPDATE planned_packets
             SET sent_us = coalesce(sent_us, ?4), received_us = coalesce(received_us, ?5), hops = coalesce(hops, ?6),
                 loss_cause = coalesce(loss_cause, ?7), lost_at = coalesce(lost_at, ?8)
             WHERE run = ?1 AND flow = ?2 AND sequence = ?3",
        )?;
        for ((run, flow, sequence), packet) in &self.packets {
            let (received_us, hops) = packet.received.unzip();
            let (cause, lost_at) = packet.lost.unzip();
            update.execute((
                run,
                flow,
                sequence,
                packet.sent_us,
                received_us,
                hops,
                cause,
                lost_at,
            ))?;
        }
        Ok(())
    }

    fn execute(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<()> {
        self.connection.prepare_cached(sql)?.execute(parameters)?;
        Ok(())
    }
}

/// Caps a number from an agent, so that even its sum over all nodes fits SQLite's 64-bit integers.
pub(crate) fn capped_integer(number: u64) -> i64 {
    number.min(1 << 46) as i64
}

/// `[[destination, next hop, hops], ...]`, where a destination is a node or a network.
fn routes_json(update: &RouteUpdate) -> Result<String> {
    #[derive(serde::Serialize)]
    #[serde(untagged)]
    enum Destination<'a> {
        Node(u32),
        Network(&'a str),
    }
    let nodes = update
        .nodes
        .iter()
        .map(|change| (Destination::Node(change.destination), change.next_hop, change.hops));
    let networks = update
        .networks
        .iter()
        .map(|change| (Destination::Network(&change.destination), change.next_hop, change.hops));
    Ok(serde_json::to_string(&nodes.chain(networks).collect::<Vec<_>>())?)
}

fn cause_name(cause: LossCause) -> Option<&'static str> {
    Some(match cause {
        LossCause::Unknown => return None,
        LossCause::NoRoute => "no_route",
        LossCause::LinkGone => "link_gone",
        LossCause::Collision => "collision",
        LossCause::Queue => "queue",
        LossCause::Ttl => "ttl",
        LossCause::DeadNode => "dead_node",
        LossCause::LossyLink => "lossy_link",
        LossCause::RunEnded => "run_ended",
        LossCause::Testbed => "testbed",
    })
}

fn event_name(kind: EventKind) -> &'static str {
    match kind {
        EventKind::Warning => "warning",
        EventKind::NodeDown => "node-down",
        EventKind::NodeUp => "node-up",
        EventKind::BatterySet => "battery",
        EventKind::BatteryEmpty => "battery-empty",
        EventKind::SensorLost => "sensor-lost",
        EventKind::SensorBack => "sensor-back",
        EventKind::Outage => "outage",
        EventKind::Resumed => "resumed",
        EventKind::Disturbance => "disturbance",
        EventKind::RoutesHidden => "routes-hidden",
    }
}
