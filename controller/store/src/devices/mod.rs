//! What is stored about the devices in a run.
//!
//! - this file: their radios, and a steady drift of their clocks.
//! - `clocks`: their clocks as measured throughout a run.
//! - `recovery`: a run's start time, which lets a restarted controller resume the run.

mod clocks;
mod recovery;

use meshbed_proto::{RadioKind, RadioState};
use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub(crate) use self::clocks::ClockHistory;
pub use self::clocks::ClockSpan;
pub use self::recovery::{Orphan, StartTime};
use crate::{Result, RunId, Store};

/// A radio's actual settings, as its driver reports them. Settings that it does not report are null.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Radio {
    /// The link technology.
    pub kind: Medium,
    /// The SSID, or the mesh ID.
    pub ssid: Option<String>,
    /// The BSSID of the cell.
    pub bssid: Option<String>,
    /// The channel's centre frequency.
    pub frequency_mhz: Option<u32>,
    /// The transmit power.
    pub tx_power_dbm: Option<f64>,
    /// Whether power saving is on.
    pub power_save: Option<bool>,
    /// The regulatory domain: two letters, or `00` if none is set.
    pub country: Option<String>,
    /// The driver's name.
    pub driver: Option<String>,
}

/// A link technology. Two devices can hear each other only if they use the same one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Medium {
    /// A cable or a veth.
    Wired,
    /// Ad hoc Wi-Fi.
    Ibss,
    /// 802.11s.
    Mesh,
    /// ESP-NOW.
    EspNow,
    /// Wi-Fi in any other mode.
    OtherWifi,
}

impl From<RadioKind> for Medium {
    fn from(kind: RadioKind) -> Self {
        match kind {
            RadioKind::Wired => Self::Wired,
            RadioKind::Ibss => Self::Ibss,
            RadioKind::MeshPoint => Self::Mesh,
            RadioKind::EspNow => Self::EspNow,
            RadioKind::OtherWifi => Self::OtherWifi,
        }
    }
}

impl std::fmt::Display for Medium {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl From<&RadioState> for Radio {
    fn from(state: &RadioState) -> Self {
        let in_hexadecimal = |bytes: &Vec<u8>| {
            bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(":")
        };
        Self {
            kind: state.kind().into(),
            ssid: state.ssid.clone(),
            bssid: state.bssid.as_ref().map(in_hexadecimal),
            frequency_mhz: state.frequency_mhz,
            tx_power_dbm: state.tx_power_dbm,
            power_save: state.power_save,
            country: state.country.clone(),
            driver: state.driver.clone(),
        }
    }
}

impl Store {
    /// Records each node's radio settings for a run. `radios` is in node order.
    pub fn set_radios(&mut self, run: RunId, radios: &[Option<RadioState>]) -> Result<()> {
        self.write(|connection| {
            for (node, state) in radios.iter().enumerate() {
                let radio = state.as_ref().map(|state| serde_json::to_string(&Radio::from(state)));
                connection
                    .prepare_cached("UPDATE nodes SET radio = ?3 WHERE run = ?1 AND node = ?2")?
                    .execute((run, node, radio.transpose()?))?;
            }
            Ok(())
        })
    }

    /// Records the bound on a node's clock error and, if it was measured, the clock's drift in parts
    /// per million. The delays of the node's packets are corrected for the drift, unless
    /// [`Self::set_clock_spans`] has stored spans that correct them.
    pub fn set_clock(
        &mut self,
        run: RunId,
        node: u32,
        error_us: u64,
        drift_ppm: Option<f64>,
    ) -> Result<()> {
        self.write(|connection| {
            connection.execute(
                "UPDATE nodes SET clock_error_us = ?3, clock_drift_ppm = ?4 WHERE run = ?1 AND node = ?2",
                (run, node, i64::try_from(error_us).unwrap_or(i64::MAX), drift_ppm),
            )?;
            if drift_ppm.is_some_and(|ppm| ppm != 0.0) {
                correct_delays(connection, run, node)?;
            }
            connection.execute("UPDATE runs SET summary = NULL WHERE run = ?", [run])?;
            Ok(())
        })
    }
}

/// The correction depends on each packet's scheduled time, so it also covers records that arrive later.
fn correct_delays(connection: &Connection, run: RunId, node: u32) -> Result<()> {
    connection.execute(
        "UPDATE planned_packets
         SET drift_us = round(due_us * (coalesce(sink.clock_drift_ppm, 0) - coalesce(origin.clock_drift_ppm, 0)) / 1e6)
         FROM flows JOIN nodes AS origin ON origin.run = flows.run AND origin.node = source
                    JOIN nodes AS sink ON sink.run = flows.run AND sink.node = destination
         WHERE flows.run = ?1 AND ?2 IN (source, destination)
           AND planned_packets.run = ?1 AND planned_packets.flow = flows.flow",
        (run, node),
    )?;
    Ok(())
}
