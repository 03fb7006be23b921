//! From figures to places along an axis.

use crate::unit::rounded;

/// Most ticks that stand at the swept values themselves.
const MOST_TICKS: usize = 10;

#[derive(Debug, Clone)]
pub struct Scale {
    least: f64,
    most: f64,
    pub is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// One that holds zero and all `values`, and ends on round ticks.
    pub fn from_zero(values: impl IntoIterator<Item = f64>) -> Self {
        let (least, most) = bounds(values.into_iter().chain([0.0]));
        Self::round(least, if most - least < 1e-9 { 1.0 } else { most })
    }

    /// One for the values of a sweep. It is logarithmic if they span a factor of 50 or more in steps
    /// that grow.
    pub fn through(values: &[f64]) -> Self {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (least, most) = bounds(values.iter().copied());
        if values.len() < 2 {
            return Self::from_zero(values);
        }
        let median = values[(values.len() - 1) / 2];
        let is_logarithmic =
            values.len() > 2 && least > 0.0 && most >= 50.0 * least && median < most / 4.0;
        if values.len() > MOST_TICKS && !is_logarithmic {
            return Self::round(least, most);
        }
        let label = |value: f64| value.to_string().replace('-', "−");
        let ticks = values.into_iter().map(|value| (value, label(value))).collect();
        Self { least, most, is_logarithmic, ticks }
    }

    fn round(least: f64, most: f64) -> Self {
        let rough = (most - least) / 5.0;
        let power = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|multiple| multiple * power);
        let step = steps.into_iter().find(|step| *step >= rough * 0.999).unwrap_or(10.0 * power);
        let (first, last) = ((least / step + 1e-9).floor(), (most / step - 1e-9).ceil());
        let decimals = (-step.log10().floor()).clamp(0.0, 12.0) as usize;
        let values =
            (0..=(last - first).min(12.0) as u8).map(|tick| (first + f64::from(tick)) * step);
        let ticks = values.map(|value| (value, rounded(value, decimals))).collect();
        Self { least: first * step, most: last * step, is_logarithmic: false, ticks }
    }

    /// From 0 at its start to 1 at its end, and beyond those for what it does not hold.
    pub fn share(&self, value: f64) -> f64 {
        let place = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (place(value) - place(self.least)) / (place(self.most) - place(self.least))
    }
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let widen = |(least, most): (f64, f64), value: f64| (least.min(value), most.max(value));
    values.filter(|value| value.is_finite()).fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
