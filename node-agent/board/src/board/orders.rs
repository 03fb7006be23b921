//! What the bridge's messages make a board do.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use meshbed_node::Instant;
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{
    BoardHello, BoardSetup, ClockReply, Device, Examined, Hello, NodePlan, PlanPart, Prepared,
    RadioKind, RadioState, Surveyed,
};

use super::{Board, Message, Reply, Setup, Task};
use crate::air::Surveyor;
use crate::plan::{PartialPlan, Refusal};
use crate::run::Run;
use crate::sensor::Sensor;
use crate::{Chip, Tuning, examination, limits};

/// The chip rounds its power down to one of a few steps. Less than this is not worth a warning.
const POWER_TOLERANCE_DB: f64 = 0.5;

impl<C: Chip> Board<C> {
    pub(super) fn obey(&mut self, now_us: u64, instruction: Instruction) {
        match instruction {
            Instruction::Setup(setup) => self.set_up(now_us, setup),
            Instruction::PlanPart(part) => self.load(part),
            Instruction::Order(order) => {
                order.body.into_iter().for_each(|order| self.follow(now_us, order))
            }
        }
    }

    pub(super) fn refuse_survey(&mut self, request: u64, why: &str) {
        let surveyed = Surveyed { request, error: Some(why.into()), ..Surveyed::default() };
        self.reply(Reply::Surveyed(surveyed));
    }

    /// A new bridge knows nothing of what an earlier one had begun.
    fn set_up(&mut self, now_us: u64, setup: BoardSetup) {
        self.task = Task::Idle;
        self.setup = Some(Setup {
            usual: Tuning {
                channel: setup.channel.try_into().unwrap_or(0),
                tx_power_dbm: setup.tx_power_dbm,
            },
            tuned: Err(String::new()),
            sensor: setup.ina219.as_deref().map(Sensor::new),
            next_status_us: now_us,
        });
        self.tune(None);
        let heap_bytes = self.identity.heap_bytes;
        let device = Device {
            radio: RadioKind::EspNow.into(),
            power_sensor: setup.ina219.is_some(),
            max_nodes: Some(limits::max_nodes(heap_bytes)),
            ..Device::default()
        };
        let hello = Hello {
            version: env!("CARGO_PKG_VERSION").into(),
            hardware: self.identity.hardware.clone(),
            hardware_address: self.identity.address.to_vec(),
            device: Some(device),
            ..Hello::default()
        };
        let reset_cause = self.identity.reset_cause.to_string();
        self.line.send(Message::Hello(BoardHello { hello: Some(hello), reset_cause, heap_bytes }));
    }

    fn load(&mut self, part: PlanPart) {
        let piece = part.plan.unwrap_or_default();
        let (run, partial) = if let Some(lengths) = part.lengths {
            // The controller gives a board to one run at a time, so an older one is an orphan.
            self.end_task();
            (piece.run, PartialPlan::new(piece, lengths, self.identity.heap_bytes))
        } else {
            match core::mem::replace(&mut self.task, Task::Idle) {
                Task::Loading(partial) => (partial.0.run, partial.extend(&piece)),
                // The plan's first piece was refused.
                other => return self.task = other,
            }
        };
        let verdict = match partial {
            Ok(partial) if !part.last => return self.task = Task::Loading(Box::new(partial)),
            partial => partial.and_then(|partial| self.prepare(partial.0)),
        };
        let error = verdict.as_ref().err().map(Refusal::to_string);
        self.reply(Reply::Prepared(Prepared { run, error, radio: verdict.ok() }));
    }

    fn prepare(&mut self, plan: NodePlan) -> Result<RadioState, Refusal> {
        let wanted_dbm = plan.radio.and_then(|radio| radio.tx_power_dbm);
        let mut run = Box::new(Run::new(plan)?);
        self.tune(wanted_dbm);
        let setup = self.setup.as_ref().ok_or(Refusal::Radio("the board has no setup".into()))?;
        let tuned = setup.tuned.clone().map_err(Refusal::Radio)?;
        let got_dbm = tuned.tx_power_dbm;
        if let Some(wanted_dbm) =
            wanted_dbm.filter(|dbm| (dbm - got_dbm).abs() > POWER_TOLERANCE_DB)
        {
            let warning =
                format!("the radio sends with {got_dbm} dBm, and not with {wanted_dbm} dBm");
            run.warning = Some(warning);
        }
        self.task = Task::Run(run);
        Ok(examination::radio_state(Some(tuned)))
    }

    fn follow(&mut self, now_us: u64, order: Order) {
        match (order, &mut self.task) {
            (Order::ClockProbe(probe), _) => {
                self.reply(Reply::ClockReply(ClockReply { probe: probe.probe, clock_us: now_us }))
            }
            (Order::Start(start), Task::Run(run)) if start.run == run.id => {
                run.start(now_us, start)
            }
            (Order::Stop(stop), Task::Run(run)) if stop.run == run.id => match run.is_started() {
                true => run.stop(now_us, Instant::from_micros(stop.at_us)),
                false => self.end_task(),
            },
            (Order::Examine(examine), _) => self.examine(now_us, examine.request),
            (Order::Survey(survey), Task::Run(_) | Task::Loading(_)) => {
                self.refuse_survey(survey.request, "it is in a run")
            }
            (Order::Survey(survey), _) => {
                self.end_task();
                let surveyor = Surveyor::new(now_us, survey, self.identity.address);
                self.task = Task::Survey(Box::new(surveyor));
            }
            _ => {}
        }
    }

    fn examine(&mut self, now_us: u64, request: u64) {
        let Some(setup) = &self.setup else { return };
        let mut findings = Vec::from([
            examination::of_radio(setup.usual, &setup.tuned),
            examination::of_memory(self.identity.heap_bytes),
            examination::of_reset(&self.identity.reset_cause),
        ]);
        findings.extend(setup.sensor.as_ref().map(|sensor| match sensor {
            Ok(sensor) => sensor.meter.examine(now_us),
            Err(error) => examination::of_refused_sensor(error),
        }));
        let status = Some(self.status(now_us));
        self.reply(Reply::Examined(Examined { request, findings, status }));
    }
}
