//! Access to the chip on `/dev/i2c-N` by SMBus word transfers, which every adapter supports.

use std::io::{self, ErrorKind};
use std::path::Path;

use i2cdev::core::I2CDevice;
use i2cdev::linux::{LinuxI2CDevice, LinuxI2CError};
use meshbed_power::Registers;

use super::Source;
use super::sysfs::KernelDriver;
use crate::PowerSettings;
use crate::problem::Problem;

pub(super) struct Smbus(LinuxI2CDevice);

/// The bytes are swapped because SMBus sends a word's low byte first, and the chip its high byte.
impl Registers for Smbus {
    type Error = LinuxI2CError;

    fn read(&mut self, register: u8) -> Result<u16, LinuxI2CError> {
        self.0.smbus_read_word_data(register).map(u16::swap_bytes)
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), LinuxI2CError> {
        self.0.smbus_write_word_data(register, value.swap_bytes())
    }
}

/// Opens the bus, or falls back to a kernel driver that is bound to the chip. With such a driver,
/// opening the bus fails with EBUSY, or with ENOENT if i2c-dev is not loaded.
pub(super) fn open(settings: &PowerSettings) -> Result<Source<Smbus>, Problem> {
    let path = format!("/dev/i2c-{}", settings.bus);
    match LinuxI2CDevice::new(&path, settings.address as u16) {
        Ok(device) => Ok(Source::Registers(Smbus(device))),
        Err(error) => KernelDriver::find(Path::new("/sys/bus/i2c/devices"), settings)
            .map(Source::Kernel)
            .ok_or_else(|| explain(&path, &error.into())),
    }
}

pub(super) fn explain(path: &str, error: &io::Error) -> Problem {
    let remedy = match error.kind() {
        ErrorKind::NotFound => {
            "turn I2C on (on a Pi: sudo raspi-config nonint do_i2c 0), and check `bus` in [ina219]"
        }
        ErrorKind::PermissionDenied => "add the agent's user to the group that owns the device",
        ErrorKind::ResourceBusy => {
            "a kernel driver for another kind of chip is using this address: check `address` in [ina219]"
        }
        _ => "check `bus` and `address` in [ina219]",
    };
    Problem { detail: format!("cannot open {path}: {error}"), remedy }
}
