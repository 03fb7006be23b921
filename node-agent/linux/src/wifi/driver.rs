//! What can be asked of a radio, apart from how, so that tests can stand in for faulty ones.

use std::io;
use std::time::Duration;

use meshbed_proto::RadioState;

use super::holders::Holder;
use super::nl80211::Role;
use super::settings::{Mode, WifiSettings};

pub(crate) trait Driver {
    fn facts(&mut self) -> io::Result<RadioFacts>;

    fn change(&mut self, change: Change<'_>) -> io::Result<()>;

    /// When a radio tunes anew, mac80211 keeps its power on paper, but tells the hardware of it only
    /// once it changes. So this goes by way of the default.
    fn fix_power(&mut self, dbm: u8) -> io::Result<()> {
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
    /// In dBm. `None` leaves it to the driver.
    Power(Option<u8>),
    PowerSave(bool),
}

/// All that can be found out about a radio and its interface.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RadioFacts {
    pub interface: String,
    pub state: RadioState,
    pub role: Role,
    pub is_up: bool,
    /// `None` if its rfkill switch cannot be seen.
    pub block: Option<Block>,
    pub modes: Vec<Mode>,
    /// Where it may start a cell under the present country's rules.
    pub usable_mhz: Vec<u32>,
    /// Whether 802.11s forwards frames itself. `None` in any other mode.
    pub mesh_forwarding: Option<bool>,
    pub holders: Vec<Holder>,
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
    /// An IBSS has its frequency while it still looks for a cell.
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
