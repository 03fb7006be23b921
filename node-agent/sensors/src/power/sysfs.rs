//! The chip behind one of the kernel's two drivers: `ina2xx` (hwmon) or `ina2xx-adc` (IIO).
//!
//! Both hide OVF and resets. Neither spoils the shunt's voltage, which is all that is used.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use meshbed_power::Reading;

use crate::PowerSettings;
use crate::shared::Trouble;

/// The range with the gain that both drivers start with, which is 1/8.
const WIDEST_RANGE_VOLTS: f64 = 0.32;
const RANGE_AT_UNIT_GAIN_VOLTS: f64 = 0.04;

pub(super) struct KernelDriver {
    shunt: Channel,
    bus: Channel,
    range_volts: f64,
    /// The chip has the averaging that was asked for.
    averages: bool,
}

/// A file that holds a number of steps.
struct Channel {
    file: File,
    step_volts: f64,
}

impl KernelDriver {
    /// Looks among the I2C devices in the folder `devices`.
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
        // Only root may write these, so what counts is what they hold afterwards.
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

    /// This driver rounds the shunt's voltage to millivolts, so it is taken back out of the
    /// current. That holds whichever shunt the driver believes in.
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

    pub fn caveat(&self) -> Option<Trouble> {
        (!self.averages).then(|| Trouble {
            detail: "its kernel driver does not average as set, so short bursts are missed".into(),
            remedy: "take the chip's overlay out of config.txt, so that the agent drives it",
        })
    }
}

impl Channel {
    fn open(path: &Path, step_volts: f64) -> Option<Self> {
        Some(Self { file: File::open(path).ok()?, step_volts })
    }

    /// Each read from the start of the file asks the chip anew.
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
