//! A board's self-checks, whose findings `meshbed fleet doctor` shows.

use alloc::format;
use alloc::string::String;

use meshbed_proto::{Finding, RadioKind, RadioState, Verdict};

use crate::{ResetCause, Tuning, limits};

const REFLASH: &str = "flash the board again with this version's firmware";

fn finding(check: &str, verdict: Verdict, detail: String, remedy: &str) -> Finding {
    Finding { check: check.into(), verdict: verdict.into(), detail, remedy: remedy.into() }
}

pub(crate) fn radio_state(tuning: Option<Tuning>) -> RadioState {
    RadioState {
        kind: RadioKind::EspNow.into(),
        frequency_mhz: tuning.map(|tuning| 2407 + 5 * u32::from(tuning.channel)),
        tx_power_dbm: tuning.map(|tuning| tuning.tx_power_dbm),
        ..RadioState::default()
    }
}

pub(crate) fn check_radio(wanted: Tuning, actual: &Result<Tuning, String>) -> Finding {
    let (verdict, detail, remedy) = match actual {
        Ok(actual) if actual.channel == wanted.channel => {
            let Tuning { channel, tx_power_dbm } = actual;
            (Verdict::Passed, format!("ESP-NOW on channel {channel} at {tx_power_dbm} dBm"), "")
        }
        Ok(actual) => (
            Verdict::Failed,
            format!("the radio is on channel {} instead of {}", actual.channel, wanted.channel),
            "choose another `channel` for all boards",
        ),
        Err(error) => (Verdict::Failed, format!("the radio cannot be set: {error}"), REFLASH),
    };
    finding("radio", verdict, detail, remedy)
}

pub(crate) fn check_memory(heap_bytes: u32) -> Finding {
    let nodes = limits::max_nodes(heap_bytes);
    let detail = format!("{} KiB of heap, enough for {nodes} nodes", heap_bytes / 1024);
    match nodes {
        0 | 1 => finding("memory", Verdict::Failed, detail, REFLASH),
        _ => finding("memory", Verdict::Passed, detail, ""),
    }
}

pub(crate) fn check_reset_cause(cause: &ResetCause) -> Finding {
    let remedy = match cause {
        ResetCause::PowerOn | ResetCause::Host => "",
        ResetCause::Brownout => "use a powered hub or a shorter cable, or a lower `tx_power_dbm`",
        _ => "report this with the experiment that was running; the reset button clears it",
    };
    let verdict = if remedy.is_empty() { Verdict::Passed } else { Verdict::Warning };
    finding("reset", verdict, format!("the board last started because {cause}"), remedy)
}

pub(crate) fn invalid_sensor_settings(error: &str) -> Finding {
    finding("power", Verdict::Failed, format!("the board rejects [ina219]: {error}"), REFLASH)
}
