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
use crate::shared::{RETRY, Shared, Trouble, Writer};

/// How long [`PowerSensor::examine`] waits for a chip that is being set up.
const PATIENCE: Duration = Duration::from_secs(1);

/// An INA219, read on a thread of its own for as long as a clone of this lives.
#[derive(Clone)]
pub struct PowerSensor(Arc<Shared<State>>);

struct State {
    meter: Meter,
    started: Instant,
    /// What keeps the bus or the kernel's driver from being opened.
    trouble: Option<Trouble>,
    /// What a kernel driver makes worse.
    caveat: Option<Trouble>,
}

impl State {
    /// It is read under the lock, so that no reader's time is ahead of a later reading's.
    fn now_us(&self) -> u64 {
        self.started.elapsed().as_micros() as u64
    }
}

/// An open way to the chip.
enum Source<Bus> {
    Registers(Bus),
    Kernel(sysfs::KernelDriver),
}

impl PowerSensor {
    /// Starts to read. A sensor that is absent, now or later, is tried again and again.
    pub fn start(settings: &PowerSettings) -> Self {
        Self::start_with(settings, smbus::open)
    }

    fn start_with<Bus: Registers>(
        settings: &PowerSettings,
        open: impl FnMut(&PowerSettings) -> Result<Source<Bus>, Trouble> + Send + 'static,
    ) -> Self {
        let meter = Meter::new(settings);
        let state = State { meter, started: Instant::now(), trouble: None, caveat: None };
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

    /// The check `power`. It waits up to a second for a first reading.
    pub fn examine(&self) -> Finding {
        let state = self.0.wait(PATIENCE, |state| {
            !matches!(state.meter.outcome(state.now_us()), Err(Fault::Settling | Fault::Reset))
        });
        let finding = state.meter.examine(state.now_us());
        match (&state.trouble, &state.caveat) {
            (Some(trouble), _) => trouble.finding(&finding.check, Verdict::Failed),
            (None, Some(caveat)) if finding.verdict() == Verdict::Passed => Finding {
                detail: format!("{}; {}", finding.detail, caveat.detail),
                ..caveat.finding(&finding.check, Verdict::Warning)
            },
            _ => finding,
        }
    }
}

/// Reads until nobody listens.
fn sample<Bus: Registers>(
    settings: &PowerSettings,
    mut open: impl FnMut(&PowerSettings) -> Result<Source<Bus>, Trouble>,
    writer: &Writer<State>,
) -> Option<()> {
    let give_up = |trouble: Trouble| {
        writer.update(|state| {
            trouble.note(&mut state.trouble);
            state.meter.record(state.now_us(), Err(Fault::Silent));
        })
    };
    let mut driver = match Ina219::new(settings) {
        Ok(driver) => driver,
        Err(error) => {
            return give_up(Trouble { detail: error.to_string(), remedy: "mend [ina219]" });
        }
    };
    let started = Instant::now();
    loop {
        let mut source = match open(settings) {
            Ok(source) => source,
            Err(trouble) => {
                give_up(trouble)?;
                std::thread::sleep(RETRY);
                continue;
            }
        };
        writer.update(|state| (state.trouble, state.caveat) = (None, source.caveat()))?;
        let mut due = Instant::now();
        // A chip that has gone silent is opened anew, as its adapter or driver may have changed.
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

    fn caveat(&self) -> Option<Trouble> {
        match self {
            Self::Registers(_) => None,
            Self::Kernel(kernel) => kernel.caveat(),
        }
    }
}

#[cfg(test)]
mod tests;
