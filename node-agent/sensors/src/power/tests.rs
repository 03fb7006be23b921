use std::path::Path;
use std::sync::Mutex;
use std::time::SystemTime;

use meshbed_power::{MockIna219, NoAnswer};

use super::*;
use crate::shared::wait_until;

#[derive(Clone)]
struct MockBus(Arc<Mutex<MockIna219>>);

impl Registers for MockBus {
    type Error = NoAnswer;

    fn read(&mut self, register: u8) -> Result<u16, NoAnswer> {
        self.0.lock().unwrap().read(register)
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), NoAnswer> {
        self.0.lock().unwrap().write(register, value)
    }
}

/// A sensor on a load of 2 W. While the chip is disconnected, its bus cannot be opened either.
fn two_watts(connected: bool) -> (PowerSensor, MockBus) {
    let mock = MockBus(Arc::new(Mutex::new(MockIna219::new(5.0, 0.4))));
    mock.0.lock().unwrap().connected = connected;
    let bus = mock.clone();
    let sensor = PowerSensor::start_with(&PowerSettings::default(), move |_| {
        let is_there = bus.0.lock().unwrap().connected;
        let missing = smbus::explain("/dev/i2c-1", &std::io::ErrorKind::NotFound.into());
        is_there.then(|| Source::Registers(bus.clone())).ok_or(missing)
    });
    (sensor, mock)
}

fn mean_watts(totals: Power) -> f64 {
    totals.energy_j / totals.measured_us as f64 * 1e6
}

#[test]
fn a_sensor_that_is_absent_or_unplugged_is_a_gap_until_it_is_back() {
    let (sensor, mock) = two_watts(false);
    wait_until(|| sensor.examine().remedy.contains("raspi-config"));
    for resets in 0..2 {
        mock.0.lock().unwrap().connected = true;
        wait_until(|| sensor.totals().watts.is_some());
        assert_eq!(sensor.totals().resets, resets);
        mock.0.lock().unwrap().connected = false;
        wait_until(|| sensor.examine().remedy.contains("raspi-config"));
        mock.0.lock().unwrap().reset();
    }
    let totals = sensor.totals();
    assert!(totals.volts.is_none(), "{totals:?}");
    assert!(totals.gap_us >= 2_000_000, "{totals:?}");
    assert!((mean_watts(totals) - 2.0).abs() < 1e-9, "{totals:?}");
}

#[test]
fn the_first_check_waits_for_a_reading_and_the_thread_ends_with_the_last_handle() {
    let (sensor, mock) = two_watts(true);
    let finding = sensor.clone().examine();
    assert_eq!((finding.verdict(), finding.detail.as_str()), (Verdict::Passed, "5.00 V, 0.400 A"));
    drop(sensor);
    wait_until(|| Arc::strong_count(&mock.0) == 1);
}

#[test]
fn a_panic_of_the_thread_is_reported_and_fails_the_check() {
    let sensor = PowerSensor::start_with::<MockBus>(&PowerSettings::default(), |settings| {
        panic!("bus {} broke", settings.bus)
    });
    wait_until(|| sensor.panic_message().is_some());
    let message = "the power sensor's thread panicked: bus 1 broke";
    assert_eq!(sensor.panic_message().unwrap(), message);
    assert_eq!(sensor.examine().verdict(), Verdict::Failed);
    assert_eq!(sensor.examine().detail, message);
}

#[test]
#[ignore = "needs libfaketime: .ci/devices"]
fn a_step_of_the_wall_clock_changes_no_energy() {
    let Ok(offset) = std::env::var("FAKETIME_TIMESTAMP_FILE") else {
        let offset = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&offset, "+0").unwrap();
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        again.args(["--ignored", "a_step_of_the_wall_clock"]);
        again.env("LD_PRELOAD", std::env::var("MESHBED_FAKETIME").unwrap());
        again.envs([("FAKETIME_NO_CACHE", "1"), ("FAKETIME_DONT_FAKE_MONOTONIC", "1")]);
        return assert!(
            again.env("FAKETIME_TIMESTAMP_FILE", offset.path()).status().unwrap().success()
        );
    };
    let (started, wall) = (Instant::now(), SystemTime::now());
    let (sensor, _mock) = two_watts(true);
    for (step, is_ahead) in [("+1d", true), ("-1d", false)] {
        std::fs::write(&offset, step).unwrap();
        assert_eq!(wall.elapsed().ok().map(|it| it.as_secs() > 80_000), is_ahead.then_some(true));
        let before_us = sensor.totals().measured_us;
        wait_until(|| sensor.totals().measured_us > before_us + 500_000);
    }
    let totals = sensor.totals();
    assert!(u128::from(totals.measured_us + totals.gap_us) <= started.elapsed().as_micros());
    assert!((mean_watts(totals) - 2.0).abs() < 1e-9, "{totals:?}");
}

/// A stand-in for `/sys/bus/i2c/devices`, with `files` in the folder `driver` of the device 1-0040.
fn sysfs(name: &str, driver: &str, files: &[(&str, &str)]) -> tempfile::TempDir {
    let devices = tempfile::tempdir().unwrap();
    let folder = devices.path().join("1-0040").join(driver);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(devices.path().join("1-0040/name"), format!("{name}\n")).unwrap();
    for (file, value) in files {
        std::fs::write(folder.join(file), format!("{value}\n")).unwrap();
    }
    devices
}

fn find(devices: &Path) -> Option<sysfs::KernelDriver> {
    sysfs::KernelDriver::find(devices, &PowerSettings::default())
}

#[track_caller]
fn assert_reads(driver: &sysfs::KernelDriver, bus_volts: f64, shunt_volts: f64, over_range: bool) {
    let reading = driver.read().unwrap();
    let error = (reading.bus_volts - bus_volts).abs() + (reading.shunt_volts - shunt_volts).abs();
    assert!(error < 1e-9, "{reading:?}");
    assert_eq!(reading.over_range, over_range, "{reading:?}");
}

#[test]
fn the_iio_driver_is_configured_and_its_scale_factors_are_applied() {
    let files = [
        ("in_voltage0_raw", "-5000"),
        ("in_voltage0_scale", "0.010000000"),
        ("in_voltage0_integration_time", "0.000532"),
        ("in_voltage0_hardwaregain", "0.125000"),
        ("in_voltage1_raw", "6300"),
        ("in_voltage1_scale", "4.000000000"),
    ];
    let devices = sysfs("ina219", "iio:device0", &files);
    let driver = find(devices.path()).unwrap();
    assert_reads(&driver, 25.2, -0.05, false);
    assert_eq!(driver.limitation(), None);
    let shunt = devices.path().join("1-0040/iio:device0/in_voltage0_raw");
    for (steps, volts, over_range) in [("31999", 0.31999, false), ("32000", 0.32, true)] {
        std::fs::write(&shunt, steps).unwrap();
        assert_reads(&driver, 25.2, volts, over_range);
    }
    std::fs::write(&shunt, "").unwrap();
    assert_eq!(driver.read(), None);
}

#[test]
fn the_hwmon_driver_is_read_whichever_shunt_it_assumes() {
    for (micro_ohms, milliamperes) in [("10000", "4230"), ("100000", "423")] {
        let files =
            [("shunt_resistor", micro_ohms), ("curr1_input", milliamperes), ("in1_input", "7400")];
        let devices = sysfs("ina219", "hwmon/hwmon3", &files);
        let driver = find(devices.path()).unwrap();
        assert_reads(&driver, 7.4, 0.0423, false);
        assert!(driver.limitation().is_some());
        assert!(find(sysfs("ina226", "hwmon/hwmon3", &files).path()).is_none());
    }
}

#[test]
fn the_table_gives_a_pack_its_curve_and_errors_name_the_offending_key() {
    let read = |battery: &str| {
        toml::from_str::<PowerSettings>(&format!("battery = {{ capacity_mah = 9, {battery} }}"))
    };
    for (battery, full) in [
        ("chemistry = 'lipo', cells = 6", 25.2),
        ("chemistry = 'lifepo4'", 3.4),
        ("chemistry = 'nimh', cells = 4", 5.6),
        ("chemistry = 'lead-acid', cells = 6", 12.72),
        ("curve = [[3, 0], [4.1, 1]], cells = 2", 8.2),
    ] {
        let curve = read(battery).unwrap().battery.unwrap().curve;
        assert!((curve.last().unwrap().volts - full).abs() < 1e-9, "{battery}");
    }
    for (battery, expected) in [
        ("chemistry = 'li-ion', cells = 7", "`battery` has 29.4 V when full"),
        ("cells = 2", "`battery` must be given a `chemistry`"),
        ("initial_charge = 80", "`initial_charge` must be from 0 to 1"),
        ("curve = [[4.2, 1], [3, 0]]", "`curve` must be 2 to 32 pairs"),
        ("curve = [[3, 0, 1], [4, 1, 1]]", "`curve` must be pairs"),
        ("curve = [[3, 0], [4, 1]], chemistry = 'nimh'", "`curve` must be left out"),
        ("capacity = 1", "unknown field `capacity`"),
    ] {
        let error = read(battery).unwrap_err();
        assert!(error.message().starts_with(expected), "{error}");
    }
}

#[test]
fn resolving_a_table_returns_the_offending_key() {
    for (table, key) in [
        ("address = 1", "address"),
        ("max_amperes = 99", "max_amperes"),
        ("max_amperes = 0.01", "max_amperes"),
        ("battery = { capacity_mah = 9, chemistry = 'lipo', cells = 7 }", "battery"),
    ] {
        let error = toml::from_str::<crate::PowerTable>(table).unwrap().resolve().unwrap_err();
        assert_eq!(error.key(), key);
    }
}
