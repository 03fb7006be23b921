//! The operations on a radio, as a trait, so that tests can simulate faulty radios.

use std::io;
use std::time::Duration;

use meshbed_proto::RadioState;

use super::managers::WifiManager;
use super::nl80211::Role;
use super::settings::{Mode, WifiSettings};

pub(crate) trait Driver {
    fn facts(&mut self) -> io::Result<RadioFacts>;

    fn change(&mut self, change: Change<'_>) -> io::Result<()>;

    /// Sets a fixed transmit power. After a change of channel, mac80211 remembers the power but passes
    /// it to the hardware only when the value changes. So this first switches to automatic power.
    fn set_fixed_power(&mut self, dbm: u8) -> io::Result<()> {
        let _ = self.change(Change::Power(None));
        self.change(Change::Power(Some(dbm)))
    }

    /// Gives a change time to take effect.
    fn pause(&mut self, time: Duration) {
        std::thread::sleep(time);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change<'a> {
    SoftBlock(bool),
    Country(&'a str),
    /// Taking an interface down also makes it leave its cell.
    Up(bool),
    Role(Role),
    Join(&'a WifiSettings),
    /// The transmit power in dBm. `None` lets the driver choose.
    Power(Option<u8>),
    PowerSave(bool),
}

/// The state and capabilities of a radio and its interface.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RadioFacts {
    pub interface: String,
    pub state: RadioState,
    pub role: Role,
    pub is_up: bool,
    /// `None` if the radio's rfkill switch cannot be found.
    pub block: Option<Block>,
    pub modes: Vec<Mode>,
    /// The frequencies on which the radio may start a cell, under the current regulatory domain.
    pub usable_mhz: Vec<u32>,
    /// Whether 802.11s forwards frames itself. `None` in any other mode.
    pub mesh_forwarding: Option<bool>,
    pub managers: Vec<WifiManager>,
    /// The radio's other interfaces.
    pub siblings: Vec<String>,
}

/// The state of an rfkill switch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Block {
    pub soft: bool,
    pub hard: bool,
}

impl RadioFacts {
    /// Whether the radio is in a cell. An IBSS reports a frequency while it is still scanning, so there
    /// the BSSID decides.
    pub fn has_joined(&self) -> bool {
        self.is_up
            && match self.role {
                Role::MESH_POINT => self.state.frequency_mhz.is_some(),
                _ => self.state.bssid.is_some(),
            }
    }
}

impl Mode {
    pub fn role(self) -> Role {
        match self {
            Self::Ibss => Role::AD_HOC,
            Self::Mesh => Role::MESH_POINT,
        }
    }
}
