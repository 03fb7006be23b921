//! A Linux device's sensors. Each is read on its own thread, and a sensor that is missing or faulty
//! is retried without stopping the caller.
//!
//! - `power`: [`PowerSensor`], an INA219 on an I2C bus or behind a kernel driver.
//! - `gps`: [`Gps`], a receiver behind gpsd or on a serial port.
//! - `shared`: the state that a sensor's thread shares with its readers.
//! - `problem`: a sensor's fault and its remedy.
//!
//! # Example
//!
//! ```no_run
//! use meshbed_sensors::{Gps, GpsSettings, PowerSensor, PowerSettings};
//!
//! let power = PowerSensor::start(&PowerSettings::default());
//! let gps_settings: GpsSettings = toml::from_str("port = '/dev/serial0'")?;
//! let gps = Gps::start(&gps_settings);
//!
//! // `examine` waits briefly for a first reading, and explains what is wrong if there is none.
//! for finding in [power.examine(), gps.examine()] {
//!     println!("{}: {} {}", finding.check, finding.detail, finding.remedy);
//! }
//!
//! // `totals` and `fix` return the latest values, and never wait for the hardware.
//! println!("{:.1} J used so far", power.totals().energy_j);
//! if let Some(fix) = gps.fix() {
//!     println!("at {}, {}", fix.latitude, fix.longitude);
//! }
//! # Ok::<(), toml::de::Error>(())
//! ```

mod gps;
mod power;
mod problem;
mod shared;

pub use gps::{Gps, GpsSettings, GpsSettingsError, GpsTable};
/// The settings of a power sensor: a file's `[ina219]` table.
pub use meshbed_power::Settings as PowerSettings;
pub use meshbed_power::{SettingsError as PowerSettingsError, SettingsTable as PowerTable};
pub use power::PowerSensor;
