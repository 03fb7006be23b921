//! The ESP32-C3's implementation of [`Chip`]: the radio's settings, the I2C bus and the heap.

use alloc::format;
use alloc::string::{String, ToString};

use esp_hal::Blocking;
use esp_hal::i2c::master::{Error, I2c};
use esp_radio::wifi::{SecondaryChannel, WifiController};
use meshbed_board::{Chip, Tuning};
use meshbed_power::Registers;

/// The driver counts power in quarters of a dBm.
const STEPS_PER_DBM: f64 = 4.0;

// SAFETY: this matches the declaration in ESP-IDF's esp_wifi.h, and a reference is a valid pointer.
unsafe extern "C" {
    /// esp-radio links this function, but has no wrapper for it.
    safe fn esp_wifi_get_max_tx_power(power: &mut i8) -> i32;
}

pub struct Esp32 {
    pub wifi: WifiController<'static>,
    pub bus: I2c<'static, Blocking>,
}

struct Sensor<'a> {
    bus: &'a mut I2c<'static, Blocking>,
    address: u8,
}

impl Chip for Esp32 {
    fn tune(&mut self, wanted: Tuning) -> Result<Tuning, String> {
        let mut steps = (wanted.tx_power_dbm * STEPS_PER_DBM) as i8;
        let (channel, _) = (self.wifi.set_channel(wanted.channel, SecondaryChannel::None))
            .and_then(|()| self.wifi.set_max_tx_power(steps))
            .and_then(|()| self.wifi.channel())
            .map_err(|error| error.to_string())?;
        match esp_wifi_get_max_tx_power(&mut steps) {
            0 => Ok(Tuning { channel, tx_power_dbm: f64::from(steps) / STEPS_PER_DBM }),
            code => Err(format!("the transmit power cannot be read back (error {code:#x})")),
        }
    }

    fn sensor(&mut self, address: u8) -> impl Registers {
        Sensor { bus: &mut self.bus, address }
    }

    fn heap_used(&self) -> Option<usize> {
        Some(esp_alloc::HEAP.used())
    }
}

impl Registers for Sensor<'_> {
    type Error = Error;

    fn read(&mut self, register: u8) -> Result<u16, Error> {
        let mut value = [0; 2];
        self.bus.write_read(self.address, &[register], &mut value)?;
        Ok(u16::from_be_bytes(value))
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), Error> {
        let [high, low] = value.to_be_bytes();
        self.bus.write(self.address, &[register, high, low])
    }
}
