//! Storing nodes' records exactly once.
//!
//! - `sample`: writing samples.
//! - `segments`: numbering the records of a node whose agent restarted, or whose spool lost some.
//! - `outage`, `totals`: reconciling a node that resumed from an old state with what is stored.
//! - `resumption`: what a restarted agent gets back from the controller.
//! - `maintenance`: the page cache, the write-ahead log, and a test write for health checks.

mod maintenance;
mod outage;
mod resumption;
mod sample;
mod segments;
mod totals;

use std::collections::{BTreeMap, BTreeSet};

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, LossCause, Record, RouteUpdate, SegmentTelemetry, Telemetry};
use rusqlite::Connection;

pub use self::resumption::{AwaitedNode, StoredPlan};
pub(crate) use self::sample::NodeSample;
use self::segments::Segment;
use crate::database::{collect_rows, json_column};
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

/// Consecutive records of one node, as a [`SegmentTelemetry`] describes them.
#[derive(Clone, Copy)]
struct Batch<'a> {
    run: RunId,
    segment: u64,
    telemetry: &'a Telemetry,
    lost_records: u64,
}

/// How far a node's records have been stored.
struct NodeProgress {
    run: RunId,
    node: u32,
    records: u64,
    is_finished: bool,
    /// The time of the latest sample.
    reported_us: i64,
    last_record_us: i64,
    /// Empty while all records are consecutive and in segment 0.
    segments: Vec<Segment>,
}

impl Store {
    /// Stores batches of records in one transaction. For each batch, returns the sequence number of
    /// its node's last stored record, or `None` if the run has no such node.
    ///
    /// Records that are already stored are skipped. A batch that would leave a gap in the sequence
    /// is ignored.
    pub fn ingest(&mut self, batches: &[(RunId, Telemetry)]) -> Result<Vec<Option<u64>>> {
        let plain = batches.iter().map(|(run, telemetry)| Batch {
            run: *run,
            segment: 0,
            telemetry,
            lost_records: 0,
        });
        self.ingest_batches(&plain.collect::<Vec<_>>())
    }

    /// Like [`Self::ingest`], for records of any segment. Each number that is returned counts in the
    /// segment of its batch.
    pub fn ingest_segments(
        &mut self,
        batches: &[(RunId, SegmentTelemetry)],
    ) -> Result<Vec<Option<u64>>> {
        let of_no_node = Telemetry { node: u32::MAX, ..Telemetry::default() };
        let batches = batches.iter().map(|(run, batch)| Batch {
            run: *run,
            segment: batch.segment,
            telemetry: batch.telemetry.as_ref().unwrap_or(&of_no_node),
            lost_records: batch.lost_records,
        });
        self.ingest_batches(&batches.collect::<Vec<_>>())
    }

    fn ingest_batches(&mut self, batches: &[Batch<'_>]) -> Result<Vec<Option<u64>>> {
        self.write(|connection| {
            let mut writer = Writer { connection, samples: Vec::new(), packets: BTreeMap::new() };
            let stored =
                batches.iter().map(|batch| writer.write_batch(*batch)).collect::<Result<_>>()?;
            writer.flush()?;
            for run in batches.iter().map(|batch| batch.run).collect::<BTreeSet<RunId>>() {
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

impl NodeProgress {
    fn load(connection: &Connection, run: RunId, node: u32) -> Result<Option<Self>> {
        let sql =
            "SELECT records, finished, reported_us, max(last_record_us, reported_us), segments
                   FROM nodes WHERE run = ? AND node = ?";
        let mut rows = collect_rows(connection, sql, (run, node), |row| {
            Ok(Self {
                run,
                node,
                records: row.get(0)?,
                is_finished: row.get(1)?,
                reported_us: row.get(2)?,
                last_record_us: row.get(3)?,
                segments: json_column(row, 4)?.unwrap_or_default(),
            })
        })?;
        Ok(rows.pop())
    }

    fn save(&self, connection: &Connection) -> Result<()> {
        let segments = (!self.segments.is_empty()).then(|| serde_json::to_string(&self.segments));
        let sql = "UPDATE nodes SET records = ?3, segments = ?6,
                       (reported_us, last_record_us) =
                           (SELECT min(?4, duration_us), min(?5, duration_us) FROM runs WHERE run = ?1)
                   WHERE run = ?1 AND node = ?2";
        let Self { run, node, records, reported_us, last_record_us, .. } = *self;
        let row = (run, node, records, reported_us, last_record_us, segments.transpose()?);
        connection.prepare_cached(sql)?.execute(row)?;
        Ok(())
    }
}

impl<'a> Writer<'a> {
    fn write_batch(&mut self, batch: Batch<'a>) -> Result<Option<u64>> {
        let Telemetry { node, first_sequence, records, .. } = batch.telemetry;
        let Some(mut progress) = NodeProgress::load(self.connection, batch.run, *node)? else {
            return Ok(None);
        };
        let stored = if self.needs_segments(&progress, batch)? {
            self.write_segments(&mut progress, batch)?
        } else {
            let duplicates = (progress.records + 1)
                .checked_sub(*first_sequence)
                .and_then(|count| usize::try_from(count).ok());
            for record in duplicates.and_then(|count| records.get(count..)).unwrap_or_default() {
                self.write_new_record(&mut progress, record)?;
            }
            progress.records
        };
        progress.save(self.connection)?;
        Ok(Some(stored))
    }

    fn write_new_record(&mut self, progress: &mut NodeProgress, record: &'a Record) -> Result<()> {
        progress.records += 1;
        // A newer agent may send record types that this version does not know.
        let Some(body) = &record.body else { return Ok(()) };
        let at_us = capped_integer(record.at_us);
        progress.last_record_us = progress.last_record_us.max(at_us);
        if matches!(body, Body::Sample(_)) {
            progress.reported_us = progress.reported_us.max(at_us);
        }
        self.write_record(progress.run, progress.node, at_us, body)
    }

    /// Writes the buffered packets and samples.
    fn flush(&mut self) -> Result<()> {
        self.write_packets()?;
        self.packets.clear();
        sample::write_all(self.connection, std::mem::take(&mut self.samples))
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
                resumption::forget_plan(self.connection, run, node)?;
            }
        }
        Ok(())
    }

    /// Marks the packets due during a node's outage as lost, because the node could not report them.
    fn write_outage(&self, run: RunId, node: u32, until_us: i64) -> Result<()> {
        self.execute(
            "UPDATE planned_packets SET loss_cause = 'dead_node', lost_at = ?2
             WHERE run = ?1 AND flow IN (SELECT flow FROM flows WHERE run = ?1 AND source = ?2)
               AND due_us < ?3 AND loss_cause IS NULL AND sent_us IS NULL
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

/// Adds an event to a run's log, unless the node has an event with these words already.
fn log_once(
    connection: &Connection,
    (run, node): (RunId, u32),
    at_us: i64,
    kind: EventKind,
    detail: &str,
) -> Result<()> {
    let sql = "INSERT INTO events (run, t_us, node, kind, detail) SELECT ?1, ?2, ?3, ?4, ?5
               WHERE NOT EXISTS (SELECT 1 FROM events WHERE run = ?1 AND node = ?3 AND detail = ?5)";
    connection.prepare_cached(sql)?.execute((run, at_us, node, event_name(kind), detail))?;
    Ok(())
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
