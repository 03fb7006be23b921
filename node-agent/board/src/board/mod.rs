//! The state of a board, from boot until the next reset.
//!
//! - this file: the methods that the firmware's main loop calls.
//! - `commands`: handling the bridge's messages.

mod commands;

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
use crate::{Chip, Identity, Tuning, self_checks};

const STATUS_INTERVAL_US: u64 = 2_000_000;

/// The firmware's logic. All times are microseconds since the chip booted.
///
/// The firmware's main loop calls:
///
/// 1. a `handle_*` method when serial bytes or a frame arrive, a frame has been sent, or the time
///    from [`poll_timeout`] is reached;
/// 2. [`poll_serial`] whenever the serial port can accept more bytes. A blocked port must not hold
///    up the other calls;
/// 3. [`poll_transmission`], and then [`handle_outcome`] once for each frame that it returns.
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
    default_radio: Tuning,
    /// The radio's current settings, as read back from the driver.
    actual_radio: Result<Tuning, String>,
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
    /// Creates a board that sends nothing until a bridge contacts it.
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

    /// Processes bytes from the serial line. Invalid bytes are dropped and counted.
    pub fn handle_serial(&mut self, now_us: u64, bytes: &[u8]) {
        for byte in bytes {
            if self.line.handle_byte(now_us, *byte) {
                while let Some(message) = self.line.poll_message() {
                    self.handle_message(now_us, message);
                }
            }
        }
        self.run_expired_timers(now_us);
    }

    /// Processes a frame from the radio. An invalid or foreign frame is ignored.
    pub fn handle_reception(&mut self, now_us: u64, reception: Reception<'_>) {
        self.run_expired_timers(now_us);
        match &mut self.task {
            Task::Run(run) => run.handle_reception(now_us, reception),
            Task::Survey(surveyor) => surveyor.handle_reception(reception),
            Task::Idle | Task::Loading(_) => {}
        }
        self.send_records();
    }

    /// Processes the result of the last transmission.
    pub fn handle_outcome(&mut self, now_us: u64, outcome: Outcome) {
        self.is_transmitting = false;
        match &mut self.task {
            Task::Run(run) => run.handle_outcome(now_us, outcome),
            Task::Survey(surveyor) => surveyor.handle_outcome(outcome),
            Task::Idle | Task::Loading(_) => {}
        }
        self.send_records();
    }

    /// Runs every timer that has expired.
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
        self.send_records();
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

    /// The next frame for the radio. `None` while the previous frame's outcome is pending.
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

    fn run_expired_timers(&mut self, now_us: u64) {
        if self.poll_timeout() <= now_us {
            self.handle_timeout(now_us);
        }
    }

    /// Queues the run's new records on the serial line, and halts the run if they do not fit.
    ///
    /// If the node kept running while its records were lost, the results would show a node that
    /// received nothing. Halted, it is absent from both the mesh and the results until the bridge
    /// resumes it.
    fn send_records(&mut self) {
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

    /// Frees the task's memory, and restores the radio's default settings.
    fn end_task(&mut self) {
        match core::mem::replace(&mut self.task, Task::Idle) {
            Task::Survey(surveyor) => {
                self.reject_survey(surveyor.request(), "the survey was interrupted")
            }
            Task::Run(_) => self.tune(None),
            Task::Idle | Task::Loading(_) => {}
        }
    }

    fn tune(&mut self, tx_power_dbm: Option<f64>) {
        let Some(setup) = &mut self.setup else { return };
        let wanted_dbm = tx_power_dbm.unwrap_or(setup.default_radio.tx_power_dbm);
        let range = crate::TX_POWER_DBM;
        let tx_power_dbm = wanted_dbm.max(*range.start()).min(*range.end());
        setup.actual_radio = self.chip.tune(Tuning { tx_power_dbm, ..setup.default_radio });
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

    /// `backlog_records` is left at 0 for the bridge to fill in.
    fn status(&self, now_us: u64) -> DeviceStatus {
        let actual_radio = self.setup.as_ref().and_then(|setup| setup.actual_radio.as_ref().ok());
        DeviceStatus {
            radio: Some(self_checks::radio_state(actual_radio.copied())),
            power: self.power(now_us),
            ..DeviceStatus::default()
        }
    }
}
