//! The INA219's registers (data sheet SBOS448G, 8.6).
//!
//! The crate `ina219` gives the configuration's bits. Its driver is not used: it needs raw I2C
//! transfers, which an SMBus adapter lacks, and it does not notice a reset.

use crate::settings::longest_cycle;
use crate::{Settings, SettingsError};

pub(crate) const CONFIGURATION: u8 = 0;
pub(crate) const SHUNT_VOLTAGE: u8 = 1;
pub(crate) const BUS_VOLTAGE: u8 = 2;
pub(crate) const CALIBRATION: u8 = 5;
/// One step of each voltage register.
pub(crate) const SHUNT_STEP_VOLTS: f64 = 10e-6;
pub(crate) const BUS_STEP_VOLTS: f64 = 4e-3;
/// The bus voltage stands above three flags, of which the lowest is OVF.
pub(crate) const BUS_FLAG_BITS: u32 = 3;

/// The 16-bit registers of one chip. On the wire, the high byte goes first.
pub trait Registers {
    /// Why a transfer failed.
    type Error;

    /// The value of a register.
    fn read(&mut self, register: u8) -> Result<u16, Self::Error>;

    /// Sets a register.
    fn write(&mut self, register: u8, value: u16) -> Result<(), Self::Error>;
}

/// What the chip has measured.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// From IN- to ground: the load's voltage.
    pub bus_volts: f64,
    /// From IN+ to IN-. It is negative while the battery charges.
    pub shunt_volts: f64,
    /// The current is beyond the range, so `shunt_volts` is only a bound.
    pub over_range: bool,
}

/// Why there is no reading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The chip does not answer.
    Silent,
    /// What answers does not keep an INA219's configuration.
    Foreign,
    /// The chip had lost its settings, and has been given them again.
    Reset,
    /// The chip has not finished a conversion with its settings.
    Settling,
    /// The chip answers, but its inputs are not connected to a supply.
    Unwired,
}

/// The driver. It sets the chip up at the first reading, and again after each reset.
pub struct Ina219 {
    configuration: u16,
    calibration: u16,
    range_volts: f64,
    cycle_us: u64,
    /// When the first conversion is done, if the chip has been set up.
    ready_us: Option<u64>,
}

impl Ina219 {
    /// A driver that has not touched its chip.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        settings.check()?;
        Ok(Self {
            configuration: settings.configuration().as_bits(),
            calibration: settings.calibration(),
            range_volts: settings.range_volts(),
            cycle_us: longest_cycle(settings.configuration()).as_micros() as u64,
            ready_us: None,
        })
    }

    /// Takes a reading at `now_us` on a monotonic clock. It never waits.
    ///
    /// The current is taken from the shunt's voltage. The chip's own current register would add
    /// nothing but rounding, and reads 0 after a reset.
    pub fn read(&mut self, chip: &mut impl Registers, now_us: u64) -> Result<Reading, Fault> {
        let Some(ready_us) = self.ready_us else {
            self.set_up(chip, now_us)?;
            return Err(Fault::Settling);
        };
        let mut read = |register| chip.read(register).map_err(|_| Fault::Silent);
        let (shunt, bus) = (read(SHUNT_VOLTAGE)?, read(BUS_VOLTAGE)?);
        // This comes last, so that a reset between the transfers cannot pass for a reading.
        if read(CONFIGURATION)? != self.configuration {
            self.set_up(chip, now_us)?;
            return Err(Fault::Reset);
        }
        if now_us < ready_us {
            return Err(Fault::Settling);
        }
        let shunt_volts = f64::from(shunt.cast_signed()) * SHUNT_STEP_VOLTS;
        // OVF tells of the chip's arithmetic only, and not of a converter at the end of its range.
        let saturated = shunt_volts.abs() > self.range_volts - SHUNT_STEP_VOLTS / 2.0;
        Ok(Reading {
            bus_volts: f64::from(bus >> BUS_FLAG_BITS) * BUS_STEP_VOLTS,
            shunt_volts,
            over_range: bus & 1 == 1 || saturated,
        })
    }

    fn set_up(&mut self, chip: &mut impl Registers, now_us: u64) -> Result<(), Fault> {
        let kept = (chip.write(CONFIGURATION, self.configuration))
            .and_then(|()| chip.write(CALIBRATION, self.calibration))
            .and_then(|()| chip.read(CONFIGURATION));
        self.ready_us = None;
        if kept.map_err(|_| Fault::Silent)? != self.configuration {
            return Err(Fault::Foreign);
        }
        self.ready_us = Some(now_us.saturating_add(self.cycle_us));
        Ok(())
    }
}
