//! A real radio, through nl80211.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use anyhow::{Context, Result};
use meshbed_proto::{RadioKind, RadioState};
use netlink_socket2::NetlinkSocket;

use super::driver::{Change, Driver, RadioFacts};
use super::nl80211::{self, Attributes, Role, attribute, command};
use super::settings::{Mode, WifiSettings, is_country};
use super::stations::{self, Station};
use super::{managers, rfkill};
use crate::kernel::Interface;

/// The kernel's maximum. Its default of 32 would leave out links in a dense mesh.
const MAX_PEER_LINKS: u16 = 255;

pub(crate) struct Radio {
    netlink: NetlinkSocket,
    interface: Interface,
    /// The kernel's number for the hardware, which other interfaces may share.
    wiphy: u32,
    /// The interface's folder under /sys.
    folder: Option<PathBuf>,
    driver: Option<String>,
}

impl Radio {
    /// `None` if the interface is not Wi-Fi.
    pub fn find(interface: &Interface) -> Result<Option<Self>> {
        // Virtual interfaces are ruled out first, because any nl80211 request loads that kernel module.
        if interface.is_virtual {
            return Ok(None);
        }
        let mut netlink = NetlinkSocket::new();
        let found = match nl80211::dump(&mut netlink, command::GET_INTERFACE, Attributes::default())
        {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            listed => listed.context("cannot list the Wi-Fi interfaces")?,
        };
        let own = found.iter().find(|one| one.number(attribute::IFINDEX) == Some(interface.index));
        let Some(wiphy) = own.and_then(|own| own.number(attribute::WIPHY)) else { return Ok(None) };
        let folder = interface.folder();
        let driver = folder.as_ref().and_then(|folder| {
            let link = folder.join("device/driver").read_link().ok()?;
            Some(link.file_name()?.to_string_lossy().into_owned())
        });
        Ok(Some(Self { netlink, interface: interface.clone(), wiphy, folder, driver }))
    }

    pub fn state(&mut self) -> io::Result<RadioState> {
        Ok(self.role_and_state()?.1)
    }

    /// The peers for which the driver has statistics. Many drivers list none.
    pub fn stations(&mut self) -> Vec<Station> {
        let driver = self.driver.clone();
        let is_ad_hoc =
            || self.ask(command::GET_INTERFACE).is_ok_and(|own| role(&own) == Role::AD_HOC);
        if !stations::has_per_peer_statistics(driver.as_deref(), is_ad_hoc) {
            return Vec::new();
        }
        let listed = self.dump(command::GET_STATION).unwrap_or_default();
        listed.iter().filter_map(Station::decode).collect()
    }

    fn role_and_state(&mut self) -> io::Result<(Role, RadioState)> {
        let own = self.ask(command::GET_INTERFACE)?;
        // Of the scan results, only the cell that the radio has joined has a status.
        let seen = self.dump(command::GET_SCAN).unwrap_or_default();
        let mut cells = seen.iter().map(|cell| cell.nested(attribute::BSS));
        let cell = cells.find(|cell| cell.has(attribute::BSS_STATUS)).unwrap_or_default();
        let saving = self.ask(command::GET_POWER_SAVE).unwrap_or_default();
        let kind = match role(&own) {
            Role::AD_HOC => RadioKind::Ibss,
            Role::MESH_POINT => RadioKind::MeshPoint,
            _ => RadioKind::OtherWifi,
        };
        let state = RadioState {
            kind: kind.into(),
            ssid: own.text(attribute::SSID),
            bssid: cell.bytes(attribute::BSS_BSSID).map(Vec::from),
            frequency_mhz: own
                .number(attribute::WIPHY_FREQ)
                .or(cell.number(attribute::BSS_FREQUENCY)),
            tx_power_dbm: own
                .number(attribute::TX_POWER_LEVEL)
                .map(|mbm| f64::from(mbm.cast_signed()) / 100.0),
            power_save: saving.number(attribute::PS_STATE).map(|state| state != 0),
            country: self.country(),
            driver: self.driver.clone(),
        };
        Ok((role(&own), state))
    }

    /// The country of the radio's own regulatory domain. If that is not a country, like brcmfmac's
    /// "99", the system's domain applies too, and its country is returned.
    fn country(&mut self) -> Option<String> {
        let own = Attributes::default().with_number(attribute::WIPHY, self.wiphy);
        let mut code = |of| {
            nl80211::ask(&mut self.netlink, command::GET_REG, of).ok()?.text(attribute::REG_ALPHA2)
        };
        code(own).filter(|own| is_country(own)).or_else(|| code(Attributes::default()))
    }

    fn siblings(&mut self) -> io::Result<Vec<String>> {
        let radio = Attributes::default().with_number(attribute::WIPHY, self.wiphy);
        let all = nl80211::dump(&mut self.netlink, command::GET_INTERFACE, radio)?;
        let others =
            all.iter().filter(|one| one.number(attribute::IFINDEX) != Some(self.interface.index));
        let unnamed = || "a P2P device".to_owned();
        Ok(others.map(|other| other.text(attribute::IFNAME).unwrap_or_else(unnamed)).collect())
    }

    fn target(&self) -> Attributes {
        Attributes::default().with_number(attribute::IFINDEX, self.interface.index)
    }

    fn ask(&mut self, command: u8) -> io::Result<Attributes> {
        let target = self.target();
        nl80211::ask(&mut self.netlink, command, target)
    }

    fn dump(&mut self, command: u8) -> io::Result<Vec<Attributes>> {
        let target = self.target();
        nl80211::dump(&mut self.netlink, command, target)
    }
}

impl Driver for Radio {
    fn facts(&mut self) -> io::Result<RadioFacts> {
        let (role, state) = self.role_and_state()?;
        let in_parts = self.target().with(attribute::SPLIT_WIPHY_DUMP, &[]);
        let parts = nl80211::dump(&mut self.netlink, command::GET_WIPHY, in_parts)?;
        let is_supported = |mode: &Mode| {
            let mut lists = parts.iter().map(|part| part.nested(attribute::SUPPORTED_IFTYPES));
            lists.any(|list| list.has(mode.role().0 as u16))
        };
        let mesh = self.ask(command::GET_MESH_CONFIG).unwrap_or_default();
        let forwarding = mesh.nested(attribute::MESH_CONFIG).array(attribute::MESHCONF_FORWARDING);
        Ok(RadioFacts {
            interface: self.interface.name.clone(),
            state,
            role,
            is_up: self.interface.is_up(&mut self.netlink)?,
            block: self.folder.as_deref().and_then(rfkill::read),
            modes: [Mode::Ibss, Mode::Mesh].into_iter().filter(is_supported).collect(),
            usable_mhz: parts.iter().flat_map(usable_mhz).collect(),
            mesh_forwarding: forwarding.map(|[on]| on != 0),
            managers: managers::find(&self.interface),
            siblings: self.siblings()?,
        })
    }

    fn change(&mut self, change: Change<'_>) -> io::Result<()> {
        let target = self.target();
        let (command, attributes) = match change {
            Change::SoftBlock(blocked) => {
                return rfkill::set(self.folder.as_deref().ok_or(ErrorKind::NotFound)?, blocked);
            }
            Change::Up(up) => return self.interface.set_up(&mut self.netlink, up),
            Change::Country(code) => {
                let code = [code.as_bytes(), &[0]].concat();
                (command::REQ_SET_REG, Attributes::default().with(attribute::REG_ALPHA2, &code))
            }
            Change::Role(role) => {
                (command::SET_INTERFACE, target.with_number(attribute::IFTYPE, role.0))
            }
            Change::Join(settings) => join(target, settings),
            Change::Power(None) => (
                command::SET_WIPHY,
                target.with_number(attribute::TX_POWER_SETTING, nl80211::TX_POWER_AUTOMATIC),
            ),
            Change::Power(Some(dbm)) => (
                command::SET_WIPHY,
                target
                    .with_number(attribute::TX_POWER_SETTING, nl80211::TX_POWER_FIXED)
                    .with_number(attribute::TX_POWER_LEVEL, u32::from(dbm) * 100),
            ),
            Change::PowerSave(on) => {
                (command::SET_POWER_SAVE, target.with_number(attribute::PS_STATE, on.into()))
            }
        };
        nl80211::ask(&mut self.netlink, command, attributes).map(drop)
    }
}

fn role(interface: &Attributes) -> Role {
    Role(interface.number(attribute::IFTYPE).unwrap_or_default())
}

/// The command that joins a cell. It gives no width, so the channel is 20 MHz wide and has the rates of
/// 802.11a, b and g.
fn join(target: Attributes, settings: &WifiSettings) -> (u8, Attributes) {
    let tuned = target.with_number(attribute::WIPHY_FREQ, settings.channel.frequency_mhz());
    let ssid = settings.ssid.as_bytes();
    match settings.mode {
        Mode::Ibss => {
            let named = tuned.with(attribute::SSID, ssid).with(attribute::FREQ_FIXED, &[]);
            let fixed = |named: Attributes, bssid: &[u8; 6]| named.with(attribute::MAC, bssid);
            (command::JOIN_IBSS, settings.bssid.iter().fold(named, fixed))
        }
        Mode::Mesh => {
            let parameters = Attributes::default()
                .with(attribute::MESHCONF_FORWARDING, &[0])
                .with(attribute::MESHCONF_MAX_PEER_LINKS, &MAX_PEER_LINKS.to_ne_bytes());
            let named = tuned.with(attribute::MESH_ID, ssid);
            (command::JOIN_MESH, named.with_nested(attribute::MESH_CONFIG, parameters))
        }
    }
}

/// The channels, in one part of a split wiphy dump, on which the radio may initiate transmission.
fn usable_mhz(part: &Attributes) -> Vec<u32> {
    let restrictions =
        [attribute::FREQUENCY_DISABLED, attribute::FREQUENCY_NO_IR, attribute::FREQUENCY_RADAR];
    let bands = part.nested(attribute::WIPHY_BANDS).members();
    bands
        .iter()
        .flat_map(|band| band.nested(attribute::BAND_FREQS).members())
        .filter(|channel| !restrictions.iter().any(|flag| channel.has(*flag)))
        .filter_map(|channel| channel.number(attribute::FREQUENCY_FREQ))
        .collect()
}
