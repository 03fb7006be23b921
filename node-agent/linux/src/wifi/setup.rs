//! Bringing a radio into its cell, and back to how it was found.

use std::io::{self, ErrorKind};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use meshbed_proto::{Finding, Verdict};

use super::checks;
use super::driver::{Change, Driver, RadioFacts};
use super::nl80211::Role;
use super::settings::WifiSettings;

const GLANCE: Duration = Duration::from_millis(250);
/// The kernel takes up a country's rules in the background.
const COUNTRY_PATIENCE: Duration = Duration::from_secs(3);
/// Without a fixed BSSID, mac80211 looks for a cell for 7 s before it makes one.
const JOIN_PATIENCE: Duration = Duration::from_secs(15);

/// A radio that is set up. Dropping it restores all but the country, which is the whole system's.
pub(crate) struct Setup<D: Driver> {
    driver: D,
    found: RadioFacts,
}

impl<D: Driver> Setup<D> {
    /// It fails only if the radio refuses. What the radio then really does is for the checks.
    pub fn bring_up(mut driver: D, settings: &WifiSettings) -> Result<Self> {
        let found = driver.facts().context("cannot read the radio's state")?;
        require(checks::mode(&found, Some(settings)))?;
        if found.block.is_some_and(|block| block.hard) {
            require(checks::rfkill(&found))?;
        }
        let mut setup = Self { driver, found };
        setup.permit(settings)?;
        setup.join(settings)?;
        for finding in checks::all(&setup.driver.facts()?, Some(settings)) {
            if finding.verdict() != Verdict::Passed {
                tracing::warn!("{}: {}", finding.detail, finding.remedy);
            }
        }
        Ok(setup)
    }

    /// Gets the radio leave to send on its channel.
    fn permit(&mut self, settings: &WifiSettings) -> Result<()> {
        if let Some(country) = &settings.country {
            self.change("set the country of", Change::Country(country))?;
        }
        if self.found.block.is_some_and(|block| block.soft) {
            self.change("lift the rfkill block of", Change::SoftBlock(false))?;
        }
        let permitted = self.wait_until(COUNTRY_PATIENCE, |facts| {
            (settings.country.is_none() || facts.state.country == settings.country)
                && facts.usable_mhz.contains(&settings.channel.frequency_mhz())
        })?;
        require(checks::channel(&permitted, settings))
    }

    fn join(&mut self, settings: &WifiSettings) -> Result<()> {
        self.change("take down", Change::Up(false))?;
        // mac80211 lets only a station switch power saving. Some drivers have no such switch.
        let _ = self.driver.change(Change::Role(Role::STATION));
        let _ = self.driver.change(Change::PowerSave(false));
        self.change("change the mode of", Change::Role(settings.mode.role()))?;
        self.change("bring up", Change::Up(true))?;
        self.change("join the cell with", Change::Join(settings))?;
        let _ = self.driver.change(Change::PowerSave(false));
        self.wait_until(JOIN_PATIENCE, RadioFacts::has_joined)?;
        let Some(dbm) = settings.tx_power_dbm else {
            // This clears the power of a run whose agent was killed.
            let _ = self.driver.change(Change::Power(None));
            return Ok(());
        };
        self.driver.fix_power(dbm).map_err(|error| self.refusal("set the power of", &error))
    }

    fn change(&mut self, deed: &str, change: Change<'_>) -> Result<()> {
        self.driver.change(change).map_err(|error| self.refusal(deed, &error))
    }

    fn refusal(&self, deed: &str, error: &io::Error) -> anyhow::Error {
        let remedy = remedy(error, &self.found);
        anyhow!("cannot {deed} {}: {error}\n  help: {remedy}", self.found.interface)
    }

    /// The last facts, whether or not they came to be `wanted`.
    fn wait_until(
        &mut self,
        patience: Duration,
        wanted: impl Fn(&RadioFacts) -> bool,
    ) -> io::Result<RadioFacts> {
        for _ in 0..patience.div_duration_f32(GLANCE) as u32 {
            let facts = self.driver.facts()?;
            if wanted(&facts) {
                return Ok(facts);
            }
            self.driver.pause(GLANCE);
        }
        self.driver.facts()
    }
}

impl<D: Driver> Drop for Setup<D> {
    fn drop(&mut self) {
        let Self { driver, found } = self;
        let _ = driver.change(Change::Power(None));
        let mut failures = Vec::new();
        failures.extend(driver.change(Change::Up(false)).err());
        failures.extend(driver.change(Change::Role(found.role)).err());
        let _ = found.state.power_save.map(|on| driver.change(Change::PowerSave(on)));
        if found.is_up {
            failures.extend(driver.change(Change::Up(true)).err());
        }
        if found.block.is_some_and(|block| block.soft) {
            failures.extend(driver.change(Change::SoftBlock(true)).err());
        }
        if let Some(error) = failures.first() {
            tracing::warn!("cannot put {} back as it was: {error}", found.interface);
        }
    }
}

fn require(finding: Finding) -> Result<()> {
    if finding.verdict() == Verdict::Failed {
        bail!("{}\n  help: {}", finding.detail, finding.remedy);
    }
    Ok(())
}

fn remedy(error: &io::Error, found: &RadioFacts) -> String {
    let interface = &found.interface;
    match (error.kind(), found.holders.first(), &found.siblings[..]) {
        (ErrorKind::PermissionDenied, ..) => {
            "run the agent as root, or with CAP_NET_ADMIN and leave to write /dev/rfkill".to_owned()
        }
        (_, Some(holder), _) => format!("{holder} holds it: {}", holder.remedy(interface)),
        (ErrorKind::ResourceBusy, None, []) => format!(
            "another program is using the radio, most often wpa_supplicant, NetworkManager or iwd: stop it, and see that {interface} is in no bridge"
        ),
        (ErrorKind::ResourceBusy, None, siblings) => format!(
            "the same radio also has {}, most often for wpa_supplicant or NetworkManager: stop the program that uses that",
            siblings.join(" and ")
        ),
        _ => format!("see `meshbed-agent doctor --interface {interface}`, and `dmesg`"),
    }
}
