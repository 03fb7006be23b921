//! An INA219 power sensor driver and a battery gauge. They do no I/O, so Linux nodes and boards
//! share them.
//!
//! - `settings`: [`Settings`], checked against the chip's limits.
//! - `table`: reading the settings from a file's `[ina219]` table, with the feature `serde`.
//! - `chip`: [`Ina219`], the driver, over any bus that implements [`Registers`].
//! - `meter`: [`Meter`], which integrates readings into totals.
//! - `gauge`: the battery's state of charge.
//! - `diagnosis`: the findings that `meshbed fleet doctor` shows.
//! - `mock`: [`MockIna219`], for tests.
//!
//! # Example
//!
//! Read the chip once every [`Settings::interval`], and pass every result to the meter, including
//! the faults. Here a load of 5 V and 0.4 A uses 2 J in one second:
//!
//! ```
//! use meshbed_power::{Ina219, Meter, MockIna219, Settings};
//!
//! let settings = Settings::default();
//! let (mut driver, mut meter) = (Ina219::new(&settings)?, Meter::new(&settings));
//! let mut chip = MockIna219::new(5.0, 0.4);
//! for now_us in (0..=1_000_000).step_by(100_000) {
//!     meter.record(now_us, driver.read(&mut chip, now_us));
//! }
//! assert!((meter.totals(1_000_000).energy_j - 2.0).abs() < 1e-9);
//! # Ok::<(), meshbed_power::SettingsError>(())
//! ```

#![no_std]

extern crate alloc;

mod chip;
mod diagnosis;
mod gauge;
mod meter;
mod mock;
mod settings;
#[cfg(feature = "serde")]
mod table;

pub use chip::{Fault, Ina219, Reading, Registers};
pub use meter::Meter;
pub use mock::{MockIna219, NoAnswer};
pub use settings::{Battery, CurvePoint, Settings, SettingsError};
#[cfg(feature = "serde")]
pub use table::SettingsTable;
