//! The driver and the meter together, on a mock chip, in virtual time.

#![allow(clippy::unwrap_used)]

use meshbed_power::{
    Battery, CurvePoint, Fault, Ina219, Meter, MockIna219, NoAnswer, Registers, Settings,
    SettingsError,
};
use meshbed_proto::{Power, Verdict};
use proptest::prelude::*;
use prost::Message;

const STEP_US: u64 = 100_000;

struct Harness {
    chip: MockIna219,
    driver: Ina219,
    meter: Meter,
    now_us: u64,
}

impl Harness {
    /// Configures the chip at time 0.
    fn new(volts: f64, amperes: f64, change: impl FnOnce(&mut Settings)) -> Self {
        let settings = settings(change);
        let (driver, meter) = (Ina219::new(&settings).unwrap(), Meter::new(&settings));
        let mut harness = Self { chip: MockIna219::new(volts, amperes), driver, meter, now_us: 0 };
        harness.meter.record(0, harness.driver.read(&mut harness.chip, 0));
        harness
    }

    fn run(&mut self, steps: u64) -> Power {
        for _ in 0..steps {
            self.now_us += STEP_US;
            self.meter.record(self.now_us, self.driver.read(&mut self.chip, self.now_us));
        }
        self.meter.totals(self.now_us)
    }

    #[track_caller]
    fn assert_finding(&mut self, verdict: Verdict, words: &str) {
        self.run(2);
        let finding = self.meter.examine(self.now_us);
        assert_eq!(finding.verdict(), verdict, "{finding:?}");
        assert!(format!("{} {}", finding.detail, finding.remedy).contains(words), "{finding:?}");
    }
}

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

/// A battery of 1,000 mAh whose voltage rises linearly from `empty` to `full`.
fn battery(empty: f64, full: f64) -> Option<Battery> {
    let mut battery = Battery::default();
    battery.capacity_mah = 1000.0;
    battery.curve =
        vec![CurvePoint { volts: empty, charge: 0.0 }, CurvePoint { volts: full, charge: 1.0 }];
    Some(battery)
}

#[track_caller]
fn assert_near(value: impl Into<Option<f64>>, expected: f64) {
    let value = value.into().unwrap();
    assert!((value - expected).abs() < 1e-6, "{value} is not {expected}");
}

/// Plain storage registers, so that a test can set the bit patterns from the data sheet.
struct Memory([u16; 6]);

impl Registers for Memory {
    type Error = NoAnswer;

    fn read(&mut self, register: u8) -> Result<u16, NoAnswer> {
        Ok(self.0[usize::from(register)])
    }

    fn write(&mut self, register: u8, value: u16) -> Result<(), NoAnswer> {
        self.0[usize::from(register)] = value;
        Ok(())
    }
}

#[test]
fn the_driver_writes_the_register_values_of_the_data_sheet() {
    let written = |change: fn(&mut Settings)| {
        let mut chip = Memory([0; 6]);
        let outcome = Ina219::new(&settings(change)).unwrap().read(&mut chip, 0);
        assert_eq!(outcome, Err(Fault::Settling));
        (chip.0[0], chip.0[5])
    };
    // Ranges of 32 V and 320 mV; 32 samples of the bus and 128 of the shunt; continuous mode.
    assert_eq!(written(|_| ()), (0x3EFF, 4194));
    assert_eq!(written(|it| it.max_amperes = Some(3.2)), (0x3EFF, 4194));
    assert_eq!(written(|it| it.max_amperes = Some(0.4)), (0x26FF, 33554));
    assert_eq!(written(|it| it.rate_hz = 100), (0x3CDF, 4194));
    // Even without averaging, the value differs from the power-on default of 0x399F.
    assert_eq!(written(|it| it.averaging = Some(1)), (0x3C9F, 4194));
}

#[test]
fn high_voltages_are_unsigned_and_currents_signed() {
    let mut driver = Ina219::new(&Settings::default()).unwrap();
    let mut chip = Memory([0; 6]);
    driver.read(&mut chip, 0).unwrap_err();
    for (bus, shunt, volts, shunt_volts) in [
        (0x9C42, 0x07D0, 20.0, 0.02),
        (0xC4E2, 0xF830, 25.2, -0.02),
        (0x5D98, 0xFFFF, 11.98, -1e-5),
    ] {
        chip.0[2] = bus;
        chip.0[1] = shunt;
        let reading = driver.read(&mut chip, STEP_US).unwrap();
        assert_near(reading.bus_volts, volts);
        assert_near(reading.shunt_volts, shunt_volts);
        assert!(!reading.over_range);
    }
}

#[test]
fn a_pack_above_26_volts_is_rejected() {
    assert_eq!(settings(|it| it.battery = battery(18.0, 25.2)).check(), Ok(()));
    let error = Ina219::new(&settings(|it| it.battery = battery(21.0, 27.0))).err();
    assert_eq!(error, Some(SettingsError::PackTooHigh(27.0)));
}

#[test]
fn a_calibration_or_a_current_outside_the_chips_range_is_rejected() {
    let check = |amperes| settings(|it| it.max_amperes = Some(amperes)).check();
    assert_eq!(check(0.205), Ok(()));
    assert!(matches!(check(0.204), Err(SettingsError::Calibration(_))));
    assert!(matches!(check(3.21), Err(SettingsError::CurrentTooHigh(_))));
    assert!(check(f64::NAN).is_err());
    assert!(check(f64::INFINITY).is_err());
}

#[test]
fn energy_is_the_integral_of_the_power_and_charging_reduces_it() {
    let mut harness = Harness::new(5.0, 0.4, |_| ());
    assert_near(harness.run(100).energy_j, 20.0);
    harness.chip.amperes = -0.2;
    let totals = harness.run(50);
    assert_near(totals.amperes, -0.2);
    assert_near(totals.watts, -1.0);
    assert_near(totals.energy_j, 15.0);
    assert_eq!((totals.measured_us, totals.gap_us, totals.charge), (15_000_000, 0, None));
}

#[test]
fn a_reset_is_detected_and_the_chip_reconfigured_without_a_false_zero() {
    let mut harness = Harness::new(7.4, 0.5, |_| ());
    harness.run(10);
    let calibration = harness.chip.read(5);
    harness.chip.reset();
    let during = harness.run(1);
    assert_eq!((during.amperes, during.watts, during.resets), (None, None, 1));
    assert_eq!(harness.chip.read(5), calibration);
    let after = harness.run(10);
    assert_near(after.energy_j, 7.4);
    assert_eq!((after.measured_us, after.gap_us, after.resets), (2_000_000, STEP_US, 1));
    harness.assert_finding(Verdict::Warning, "resets so far: 1");
}

#[test]
fn a_reset_between_two_transfers_gives_no_reading() {
    struct Resetting(MockIna219, u32);
    impl Registers for Resetting {
        type Error = NoAnswer;
        fn read(&mut self, register: u8) -> Result<u16, NoAnswer> {
            self.1 = self.1.wrapping_sub(1);
            (self.1 == 0).then(|| self.0.reset());
            self.0.read(register)
        }
        fn write(&mut self, register: u8, value: u16) -> Result<(), NoAnswer> {
            self.0.write(register, value)
        }
    }
    for transfer in 1..=3 {
        let Harness { chip, mut driver, .. } = Harness::new(7.4, 0.5, |_| ());
        let mut chip = Resetting(chip, transfer);
        assert_eq!(driver.read(&mut chip, STEP_US), Err(Fault::Reset));
        assert_eq!(driver.read(&mut chip, STEP_US + 80_000), Err(Fault::Settling));
        assert_near(driver.read(&mut chip, 2 * STEP_US).unwrap().shunt_volts, 0.05);
    }
}

#[test]
fn an_overflow_keeps_the_voltage_and_flags_the_current() {
    // At 0.6 A the chip sets OVF. At 4 A the converter saturates, and OVF stays clear.
    for (max_amperes, amperes, flag) in [(0.5, 0.6, 1), (3.2, 4.0, 0), (3.2, -4.0, 0)] {
        let mut harness = Harness::new(12.0, amperes, |it| it.max_amperes = Some(max_amperes));
        let totals = harness.run(5);
        assert_eq!(harness.chip.read(2).unwrap() & 1, flag);
        assert_near(totals.volts, 12.0);
        assert_eq!((totals.amperes, totals.watts, totals.energy_j), (None, None, 0.0));
        assert_eq!((totals.overflows, totals.measured_us, totals.gap_us), (5, 0, 5 * STEP_US));
        harness.assert_finding(Verdict::Failed, "raise `max_amperes`");
    }
}

#[test]
fn a_lost_sensor_is_a_gap_during_which_the_battery_keeps_draining() {
    let mut harness = Harness::new(7.1, 1.0, |it| it.battery = battery(6.0, 8.4));
    let before = harness.run(360);
    harness.chip.connected = false;
    let lost = harness.run(360);
    assert_eq!((lost.volts, lost.amperes, lost.watts, lost.charge), (None, None, None, None));
    assert_eq!((lost.energy_j, lost.gap_us), (before.energy_j, 36_000_000));
    harness.chip.connected = true;
    assert_near(harness.run(360).charge, before.charge.unwrap() - 0.02);
}

#[test]
fn readings_that_stop_coming_are_a_gap_that_never_shrinks() {
    let mut harness = Harness::new(5.0, 1.0, |_| ());
    harness.run(10);
    harness.now_us += 10_000_000;
    let stalled = harness.meter.totals(harness.now_us);
    assert_eq!((stalled.volts, stalled.gap_us), (None, 9_500_000));
    let resumed = harness.run(1);
    assert_eq!((resumed.measured_us, resumed.gap_us), (1_500_000, 9_600_000));
}

#[test]
fn the_charge_is_estimated_from_the_open_circuit_voltage_and_then_counted() {
    // The shunt drops 0.1 V and the pack's resistance 0.2 V, so the open-circuit voltage is 7.8 V.
    let mut harness = Harness::new(7.5, 1.0, |it| {
        it.battery = battery(6.0, 8.4).map(|mut battery| {
            battery.resistance_ohms = 0.2;
            battery
        })
    });
    assert_near(harness.run(10).charge, 0.75);
    harness.chip.volts = 6.5;
    assert_near(harness.run(9000).charge, 0.5);
    assert_near(harness.run(20_000).charge, 0.0);
    harness.chip.amperes = -1.0;
    assert_near(harness.run(3600).charge, 0.1);
}

#[test]
fn behind_a_power_bank_the_charge_is_the_given_one_or_unknown() {
    let mut guessed = Harness::new(5.0, 1.0, |it| it.battery = battery(3.0, 4.2));
    assert_eq!(guessed.run(20).charge, None);
    guessed.assert_finding(Verdict::Warning, "should have 3.0 to 4.2 V");

    let mut bank = Battery::default();
    bank.capacity_mah = 1000.0;
    bank.initial_charge = Some(0.9);
    let mut given = Harness::new(5.0, 1.0, |it| it.battery = Some(bank));
    assert_near(given.run(3600).charge, 0.8);
    given.assert_finding(Verdict::Passed, "5.00 V, 1.000 A, battery at 80 %");
}

#[test]
fn each_mistake_in_the_wiring_has_its_remedy() {
    let harness = |volts, amperes| Harness::new(volts, amperes, |_| ());
    harness(5.0, -0.5).assert_finding(Verdict::Warning, "swap IN+ and IN-");
    harness(5.0, 0.0).assert_finding(Verdict::Warning, "no current");
    harness(0.0, 0.5).assert_finding(Verdict::Failed, "reads no voltage");
    harness(27.0, 0.5).assert_finding(Verdict::Failed, "26 V");
    let mut absent = harness(5.0, 0.5);
    absent.chip.connected = false;
    absent.assert_finding(Verdict::Failed, "SDA and SCL");
}

proptest! {
    /// A board receives its settings over a serial line, so they may be anything.
    #[test]
    fn settings_round_trip_and_corrupt_ones_cause_no_panic(place: usize, byte: u8) {
        let mut sent = Settings::default();
        sent.battery = battery(6.0, 8.4);
        sent.max_amperes = Some(1.0);
        let mut bytes = sent.encode_to_vec();
        prop_assert_eq!(&Settings::decode(&bytes[..]).unwrap(), &sent);
        let place = place % bytes.len();
        bytes[place] = byte;
        if let Some(damaged) = Settings::decode(&bytes[..]).ok().filter(|it| it.check().is_ok()) {
            let totals = Harness::new(7.4, 0.5, |it| *it = damaged).run(20);
            prop_assert!(totals.energy_j.is_finite());
            prop_assert!(totals.charge.is_none_or(|charge| (0.0..=1.0).contains(&charge)));
        }
    }
}
