//! Joins a radio to its cell, and restores its previous state afterwards.

use std::io::{self, ErrorKind};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use meshbed_proto::{Finding, Verdict};

use super::checks;
use super::driver::{Change, Driver, RadioFacts};
use super::nl80211::Role;
use super::settings::WifiSettings;

const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// The kernel applies a country's rules asynchronously.
const COUNTRY_TIMEOUT: Duration = Duration::from_secs(3);
/// Without a fixed BSSID, mac80211 scans for a cell for 7 s before it creates one.
const JOIN_TIMEOUT: Duration = Duration::from_secs(15);

/// A radio that is set up. Dropping it restores everything but the country, which is system-wide.
pub(crate) struct Setup<D: Driver> {
    driver: D,
    original: RadioFacts,
}

impl<D: Driver> Setup<D> {
    /// Fails only if the radio rejects a step. A radio that ignores a setting causes a warning.
    pub fn bring_up(mut driver: D, settings: &WifiSettings) -> Result<Self> {
        let original = driver.facts().context("cannot read the radio's state")?;
        require(checks::mode(&original, Some(settings)))?;
        if original.block.is_some_and(|block| block.hard) {
            require(checks::rfkill(&original))?;
        }
        let mut setup = Self { driver, original };
        setup.allow_transmission(settings)?;
        setup.join(settings)?;
        for finding in checks::all(&setup.driver.facts()?, Some(settings)) {
            if finding.verdict() != Verdict::Passed {
                tracing::warn!("{}: {}", finding.detail, finding.remedy);
            }
        }
        Ok(setup)
    }

    /// Sets the country and lifts the rfkill block, so that the radio may transmit on its channel.
    fn allow_transmission(&mut self, settings: &WifiSettings) -> Result<()> {
        if let Some(country) = &settings.country {
            self.change("set the country of", Change::Country(country))?;
        }
        if self.original.block.is_some_and(|block| block.soft) {
            self.change("lift the rfkill block of", Change::SoftBlock(false))?;
        }
        let permitted = self.wait_until(COUNTRY_TIMEOUT, |facts| {
            (settings.country.is_none() || facts.state.country == settings.country)
                && facts.usable_mhz.contains(&settings.channel.frequency_mhz())
        })?;
        require(checks::channel(&permitted, settings))
    }

    fn join(&mut self, settings: &WifiSettings) -> Result<()> {
        self.change("take down", Change::Up(false))?;
        // mac80211 can switch power saving only in station mode. Errors are ignored, because some drivers
        // have no such switch.
        let _ = self.driver.change(Change::Role(Role::STATION));
        let _ = self.driver.change(Change::PowerSave(false));
        self.change("change the mode of", Change::Role(settings.mode.role()))?;
        self.change("bring up", Change::Up(true))?;
        self.change("join the cell with", Change::Join(settings))?;
        let _ = self.driver.change(Change::PowerSave(false));
        self.wait_until(JOIN_TIMEOUT, RadioFacts::has_joined)?;
        let Some(dbm) = settings.tx_power_dbm else {
            // This clears any power that a killed agent had set for its run.
            let _ = self.driver.change(Change::Power(None));
            return Ok(());
        };
        self.driver
            .set_fixed_power(dbm)
            .map_err(|error| self.setup_error("set the power of", &error))
    }

    fn change(&mut self, action: &str, change: Change<'_>) -> Result<()> {
        self.driver.change(change).map_err(|error| self.setup_error(action, &error))
    }

    fn setup_error(&self, action: &str, error: &io::Error) -> anyhow::Error {
        let remedy = remedy(error, &self.original);
        anyhow!("cannot {action} {}: {error}\n  help: {remedy}", self.original.interface)
    }

    /// Polls until the facts are as `wanted` or the timeout expires, and returns the last facts either way.
    fn wait_until(
        &mut self,
        timeout: Duration,
        wanted: impl Fn(&RadioFacts) -> bool,
    ) -> io::Result<RadioFacts> {
        for _ in 0..timeout.div_duration_f32(POLL_INTERVAL) as u32 {
            let facts = self.driver.facts()?;
            if wanted(&facts) {
                return Ok(facts);
            }
            self.driver.pause(POLL_INTERVAL);
        }
        self.driver.facts()
    }
}

impl<D: Driver> Drop for Setup<D> {
    fn drop(&mut self) {
        let Self { driver, original } = self;
        let _ = driver.change(Change::Power(None));
        let mut failures = Vec::new();
        failures.extend(driver.change(Change::Up(false)).err());
        failures.extend(driver.change(Change::Role(original.role)).err());
        let _ = original.state.power_save.map(|on| driver.change(Change::PowerSave(on)));
        if original.is_up {
            failures.extend(driver.change(Change::Up(true)).err());
        }
        if original.block.is_some_and(|block| block.soft) {
            failures.extend(driver.change(Change::SoftBlock(true)).err());
        }
        if let Some(error) = failures.first() {
            tracing::warn!("cannot restore the previous state of {}: {error}", original.interface);
        }
    }
}

fn require(finding: Finding) -> Result<()> {
    if finding.verdict() == Verdict::Failed {
        bail!("{}\n  help: {}", finding.detail, finding.remedy);
    }
    Ok(())
}

fn remedy(error: &io::Error, original: &RadioFacts) -> String {
    let interface = &original.interface;
    match (error.kind(), original.managers.first(), &original.siblings[..]) {
        (ErrorKind::PermissionDenied, ..) => {
            "run the agent as root, or with CAP_NET_ADMIN and permission to write /dev/rfkill"
                .to_owned()
        }
        (_, Some(manager), _) => format!("{manager} holds it: {}", manager.remedy(interface)),
        (ErrorKind::ResourceBusy, None, []) => format!(
            "another program is using the radio, most often wpa_supplicant, NetworkManager or iwd: stop it, and check that {interface} is not part of a bridge"
        ),
        (ErrorKind::ResourceBusy, None, siblings) => format!(
            "the same radio also has {}, most often for wpa_supplicant or NetworkManager: stop the program that uses that interface",
            siblings.join(" and ")
        ),
        _ => format!("see `meshbed-agent doctor --interface {interface}`, and `dmesg`"),
    }
}
