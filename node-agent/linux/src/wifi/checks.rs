//! What the facts of a radio mean for a run. Nothing here touches the system.

use meshbed_proto::{Finding, RadioKind, RadioState};

use super::driver::{Block, RadioFacts};
use super::settings::{Mode, WifiSettings};
use crate::doctor::Check;
use crate::kernel::Hexadecimal;

const SET_COUNTRY: &str = "give [wifi] a `country`, such as \"DE\"; on Raspberry Pi OS, also run `sudo raspi-config nonint do_wifi_country DE` with your own code";
const RESTART: &str = "start the agent with a [wifi] table, or restart it";

/// `settings` are `None` if something other than the agent sets the radio up.
pub(crate) fn all(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Vec<Finding> {
    let mut findings = vec![rfkill(facts), country(facts, settings), mode(facts, settings)];
    findings.extend(settings.map(|settings| channel(facts, settings)));
    findings.extend([holder(facts, settings), cell(facts, settings), power_saving(facts)]);
    let asked_dbm = settings.and_then(|settings| settings.tx_power_dbm);
    findings.extend(asked_dbm.map(|dbm| transmit_power(&facts.state, dbm.into())));
    findings
}

pub(super) fn rfkill(facts: &RadioFacts) -> Finding {
    let (check, interface) = (Check("rfkill"), &facts.interface);
    match facts.block {
        Some(Block { hard: true, .. }) => check.failed(
            format!("{interface} is blocked by hardware"),
            "turn Wi-Fi on at its switch, key or firmware setting: no program can lift this block",
        ),
        Some(Block { soft: true, .. }) if has_no_country(facts) => check.failed(
            format!("{interface} is blocked by software, and no country is set"),
            format!("unblocking alone may not outlast a reboot: {SET_COUNTRY}"),
        ),
        Some(Block { soft: true, .. }) => check.failed(
            format!("{interface} is blocked by software"),
            format!("{RESTART}; or run `sudo rfkill unblock wifi`"),
        ),
        Some(_) => check.passed("not blocked"),
        None => check.passed("it has no switch that can be seen"),
    }
}

fn has_no_country(facts: &RadioFacts) -> bool {
    facts.state.country.as_deref().is_none_or(|code| code == "00")
}

fn country(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let check = Check("country");
    let code = facts.state.country.as_deref().unwrap_or("00");
    match settings.and_then(|settings| settings.country.as_deref()) {
        Some(asked) if asked != code => check.warning(
            format!("the radio follows the rules of {code}, not of {asked}"),
            format!("restart the agent; if it stays so, install wireless-regdb and see that {asked} is a country's code"),
        ),
        None if has_no_country(facts) => check.warning(
            "no country is set, so only channels 1 to 11 can be relied on",
            SET_COUNTRY,
        ),
        _ => check.passed(code),
    }
}

pub(super) fn mode(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let check = Check("mode");
    let driver = facts.state.driver.as_deref().unwrap_or("the driver");
    let other_radio = "use a radio whose driver has it, such as one for ath9k_htc or mt76";
    match (settings.map(|settings| settings.mode), &facts.modes[..]) {
        (Some(asked), [other]) if asked != *other => check.failed(
            format!("{driver} has no {asked} on {}", facts.interface),
            format!(
                "set mode = \"{}\" on every device, or {other_radio}",
                if *other == Mode::Ibss { "ibss" } else { "mesh" }
            ),
        ),
        (Some(asked), []) => {
            check.failed(format!("{driver} has no {asked} on {}", facts.interface), other_radio)
        }
        (None, []) => check.warning(format!("{driver} has neither 802.11s nor IBSS"), other_radio),
        (_, modes) => {
            let modes: Vec<String> = modes.iter().map(Mode::to_string).collect();
            check.passed(format!("{driver} has {}", modes.join(" and ")))
        }
    }
}

pub(super) fn channel(facts: &RadioFacts, settings: &WifiSettings) -> Finding {
    let (check, channel) = (Check("channel"), settings.channel);
    if facts.usable_mhz.contains(&channel.frequency_mhz()) {
        return check.passed(format!("{channel} is allowed"));
    }
    let detail = format!("{} may not start a cell on {channel}", facts.interface);
    if has_no_country(facts) {
        check.failed(
            format!("{detail}, as no country is set"),
            format!("use a channel from 1 to 11, or install wireless-regdb and {SET_COUNTRY}"),
        )
    } else {
        check.failed(
            detail,
            "choose a channel that `iw phy` lists without `disabled`, `no IR` or `radar detection`",
        )
    }
}

fn holder(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let (check, interface) = (Check("holder"), &facts.interface);
    let Some(holder) = facts.holders.first() else {
        return check.passed(format!("no other program is seen to manage {interface}"));
    };
    let (detail, remedy) = (format!("{holder} manages {interface}"), holder.remedy(interface));
    // Without settings, it may be this very program that keeps the radio in its cell.
    if settings.is_some() {
        check.failed(detail, remedy)
    } else {
        check.warning(format!("{detail}, and may scan or remove routes in a run"), remedy)
    }
}

fn cell(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let (check, interface, state) = (Check("cell"), &facts.interface, &facts.state);
    let joined = format!("{interface} is in {}", describe(state));
    let is_managed = state.kind() == RadioKind::OtherWifi;
    let is_client = is_managed && facts.is_up && state.frequency_mhz.is_some();
    if !facts.has_joined() && !is_client {
        return check.failed(format!("{interface} has joined no cell"), RESTART);
    }
    if facts.mesh_forwarding == Some(true) {
        return check.failed(
            format!("{joined}, which forwards frames itself and so hides hops"),
            format!("{RESTART}; or run `sudo iw {interface} set mesh_param mesh_fwding=0`"),
        );
    }
    match settings {
        None if is_managed => {
            check.warning(format!("{joined}, so frames go by way of an access point"), RESTART)
        }
        Some(settings) if !agrees(state, settings) => check.failed(
            format!(
                "{joined}, not in {} `{}` on {}",
                settings.mode, settings.ssid, settings.channel
            ),
            "restart the agent, and see that no other program manages the interface",
        ),
        // Only a comparison of the devices can tell whether the cell is split.
        Some(WifiSettings { bssid: Some(asked), .. })
            if state.bssid.as_deref() != Some(&asked[..]) =>
        {
            check.passed(format!("{joined}; its driver ignores the BSSID {}", Hexadecimal(asked)))
        }
        _ => check.passed(joined),
    }
}

fn agrees(state: &RadioState, settings: &WifiSettings) -> bool {
    state.kind() == settings.mode.kind()
        && state.ssid.as_ref().is_none_or(|ssid| *ssid == settings.ssid)
        && state.frequency_mhz.is_none_or(|mhz| mhz == settings.channel.frequency_mhz())
}

fn describe(state: &RadioState) -> String {
    let kind = match state.kind() {
        RadioKind::Ibss => "the IBSS",
        RadioKind::MeshPoint => "an 802.11s mesh",
        _ => "the network",
    };
    let parts = [
        Some(kind.to_owned()),
        state.ssid.as_ref().map(|ssid| format!("`{}`", ssid.escape_debug())),
        state.bssid.as_ref().map(|bssid| format!("({})", Hexadecimal(bssid))),
        state.frequency_mhz.map(|mhz| format!("at {mhz} MHz")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn power_saving(facts: &RadioFacts) -> Finding {
    let check = Check("powersave");
    match facts.state.power_save {
        Some(true) => check.warning(
            "power saving is on, which can add 100 ms to a packet's delay",
            format!("{RESTART}; or run `sudo iw {} set power_save off`", facts.interface),
        ),
        Some(false) => check.passed("power saving is off"),
        None => check.passed("the driver has no switch for power saving"),
    }
}

/// A driver takes any power, and silently stays within its own and the country's limits.
pub(crate) fn transmit_power(state: &RadioState, asked_dbm: f64) -> Finding {
    let check = Check("txpower");
    match state.tx_power_dbm {
        Some(dbm) if dbm == asked_dbm => check.passed(format!("{dbm} dBm")),
        Some(dbm) => check.warning(
            format!("the radio sends with {dbm} dBm, not {asked_dbm} dBm"),
            "ask for a power that `iw phy` lists as allowed; if this is one, restart the agent",
        ),
        None => check.warning(
            format!("the driver does not tell whether it sends with {asked_dbm} dBm"),
            "compare the signal in `meshbed fleet survey` at two powers",
        ),
    }
}
