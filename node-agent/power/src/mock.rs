//! A simulated INA219, for tests.

use crate::Registers;
use crate::chip::{
    BUS_FLAG_BITS, BUS_STEP_VOLTS, BUS_VOLTAGE, CALIBRATION, CONFIGURATION, SHUNT_STEP_VOLTS,
    SHUNT_VOLTAGE,
};

const CONFIGURATION_AT_RESET: u16 = 0x399F;

/// The registers of a simulated chip with a given load. It saturates, overflows and resets as the
/// data sheet describes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MockIna219 {
    /// The load's voltage.
    pub volts: f64,
    /// The current through the shunt.
    pub amperes: f64,
    /// The shunt's resistance. The default is 0.1 ohms.
    pub shunt_ohms: f64,
    /// While this is false, every transfer fails.
    pub connected: bool,
    configuration: u16,
    calibration: u16,
    /// After a reset, the results read 0 until the chip is written to.
    blank: bool,
}

/// A transfer that no chip has acknowledged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NoAnswer;

impl MockIna219 {
    /// Creates a chip in its power-on state.
    pub fn new(volts: f64, amperes: f64) -> Self {
        Self {
            volts,
            amperes,
            shunt_ohms: 0.1,
            connected: true,
            configuration: CONFIGURATION_AT_RESET,
            calibration: 0,
            blank: true,
        }
    }

    /// Resets the chip, as a dip in its supply voltage does.
    pub fn reset(&mut self) {
        self.configuration = CONFIGURATION_AT_RESET;
        self.calibration = 0;
        self.blank = true;
    }

    fn shunt_steps(&self) -> i32 {
        let range = 4000 << (self.configuration >> 11 & 0b11);
        steps(self.amperes * self.shunt_ohms, SHUNT_STEP_VOLTS).clamp(-range, range)
    }

    fn bus_register(&self) -> u16 {
        let current = i64::from(self.shunt_steps()) * i64::from(self.calibration) / 4096;
        let (converted, overflowed) = (0b10, u16::from(i16::try_from(current).is_err()));
        let range = 4000 << (self.configuration >> 13 & 1);
        let voltage = steps(self.volts, BUS_STEP_VOLTS).clamp(0, range) as u16;
        voltage << BUS_FLAG_BITS | converted | overflowed
    }
}

fn steps(volts: f64, step_volts: f64) -> i32 {
    (volts / step_volts + 0.5f64.copysign(volts)) as i32
}

impl Registers for MockIna219 {
    type Error = NoAnswer;

    fn read(&mut self, register: u8) -> Result<u16, NoAnswer> {
        match register {
            _ if !self.connected => Err(NoAnswer),
            CONFIGURATION => Ok(self.configuration),
            CALIBRATION => Ok(self.calibration),
            _ if self.blank => Ok(0),
            SHUNT_VOLTAGE => Ok(self.shunt_steps() as u16),
            BUS_VOLTAGE => Ok(self.bus_register()),
            _ => Err(NoAnswer),
        }
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), NoAnswer> {
        match register {
            CONFIGURATION if self.connected => self.configuration = value,
            CALIBRATION if self.connected => self.calibration = value & !1,
            _ => return Err(NoAnswer),
        }
        self.blank = false;
        Ok(())
    }
}
