//! The INA219 power sensor and a battery gauge, without I/O, for Linux and for boards alike.
//!
//! - `settings`: [`Settings`], and the limits that the chip puts on them.
//! - `table`: the same as a table of a file, with the feature `serde`.
//! - `chip`: [`Ina219`], the driver, over any bus that has [`Registers`].
//! - `meter`: [`Meter`], which turns readings into totals.
//! - `gauge`: the battery's charge.
//! - `diagnosis`: what `doctor` says.
//! - `mock`: [`MockIna219`], for tests.
//!
//! A host reads once in each [`Settings::interval`], and records every outcome:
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
