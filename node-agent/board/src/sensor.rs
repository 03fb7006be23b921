//! Sampling the INA219 at its configured rate, both during and between runs.

use alloc::string::{String, ToString};

use meshbed_power::{Ina219, Meter, Settings};
use prost::Message;

use crate::Chip;

pub(crate) struct Sensor {
    pub meter: Meter,
    driver: Ina219,
    address: u8,
    interval_us: u64,
    next_reading_us: u64,
}

impl Sensor {
    pub fn new(encoded_settings: &[u8]) -> Result<Self, String> {
        let settings = Settings::decode(encoded_settings).map_err(|error| error.to_string())?;
        Ok(Self {
            driver: Ina219::new(&settings).map_err(|error| error.to_string())?,
            meter: Meter::new(&settings),
            address: settings.address as u8,
            interval_us: settings.interval().as_micros() as u64,
            next_reading_us: 0,
        })
    }

    pub fn poll_timeout(&self) -> u64 {
        self.next_reading_us
    }

    /// Reads the sensor if a reading is due, and returns whether it did.
    pub fn handle_timeout(&mut self, now_us: u64, chip: &mut impl Chip) -> bool {
        let Some(late_us) = now_us.checked_sub(self.next_reading_us) else { return false };
        // Subtracting a small delay keeps the mean rate. After a long delay the schedule restarts.
        let correction_us =
            if late_us < self.interval_us && self.next_reading_us > 0 { late_us } else { 0 };
        self.next_reading_us = now_us + self.interval_us - correction_us;
        self.meter.record(now_us, self.driver.read(&mut chip.sensor(self.address), now_us));
        true
    }
}
