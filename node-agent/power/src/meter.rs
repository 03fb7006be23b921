//! Integrating readings into totals of energy and charge.

use meshbed_proto::{Finding, Power};

use crate::gauge::Gauge;
use crate::{Fault, Reading, Settings, diagnosis};

/// A reading covers the time since the previous reading, up to this limit. The rest is a gap.
const MAX_READING_SPAN_US: u64 = 500_000;
/// No node runs on less, so a lower reading means loose wires and not an idle load.
const MIN_VOLTS: f64 = 0.5;

/// Accumulates energy and charge, and the gaps: the time for which there was no valid reading.
pub struct Meter {
    shunt_ohms: f64,
    gauge: Option<Gauge>,
    /// The accumulated fields. The instantaneous fields are filled in from `latest`.
    counted: Power,
    /// The charge that has flowed, outside gaps.
    coulombs: f64,
    latest: Option<(u64, Result<Reading, Fault>)>,
}

impl Meter {
    /// Creates a meter with zero totals. The settings must have passed [`Settings::check`].
    pub fn new(settings: &Settings) -> Self {
        Self {
            shunt_ohms: settings.shunt_ohms,
            gauge: settings.battery.clone().map(Gauge::new),
            counted: Power::default(),
            coulombs: 0.0,
            latest: None,
        }
    }

    /// Records the result of an attempt to read the chip, at `now_us` on a monotonic clock.
    pub fn record(&mut self, now_us: u64, outcome: Result<Reading, Fault>) {
        let outcome = outcome.and_then(|reading| match reading.bus_volts < MIN_VOLTS {
            true => Err(Fault::Unwired),
            false => Ok(reading),
        });
        let before_us = self.latest.map_or(now_us, |(at_us, _)| at_us);
        let elapsed_us = now_us.saturating_sub(before_us);
        self.latest = Some((now_us.max(before_us), outcome));

        let covered_us = if outcome.is_ok() { elapsed_us.min(MAX_READING_SPAN_US) } else { 0 };
        self.record_gap(elapsed_us - covered_us);
        match outcome {
            Ok(reading) => self.integrate(reading, covered_us),
            Err(Fault::Reset) => self.counted.resets = self.counted.resets.wrapping_add(1),
            Err(_) => {}
        }
    }

    /// The totals since the meter was created. If readings are overdue, that time counts as a gap.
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

    /// The doctor's `power` check: whether the sensor can be read, and its readings are plausible.
    pub fn examine(&self, now_us: u64) -> Finding {
        match self.outcome(now_us) {
            Ok(reading) => {
                diagnosis::diagnose_reading(reading, &self.totals(now_us), self.gauge.as_ref())
            }
            Err(fault) => diagnosis::diagnose_fault(fault),
        }
    }

    fn overdue_us(&self, now_us: u64) -> u64 {
        self.latest.map_or(0, |(at_us, _)| {
            now_us.saturating_sub(at_us).saturating_sub(MAX_READING_SPAN_US)
        })
    }

    /// The chip reports an average, so a reading applies to the interval that precedes it.
    fn integrate(&mut self, reading: Reading, covered_us: u64) {
        let amperes = reading.shunt_volts / self.shunt_ohms;
        let coulombs = amperes * covered_us as f64 / 1e6;
        if let Some(gauge) = &mut self.gauge {
            // An out-of-range current is at least this large, which is a better estimate than the
            // mean.
            gauge.draw(coulombs);
            gauge.observe(reading.bus_volts + reading.shunt_volts, amperes);
        }
        if reading.over_range {
            self.counted.overflows = self.counted.overflows.wrapping_add(1);
            self.counted.gap_us += covered_us;
        } else {
            self.coulombs += coulombs;
            self.counted.energy_j += coulombs * reading.bus_volts;
            self.counted.measured_us += covered_us;
        }
    }

    /// Records a gap. The battery keeps draining during a gap, so the gauge assumes the mean
    /// current.
    fn record_gap(&mut self, gap_us: u64) {
        self.counted.gap_us += gap_us;
        if let Some(gauge) = self.gauge.as_mut().filter(|_| self.counted.measured_us > 0) {
            gauge.draw(self.coulombs * gap_us as f64 / self.counted.measured_us as f64);
        }
    }
}
