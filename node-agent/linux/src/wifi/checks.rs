//! The doctor's checks of a radio. They only evaluate [`RadioFacts`], and never touch the system.

use meshbed_proto::{Finding, RadioKind, RadioState};

use super::driver::{Block, RadioFacts};
use super::settings::{Mode, WifiSettings};
use crate::doctor::Check;
use crate::kernel::MacDisplay;

const SET_COUNTRY: &str = "give [wifi] a `country`, such as \"DE\"; on Raspberry Pi OS, also run `sudo raspi-config nonint do_wifi_country DE` with your own code";
const RESTART: &str = "start the agent with a [wifi] table, or restart it";

/// `settings` are `None` if something other than the agent sets the radio up.
pub(crate) fn all(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Vec<Finding> {
    let mut findings = vec![rfkill(facts), country(facts, settings), mode(facts, settings)];
    findings.extend(settings.map(|settings| channel(facts, settings)));
    findings.extend([manager(facts, settings), cell(facts, settings), power_saving(facts)]);
    let requested_dbm = settings.and_then(|settings| settings.tx_power_dbm);
    findings.extend(requested_dbm.map(|dbm| transmit_power(&facts.state, dbm.into())));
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
            format!("unblocking alone may not survive a reboot: {SET_COUNTRY}"),
        ),
        Some(Block { soft: true, .. }) => check.failed(
            format!("{interface} is blocked by software"),
            format!("{RESTART}; or run `sudo rfkill unblock wifi`"),
        ),
        Some(_) => check.passed("not blocked"),
        None => check.passed("no rfkill switch was found"),
    }
}

fn has_no_country(facts: &RadioFacts) -> bool {
    facts.state.country.as_deref().is_none_or(|code| code == "00")
}

fn country(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let check = Check("country");
    let code = facts.state.country.as_deref().unwrap_or("00");
    match settings.and_then(|settings| settings.country.as_deref()) {
        Some(requested) if requested != code => check.warning(
            format!("the radio follows the rules of {code}, not of {requested}"),
            format!("restart the agent; if that does not help, install wireless-regdb and check that {requested} is a country code"),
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
        (Some(requested), [other]) if requested != *other => check.failed(
            format!("{driver} has no {requested} on {}", facts.interface),
            format!(
                "set mode = \"{}\" on every device, or {other_radio}",
                if *other == Mode::Ibss { "ibss" } else { "mesh" }
            ),
        ),
        (Some(requested), []) => {
            check.failed(format!("{driver} has no {requested} on {}", facts.interface), other_radio)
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

fn manager(facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let (check, interface) = (Check("holder"), &facts.interface);
    let Some(manager) = facts.managers.first() else {
        return check.passed(format!("found no other program that manages {interface}"));
    };
    let (detail, remedy) = (format!("{manager} manages {interface}"), manager.remedy(interface));
    // Without [wifi], that program may be the one that keeps the radio in its cell, so this only warns.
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
            check.warning(format!("{joined}, so frames go through an access point"), RESTART)
        }
        Some(settings) if !matches_settings(state, settings) => check.failed(
            format!(
                "{joined}, not in {} `{}` on {}",
                settings.mode, settings.ssid, settings.channel
            ),
            "restart the agent, and check that no other program manages the interface",
        ),
        // This passes, because only comparing all devices can show whether the cell is split.
        Some(WifiSettings { bssid: Some(requested), .. })
            if state.bssid.as_deref() != Some(&requested[..]) =>
        {
            check
                .passed(format!("{joined}; its driver ignores the BSSID {}", MacDisplay(requested)))
        }
        _ => check.passed(joined),
    }
}

fn matches_settings(state: &RadioState, settings: &WifiSettings) -> bool {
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
        state.bssid.as_ref().map(|bssid| format!("({})", MacDisplay(bssid))),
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

/// Compares the power with the requested one. A driver accepts any value, and silently clamps it to
/// the hardware's and the country's limits.
pub(crate) fn transmit_power(state: &RadioState, requested_dbm: f64) -> Finding {
    let check = Check("txpower");
    match state.tx_power_dbm {
        Some(dbm) if dbm == requested_dbm => check.passed(format!("{dbm} dBm")),
        Some(dbm) => check.warning(
            format!("the radio sends with {dbm} dBm, not {requested_dbm} dBm"),
            "choose a power that `iw phy` lists as allowed; if this power is listed, restart the agent",
        ),
        None => check.warning(
            format!("the driver does not report whether it sends with {requested_dbm} dBm"),
            "compare the signal in `meshbed fleet survey` at two powers",
        ),
    }
}
