//! Mapping values to positions on an axis.

use crate::unit::rounded;

/// A sweep with at most this many values gets a tick at each value.
const MAX_TICKS: usize = 10;

#[derive(Debug, Clone)]
pub struct Scale {
    min: f64,
    max: f64,
    pub is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// A scale that includes zero and all `values`, and ends on round ticks.
    pub fn from_zero(values: impl IntoIterator<Item = f64>) -> Self {
        let (min, max) = bounds(values.into_iter().chain([0.0]));
        Self::round(min, if max - min < 1e-9 { 1.0 } else { max })
    }

    /// A scale for the values of a sweep. It is logarithmic if they span a factor of 50 or more in
    /// growing steps.
    pub fn through(values: &[f64]) -> Self {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (min, max) = bounds(values.iter().copied());
        if values.len() < 2 {
            return Self::from_zero(values);
        }
        let median = values[(values.len() - 1) / 2];
        let is_logarithmic =
            values.len() > 2 && min > 0.0 && max >= 50.0 * min && median < max / 4.0;
        if values.len() > MAX_TICKS && !is_logarithmic {
            return Self::round(min, max);
        }
        let label = |value: f64| value.to_string().replace('-', "−");
        let ticks = values.into_iter().map(|value| (value, label(value))).collect();
        Self { min, max, is_logarithmic, ticks }
    }

    fn round(min: f64, max: f64) -> Self {
        let rough = (max - min) / 5.0;
        let power = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|multiple| multiple * power);
        let step = steps.into_iter().find(|step| *step >= rough * 0.999).unwrap_or(10.0 * power);
        let (first, last) = ((min / step + 1e-9).floor(), (max / step - 1e-9).ceil());
        let decimals = (-step.log10().floor()).clamp(0.0, 12.0) as usize;
        let values =
            (0..=(last - first).min(12.0) as u8).map(|tick| (first + f64::from(tick)) * step);
        let ticks = values.map(|value| (value, rounded(value, decimals))).collect();
        Self { min: first * step, max: last * step, is_logarithmic: false, ticks }
    }

    /// A value's position, from 0 at the start of the scale to 1 at its end. It is not clamped.
    pub fn share(&self, value: f64) -> f64 {
        let place = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (place(value) - place(self.min)) / (place(self.max) - place(self.min))
    }
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let widen = |(min, max): (f64, f64), value: f64| (min.min(value), max.max(value));
    values.filter(|value| value.is_finite()).fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
