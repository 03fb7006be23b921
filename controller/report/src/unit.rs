//! Display units, and rounding numbers for display.

use meshbed_campaign::Metric;

/// The table cell for an unknown value.
pub const UNKNOWN: &str = "–";

/// A display unit: a multiple of a metric's own unit, such as kB for bytes.
#[derive(Debug, Clone)]
pub struct Unit {
    pub name: String,
    factor: f64,
}

impl Unit {
    pub fn percent() -> Self {
        Self { name: "%".to_owned(), factor: 100.0 }
    }

    /// Chooses a unit in which `values` of `metric` have few digits.
    pub fn fitting(metric: &Metric, values: impl IntoIterator<Item = f64>) -> Self {
        if metric.is_share() {
            return Self::percent();
        }
        let largest = values.into_iter().map(f64::abs).fold(0.0, f64::max);
        let thousands = [1e4, 2e6, 2e9].iter().filter(|start| largest >= **start).count();
        let name = match metric.unit.as_str() {
            unit if thousands == 0 => unit.to_owned(),
            unit @ ("s" | "ms") => return Self { name: unit.to_owned(), factor: 1.0 },
            "bytes" => ["kB", "MB", "GB"][thousands - 1].to_owned(),
            unit @ ("bit/s" | "J") => format!("{}{unit}", ["k", "M", "G"][thousands - 1]),
            // The label already says what is counted, so the unit need not repeat it.
            unit if metric.label.ends_with(unit) => {
                ["thousands", "millions", "billions"][thousands - 1].to_owned()
            }
            unit => format!("{} {unit}", ["thousand", "million", "billion"][thousands - 1]),
        };
        Self { name, factor: 1e-3_f64.powi(thousands as i32) }
    }

    /// The unit of an absolute difference. For shares that is percentage points, which sets it apart
    /// from a relative difference in percent.
    pub fn of_differences(&self) -> Self {
        let name = if self.name == "%" { "points" } else { &self.name };
        Self { name: name.to_owned(), ..*self }
    }

    pub fn convert(&self, value: Option<f64>) -> Option<f64> {
        value.map(|value| value * self.factor).filter(|value| value.is_finite())
    }

    /// Formats `mean ± ci95`, with two significant digits of the interval and at most five of the mean.
    pub fn write(&self, mean: Option<f64>, ci95: Option<f64>) -> String {
        let Some(mean) = self.convert(mean) else { return UNKNOWN.to_owned() };
        match self.convert(ci95) {
            None => rounded(mean, decimals(mean, 3)),
            Some(0.0) => format!("{} ± 0", rounded(mean, decimals(mean, 3))),
            Some(ci95) => {
                let decimals = decimals(ci95, 2).min(decimals(mean.abs().max(ci95), 5));
                format!("{} ± {}", rounded(mean, decimals), rounded(ci95, decimals))
            }
        }
    }

    /// Like [`Self::write`], with a plus sign before a positive mean.
    pub fn write_signed(&self, mean: Option<f64>, ci95: Option<f64>) -> String {
        let sign = if self.convert(mean) > Some(0.0) { "+" } else { "" };
        format!("{sign}{}", self.write(mean, ci95))
    }
}

/// The number of decimal places that shows `digits` significant digits of `value`.
fn decimals(value: f64, digits: i32) -> usize {
    // Allow for a carry: 9.999 rounds to 10.0, which has one more digit before the point.
    let carried = value.abs() * (1.0 + 0.5 * 0.1_f64.powi(digits));
    let magnitude = if value == 0.0 { digits } else { carried.log10().floor() as i32 };
    (digits - 1 - magnitude).clamp(0, 9) as usize
}

/// Formats a number with a typographic minus sign, which is left out if the number rounds to zero.
pub fn rounded(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let is_zero = digits.bytes().all(|digit| matches!(digit, b'0' | b'.'));
    if value < 0.0 && !is_zero { format!("−{digits}") } else { digits }
}
