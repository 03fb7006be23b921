//! The findings about a power sensor that `meshbed fleet doctor` shows.

use alloc::format;
use alloc::string::String;

use meshbed_proto::{Finding, Power, Verdict};

use crate::gauge::Gauge;
use crate::settings::MAX_VOLTS;
use crate::{Fault, Reading};

/// The converter's maximum offset error (data sheet SBOS448G, 7.5).
const OFFSET_VOLTS: f64 = 200e-6;
const WIRING: &str = "connect the supply's plus to IN+ and IN- to the load, and join the grounds";

fn finding(verdict: Verdict, detail: impl Into<String>, remedy: &str) -> Finding {
    let (detail, remedy) = (detail.into(), remedy.into());
    Finding { check: "power".into(), verdict: verdict.into(), detail, remedy }
}

pub(crate) fn diagnose_fault(fault: Fault) -> Finding {
    let (detail, remedy) = match fault {
        Fault::Silent => (
            "the INA219 does not answer",
            "check its VCC, GND, SDA and SCL wires, and `address` in [ina219]",
        ),
        Fault::Foreign => (
            "the chip at this address is not an INA219",
            "check the chip's marking, and `address` in [ina219]",
        ),
        Fault::Reset | Fault::Settling => (
            "the INA219 has just been configured, and has no reading yet",
            "try again; if this persists, the chip keeps resetting: give its VCC a more stable supply",
        ),
        Fault::Unwired => ("the INA219 answers, but reads no voltage", WIRING),
    };
    finding(Verdict::Failed, detail, remedy)
}

pub(crate) fn diagnose_reading(reading: Reading, totals: &Power, gauge: Option<&Gauge>) -> Finding {
    let Reading { bus_volts: volts, shunt_volts, .. } = reading;
    let range = "raise `max_amperes` in [ina219], or fit a smaller shunt";
    if volts > MAX_VOLTS {
        let detail = format!("{volts:.2} V is more than an INA219's maximum of 26 V");
        return finding(Verdict::Failed, detail, "disconnect it, and use a pack of fewer cells");
    }
    let Some(amperes) = totals.amperes else {
        let detail = format!("{volts:.2} V, and the current is out of range");
        return finding(Verdict::Failed, detail, range);
    };
    let mut detail = format!("{volts:.2} V, {amperes:.3} A");
    detail.extend(totals.charge.map(|charge| format!(", battery at {:.0} %", charge * 100.0)));

    let expected = gauge.and_then(|gauge| gauge.expected_volts(volts + shunt_volts));
    let (concern, remedy) = if let Some((empty, full)) = expected {
        (
            format!("the battery should have {empty:.1} to {full:.1} V"),
            "check `cells` and `chemistry`; behind a regulator, give `initial_charge` instead",
        )
    } else if shunt_volts.abs() <= OFFSET_VOLTS {
        ("almost no current flows through the shunt".into(), WIRING)
    } else if amperes < 0.0 {
        ("the current flows backwards".into(), "unless the battery is charging, swap IN+ and IN-")
    } else if totals.resets > 0 {
        (format!("resets so far: {}", totals.resets), "give the INA219's VCC a more stable supply")
    } else if totals.overflows > 0 {
        (format!("readings out of range so far: {}", totals.overflows), range)
    } else {
        return finding(Verdict::Passed, detail, "");
    };
    finding(Verdict::Warning, format!("{detail}; {concern}"), remedy)
}
