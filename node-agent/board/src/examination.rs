//! What `doctor` says of a board.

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

pub(crate) fn of_radio(wanted: Tuning, got: &Result<Tuning, String>) -> Finding {
    let (verdict, detail, remedy) = match got {
        Ok(got) if got.channel == wanted.channel => {
            let Tuning { channel, tx_power_dbm } = got;
            (Verdict::Passed, format!("ESP-NOW on channel {channel} at {tx_power_dbm} dBm"), "")
        }
        Ok(got) => (
            Verdict::Failed,
            format!("it is on channel {}, and not on {}", got.channel, wanted.channel),
            "choose another `channel` for all boards",
        ),
        Err(error) => (Verdict::Failed, format!("it cannot be set: {error}"), REFLASH),
    };
    finding("radio", verdict, detail, remedy)
}

pub(crate) fn of_memory(heap_bytes: u32) -> Finding {
    let nodes = limits::max_nodes(heap_bytes);
    let detail = format!("{} KiB of heap, enough for {nodes} nodes", heap_bytes / 1024);
    match nodes {
        0 | 1 => finding("memory", Verdict::Failed, detail, REFLASH),
        _ => finding("memory", Verdict::Passed, detail, ""),
    }
}

pub(crate) fn of_reset(cause: &ResetCause) -> Finding {
    let remedy = match cause {
        ResetCause::PowerOn | ResetCause::Host => "",
        ResetCause::Brownout => "use a powered hub or a shorter cable, or a lower `tx_power_dbm`",
        _ => "report this with the experiment that was running; the reset button clears it",
    };
    let verdict = if remedy.is_empty() { Verdict::Passed } else { Verdict::Warning };
    finding("reset", verdict, format!("the board last started because {cause}"), remedy)
}

pub(crate) fn of_refused_sensor(error: &str) -> Finding {
    finding("power", Verdict::Failed, format!("the board refuses [ina219]: {error}"), REFLASH)
}
