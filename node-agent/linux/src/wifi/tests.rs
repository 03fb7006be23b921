//! Radio setup and the checks, on a simulated radio with the faults that are reported of real ones.

use std::io::{self, ErrorKind};
use std::time::Duration;

use anyhow::{Context, Result};
use meshbed_proto::{Finding, RadioKind, RadioState, Verdict};

use super::driver::{Block, Change, Driver, RadioFacts};
use super::managers::WifiManager;
use super::nl80211::Role;
use super::settings::Mode;
use super::{RunPower, Setup, WifiSettings, checks};

const CHOSEN_BY_FIRMWARE: [u8; 6] = [0x6e, 1, 2, 3, 4, 5];
const LIMIT_DBM: u8 = 20;

/// A Raspberry Pi's own radio, as it is after the first boot.
struct Pi(RadioFacts);

impl Pi {
    fn new() -> Self {
        Self(RadioFacts {
            interface: "wlan0".into(),
            state: RadioState {
                kind: RadioKind::OtherWifi.into(),
                tx_power_dbm: Some(LIMIT_DBM.into()),
                power_save: Some(true),
                country: Some("00".into()),
                driver: Some("brcmfmac".into()),
                ..RadioState::default()
            },
            role: Role::STATION,
            is_up: false,
            block: Some(Block { soft: true, hard: false }),
            modes: vec![Mode::Ibss],
            usable_mhz: vec![2412],
            mesh_forwarding: None,
            managers: Vec::new(),
            siblings: Vec::new(),
        })
    }

    /// The radio's facts while it is set up.
    fn while_up(&mut self, settings: &WifiSettings) -> Result<RadioFacts> {
        std::mem::forget(Setup::bring_up(&mut *self, settings)?);
        Ok(self.0.clone())
    }

    fn setup_error(&mut self, table: &str) -> Result<String> {
        let error = Setup::bring_up(self, &toml::from_str(table)?).err();
        Ok(error.context("the radio came up")?.to_string())
    }
}

impl Driver for &mut Pi {
    fn facts(&mut self) -> io::Result<RadioFacts> {
        Ok(self.0.clone())
    }

    fn change(&mut self, change: Change<'_>) -> io::Result<()> {
        let facts = &mut self.0;
        let state = &mut facts.state;
        match change {
            Change::SoftBlock(soft) => facts.block = Some(Block { soft, hard: false }),
            Change::Country(code) => {
                state.country = Some(code.into());
                facts.usable_mhz.push(5180);
            }
            Change::Up(true) if facts.block != Some(Block::default()) => {
                return Err(io::Error::other("blocked"));
            }
            Change::Up(up) => {
                facts.is_up = up;
                state.ssid = None;
                state.bssid = None;
                state.frequency_mhz = None;
            }
            Change::Role(Role::AD_HOC) if !facts.siblings.is_empty() => {
                return Err(ErrorKind::ResourceBusy.into());
            }
            Change::Role(role) => {
                facts.role = role;
                let is_ad_hoc = role == Role::AD_HOC;
                state.set_kind(if is_ad_hoc { RadioKind::Ibss } else { RadioKind::OtherWifi });
            }
            Change::Join(settings) => {
                state.ssid = Some(settings.ssid.clone());
                state.bssid = Some(CHOSEN_BY_FIRMWARE.into());
                state.frequency_mhz = Some(settings.channel.frequency_mhz());
            }
            Change::Power(dbm) => {
                state.tx_power_dbm = Some(dbm.unwrap_or(LIMIT_DBM).min(LIMIT_DBM).into())
            }
            Change::PowerSave(on) => state.power_save = Some(on),
        }
        Ok(())
    }

    fn pause(&mut self, _: Duration) {}
}

fn finding(check: &str, facts: &RadioFacts, settings: Option<&WifiSettings>) -> Finding {
    let mut findings = checks::all(facts, settings).into_iter();
    findings.find(|finding| finding.check == check).expect(check)
}

#[test]
fn a_radio_that_ignores_the_bssid_passes_with_the_one_that_it_chose() -> Result<()> {
    let settings = toml::from_str("country = 'de'\nchannel = 36\nbssid = '02:ca:fe:00:00:01'")?;
    let mut facts = Pi::new().while_up(&settings)?;
    for finding in checks::all(&facts, Some(&settings)) {
        assert_eq!(finding.verdict(), Verdict::Passed, "{finding:?}");
    }
    let cell = finding("cell", &facts, Some(&settings)).detail;
    assert!(cell.contains("(6e:01:02:03:04:05) at 5180 MHz; its driver ignores"), "{cell}");

    facts.state.frequency_mhz = Some(2412);
    let cell = finding("cell", &facts, Some(&settings));
    assert_eq!(cell.verdict(), Verdict::Failed, "{cell:?}");
    assert!(cell.detail.contains("channel 36"), "{cell:?}");
    Ok(())
}

#[test]
fn a_busy_radio_names_the_likely_program_and_is_left_as_it_was() -> Result<()> {
    for (managers, hint) in [
        (
            vec![WifiManager::NetworkManager, WifiManager::WpaSupplicant],
            "nmcli device set wlan0 managed no",
        ),
        (vec![WifiManager::WpaSupplicant], "wpa_cli -i wlan0 terminate"),
        (vec![], "also has a P2P device, most often for wpa_supplicant"),
    ] {
        let siblings = vec!["a P2P device".into()];
        let found = RadioFacts {
            managers,
            siblings,
            is_up: true,
            block: Some(Block::default()),
            ..Pi::new().0
        };
        let mut pi = Pi(found.clone());
        let setup_error = pi.setup_error("")?;
        assert!(setup_error.contains("busy"), "{setup_error}");
        assert!(setup_error.contains(hint), "{setup_error}");
        assert_eq!(pi.0, found);
    }
    Ok(())
}

#[test]
fn a_soft_block_a_hard_block_and_an_unset_country_get_different_remedies() {
    let examine = |soft, hard, country: &str| {
        let mut facts = RadioFacts { block: Some(Block { soft, hard }), ..Pi::new().0 };
        facts.state.country = Some(country.into());
        let (rfkill, country) = (finding("rfkill", &facts, None), finding("country", &facts, None));
        ([rfkill.verdict(), country.verdict()], rfkill.remedy + &country.remedy)
    };
    for ((verdicts, remedy), expected, hint) in [
        (examine(true, false, "DE"), [Verdict::Failed, Verdict::Passed], "rfkill unblock"),
        (examine(true, true, "DE"), [Verdict::Failed, Verdict::Passed], "no program can lift"),
        (examine(true, false, "00"), [Verdict::Failed, Verdict::Warning], "survive a reboot"),
        (examine(false, false, "00"), [Verdict::Passed, Verdict::Warning], "do_wifi_country"),
    ] {
        assert_eq!(verdicts, expected, "{remedy}");
        assert!(remedy.contains(hint), "{remedy}");
    }
}

#[test]
fn a_setting_that_the_radio_cannot_use_is_rejected_with_the_reason() -> Result<()> {
    let mut pi = Pi::new();
    assert!(pi.setup_error("mode = 'mesh'")?.contains("brcmfmac has no 802.11s on wlan0"));
    assert!(pi.setup_error("channel = 36")?.contains("(5180 MHz), as no country is set"));
    assert_eq!(pi.0, Pi::new().0);
    pi.0.block = Some(Block { soft: false, hard: true });
    assert!(pi.setup_error("")?.contains("blocked by hardware"));
    Ok(())
}

#[test]
fn power_saving_goes_off_at_every_bring_up() -> Result<()> {
    let (mut pi, settings) = (Pi::new(), toml::from_str("")?);
    for _ in 0..2 {
        pi.0.state.power_save = Some(true);
        assert_eq!(finding("powersave", &pi.0, None).verdict(), Verdict::Warning);
        assert_eq!(pi.while_up(&settings)?.state.power_save, Some(false));
    }
    Ok(())
}

#[test]
fn a_clamped_power_is_a_warning_and_all_is_restored_at_the_end() -> Result<()> {
    let settings = toml::from_str("tx_power_dbm = 30")?;
    let power = finding("txpower", &Pi::new().while_up(&settings)?, Some(&settings));
    assert_eq!(power.verdict(), Verdict::Warning);
    assert_eq!(power.detail, "the radio sends with 20 dBm, not 30 dBm");

    let mut pi = Pi::new();
    drop(Setup::bring_up(&mut pi, &toml::from_str("tx_power_dbm = 3")?)?);
    assert_eq!(pi.0, Pi::new().0);
    Ok(())
}

#[test]
fn the_previous_power_is_restored_after_a_run() -> Result<()> {
    for (table, usual_dbm) in [(Some("tx_power_dbm = 12"), 12.0), (None, 20.0), (None, 9.0)] {
        let settings: Option<WifiSettings> = table.map(toml::from_str).transpose()?;
        let mut pi = Pi::new();
        pi.0.state.tx_power_dbm = Some(usual_dbm);
        drop(RunPower::set(&mut pi, 3.0, settings.as_ref())?);
        assert_eq!(pi.0.state.tx_power_dbm, Some(usual_dbm));
    }
    assert!(RunPower::set(&mut Pi::new(), -3.0, None).is_err());
    Ok(())
}

#[test]
fn a_mesh_that_forwards_by_itself_fails() {
    let mut facts = RadioFacts { role: Role::MESH_POINT, is_up: true, ..Pi::new().0 };
    facts.state.set_kind(RadioKind::MeshPoint);
    facts.state.frequency_mhz = Some(2412);
    for (forwarding, verdict) in [(true, Verdict::Failed), (false, Verdict::Passed)] {
        facts.mesh_forwarding = Some(forwarding);
        assert_eq!(finding("cell", &facts, None).verdict(), verdict);
    }
}
