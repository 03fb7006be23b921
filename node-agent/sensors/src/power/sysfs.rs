//! Access to the chip through one of the kernel's two drivers: `ina2xx` (hwmon) or `ina2xx-adc`
//! (IIO).
//!
//! Both drivers hide the overflow flag and resets. Neither event affects the shunt voltage, from
//! which the current is derived.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use meshbed_power::Reading;

use crate::PowerSettings;
use crate::problem::Problem;

/// The range at both drivers' default gain of 1/8.
const WIDEST_RANGE_VOLTS: f64 = 0.32;
const RANGE_AT_UNIT_GAIN_VOLTS: f64 = 0.04;

pub(super) struct KernelDriver {
    shunt: Channel,
    bus: Channel,
    range_volts: f64,
    /// Whether the chip averages as the settings ask.
    averages: bool,
}

/// A sysfs file that holds a voltage, as an integer multiple of `step_volts`.
struct Channel {
    file: File,
    step_volts: f64,
}

impl KernelDriver {
    /// Finds the chip's driver among the I2C devices in the sysfs folder `devices`.
    pub fn find(devices: &Path, settings: &PowerSettings) -> Option<Self> {
        let device = devices.join(format!("{}-{:04x}", settings.bus, settings.address));
        let name = fs::read_to_string(device.join("name")).ok()?;
        if !["ina219", "ina220"].contains(&name.trim()) {
            return None;
        }
        match child(&device, "iio:device") {
            Some(folder) => Self::iio(&folder, settings),
            None => Self::hwmon(&child(&device.join("hwmon"), "hwmon")?),
        }
    }

    fn iio(folder: &Path, settings: &PowerSettings) -> Option<Self> {
        // Only root may write these files, so a failed write is ignored and the value is read back.
        let set = |name: &str, value: f64| {
            let path = folder.join(name);
            let _ = File::options()
                .write(true)
                .open(&path)
                .and_then(|file| file.write_all_at(format!("{value:.6}\n").as_bytes(), 0));
            number(&path)
        };
        let [shunt_s, bus_s] = settings.conversion_times_us().map(|us| f64::from(us) / 1e6);
        set("in_voltage1_integration_time", bus_s);
        let averaged_s = set("in_voltage0_integration_time", shunt_s);
        let gain = RANGE_AT_UNIT_GAIN_VOLTS / settings.range_volts();
        let gain = set("in_voltage0_hardwaregain", gain);
        let channel = |name: &str| {
            let step_mv = number(&folder.join(format!("{name}_scale")))?;
            Channel::open(&folder.join(format!("{name}_raw")), step_mv / 1e3)
        };
        Some(Self {
            shunt: channel("in_voltage0")?,
            bus: channel("in_voltage1")?,
            range_volts: gain.map_or(WIDEST_RANGE_VOLTS, |gain| RANGE_AT_UNIT_GAIN_VOLTS / gain),
            averages: averaged_s.is_some_and(|averaged_s| (averaged_s - shunt_s).abs() < 1e-6),
        })
    }

    /// The hwmon driver rounds the shunt voltage to millivolts, so the voltage is calculated back
    /// from the driver's current. That is correct whichever shunt resistance the driver assumes.
    fn hwmon(folder: &Path) -> Option<Self> {
        let assumed_ohms = number(&folder.join("shunt_resistor"))? / 1e6;
        Some(Self {
            shunt: Channel::open(&folder.join("curr1_input"), assumed_ohms / 1e3)?,
            bus: Channel::open(&folder.join("in1_input"), 1e-3)?,
            range_volts: WIDEST_RANGE_VOLTS,
            averages: false,
        })
    }

    pub fn read(&self) -> Option<Reading> {
        let (shunt_volts, bus_volts) = (self.shunt.volts()?, self.bus.volts()?);
        let over_range = shunt_volts.abs() > self.range_volts - self.shunt.step_volts / 1.99;
        Some(Reading { bus_volts, shunt_volts, over_range })
    }

    pub fn limitation(&self) -> Option<Problem> {
        (!self.averages).then(|| Problem {
            detail: "the kernel driver does not average as configured, so short bursts are missed".into(),
            remedy: "remove the chip's overlay from config.txt, so that the agent drives it directly",
        })
    }
}

impl Channel {
    fn open(path: &Path, step_volts: f64) -> Option<Self> {
        Some(Self { file: File::open(path).ok()?, step_volts })
    }

    /// Each read from the start of the file makes the driver read the chip again.
    fn volts(&self) -> Option<f64> {
        let mut text = [0; 16];
        let length = self.file.read_at(&mut text, 0).ok()?;
        let steps: i32 = str::from_utf8(&text[..length]).ok()?.trim().parse().ok()?;
        Some(f64::from(steps) * self.step_volts)
    }
}

fn child(folder: &Path, prefix: &str) -> Option<PathBuf> {
    let mut entries = fs::read_dir(folder).ok()?.flatten();
    Some(entries.find(|entry| entry.file_name().to_string_lossy().starts_with(prefix))?.path())
}

fn number(path: &Path) -> Option<f64> {
    let number: f64 = fs::read_to_string(path).ok()?.trim().parse().ok()?;
    (number.is_finite() && number > 0.0).then_some(number)
}
