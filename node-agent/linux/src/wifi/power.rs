//! A transmit power for one run.

use anyhow::{Context, Result};

use super::driver::{Change, Driver};
use super::settings::{WifiSettings, whole_dbm};

/// Dropping it restores the radio's previous power.
pub(crate) struct RunPower<D: Driver> {
    driver: D,
    configured_dbm: Option<u8>,
    previous_dbm: Option<f64>,
}

impl<D: Driver> RunPower<D> {
    pub fn set(mut driver: D, dbm: f64, settings: Option<&WifiSettings>) -> Result<Self> {
        let dbm = whole_dbm(dbm).map_err(anyhow::Error::msg)?;
        let previous_dbm = driver.facts()?.state.tx_power_dbm;
        let configured_dbm = settings.and_then(|settings| settings.tx_power_dbm);
        let mut power = Self { driver, configured_dbm, previous_dbm };
        power
            .driver
            .set_fixed_power(dbm)
            .with_context(|| format!("the radio cannot be set to {dbm} dBm"))?;
        Ok(power)
    }

    fn restore(&mut self) -> std::io::Result<()> {
        self.driver.change(Change::Power(self.configured_dbm))?;
        // A driver does not report whether its power was fixed or automatic. If automatic power gives
        // another value than before the run, it was fixed, and is fixed again.
        if self.configured_dbm.is_none()
            && self.driver.facts()?.state.tx_power_dbm != self.previous_dbm
            && let Some(Ok(dbm)) = self.previous_dbm.map(whole_dbm)
        {
            self.driver.change(Change::Power(Some(dbm)))?;
        }
        Ok(())
    }
}

impl<D: Driver> Drop for RunPower<D> {
    fn drop(&mut self) {
        if let Err(error) = self.restore() {
            tracing::warn!("cannot restore the radio's power: {error}");
        }
    }
}
