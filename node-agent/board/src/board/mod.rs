//! A board, from one start to its next reset.
//!
//! - this file: what the chip's loop calls.
//! - `orders`: what the bridge's messages make it do.

mod orders;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::{AgentMessage, DeviceStatus, Power};

use crate::air::{Outcome, Reception, Surveyor, Transmission};
use crate::limits::RECORD_BYTES;
use crate::plan::PartialPlan;
use crate::run::Run;
use crate::sensor::Sensor;
use crate::serial::BoardEnd;
use crate::{Chip, Identity, Tuning, examination};

const STATUS_INTERVAL_US: u64 = 2_000_000;

/// The firmware. Its clock is microseconds since the chip started.
///
/// The chip calls, in a loop:
///
/// 1. a `handle_*` method when bytes or a frame arrive, a frame has been sent, or [`poll_timeout`] comes;
/// 2. [`poll_serial`] whenever the port can take more. While it cannot, all else goes on;
/// 3. [`poll_transmission`], and then [`handle_outcome`] once for each frame that it gives.
///
/// [`poll_timeout`]: Self::poll_timeout
/// [`poll_serial`]: Self::poll_serial
/// [`poll_transmission`]: Self::poll_transmission
/// [`handle_outcome`]: Self::handle_outcome
pub struct Board<C> {
    /// The hardware.
    pub chip: C,
    identity: Identity,
    line: BoardEnd,
    /// `None` until a bridge has set the board up.
    setup: Option<Setup>,
    task: Task,
    is_transmitting: bool,
}

struct Setup {
    /// The radio's settings outside runs.
    usual: Tuning,
    /// What the radio does now.
    tuned: Result<Tuning, String>,
    sensor: Option<Result<Sensor, String>>,
    next_status_us: u64,
}

/// A board does one thing at a time.
enum Task {
    Idle,
    Loading(Box<PartialPlan>),
    Run(Box<Run>),
    Survey(Box<Surveyor>),
}

impl<C: Chip> Board<C> {
    /// A board that waits for a bridge, and is silent until then.
    pub fn new(chip: C, identity: Identity) -> Self {
        Self {
            chip,
            line: BoardEnd::new(identity.random),
            identity,
            setup: None,
            task: Task::Idle,
            is_transmitting: false,
        }
    }

    /// Takes bytes from the serial line, whatever they are.
    pub fn handle_serial(&mut self, now_us: u64, bytes: &[u8]) {
        for byte in bytes {
            if self.line.handle_byte(now_us, *byte) {
                while let Some(message) = self.line.poll_message() {
                    self.obey(now_us, message);
                }
            }
        }
        self.catch_up(now_us);
    }

    /// Takes a frame from the air, whatever it is.
    pub fn handle_reception(&mut self, now_us: u64, reception: Reception<'_>) {
        self.catch_up(now_us);
        match &mut self.task {
            Task::Run(run) => run.handle_reception(now_us, reception),
            Task::Survey(surveyor) => surveyor.handle_reception(reception),
            Task::Idle | Task::Loading(_) => {}
        }
        self.report();
    }

    /// Takes the radio's word on the last frame.
    pub fn handle_outcome(&mut self, now_us: u64, outcome: Outcome) {
        self.is_transmitting = false;
        match &mut self.task {
            Task::Run(run) => run.handle_outcome(now_us, outcome),
            Task::Survey(surveyor) => surveyor.handle_outcome(outcome),
            Task::Idle | Task::Loading(_) => {}
        }
        self.report();
    }

    /// Does whatever is due.
    pub fn handle_timeout(&mut self, now_us: u64) {
        self.line.handle_timeout(now_us);
        let Some(setup) = &mut self.setup else { return };
        let is_fresh = match &mut setup.sensor {
            Some(Ok(sensor)) => sensor.handle_timeout(now_us, &mut self.chip),
            _ => false,
        };
        if now_us >= setup.next_status_us {
            setup.next_status_us = now_us + STATUS_INTERVAL_US;
            if self.line.is_keeping_up() {
                self.reply(Reply::Status(self.status(now_us)));
            }
        }
        let power = self.power(now_us);
        match &mut self.task {
            Task::Run(run) => run.handle_timeout(now_us, power, is_fresh, || self.chip.heap_used()),
            Task::Survey(surveyor) => {
                if let Some(surveyed) = surveyor.handle_timeout(now_us) {
                    self.task = Task::Idle;
                    self.reply(Reply::Surveyed(surveyed));
                }
            }
            Task::Idle | Task::Loading(_) => {}
        }
        self.report();
    }

    /// When [`Self::handle_timeout`] is due. `u64::MAX` is never.
    pub fn poll_timeout(&self) -> u64 {
        let task = match &self.task {
            Task::Run(run) => run.poll_timeout(),
            Task::Survey(surveyor) => surveyor.poll_timeout(),
            Task::Idle | Task::Loading(_) => u64::MAX,
        };
        let others = self.setup.as_ref().map_or(u64::MAX, |setup| {
            let reading_us = self.sensor().map_or(u64::MAX, Sensor::poll_timeout);
            task.min(setup.next_status_us).min(reading_us)
        });
        others.min(self.line.poll_timeout())
    }

    /// The next frame for the serial line.
    pub fn poll_serial(&mut self, now_us: u64) -> Option<Vec<u8>> {
        self.line.poll_bytes(now_us)
    }

    /// The next frame for the radio, unless that still has the last one.
    pub fn poll_transmission(&mut self, now_us: u64) -> Option<Transmission> {
        let transmission = match &mut self.task {
            _ if self.is_transmitting => None,
            Task::Run(run) => run.poll_transmission(now_us),
            Task::Survey(surveyor) => surveyor.poll_transmission(),
            Task::Idle | Task::Loading(_) => None,
        }?;
        self.is_transmitting = true;
        Some(transmission)
    }

    fn catch_up(&mut self, now_us: u64) {
        if self.poll_timeout() <= now_us {
            self.handle_timeout(now_us);
        }
    }

    /// Hands the run's records to the line.
    ///
    /// A node that went on while its records were lost would count as one that received nothing. So it
    /// halts, and is as absent from the mesh as it is from the results until the bridge resumes it.
    fn report(&mut self) {
        let Task::Run(run) = &mut self.task else { return };
        let mut records = run.stack.node.take_records().into_iter();
        if !records.all(|record| self.line.send(Message::Record(record))) {
            let kibibytes = RECORD_BYTES / 1024;
            self.line.send(Message::Halted(format!(
                "the board halted, because {kibibytes} KiB of records were waiting for the bridge"
            )));
            self.end_task();
        } else if run.stack.node.is_finished() {
            self.end_task();
        }
    }

    /// Frees the task's memory, and gives the radio its usual settings again.
    fn end_task(&mut self) {
        match core::mem::replace(&mut self.task, Task::Idle) {
            Task::Survey(surveyor) => self.refuse_survey(surveyor.request(), "it was broken off"),
            Task::Run(_) => self.tune(None),
            Task::Idle | Task::Loading(_) => {}
        }
    }

    fn tune(&mut self, tx_power_dbm: Option<f64>) {
        let Some(setup) = &mut self.setup else { return };
        let wanted_dbm = tx_power_dbm.unwrap_or(setup.usual.tx_power_dbm);
        let range = crate::TX_POWER_DBM;
        let tx_power_dbm = wanted_dbm.max(*range.start()).min(*range.end());
        setup.tuned = self.chip.tune(Tuning { tx_power_dbm, ..setup.usual });
    }

    fn reply(&mut self, body: Reply) {
        self.line.send(Message::Reply(AgentMessage { body: Some(body) }));
    }

    fn sensor(&self) -> Option<&Sensor> {
        self.setup.as_ref()?.sensor.as_ref()?.as_ref().ok()
    }

    fn power(&self, now_us: u64) -> Option<Power> {
        self.sensor().map(|sensor| sensor.meter.totals(now_us))
    }

    /// The bridge adds the backlog.
    fn status(&self, now_us: u64) -> DeviceStatus {
        let tuned = self.setup.as_ref().and_then(|setup| setup.tuned.as_ref().ok());
        DeviceStatus {
            radio: Some(examination::radio_state(tuned.copied())),
            power: self.power(now_us),
            ..DeviceStatus::default()
        }
    }
}
