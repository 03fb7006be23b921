//! The driver and the meter together, on a chip made of software, in virtual time.

#![allow(clippy::unwrap_used)]

use meshbed_power::{
    Battery, CurvePoint, Fault, Ina219, Meter, MockIna219, NoAnswer, Registers, Settings,
    SettingsError,
};
use meshbed_proto::{Power, Verdict};
use proptest::prelude::*;
use prost::Message;

const STEP_US: u64 = 100_000;

struct Desk {
    chip: MockIna219,
    driver: Ina219,
    meter: Meter,
    now_us: u64,
}

impl Desk {
    /// The chip has been set up at time 0.
    fn new(volts: f64, amperes: f64, change: impl FnOnce(&mut Settings)) -> Self {
        let settings = settings(change);
        let (driver, meter) = (Ina219::new(&settings).unwrap(), Meter::new(&settings));
        let mut desk = Self { chip: MockIna219::new(volts, amperes), driver, meter, now_us: 0 };
        desk.meter.record(0, desk.driver.read(&mut desk.chip, 0));
        desk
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

/// 1,000 mAh, whose voltage rises evenly from empty to full.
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

/// Registers that only store, so that a test can put the data sheet's own bits in them.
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
fn the_registers_get_the_bits_of_the_data_sheet() {
    let written = |change: fn(&mut Settings)| {
        let mut chip = Memory([0; 6]);
        let outcome = Ina219::new(&settings(change)).unwrap().read(&mut chip, 0);
        assert_eq!(outcome, Err(Fault::Settling));
        (chip.0[0], chip.0[5])
    };
    // 32 V, 320 mV, the bus by 32 samples and the shunt by 128, both continuously.
    assert_eq!(written(|_| ()), (0x3EFF, 4194));
    assert_eq!(written(|it| it.max_amperes = Some(3.2)), (0x3EFF, 4194));
    assert_eq!(written(|it| it.max_amperes = Some(0.4)), (0x26FF, 33554));
    assert_eq!(written(|it| it.rate_hz = 100), (0x3CDF, 4194));
    // It differs from 0x399F, which is what a reset leaves.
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
        (chip.0[2], chip.0[1]) = (bus, shunt);
        let reading = driver.read(&mut chip, STEP_US).unwrap();
        assert_near(reading.bus_volts, volts);
        assert_near(reading.shunt_volts, shunt_volts);
        assert!(!reading.over_range);
    }
}

#[test]
fn a_pack_above_26_volts_is_refused() {
    assert_eq!(settings(|it| it.battery = battery(18.0, 25.2)).check(), Ok(()));
    let refusal = Ina219::new(&settings(|it| it.battery = battery(21.0, 27.0))).err();
    assert_eq!(refusal, Some(SettingsError::PackTooHigh(27.0)));
}

#[test]
fn a_calibration_or_a_current_beyond_the_chip_is_refused() {
    let check = |amperes| settings(|it| it.max_amperes = Some(amperes)).check();
    assert_eq!(check(0.205), Ok(()));
    assert!(matches!(check(0.204), Err(SettingsError::Calibration(_))));
    assert!(matches!(check(3.21), Err(SettingsError::CurrentTooHigh(_))));
    assert!(check(f64::NAN).is_err() && check(f64::INFINITY).is_err());
}

#[test]
fn energy_is_the_integral_of_the_power_and_charging_takes_from_it() {
    let mut desk = Desk::new(5.0, 0.4, |_| ());
    assert_near(desk.run(100).energy_j, 20.0);
    desk.chip.amperes = -0.2;
    let totals = desk.run(50);
    assert_near(totals.amperes, -0.2);
    assert_near(totals.watts, -1.0);
    assert_near(totals.energy_j, 15.0);
    assert_eq!((totals.measured_us, totals.gap_us, totals.charge), (15_000_000, 0, None));
}

#[test]
fn a_reset_is_noticed_and_mended_without_a_false_zero() {
    let mut desk = Desk::new(7.4, 0.5, |_| ());
    desk.run(10);
    let calibration = desk.chip.read(5);
    desk.chip.reset();
    let during = desk.run(1);
    assert_eq!((during.amperes, during.watts, during.resets), (None, None, 1));
    assert_eq!(desk.chip.read(5), calibration);
    let after = desk.run(10);
    assert_near(after.energy_j, 7.4);
    assert_eq!((after.measured_us, after.gap_us, after.resets), (2_000_000, STEP_US, 1));
    desk.assert_finding(Verdict::Warning, "resets so far: 1");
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
        let Desk { chip, mut driver, .. } = Desk::new(7.4, 0.5, |_| ());
        let mut chip = Resetting(chip, transfer);
        assert_eq!(driver.read(&mut chip, STEP_US), Err(Fault::Reset));
        assert_eq!(driver.read(&mut chip, STEP_US + 80_000), Err(Fault::Settling));
        assert_near(driver.read(&mut chip, 2 * STEP_US).unwrap().shunt_volts, 0.05);
    }
}

#[test]
fn an_overflow_keeps_the_voltage_and_flags_the_current() {
    // At 0.6 A the chip sets OVF. At 4 A its converter saturates, and it does not.
    for (max_amperes, amperes, flag) in [(0.5, 0.6, 1), (3.2, 4.0, 0), (3.2, -4.0, 0)] {
        let mut desk = Desk::new(12.0, amperes, |it| it.max_amperes = Some(max_amperes));
        let totals = desk.run(5);
        assert_eq!(desk.chip.read(2).unwrap() & 1, flag);
        assert_near(totals.volts, 12.0);
        assert_eq!((totals.amperes, totals.watts, totals.energy_j), (None, None, 0.0));
        assert_eq!((totals.overflows, totals.measured_us, totals.gap_us), (5, 0, 5 * STEP_US));
        desk.assert_finding(Verdict::Failed, "raise `max_amperes`");
    }
}

#[test]
fn a_lost_sensor_is_a_gap_through_which_the_battery_drains_on() {
    let mut desk = Desk::new(7.1, 1.0, |it| it.battery = battery(6.0, 8.4));
    let before = desk.run(360);
    desk.chip.connected = false;
    let lost = desk.run(360);
    assert_eq!((lost.volts, lost.amperes, lost.watts, lost.charge), (None, None, None, None));
    assert_eq!((lost.energy_j, lost.gap_us), (before.energy_j, 36_000_000));
    desk.chip.connected = true;
    assert_near(desk.run(360).charge, before.charge.unwrap() - 0.02);
}

#[test]
fn readings_that_stop_coming_are_a_gap_that_never_shrinks() {
    let mut desk = Desk::new(5.0, 1.0, |_| ());
    desk.run(10);
    desk.now_us += 10_000_000;
    let stalled = desk.meter.totals(desk.now_us);
    assert_eq!((stalled.volts, stalled.gap_us), (None, 9_500_000));
    let resumed = desk.run(1);
    assert_eq!((resumed.measured_us, resumed.gap_us), (1_500_000, 9_600_000));
}

#[test]
fn the_charge_is_estimated_from_the_voltage_at_rest_and_then_counted() {
    // The shunt takes 0.1 V and the pack's resistance 0.2 V, so it rests at 7.8 V.
    let mut desk = Desk::new(7.5, 1.0, |it| {
        it.battery = battery(6.0, 8.4).map(|mut battery| {
            battery.resistance_ohms = 0.2;
            battery
        })
    });
    assert_near(desk.run(10).charge, 0.75);
    desk.chip.volts = 6.5;
    assert_near(desk.run(9000).charge, 0.5);
    assert_near(desk.run(20_000).charge, 0.0);
    desk.chip.amperes = -1.0;
    assert_near(desk.run(3600).charge, 0.1);
}

#[test]
fn behind_a_power_bank_the_charge_is_the_given_one_or_unknown() {
    let mut guessed = Desk::new(5.0, 1.0, |it| it.battery = battery(3.0, 4.2));
    assert_eq!(guessed.run(20).charge, None);
    guessed.assert_finding(Verdict::Warning, "should have 3.0 to 4.2 V");

    let mut bank = Battery::default();
    (bank.capacity_mah, bank.initial_charge) = (1000.0, Some(0.9));
    let mut given = Desk::new(5.0, 1.0, |it| it.battery = Some(bank));
    assert_near(given.run(3600).charge, 0.8);
    given.assert_finding(Verdict::Passed, "5.00 V, 1.000 A, battery at 80 %");
}

#[test]
fn each_mistake_in_the_wiring_has_its_remedy() {
    let desk = |volts, amperes| Desk::new(volts, amperes, |_| ());
    desk(5.0, -0.5).assert_finding(Verdict::Warning, "swap IN+ and IN-");
    desk(5.0, 0.0).assert_finding(Verdict::Warning, "no current");
    desk(0.0, 0.5).assert_finding(Verdict::Failed, "reads no voltage");
    desk(27.0, 0.5).assert_finding(Verdict::Failed, "26 V");
    let mut absent = desk(5.0, 0.5);
    absent.chip.connected = false;
    absent.assert_finding(Verdict::Failed, "SDA and SCL");
}

proptest! {
    /// A board takes its settings from a serial line.
    #[test]
    fn settings_survive_the_wire_and_damaged_ones_cause_no_panic(place: usize, byte: u8) {
        let sent = settings(|it| (it.battery, it.max_amperes) = (battery(6.0, 8.4), Some(1.0)));
        let mut bytes = sent.encode_to_vec();
        prop_assert_eq!(&Settings::decode(&bytes[..]).unwrap(), &sent);
        let place = place % bytes.len();
        bytes[place] = byte;
        if let Some(damaged) = Settings::decode(&bytes[..]).ok().filter(|it| it.check().is_ok()) {
            let totals = Desk::new(7.4, 0.5, |it| *it = damaged).run(20);
            prop_assert!(totals.energy_j.is_finite());
            prop_assert!(totals.charge.is_none_or(|charge| (0.0..=1.0).contains(&charge)));
        }
    }
}
