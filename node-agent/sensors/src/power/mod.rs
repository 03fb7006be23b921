//! The power sensor.
//!
//! - `smbus`: the chip on `/dev/i2c-N`.
//! - `sysfs`: the chip behind a kernel driver.

mod smbus;
mod sysfs;

use std::sync::Arc;
use std::time::{Duration, Instant};

use meshbed_power::{Fault, Ina219, Meter, Reading, Registers};
use meshbed_proto::{Finding, Power, Verdict};

use crate::PowerSettings;
use crate::problem::Problem;
use crate::shared::{RETRY_DELAY, Shared, Writer};

/// How long [`PowerSensor::examine`] waits for a chip that is being configured.
const FIRST_READING_TIMEOUT: Duration = Duration::from_secs(1);

/// An INA219, read on its own thread until the last clone of this handle is dropped.
#[derive(Clone)]
pub struct PowerSensor(Arc<Shared<State>>);

struct State {
    meter: Meter,
    started: Instant,
    /// Why the bus or the kernel driver cannot be opened.
    problem: Option<Problem>,
    /// A limitation of the kernel driver in use, which makes the readings less accurate.
    limitation: Option<Problem>,
}

impl State {
    /// Call this with the lock held, so that a reader's time is never ahead of a later reading's.
    fn now_us(&self) -> u64 {
        self.started.elapsed().as_micros() as u64
    }
}

/// An open connection to the chip.
enum Source<Bus> {
    Registers(Bus),
    Kernel(sysfs::KernelDriver),
}

impl PowerSensor {
    /// Starts the thread. While the sensor is missing, the thread keeps retrying.
    pub fn start(settings: &PowerSettings) -> Self {
        Self::start_with(settings, smbus::open)
    }

    fn start_with<Bus: Registers>(
        settings: &PowerSettings,
        open: impl FnMut(&PowerSettings) -> Result<Source<Bus>, Problem> + Send + 'static,
    ) -> Self {
        let meter = Meter::new(settings);
        let state = State { meter, started: Instant::now(), problem: None, limitation: None };
        let settings = settings.clone();
        Self(Shared::start("power", state, move |writer| {
            sample(&settings, open, &writer);
        }))
    }

    /// The totals since the start. It never waits for the bus.
    pub fn totals(&self) -> Power {
        let state = self.0.lock();
        state.meter.totals(state.now_us())
    }

    /// The panic's message, if the sensor's thread has panicked and so no longer reads the chip.
    pub fn panic_message(&self) -> Option<String> {
        self.0.panic_message()
    }

    /// The doctor's `power` check. It waits up to a second for a first reading.
    pub fn examine(&self) -> Finding {
        let state = self.0.wait(FIRST_READING_TIMEOUT, |state| {
            !matches!(state.meter.outcome(state.now_us()), Err(Fault::Settling | Fault::Reset))
        });
        let finding = state.meter.examine(state.now_us());
        if let Some(message) = self.panic_message() {
            return Problem::of_panic(message).finding(&finding.check, Verdict::Failed);
        }
        match (&state.problem, &state.limitation) {
            (Some(problem), _) => problem.finding(&finding.check, Verdict::Failed),
            (None, Some(limitation)) if finding.verdict() == Verdict::Passed => Finding {
                detail: format!("{}; {}", finding.detail, limitation.detail),
                ..limitation.finding(&finding.check, Verdict::Warning)
            },
            _ => finding,
        }
    }
}

/// Samples the chip until every handle is dropped.
fn sample<Bus: Registers>(
    settings: &PowerSettings,
    mut open: impl FnMut(&PowerSettings) -> Result<Source<Bus>, Problem>,
    writer: &Writer<State>,
) -> Option<()> {
    let report_problem = |problem: Problem| {
        writer.update(|state| {
            problem.log_and_store(&mut state.problem);
            state.meter.record(state.now_us(), Err(Fault::Silent));
        })
    };
    let mut driver = match Ina219::new(settings) {
        Ok(driver) => driver,
        Err(error) => {
            return report_problem(Problem {
                detail: error.to_string(),
                remedy: "correct the table [ina219]",
            });
        }
    };
    let started = Instant::now();
    loop {
        let mut source = match open(settings) {
            Ok(source) => source,
            Err(problem) => {
                report_problem(problem)?;
                std::thread::sleep(RETRY_DELAY);
                continue;
            }
        };
        writer.update(|state| {
            state.problem = None;
            state.limitation = source.limitation();
        })?;
        let mut due = Instant::now();
        // A chip that stops answering is reopened, because its adapter or driver may have changed.
        let mut answers = true;
        while answers {
            let outcome = source.read(&mut driver, started.elapsed().as_micros() as u64);
            writer.update(|state| state.meter.record(state.now_us(), outcome))?;
            answers = outcome != Err(Fault::Silent);
            due = (due + settings.interval()).max(Instant::now());
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
    }
}

impl<Bus: Registers> Source<Bus> {
    fn read(&mut self, driver: &mut Ina219, now_us: u64) -> Result<Reading, Fault> {
        match self {
            Self::Registers(bus) => driver.read(bus, now_us),
            Self::Kernel(kernel) => kernel.read().ok_or(Fault::Silent),
        }
    }

    fn limitation(&self) -> Option<Problem> {
        match self {
            Self::Registers(_) => None,
            Self::Kernel(kernel) => kernel.limitation(),
        }
    }
}

#[cfg(test)]
mod tests;
