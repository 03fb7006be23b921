//! A battery's charge: estimated once from its voltage, and counted in coulombs from there.

use crate::Battery;

/// The estimate is from the mean of this many readings, so that one burst does not decide it.
const ESTIMATE_READINGS: u32 = 10;
/// A voltage this far beyond the curve's ends is not of the battery that was described.
const MARGIN: f64 = 0.15;
const COULOMBS_IN_MAH: f64 = 3.6;

pub(crate) struct Gauge {
    battery: Battery,
    charge: Option<f64>,
    /// The readings in the estimate so far, and the sum of their voltages at rest.
    readings: u32,
    rest_volts_sum: f64,
}

impl Gauge {
    pub fn new(battery: Battery) -> Self {
        Self { charge: battery.initial_charge, battery, readings: 0, rest_volts_sum: 0.0 }
    }

    /// Takes the voltage at the battery's terminals while it gives `amperes`.
    pub fn observe(&mut self, volts: f64, amperes: f64) {
        let is_settled =
            self.battery.initial_charge.is_some() || self.readings == ESTIMATE_READINGS;
        if is_settled || self.expected_volts(volts).is_some() {
            return;
        }
        self.readings += 1;
        self.rest_volts_sum += volts + amperes * self.battery.resistance_ohms;
        self.charge = self.look_up(self.rest_volts_sum / f64::from(self.readings));
    }

    pub fn draw(&mut self, coulombs: f64) {
        let share = coulombs / (self.battery.capacity_mah * COULOMBS_IN_MAH);
        self.charge = self.charge.map(|charge| (charge - share).clamp(0.0, 1.0));
    }

    pub fn charge(&self) -> Option<f64> {
        self.charge
    }

    /// The voltages when empty and full, if `volts` is far from them.
    pub fn expected_volts(&self, volts: f64) -> Option<(f64, f64)> {
        let (empty, full) = (self.battery.curve.first()?.volts, self.battery.curve.last()?.volts);
        (volts < empty * (1.0 - MARGIN) || volts > full * (1.0 + MARGIN)).then_some((empty, full))
    }

    fn look_up(&self, volts: f64) -> Option<f64> {
        let curve = &self.battery.curve;
        let [low, high] =
            curve.array_windows().find(|[_, high]| volts <= high.volts).or(curve.last_chunk())?;
        let along = ((volts - low.volts) / (high.volts - low.volts)).clamp(0.0, 1.0);
        Some(low.charge + along * (high.charge - low.charge))
    }
}
