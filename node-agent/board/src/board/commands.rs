//! Handling the bridge's messages: setup, plans, and the controller's commands.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use meshbed_node::Instant;
use meshbed_proto::bridge_message::Body as BridgeBody;
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::{
    BoardHello, BoardSetup, ClockReply, ControllerMessage, Device, Examined, Hello, NodePlan,
    PlanPart, Prepared, RadioKind, RadioState, Surveyed,
};

use super::{Board, Message, Reply, Setup, Task};
use crate::air::Surveyor;
use crate::plan::{PartialPlan, Refusal};
use crate::run::Run;
use crate::sensor::Sensor;
use crate::{Chip, Tuning, limits, self_checks};

/// The chip rounds its transmit power down to one of a few steps. A smaller difference than this
/// does not cause a warning.
const POWER_TOLERANCE_DB: f64 = 0.5;

impl<C: Chip> Board<C> {
    pub(super) fn handle_message(&mut self, now_us: u64, message: BridgeBody) {
        match message {
            BridgeBody::Setup(setup) => self.set_up(now_us, setup),
            BridgeBody::PlanPart(part) => self.load_plan_part(part),
            BridgeBody::Order(ControllerMessage { body: Some(command) }) => {
                self.handle_command(now_us, command)
            }
            BridgeBody::Order(ControllerMessage { body: None }) => {}
        }
    }

    pub(super) fn reject_survey(&mut self, request: u64, reason: &str) {
        let surveyed = Surveyed { request, error: Some(reason.into()), ..Surveyed::default() };
        self.reply(Reply::Surveyed(surveyed));
    }

    /// Drops any current task, because a new bridge does not know what an earlier bridge had
    /// started.
    fn set_up(&mut self, now_us: u64, setup: BoardSetup) {
        self.task = Task::Idle;
        self.setup = Some(Setup {
            default_radio: Tuning {
                channel: setup.channel.try_into().unwrap_or(0),
                tx_power_dbm: setup.tx_power_dbm,
            },
            actual_radio: Err(String::new()),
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

    fn load_plan_part(&mut self, part: PlanPart) {
        let contents = part.plan.unwrap_or_default();
        let (run, partial) = if let Some(lengths) = part.lengths {
            // The controller assigns a board to one run at a time, so any earlier run is abandoned.
            self.end_task();
            (contents.run, PartialPlan::new(contents, lengths, self.identity.heap_bytes))
        } else {
            match core::mem::replace(&mut self.task, Task::Idle) {
                Task::Loading(partial) => (partial.0.run, partial.extend(&contents)),
                // The plan's first part was rejected, so the remaining parts are ignored.
                other => return self.task = other,
            }
        };
        let result = match partial {
            Ok(partial) if !part.last => return self.task = Task::Loading(Box::new(partial)),
            partial => partial.and_then(|partial| self.prepare(partial.0)),
        };
        let error = result.as_ref().err().map(Refusal::to_string);
        self.reply(Reply::Prepared(Prepared { run, error, radio: result.ok() }));
    }

    fn prepare(&mut self, plan: NodePlan) -> Result<RadioState, Refusal> {
        let wanted_dbm = plan.radio.and_then(|radio| radio.tx_power_dbm);
        let mut run = Box::new(Run::new(plan)?);
        self.tune(wanted_dbm);
        let setup = self.setup.as_ref().ok_or(Refusal::Radio("the board has no setup".into()))?;
        let actual_radio = setup.actual_radio.clone().map_err(Refusal::Radio)?;
        let actual_dbm = actual_radio.tx_power_dbm;
        if let Some(wanted_dbm) =
            wanted_dbm.filter(|dbm| (dbm - actual_dbm).abs() > POWER_TOLERANCE_DB)
        {
            let warning =
                format!("the radio sends with {actual_dbm} dBm, and not with {wanted_dbm} dBm");
            run.warning = Some(warning);
        }
        self.task = Task::Run(run);
        Ok(self_checks::radio_state(Some(actual_radio)))
    }

    fn handle_command(&mut self, now_us: u64, command: Command) {
        match (command, &mut self.task) {
            (Command::ClockProbe(probe), _) => {
                self.reply(Reply::ClockReply(ClockReply { probe: probe.probe, clock_us: now_us }))
            }
            (Command::Start(start), Task::Run(run)) if start.run == run.id => {
                run.start(now_us, start)
            }
            (Command::Stop(stop), Task::Run(run)) if stop.run == run.id => match run.is_started() {
                true => run.stop(now_us, Instant::from_micros(stop.at_us)),
                false => self.end_task(),
            },
            (Command::Examine(examine), _) => self.examine(now_us, examine.request),
            (Command::Survey(survey), Task::Run(_) | Task::Loading(_)) => {
                self.reject_survey(survey.request, "it is in a run")
            }
            (Command::Survey(survey), _) => {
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
            self_checks::check_radio(setup.default_radio, &setup.actual_radio),
            self_checks::check_memory(self.identity.heap_bytes),
            self_checks::check_reset_cause(&self.identity.reset_cause),
        ]);
        findings.extend(setup.sensor.as_ref().map(|sensor| match sensor {
            Ok(sensor) => sensor.meter.examine(now_us),
            Err(error) => self_checks::invalid_sensor_settings(error),
        }));
        let status = Some(self.status(now_us));
        self.reply(Reply::Examined(Examined { request, findings, status }));
    }
}
