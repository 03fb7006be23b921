//! A board's run, of which the bridge keeps enough to put it back on the board after a reset.

use std::time::{Duration, Instant};

use meshbed_board::plan;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::record::Body;
use meshbed_proto::{
    BoardHello, Event, EventKind, Finished, NodePlan, Prepared, Record, Resumption, Sample, Start,
    Stop,
};
use meshbed_uplink::{Uplink, monotonic_us};

use crate::device::Device;

/// Records come one by one, and go on in batches of about this long. Each may wait for the disk.
const BATCH_INTERVAL: Duration = Duration::from_secs(1);

/// How much of the run the board has.
#[derive(PartialEq, Eq)]
enum Stage {
    Unsent,
    Sent,
    Prepared,
    Started,
    Over,
}

pub(crate) struct Run {
    plan: NodePlan,
    stage: Stage,
    /// The controller has been told that the node is ready.
    is_announced: bool,
    /// As the controller gave them.
    start_us: Option<u64>,
    stop_us: Option<u64>,
    /// Why the board has lost the run since it started.
    outage: Option<Outage>,
    last_sample: Option<Sample>,
    reported_us: u64,
    batch: Vec<Record>,
    batch_due: Instant,
}

pub(crate) enum Outage {
    Reset,
    /// With its cause.
    Other(String),
}

impl Run {
    pub fn new(plan: NodePlan) -> Self {
        Self {
            plan,
            stage: Stage::Unsent,
            is_announced: false,
            start_us: None,
            stop_us: None,
            outage: None,
            last_sample: None,
            reported_us: 0,
            batch: Vec::new(),
            batch_due: Instant::now(),
        }
    }

    pub fn id(&self) -> u64 {
        self.plan.run
    }

    pub fn is_started(&self) -> bool {
        self.start_us.is_some()
    }

    pub fn is_over(&self) -> bool {
        self.stage == Stage::Over
    }

    /// Whether a start or a stop may still come. If not, all that is left is to collect records.
    pub fn awaits_orders(&self) -> bool {
        self.start_us.is_none_or(|start_us| {
            let elapsed_us = monotonic_us().wrapping_sub(start_us).cast_signed();
            self.stop_us.is_none() && elapsed_us.max(0).cast_unsigned() < self.plan.duration_us
        })
    }

    /// A start with a resumption comes from the spool of a bridge that was killed.
    pub fn start(&mut self, start: Start, device: &mut Device) {
        if self.is_started() {
            return;
        }
        let start_us = *self.start_us.insert(start.clock_us.wrapping_sub(start.elapsed_us));
        if let Some(Resumption { sample, reported_us, cause }) = start.resumption {
            device.clock.inherit(start_us, monotonic_us());
            (self.last_sample, self.reported_us) = (sample.as_ref().map(totals), reported_us);
            (self.outage, self.is_announced) = (Some(Outage::Other(cause)), true);
        }
    }

    pub fn stop(&mut self, at_us: u64, device: &mut Device) {
        self.stop_us = Some(at_us);
        if self.stage == Stage::Started || !self.is_started() {
            device.order(Order::Stop(Stop { run: self.id(), at_us }));
        }
        if !self.is_started() {
            self.stage = Stage::Over;
        }
    }

    pub fn interrupt(&mut self, outage: Outage) {
        // A halt may be that of an earlier run.
        if self.stage == Stage::Started || matches!(outage, Outage::Reset) && !self.is_over() {
            self.stage = Stage::Unsent;
            self.outage = self.is_started().then_some(outage);
        }
    }

    pub fn handle_prepared(
        &mut self,
        prepared: Prepared,
        device: &mut Device,
        uplink: &mut Uplink,
    ) {
        if self.stage != Stage::Sent || prepared.run != self.id() {
            return;
        }
        if let Some(error) = prepared.error {
            return self.fail(error, device, uplink);
        }
        self.stage = Stage::Prepared;
        if !std::mem::replace(&mut self.is_announced, true) {
            uplink.send(Reply::Prepared(prepared));
        }
    }

    pub fn handle_record(&mut self, record: Record) {
        if self.stage != Stage::Started {
            return;
        }
        self.reported_us = self.reported_us.max(record.at_us);
        match &record.body {
            Some(Body::Sample(sample)) => self.last_sample = Some(totals(sample)),
            Some(Body::Finished(_)) => self.stage = Stage::Over,
            _ => {}
        }
        self.batch.push(record);
    }

    /// Gives the board what it lacks, and the controller what has gathered.
    pub fn advance(&mut self, device: &mut Device, uplink: &mut Uplink) {
        if let Some(why) = device.absence().filter(|_| !self.is_announced) {
            self.fail(format!("the board is away: {why}"), device, uplink);
        }
        match (device.ready().cloned(), &self.stage, self.start_us) {
            (Some(board), Stage::Unsent, _) => match self.send_plan(&board, device) {
                Ok(()) => self.stage = Stage::Sent,
                Err(error) => self.fail(error, device, uplink),
            },
            (Some(board), Stage::Prepared, Some(start_us)) => {
                self.send_start(start_us, &board, device)
            }
            _ => {}
        }
        if self.is_over() || device.absence().is_some() || Instant::now() >= self.batch_due {
            self.upload(uplink);
        }
    }

    /// Ends the run in the board's place.
    pub fn fail(&mut self, error: String, device: &mut Device, uplink: &mut Uplink) {
        if std::mem::replace(&mut self.stage, Stage::Over) == Stage::Over {
            return self.upload(uplink);
        }
        device.order(Order::Stop(Stop { run: self.id(), at_us: 0 }));
        if !self.is_announced {
            return uplink.refuse_plan(self.id(), &anyhow::Error::msg(error));
        }
        let outage = Event { kind: EventKind::Outage.into(), detail: error.clone() };
        let bodies = [Body::Event(outage), Body::Finished(Finished { error: Some(error) })];
        self.batch.extend(bodies.map(|body| Record { at_us: self.reported_us, body: Some(body) }));
        self.upload(uplink);
    }

    fn send_plan(&self, board: &BoardHello, device: &mut Device) -> Result<(), String> {
        let planned = self.plan.hardware_addresses.get(self.plan.node as usize);
        if planned != board.hello.as_ref().map(|hello| &hello.hardware_address) {
            return Err("another board is on its port: name ports by /dev/serial/by-id".into());
        }
        let parts = plan::split(&self.plan, board.heap_bytes).map_err(|why| why.to_string())?;
        parts.into_iter().for_each(|part| device.instruct(Instruction::PlanPart(part)));
        Ok(())
    }

    fn send_start(&mut self, start_us: u64, board: &BoardHello, device: &mut Device) {
        let resumption = self.outage.take().map(|outage| {
            let cause = match outage {
                Outage::Reset => format!("the board reset because {}", board.reset_cause),
                Outage::Other(cause) => cause,
            };
            tracing::warn!(board = device.name, "{cause}; it takes up its run again");
            Resumption { sample: self.last_sample.clone(), reported_us: self.reported_us, cause }
        });
        let (run, clock_us) = (self.id(), device.clock.to_board(start_us));
        device.order(Order::Start(Start { run, clock_us, resumption, ..Start::default() }));
        if let Some(at_us) = self.stop_us {
            device.order(Order::Stop(Stop { run, at_us }));
        }
        self.stage = Stage::Started;
    }

    fn upload(&mut self, uplink: &mut Uplink) {
        if !self.batch.is_empty() {
            uplink.append(self.id(), self.plan.node, std::mem::take(&mut self.batch));
            self.batch_due = Instant::now() + BATCH_INTERVAL;
        }
    }
}

/// What a board needs of a sample to count on from it.
fn totals(sample: &Sample) -> Sample {
    let Sample { up, control, energy, host, power, .. } = *sample;
    Sample { up, control, energy, host, power, ..Sample::default() }
}
