//! Reading [`Settings`] from a file's `[ina219]` table.

use alloc::vec::Vec;

use serde::de::{Deserialize, Deserializer, Error};

use crate::settings::require;
use crate::{Battery, CurvePoint, Settings, SettingsError};

/// An `[ina219]` table whose values have not been checked yet.
///
/// Deserializing [`Settings`] directly also checks the values, but reports a failure only as text.
/// Use this type to get a [`SettingsError`] instead.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct SettingsTable {
    bus: Option<u32>,
    address: Option<u32>,
    shunt_ohms: Option<f64>,
    max_amperes: Option<f64>,
    averaging: Option<u32>,
    rate_hz: Option<u32>,
    battery: Option<BatteryTable>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
struct BatteryTable {
    capacity_mah: f64,
    chemistry: Option<Chemistry>,
    curve: Option<Vec<Vec<f64>>>,
    cells: Option<u32>,
    initial_charge: Option<f64>,
    #[serde(default)]
    resistance_ohms: f64,
}

#[derive(Clone, Copy, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Chemistry {
    #[serde(alias = "lipo")]
    LiIon,
    Lifepo4,
    Nimh,
    LeadAcid,
}

impl Chemistry {
    /// A typical cell's discharge curve: open-circuit voltage against charge, at room temperature.
    fn curve(self) -> Vec<CurvePoint> {
        const CHARGES: [f64; 8] = [0.0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0];
        let volts = match self {
            Self::LiIon => [3.0, 3.4, 3.55, 3.66, 3.77, 3.87, 4.02, 4.2],
            Self::Lifepo4 => [2.5, 3.0, 3.18, 3.24, 3.28, 3.3, 3.33, 3.4],
            Self::Nimh => [1.0, 1.14, 1.19, 1.23, 1.26, 1.28, 1.32, 1.4],
            Self::LeadAcid => [1.89, 1.905, 1.92, 1.945, 1.99, 2.04, 2.08, 2.12],
        };
        volts.into_iter().zip(CHARGES).map(|(volts, charge)| CurvePoint { volts, charge }).collect()
    }
}

impl BatteryTable {
    fn resolve(self) -> Result<Battery, SettingsError> {
        let is_ambiguous = self.chemistry.is_some() && self.curve.is_some();
        require(!is_ambiguous, "curve", "left out where `chemistry` is given")?;
        require(self.cells != Some(0), "cells", "1 or more")?;
        let point = |pair: Vec<f64>| match pair[..] {
            [volts, charge] => Ok(CurvePoint { volts, charge }),
            _ => Err(SettingsError::Value { key: "curve", allowed: "pairs [volts, charge]" }),
        };
        let mut curve: Vec<_> = match self.chemistry {
            Some(chemistry) => chemistry.curve(),
            None => self.curve.into_iter().flatten().map(point).collect::<Result<_, _>>()?,
        };
        curve.iter_mut().for_each(|point| point.volts *= f64::from(self.cells.unwrap_or(1)));
        let Self { capacity_mah, initial_charge, resistance_ohms, .. } = self;
        Ok(Battery { capacity_mah, curve, initial_charge, resistance_ohms })
    }
}

impl SettingsTable {
    /// Fills in the defaults, and checks the values.
    pub fn resolve(self) -> Result<Settings, SettingsError> {
        let default = Settings::default();
        let settings = Settings {
            bus: self.bus.unwrap_or(default.bus),
            address: self.address.unwrap_or(default.address),
            shunt_ohms: self.shunt_ohms.unwrap_or(default.shunt_ohms),
            max_amperes: self.max_amperes,
            averaging: self.averaging,
            rate_hz: self.rate_hz.unwrap_or(default.rate_hz),
            battery: self.battery.map(BatteryTable::resolve).transpose()?,
        };
        settings.check().map(|()| settings)
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        SettingsTable::deserialize(deserializer)?.resolve().map_err(D::Error::custom)
    }
}
