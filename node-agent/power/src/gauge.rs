//! A battery's state of charge: estimated once from its voltage, and then by coulomb counting.

use crate::Battery;

/// The initial estimate averages this many readings, so that one current burst cannot distort it.
const ESTIMATE_READINGS: u32 = 10;
/// A voltage that is outside the curve by more than this fraction cannot come from the configured
/// battery, and is not used for the estimate.
const MARGIN: f64 = 0.15;
const COULOMBS_PER_MAH: f64 = 3.6;

pub(crate) struct Gauge {
    battery: Battery,
    charge: Option<f64>,
    /// The number of readings in the estimate so far, and the sum of their open-circuit voltages.
    readings: u32,
    open_circuit_volts_sum: f64,
}

impl Gauge {
    pub fn new(battery: Battery) -> Self {
        Self { charge: battery.initial_charge, battery, readings: 0, open_circuit_volts_sum: 0.0 }
    }

    /// Adds a reading to the initial estimate: the terminal voltage while `amperes` are drawn.
    pub fn observe(&mut self, volts: f64, amperes: f64) {
        let is_settled =
            self.battery.initial_charge.is_some() || self.readings == ESTIMATE_READINGS;
        if is_settled || self.expected_volts(volts).is_some() {
            return;
        }
        self.readings += 1;
        self.open_circuit_volts_sum += volts + amperes * self.battery.resistance_ohms;
        self.charge = self.look_up(self.open_circuit_volts_sum / f64::from(self.readings));
    }

    pub fn draw(&mut self, coulombs: f64) {
        let fraction = coulombs / (self.battery.capacity_mah * COULOMBS_PER_MAH);
        self.charge = self.charge.map(|charge| (charge - fraction).clamp(0.0, 1.0));
    }

    pub fn charge(&self) -> Option<f64> {
        self.charge
    }

    /// If `volts` is far outside the curve, returns the curve's voltages when empty and when full.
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
