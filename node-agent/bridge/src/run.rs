//! A board's current run. The bridge keeps the plan and the last totals, so that it can resume the
//! run on the board after a reset.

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

/// A board sends records one by one. They are uploaded in batches at this interval, because each
/// batch costs a sync of the spool.
const BATCH_INTERVAL: Duration = Duration::from_secs(1);

/// How far the run has got on the board, in its current session.
#[derive(PartialEq, Eq)]
enum State {
    Unsent,
    Sent,
    Prepared,
    Started,
    Over,
}

pub(crate) struct Run {
    plan: NodePlan,
    state: State,
    /// Whether `Prepared` has been sent to the controller.
    is_announced: bool,
    /// The start on the clock that is reported to the controller.
    start_us: Option<u64>,
    /// The experiment time at which the controller has asked the run to stop.
    stop_us: Option<u64>,
    /// Why the board lost the run after it had started. It is cleared when the run is resumed.
    outage: Option<Outage>,
    last_sample: Option<Sample>,
    reported_us: u64,
    batch: Vec<Record>,
    batch_due: Instant,
}

pub(crate) enum Outage {
    Reset,
    /// Any other interruption, with its cause.
    Other(String),
}

impl Run {
    pub fn new(plan: NodePlan) -> Self {
        Self {
            plan,
            state: State::Unsent,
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
        self.state == State::Over
    }

    /// Whether a start or a stop may still arrive. If not, only the records remain to be collected.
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
            self.last_sample = sample.as_ref().map(totals);
            self.reported_us = reported_us;
            self.outage = Some(Outage::Other(cause));
            self.is_announced = true;
        }
    }

    pub fn stop(&mut self, at_us: u64, device: &mut Device) {
        self.stop_us = Some(at_us);
        if self.state == State::Started || !self.is_started() {
            device.order(Order::Stop(Stop { run: self.id(), at_us }));
        }
        if !self.is_started() {
            self.state = State::Over;
        }
    }

    pub fn interrupt(&mut self, outage: Outage) {
        // A halt that is reported before this run has started belongs to an earlier run, and is ignored.
        if self.state == State::Started || matches!(outage, Outage::Reset) && !self.is_over() {
            self.state = State::Unsent;
            self.outage = self.is_started().then_some(outage);
        }
    }

    pub fn handle_prepared(
        &mut self,
        prepared: Prepared,
        device: &mut Device,
        uplink: &mut Uplink,
    ) {
        if self.state != State::Sent || prepared.run != self.id() {
            return;
        }
        if let Some(error) = prepared.error {
            return self.fail(error, device, uplink);
        }
        self.state = State::Prepared;
        if !std::mem::replace(&mut self.is_announced, true) {
            uplink.send(Reply::Prepared(prepared));
        }
    }

    pub fn handle_record(&mut self, record: Record) {
        if self.state != State::Started {
            return;
        }
        self.reported_us = self.reported_us.max(record.at_us);
        match &record.body {
            Some(Body::Sample(sample)) => self.last_sample = Some(totals(sample)),
            Some(Body::Finished(_)) => self.state = State::Over,
            _ => {}
        }
        self.batch.push(record);
    }

    /// Sends the board the plan or the start if it lacks them, and uploads the batch if that is due.
    pub fn advance(&mut self, device: &mut Device, uplink: &mut Uplink) {
        if let Some(reason) = device.unreachable_reason().filter(|_| !self.is_announced) {
            self.fail(format!("the board is unreachable: {reason}"), device, uplink);
        }
        match (device.ready().cloned(), &self.state, self.start_us) {
            (Some(board), State::Unsent, _) => match self.send_plan(&board, device) {
                Ok(()) => self.state = State::Sent,
                Err(error) => self.fail(error, device, uplink),
            },
            (Some(board), State::Prepared, Some(start_us)) => {
                self.send_start(start_us, &board, device)
            }
            _ => {}
        }
        if self.is_over()
            || device.unreachable_reason().is_some()
            || Instant::now() >= self.batch_due
        {
            self.upload(uplink);
        }
    }

    /// Ends the run with `error`, on the board's behalf.
    pub fn fail(&mut self, error: String, device: &mut Device, uplink: &mut Uplink) {
        if std::mem::replace(&mut self.state, State::Over) == State::Over {
            return self.upload(uplink);
        }
        device.order(Order::Stop(Stop { run: self.id(), at_us: 0 }));
        if !self.is_announced {
            return uplink.reject_plan(self.id(), &anyhow::Error::msg(error));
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
        let parts =
            plan::split(&self.plan, board.heap_bytes).map_err(|reason| reason.to_string())?;
        parts.into_iter().for_each(|part| device.instruct(Instruction::PlanPart(part)));
        Ok(())
    }

    fn send_start(&mut self, start_us: u64, board: &BoardHello, device: &mut Device) {
        let resumption = self.outage.take().map(|outage| {
            let cause = match outage {
                Outage::Reset => format!("the board reset because {}", board.reset_cause),
                Outage::Other(cause) => cause,
            };
            tracing::warn!(board = device.name, "{cause}; resuming its run");
            Resumption { sample: self.last_sample.clone(), reported_us: self.reported_us, cause }
        });
        let (run, clock_us) = (self.id(), device.clock.to_board(start_us));
        device.order(Order::Start(Start { run, clock_us, resumption, ..Start::default() }));
        if let Some(at_us) = self.stop_us {
            device.order(Order::Stop(Stop { run, at_us }));
        }
        self.state = State::Started;
    }

    fn upload(&mut self, uplink: &mut Uplink) {
        if !self.batch.is_empty() {
            uplink.append(self.id(), self.plan.node, std::mem::take(&mut self.batch));
            self.batch_due = Instant::now() + BATCH_INTERVAL;
        }
    }
}

/// The parts of a sample from which a resumed board continues counting. The rest is left out, to save
/// the board's memory. Every field is listed, so that a new one must be considered here.
fn totals(sample: &Sample) -> Sample {
    Sample {
        up: sample.up,
        control: sample.control,
        counters: sample.counters.clone(),
        energy: sample.energy,
        host: sample.host,
        power: sample.power,
        position: None,
        neighborhood: None,
        routes: 0,
        queued_frames: None,
        fix: None,
        links: Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use meshbed_proto::ProtocolCounter;

    use super::*;

    #[test]
    fn a_resumed_board_gets_the_protocols_counters_but_no_momentary_values() {
        let counters = vec![ProtocolCounter { name: "route_requests".into(), value: 12 }];
        let kept = Sample { up: true, counters, ..Sample::default() };
        assert_eq!(totals(&Sample { routes: 3, ..kept.clone() }), kept);
    }
}
