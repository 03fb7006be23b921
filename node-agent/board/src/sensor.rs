//! The INA219, read at its own pace in and out of runs.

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

    /// Takes a reading if one is due, and says whether it was.
    pub fn handle_timeout(&mut self, now_us: u64, chip: &mut impl Chip) -> bool {
        let Some(late_us) = now_us.checked_sub(self.next_reading_us) else { return false };
        let kept_us =
            if late_us < self.interval_us && self.next_reading_us > 0 { late_us } else { 0 };
        self.next_reading_us = now_us + self.interval_us - kept_us;
        self.meter.record(now_us, self.driver.read(&mut chip.sensor(self.address), now_us));
        true
    }
}
