//! A Linux device's sensors. Each is read on a thread of its own, and is never a reason to stop.
//!
//! - `power`: [`PowerSensor`], an INA219 on an I2C bus or behind a kernel driver.
//! - `gps`: [`Gps`], a receiver behind gpsd or on a serial port.
//! - `shared`: how a thread hands over what it knows.

mod gps;
mod power;
mod shared;

pub use gps::{Gps, GpsSettings};
/// The table `[ina219]`.
pub use meshbed_power::Settings as PowerSettings;
pub use power::PowerSensor;
