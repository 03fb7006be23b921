//! A sensor's wiring and measurement settings. They are a protobuf message, so that the bridge can
//! send them to a board.

use alloc::vec::Vec;
use core::time::Duration;

use ina219::configuration::{Configuration, Resolution, ShuntVoltageRange};

/// The maximum voltage on the chip's inputs (data sheet SBOS448G, 7.1).
pub(crate) const MAX_VOLTS: f64 = 26.0;
/// The widest range of the voltage across the shunt.
const MAX_SHUNT_VOLTS: f64 = 0.32;
/// Bit 0 of the calibration register is always 0 (8.6.4.1).
const MAX_CALIBRATION: f64 = 0xFFFE as f64;
/// The calibration value times the shunt voltage at the highest current, which is a constant
/// (8.5.1, equations 1 and 2).
const CALIBRATION_VOLTS: f64 = 0.04096 * 32768.0;
const MAX_CURVE_POINTS: usize = 32;
/// The averaging modes, indexed by log2 of the number of samples.
const AVERAGES: [Resolution; 8] = {
    use Resolution::*;
    [Res12Bit, Avg2, Avg4, Avg8, Avg16, Avg32, Avg64, Avg128]
};

/// The settings of one INA219. The defaults suit the common breakout board, with no battery.
#[derive(Clone, PartialEq, prost::Message)]
#[non_exhaustive]
pub struct Settings {
    /// The N of `/dev/i2c-N`. A board has one bus, and ignores it.
    #[prost(uint32, required, tag = "1", default = "1")]
    pub bus: u32,
    /// The chip's address on the bus.
    #[prost(uint32, required, tag = "2", default = "64")]
    pub address: u32,
    /// The resistance of the shunt that the current flows through.
    #[prost(double, required, tag = "3", default = "0.1")]
    pub shunt_ohms: f64,
    /// The highest current to measure. By default, the most that the shunt allows.
    #[prost(double, optional, tag = "4")]
    pub max_amperes: Option<f64>,
    /// The number of samples averaged in a current reading. By default, as many as fit between
    /// readings.
    #[prost(uint32, optional, tag = "5")]
    pub averaging: Option<u32>,
    /// Readings per second.
    #[prost(uint32, required, tag = "6", default = "10")]
    pub rate_hz: u32,
    /// The battery that supplies the current, if its charge is to be tracked.
    #[prost(message, optional, tag = "7")]
    pub battery: Option<Battery>,
}

/// A real battery.
#[derive(Clone, PartialEq, prost::Message)]
#[non_exhaustive]
pub struct Battery {
    /// The capacity from full to empty, at the voltage that the sensor measures.
    #[prost(double, tag = "1")]
    pub capacity_mah: f64,
    /// The whole pack's open-circuit voltage, from empty to full. May be empty if `initial_charge`
    /// is set.
    #[prost(message, repeated, tag = "2")]
    pub curve: Vec<CurvePoint>,
    /// The charge when the sensor starts, from 0 to 1. It overrides the estimate from the curve.
    #[prost(double, optional, tag = "3")]
    pub initial_charge: Option<f64>,
    /// The pack's internal resistance, which lowers its voltage under load.
    #[prost(double, tag = "4")]
    pub resistance_ohms: f64,
}

/// A point on a battery's discharge curve.
#[derive(Clone, Copy, PartialEq, prost::Message)]
pub struct CurvePoint {
    /// The open-circuit voltage.
    #[prost(double, tag = "1")]
    pub volts: f64,
    /// The remaining charge at that voltage, from 0 to 1.
    #[prost(double, tag = "2")]
    pub charge: f64,
}

/// Why settings are invalid. Each message starts with the offending key.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// A value is outside what its key allows.
    #[error("`{key}` must be {allowed}")]
    Value {
        /// The key, as it is written in a file.
        key: &'static str,
        /// A description of the allowed values.
        allowed: &'static str,
    },
    /// The highest current would drive the shunt's voltage beyond the chip's range.
    #[error(
        "`max_amperes` is above {0:.3}, which is the most that an INA219 measures with this shunt"
    )]
    CurrentTooHigh(f64),
    /// The highest current is too low for the calibration register.
    #[error(
        "`max_amperes` is below {0:.3}, which needs a calibration above 0xFFFE with this shunt"
    )]
    Calibration(f64),
    /// The full pack would damage the chip.
    #[error("`battery` has {0:.1} V when full, and an INA219 tolerates 26 V at most")]
    PackTooHigh(f64),
}

impl SettingsError {
    /// The offending key, without the name of the table that contains it.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Value { key, .. } => key,
            Self::CurrentTooHigh(_) | Self::Calibration(_) => "max_amperes",
            Self::PackTooHigh(_) => "battery",
        }
    }
}

pub(crate) fn require(
    holds: bool,
    key: &'static str,
    allowed: &'static str,
) -> Result<(), SettingsError> {
    holds.then_some(()).ok_or(SettingsError::Value { key, allowed })
}

impl Settings {
    /// Checks the settings against the chip's limits.
    pub fn check(&self) -> Result<(), SettingsError> {
        require((0x40..=0x4F).contains(&self.address), "address", "from 0x40 to 0x4F")?;
        require((1e-4..=100.0).contains(&self.shunt_ohms), "shunt_ohms", "from 0.0001 to 100")?;
        require((10..=100).contains(&self.rate_hz), "rate_hz", "from 10 to 100")?;
        let is_supported = |samples: u32| samples.is_power_of_two() && samples <= 128;
        let supported = "1, 2, 4, 8, 16, 32, 64 or 128";
        require(self.averaging.is_none_or(is_supported), "averaging", supported)?;
        let is_positive = self.max_amperes.is_none_or(|amperes| amperes > 0.0);
        require(is_positive, "max_amperes", "above 0")?;
        if self.shunt_range().is_none() {
            return Err(SettingsError::CurrentTooHigh(MAX_SHUNT_VOLTS / self.shunt_ohms));
        }
        if CALIBRATION_VOLTS / self.max_shunt_volts() > MAX_CALIBRATION {
            let min_volts = CALIBRATION_VOLTS / MAX_CALIBRATION;
            return Err(SettingsError::Calibration(min_volts / self.shunt_ohms));
        }
        self.battery.as_ref().map_or(Ok(()), Battery::check)
    }

    /// The time from one reading to the next.
    pub fn interval(&self) -> Duration {
        Duration::from_secs(1) / self.rate_hz.max(1)
    }

    /// The shunt's voltage at which the chip's converter saturates.
    pub fn range_volts(&self) -> f64 {
        range_volts(self.shunt_range().unwrap_or_default())
    }

    /// The conversion times of the shunt voltage and of the bus voltage, including averaging.
    pub fn conversion_times_us(&self) -> [u32; 2] {
        let Configuration { shunt_resolution, bus_resolution, .. } = self.configuration();
        [shunt_resolution, bus_resolution].map(Resolution::conversion_time_us)
    }

    /// The chip converts the two voltages in turn. The current varies more, so it gets most of the
    /// time. The bus voltage is always averaged, so that this configuration differs from the
    /// power-on default and a reset can be detected.
    pub(crate) fn configuration(&self) -> Configuration {
        let averaging = |exponent: usize| Configuration {
            shunt_voltage_range: self.shunt_range().unwrap_or_default(),
            shunt_resolution: AVERAGES[exponent],
            bus_resolution: AVERAGES[exponent.saturating_sub(2).max(1)],
            ..Configuration::default()
        };
        let fits = |exponent: &usize| longest_cycle(averaging(*exponent)) <= self.interval();
        averaging(match self.averaging {
            Some(samples) => samples.clamp(1, 128).ilog2() as usize,
            None => (0..AVERAGES.len()).rfind(fits).unwrap_or(0),
        })
    }

    pub(crate) fn calibration(&self) -> u16 {
        (CALIBRATION_VOLTS / self.max_shunt_volts()) as u16 & !1
    }

    fn max_shunt_volts(&self) -> f64 {
        self.max_amperes.map_or(MAX_SHUNT_VOLTS, |amperes| amperes * self.shunt_ohms)
    }

    fn shunt_range(&self) -> Option<ShuntVoltageRange> {
        use ShuntVoltageRange::*;
        // The tolerance is needed because 3.2 * 0.1 is slightly above 0.32 in floating point.
        let holds = |range: &_| self.max_shunt_volts() <= range_volts(*range) + 1e-9;
        [Fsr40mv, Fsr80mv, Fsr160mv, Fsr320mv].into_iter().find(holds)
    }
}

fn range_volts(range: ShuntVoltageRange) -> f64 {
    f64::from(*range.range_mv().end()) / 1e3
}

/// The longest time that converting both voltages can take. The chip's clock can be 10 % slow
/// (7.5).
pub(crate) fn longest_cycle(configuration: Configuration) -> Duration {
    Duration::from_micros(configuration.conversion_time_us().unwrap_or(0).into()) * 9 / 8
}

impl Battery {
    fn check(&self) -> Result<(), SettingsError> {
        let is_fraction = |fraction: f64| (0.0..=1.0).contains(&fraction);
        let has_capacity = self.capacity_mah > 0.0 && self.capacity_mah.is_finite();
        require(has_capacity, "capacity_mah", "above 0")?;
        require(self.initial_charge.is_none_or(is_fraction), "initial_charge", "from 0 to 1")?;
        require((0.0..=10.0).contains(&self.resistance_ohms), "resistance_ohms", "from 0 to 10")?;
        let Some(full) = self.curve.last() else {
            let ways = "given a `chemistry`, a `curve` or an `initial_charge`";
            return require(self.initial_charge.is_some(), "battery", ways);
        };
        let rises = |low: &CurvePoint, high: &CurvePoint| {
            low.volts < high.volts && low.charge < high.charge
        };
        let is_curve = (2..=MAX_CURVE_POINTS).contains(&self.curve.len())
            && self.curve.is_sorted_by(rises)
            && self.curve.iter().all(|point| point.volts > 0.0 && is_fraction(point.charge));
        let shape = "2 to 32 pairs [volts, charge] in which both rise, with charges from 0 to 1";
        require(is_curve, "curve", shape)?;
        (full.volts <= MAX_VOLTS).then_some(()).ok_or(SettingsError::PackTooHigh(full.volts))
    }
}
