//! From readings to totals.

use meshbed_proto::{Finding, Power};

use crate::gauge::Gauge;
use crate::{Fault, Reading, Settings, diagnosis};

/// A reading stands for the time since the one before, up to this much. The rest is a gap.
const HOLD_US: u64 = 500_000;
/// No node runs on less, so such a reading is of loose wires and not of an idle load.
const MIN_VOLTS: f64 = 0.5;

/// Counts energy and charge, and the time in which they were not known.
pub struct Meter {
    shunt_ohms: f64,
    gauge: Option<Gauge>,
    /// The counters. The values of the moment come from `latest`.
    counted: Power,
    /// What has flowed in the measured time.
    coulombs: f64,
    latest: Option<(u64, Result<Reading, Fault>)>,
}

impl Meter {
    /// A meter at 0, for settings that have passed [`Settings::check`].
    pub fn new(settings: &Settings) -> Self {
        Self {
            shunt_ohms: settings.shunt_ohms,
            gauge: settings.battery.clone().map(Gauge::new),
            counted: Power::default(),
            coulombs: 0.0,
            latest: None,
        }
    }

    /// Takes the outcome of each attempt to read, at `now_us` on a monotonic clock.
    pub fn record(&mut self, now_us: u64, outcome: Result<Reading, Fault>) {
        let outcome = outcome.and_then(|reading| match reading.bus_volts < MIN_VOLTS {
            true => Err(Fault::Unwired),
            false => Ok(reading),
        });
        let before_us = self.latest.map_or(now_us, |(at_us, _)| at_us);
        let elapsed_us = now_us.saturating_sub(before_us);
        self.latest = Some((now_us.max(before_us), outcome));

        let held_us = if outcome.is_ok() { elapsed_us.min(HOLD_US) } else { 0 };
        self.bridge(elapsed_us - held_us);
        match outcome {
            Ok(reading) => self.integrate(reading, held_us),
            Err(Fault::Reset) => self.counted.resets = self.counted.resets.wrapping_add(1),
            Err(_) => {}
        }
    }

    /// The totals since the meter was made. If readings have stopped coming, they show a gap.
    pub fn totals(&self, now_us: u64) -> Power {
        let gap_us = self.counted.gap_us + self.overdue_us(now_us);
        let Ok(reading) = self.outcome(now_us) else { return Power { gap_us, ..self.counted } };
        let amperes = (!reading.over_range).then_some(reading.shunt_volts / self.shunt_ohms);
        Power {
            volts: Some(reading.bus_volts),
            amperes,
            watts: amperes.map(|amperes| amperes * reading.bus_volts),
            charge: self.gauge.as_ref().and_then(Gauge::charge),
            ..self.counted
        }
    }

    /// The last reading, or why there is none.
    pub fn outcome(&self, now_us: u64) -> Result<Reading, Fault> {
        match self.latest {
            None => Err(Fault::Settling),
            Some(_) if self.overdue_us(now_us) > 0 => Err(Fault::Silent),
            Some((_, outcome)) => outcome,
        }
    }

    /// The check `power`: whether the sensor reads, and whether what it reads makes sense.
    pub fn examine(&self, now_us: u64) -> Finding {
        match self.outcome(now_us) {
            Ok(reading) => {
                diagnosis::of_reading(reading, &self.totals(now_us), self.gauge.as_ref())
            }
            Err(fault) => diagnosis::of_fault(fault),
        }
    }

    fn overdue_us(&self, now_us: u64) -> u64 {
        self.latest.map_or(0, |(at_us, _)| now_us.saturating_sub(at_us).saturating_sub(HOLD_US))
    }

    /// The chip averages, so a reading is of the time before it.
    fn integrate(&mut self, reading: Reading, held_us: u64) {
        let amperes = reading.shunt_volts / self.shunt_ohms;
        let coulombs = amperes * held_us as f64 / 1e6;
        if let Some(gauge) = &mut self.gauge {
            // A current beyond the range is at least this, which is nearer than the mean.
            gauge.draw(coulombs);
            gauge.observe(reading.bus_volts + reading.shunt_volts, amperes);
        }
        if reading.over_range {
            self.counted.overflows = self.counted.overflows.wrapping_add(1);
            self.counted.gap_us += held_us;
        } else {
            self.coulombs += coulombs;
            self.counted.energy_j += coulombs * reading.bus_volts;
            self.counted.measured_us += held_us;
        }
    }

    /// The battery drains on through a gap, so it is charged with the mean current so far.
    fn bridge(&mut self, gap_us: u64) {
        self.counted.gap_us += gap_us;
        if let Some(gauge) = self.gauge.as_mut().filter(|_| self.counted.measured_us > 0) {
            gauge.draw(self.coulombs * gap_us as f64 / self.counted.measured_us as f64);
        }
    }
}
