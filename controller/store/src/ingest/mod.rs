//! Nodes' records, stored exactly once.
//!
//! - `sample`: the rows that samples make.
//! - `upkeep`: the cache, the write-ahead log, and a trial write.

mod sample;
mod upkeep;

use std::collections::{BTreeMap, BTreeSet};

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, LossCause, RouteUpdate, Telemetry};
use rusqlite::{Connection, OptionalExtension};

use self::sample::Taken;
use crate::runs::complete_if_whole;
use crate::{Result, RunId, Store, interventions};

/// What one transaction learns of a packet, which is written as one update.
#[derive(Default)]
struct PacketNews {
    sent_us: Option<i64>,
    received: Option<(i64, Option<u32>)>,
    lost: Option<(Option<&'static str>, u32)>,
}

/// Samples and packets are written last, in the order of their tables, so that each page is visited once.
struct Writer<'a> {
    connection: &'a Connection,
    samples: Vec<Taken<'a>>,
    packets: BTreeMap<(RunId, u32, u32), PacketNews>,
}

impl Store {
    /// Stores batches of records in one transaction. Returns, for each, the last sequence number of
    /// its node that is now stored, or `None` if the run has no such node.
    ///
    /// Records that are stored already are skipped, and a batch that would leave a gap is not taken.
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
                // The row holds the whole experiment, so it is written only if it changes.
                let sql = "UPDATE runs SET summary = NULL, end_us = reported_us
                           FROM (SELECT min(reported_us) AS reported_us FROM nodes WHERE run = ?1)
                           WHERE run = ?1 AND (summary IS NOT NULL OR end_us != reported_us)";
                connection.prepare_cached(sql)?.execute([run])?;
                complete_if_whole(connection, run)?;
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
        let already = (stored + 1)
            .checked_sub(batch.first_sequence)
            .and_then(|count| usize::try_from(count).ok());
        let fresh = already.and_then(|count| batch.records.get(count..)).unwrap_or_default();
        let mut reported_us = 0;
        for record in fresh {
            let at_us = integer(record.at_us);
            match &record.body {
                Some(body) => self.write_record(run, batch.node, at_us, body)?,
                // A later agent may report things that this version does not know.
                None => continue,
            }
            if matches!(record.body, Some(Body::Sample(_))) {
                reported_us = reported_us.max(at_us);
            }
        }
        let stored = stored + fresh.len() as u64;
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
            Body::Sample(sample) => self.samples.push(Taken { run, at_us, node, sample }),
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
                let row = (run, integer(change.scheduled_us), change.peer, node, at_us);
                self.execute("INSERT OR IGNORE INTO gate_changes VALUES (?, ?, ?, ?, ?)", row)?;
            }
            Body::Event(event) => {
                let row = (run, at_us, node, event_name(event.kind()), &event.detail);
                // What an intervention did to a node is in the log already.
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
            Body::Finished(finished) => {
                self.execute(
                    "UPDATE nodes SET finished = 1, error = ?3 WHERE run = ?1 AND node = ?2",
                    (run, node, &finished.error),
                )?;
            }
        }
        Ok(())
    }

    /// A node could not report the packets that were due while it was out.
    fn write_outage(&self, run: RunId, node: u32, until_us: i64) -> Result<()> {
        self.execute(
            "UPDATE planned_packets SET loss_cause = 'dead_node', lost_at = ?2
             WHERE run = ?1 AND flow IN (SELECT flow FROM flows WHERE run = ?1 AND source = ?2)
               AND due_us < ?3 AND loss_cause IS NULL
               AND due_us > (SELECT max(t_us) FROM events WHERE run = ?1 AND node = ?2 AND kind = 'outage')",
            (run, node, until_us),
        )
    }

    fn packet(&mut self, run: RunId, flow: u32, sequence: u32) -> &mut PacketNews {
        self.packets.entry((run, flow, sequence)).or_default()
    }

    /// The first arrival stands, so a duplicate changes nothing.
    fn write_packets(&self) -> Result<()> {
        let mut update = self.connection.prepare_cached(
            "UPDATE planned_packets
             SET sent_us = coalesce(sent_us, ?4), received_us = coalesce(received_us, ?5), hops = coalesce(hops, ?6),
                 loss_cause = coalesce(loss_cause, ?7), lost_at = coalesce(lost_at, ?8)
             WHERE run = ?1 AND flow = ?2 AND sequence = ?3",
        )?;
        for ((run, flow, sequence), news) in &self.packets {
            let ((received_us, hops), (cause, lost_at)) =
                (news.received.unzip(), news.lost.unzip());
            update.execute((
                run,
                flow,
                sequence,
                news.sent_us,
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

/// A number from an agent, cut off where even a sum over all nodes still fits SQLite's integers.
fn integer(number: u64) -> i64 {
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
    }
}
