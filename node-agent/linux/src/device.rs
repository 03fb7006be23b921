//! The hardware of a node: its mesh interface and its sensors.

use anyhow::{Context, Result, ensure};
use meshbed_proto::{DeviceStatus, RadioKind, RadioState};
use meshbed_sensors::{Gps, PowerSensor};

use crate::Configuration;
use crate::kernel::Interface;
use crate::wifi::{Radio, Setup};

pub(crate) const NOT_WIFI_REMEDY: &str =
    "give --interface one that `iw dev` lists, or take [wifi] out of the configuration";

/// Shared by the agent's event loop, its runs and its background tasks.
pub(crate) struct Device {
    /// The name of the mesh interface.
    pub interface: String,
    pub configuration: Configuration,
    pub power: Option<PowerSensor>,
    pub gps: Option<Gps>,
}

impl Device {
    /// Starts the sensors. The interface is not touched.
    pub fn new(interface: &str, configuration: Configuration) -> Self {
        Self {
            interface: interface.to_owned(),
            power: configuration.ina219.as_ref().map(PowerSensor::start),
            gps: configuration.gps.as_ref().map(Gps::start),
            configuration,
        }
    }

    /// Whether the radio is in another mode than the configured one. After a crash of the agent it is
    /// not, because the radio stays in its cell.
    pub fn must_change_mode(&self) -> bool {
        let wanted = self.configuration.wifi.as_ref().map(|settings| settings.mode.kind());
        wanted.is_some() && wanted != self.radio_state().map(|state| state.kind())
    }

    /// Brings the radio up, if the configuration has a `[wifi]` table.
    pub fn set_up_radio(
        &self,
        interface: &Interface,
        has_lock: bool,
    ) -> Result<Option<Setup<Radio>>> {
        let Some(settings) = &self.configuration.wifi else { return Ok(None) };
        let name = &interface.name;
        let radio = Radio::find(interface)?
            .with_context(|| format!("{name} is not Wi-Fi\n  help: {NOT_WIFI_REMEDY}"))?;
        ensure!(has_lock, "another agent runs on {name}\n  help: stop it first");
        Setup::bring_up(radio, settings).map(Some)
    }

    /// `None` if the interface is wired or has disappeared. This asks the driver, and so may block.
    pub fn radio_state(&self) -> Option<RadioState> {
        let radio = Radio::find(&Interface::find(&self.interface).ok()?).ok()?;
        let mut state = radio?.state().ok()?;
        // nl80211 cannot read a mesh ID back, so this reports the configured one, which the kernel accepted.
        if state.kind() == RadioKind::MeshPoint && state.frequency_mhz.is_some() {
            state.ssid = self.configuration.wifi.as_ref().map(|settings| settings.ssid.clone());
        }
        Some(state)
    }

    /// The message of a sensor's thread that has panicked, and so delivers no more readings.
    pub fn sensor_panic(&self) -> Option<String> {
        let power = self.power.as_ref().and_then(PowerSensor::panic_message);
        power.or_else(|| self.gps.as_ref()?.panic_message())
    }

    pub fn description(&self) -> meshbed_proto::Device {
        meshbed_proto::Device {
            radio: self.radio_state().map_or(RadioKind::Wired.into(), |state| state.kind),
            power_sensor: self.power.is_some(),
            position_sensor: self.gps.is_some(),
            max_nodes: None,
        }
    }

    /// The device's status, without `backlog_records`, which the event loop fills in.
    pub fn status(&self, radio: Option<RadioState>) -> DeviceStatus {
        DeviceStatus {
            radio,
            power: self.power.as_ref().map(PowerSensor::totals),
            fix: self.gps.as_ref().and_then(Gps::fix),
            ..DeviceStatus::default()
        }
    }
}
