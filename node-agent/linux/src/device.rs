//! What a node is made of: its mesh interface, and its sensors.

use anyhow::{Context, Result, ensure};
use meshbed_proto::{DeviceStatus, RadioKind, RadioState};
use meshbed_sensors::{Gps, PowerSensor};

use crate::Configuration;
use crate::kernel::Interface;
use crate::wifi::{Radio, Setup};

pub(crate) const NOT_WIFI_REMEDY: &str =
    "give --interface one that `iw dev` lists, or take [wifi] out of the configuration";

/// The agent, its runs and its errands share it.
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

    /// It need not after a crash, which leaves the radio in its cell.
    pub fn must_change_mode(&self) -> bool {
        let wanted = self.configuration.wifi.as_ref().map(|settings| settings.mode.kind());
        wanted.is_some() && wanted != self.radio_state().map(|state| state.kind())
    }

    /// Brings the radio up, if the configuration says how.
    pub fn set_up_radio(
        &self,
        interface: &Interface,
        is_alone: bool,
    ) -> Result<Option<Setup<Radio>>> {
        let Some(settings) = &self.configuration.wifi else { return Ok(None) };
        let name = &interface.name;
        let radio = Radio::find(interface)?
            .with_context(|| format!("{name} is not Wi-Fi\n  help: {NOT_WIFI_REMEDY}"))?;
        ensure!(is_alone, "another agent runs on {name}\n  help: stop it first");
        Setup::bring_up(radio, settings).map(Some)
    }

    /// `None` if the interface is wired, or has gone.
    pub fn radio_state(&self) -> Option<RadioState> {
        let radio = Radio::find(&Interface::find(&self.interface).ok()?).ok()?;
        let mut state = radio?.state().ok()?;
        // nl80211 has no way to read a mesh ID back. This is the one that the kernel accepted.
        if state.kind() == RadioKind::MeshPoint && state.frequency_mhz.is_some() {
            state.ssid = self.configuration.wifi.as_ref().map(|settings| settings.ssid.clone());
        }
        Some(state)
    }

    pub fn description(&self) -> meshbed_proto::Device {
        meshbed_proto::Device {
            radio: self.radio_state().map_or(RadioKind::Wired.into(), |state| state.kind),
            power_sensor: self.power.is_some(),
            position_sensor: self.gps.is_some(),
            max_nodes: None,
        }
    }

    /// The backlog is for the agent to fill in.
    pub fn status(&self, radio: Option<RadioState>) -> DeviceStatus {
        DeviceStatus {
            radio,
            power: self.power.as_ref().map(PowerSensor::totals),
            fix: self.gps.as_ref().and_then(Gps::fix),
            ..DeviceStatus::default()
        }
    }
}
