//! The INA219 driver. The registers are described in the data sheet SBOS448G, section 8.6.
//!
//! The crate `ina219` is used only to encode the configuration register. Its driver needs raw I2C
//! transfers, which an SMBus adapter lacks, and does not detect a reset of the chip.

use crate::settings::longest_cycle;
use crate::{Settings, SettingsError};

pub(crate) const CONFIGURATION: u8 = 0;
pub(crate) const SHUNT_VOLTAGE: u8 = 1;
pub(crate) const BUS_VOLTAGE: u8 = 2;
pub(crate) const CALIBRATION: u8 = 5;
/// The value of the least significant bit of each voltage register.
pub(crate) const SHUNT_STEP_VOLTS: f64 = 10e-6;
pub(crate) const BUS_STEP_VOLTS: f64 = 4e-3;
/// The bus voltage register's three lowest bits are not part of the voltage. Bit 0 is OVF
/// (overflow).
pub(crate) const BUS_FLAG_BITS: u32 = 3;

/// Access to the 16-bit registers of one chip. On the bus, the high byte is sent first.
pub trait Registers {
    /// Why a transfer failed.
    type Error;

    /// Reads a register.
    fn read(&mut self, register: u8) -> Result<u16, Self::Error>;

    /// Writes a register.
    fn write(&mut self, register: u8, value: u16) -> Result<(), Self::Error>;
}

/// One measurement by the chip.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// The voltage from IN- to ground, which is the load's voltage.
    pub bus_volts: f64,
    /// The voltage from IN+ to IN-. It is negative while the battery charges.
    pub shunt_volts: f64,
    /// The current is out of range, so the real shunt voltage may be larger than `shunt_volts`.
    pub over_range: bool,
}

/// Why there is no reading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The chip does not answer.
    Silent,
    /// The device at the address does not retain the configuration, so it is not an INA219.
    Foreign,
    /// The chip had reset and lost its configuration, which the driver has now written again.
    Reset,
    /// The chip has not finished its first conversion since it was configured.
    Settling,
    /// The chip answers, but its inputs are not connected to a supply.
    Unwired,
}

/// The INA219 driver. It configures the chip at the first reading, and again after each reset.
pub struct Ina219 {
    configuration: u16,
    calibration: u16,
    range_volts: f64,
    cycle_us: u64,
    /// When the first conversion will be complete. `None` until the chip is configured.
    ready_us: Option<u64>,
}

impl Ina219 {
    /// Checks the settings and creates a driver, without accessing the chip.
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

    /// Reads the chip at `now_us` on a monotonic clock. It never waits for a conversion.
    ///
    /// The current is derived from the shunt voltage. The chip's own current register is not used,
    /// because it only adds rounding error, and reads 0 after a reset.
    pub fn read(&mut self, chip: &mut impl Registers, now_us: u64) -> Result<Reading, Fault> {
        let Some(ready_us) = self.ready_us else {
            self.set_up(chip, now_us)?;
            return Err(Fault::Settling);
        };
        let mut read = |register| chip.read(register).map_err(|_| Fault::Silent);
        let (shunt, bus) = (read(SHUNT_VOLTAGE)?, read(BUS_VOLTAGE)?);
        // Read last, so that a reset between the transfers is not mistaken for a valid reading.
        if read(CONFIGURATION)? != self.configuration {
            self.set_up(chip, now_us)?;
            return Err(Fault::Reset);
        }
        if now_us < ready_us {
            return Err(Fault::Settling);
        }
        let shunt_volts = f64::from(shunt.cast_signed()) * SHUNT_STEP_VOLTS;
        // OVF reports only arithmetic overflow. Saturation of the converter must be checked
        // separately.
        let saturated = shunt_volts.abs() > self.range_volts - SHUNT_STEP_VOLTS / 2.0;
        Ok(Reading {
            bus_volts: f64::from(bus >> BUS_FLAG_BITS) * BUS_STEP_VOLTS,
            shunt_volts,
            over_range: bus & 1 == 1 || saturated,
        })
    }

    fn set_up(&mut self, chip: &mut impl Registers, now_us: u64) -> Result<(), Fault> {
        let read_back = (chip.write(CONFIGURATION, self.configuration))
            .and_then(|()| chip.write(CALIBRATION, self.calibration))
            .and_then(|()| chip.read(CONFIGURATION));
        self.ready_us = None;
        if read_back.map_err(|_| Fault::Silent)? != self.configuration {
            return Err(Fault::Foreign);
        }
        self.ready_us = Some(now_us.saturating_add(self.cycle_us));
        Ok(())
    }
}
