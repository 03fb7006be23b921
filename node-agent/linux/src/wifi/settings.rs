//! The table `[wifi]` of a node's configuration.

use std::fmt;

use meshbed_proto::RadioKind;
use serde::Deserialize;

use crate::kernel::{HardwareAddress, MacDisplay};

/// The longest SSID or mesh ID that 802.11 allows.
const MAX_SSID_BYTES: usize = 32;
/// No country allows more in these bands.
const MAX_POWER_DBM: u8 = 36;

/// The cell that an agent joins, and its radio settings. Every value is validated as it is deserialised.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "WifiTable")]
pub struct WifiSettings {
    pub(crate) mode: Mode,
    pub(crate) ssid: String,
    pub(crate) channel: Channel,
    pub(crate) bssid: Option<HardwareAddress>,
    pub(crate) country: Option<String>,
    pub(crate) tx_power_dbm: Option<u8>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    #[default]
    Ibss,
    Mesh,
}

/// A channel of 20 MHz, at 2.4 or 5 GHz.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct Channel(u8);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with keys such as ssid and channel")]
struct WifiTable {
    #[serde(default)]
    mode: Mode,
    ssid: Option<Ssid>,
    channel: Option<Channel>,
    bssid: Option<Bssid>,
    country: Option<Country>,
    tx_power_dbm: Option<Power>,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Ssid(String);

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Bssid(HardwareAddress);

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Country(String);

#[derive(Deserialize)]
#[serde(try_from = "f64")]
struct Power(u8);

impl TryFrom<WifiTable> for WifiSettings {
    type Error = &'static str;

    fn try_from(table: WifiTable) -> Result<Self, Self::Error> {
        if table.mode == Mode::Mesh && table.bssid.is_some() {
            return Err("802.11s has no BSSID: leave `bssid` out, or use mode = \"ibss\"");
        }
        Ok(Self {
            mode: table.mode,
            ssid: table.ssid.map_or_else(|| "meshbed".to_owned(), |ssid| ssid.0),
            channel: table.channel.unwrap_or(Channel(1)),
            bssid: table.bssid.map(|bssid| bssid.0),
            country: table.country.map(|country| country.0),
            tx_power_dbm: table.tx_power_dbm.map(|power| power.0),
        })
    }
}

impl Mode {
    pub fn kind(self) -> RadioKind {
        match self {
            Self::Ibss => RadioKind::Ibss,
            Self::Mesh => RadioKind::MeshPoint,
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Ibss => "IBSS",
            Self::Mesh => "802.11s",
        })
    }
}

impl Channel {
    pub fn frequency_mhz(self) -> u32 {
        match u32::from(self.0) {
            14 => 2484,
            number @ ..14 => 2407 + 5 * number,
            number => 5000 + 5 * number,
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "channel {} ({} MHz)", self.0, self.frequency_mhz())
    }
}

impl TryFrom<i64> for Channel {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        match (number, number % 4) {
            (1..=14, _) | (36..=64 | 100..=144, 0) | (149..=177, 1) => Ok(Self(number as u8)),
            _ => Err(format!(
                "Wi-Fi has no channel {number}: give 1 to 14, or one at 5 GHz such as 36, 40, 44 or 48"
            )),
        }
    }
}

impl TryFrom<String> for Ssid {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.len() {
            1..=MAX_SSID_BYTES => Ok(Self(text)),
            length => Err(format!("an SSID has 1 to {MAX_SSID_BYTES} bytes, not {length}")),
        }
    }
}

impl TryFrom<String> for Bssid {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let byte = |pair: &str| {
            let is_pair = pair.len() == 2 && pair.bytes().all(|digit| digit.is_ascii_hexdigit());
            u8::from_str_radix(pair, 16).ok().filter(|_| is_pair)
        };
        let bytes: Option<Vec<u8>> = text.split(':').map(byte).collect();
        let address: HardwareAddress = bytes
            .and_then(|bytes| bytes.try_into().ok())
            .ok_or("write a BSSID as six pairs of hexadecimal digits, such as 02:ca:fe:00:00:01")?;
        if address[0] & 1 == 1 || address == [0; 6] {
            return Err(format!("{} cannot be a BSSID: start it with 02", MacDisplay(&address)));
        }
        Ok(Self(address))
    }
}

impl TryFrom<String> for Country {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match text.to_ascii_uppercase() {
            code if code == "UK" => Err("the code of the United Kingdom is \"GB\""),
            code if is_country(&code) => Ok(Self(code)),
            _ => Err("give the country as its two letters of ISO 3166, such as \"DE\" or \"US\""),
        }
    }
}

/// Whether `code` names a country. The kernel also uses 00 for none, and 97 to 99 for rules that belong
/// to no single country.
pub(crate) fn is_country(code: &str) -> bool {
    code.len() == 2 && code.bytes().all(|letter| letter.is_ascii_uppercase())
}

impl TryFrom<f64> for Power {
    type Error = String;

    fn try_from(dbm: f64) -> Result<Self, String> {
        whole_dbm(dbm).map(Self)
    }
}

/// mac80211 accepts neither a fraction of a dBm nor a negative power.
pub(crate) fn whole_dbm(dbm: f64) -> Result<u8, String> {
    if dbm.fract() == 0.0 && (0.0..=MAX_POWER_DBM.into()).contains(&dbm) {
        Ok(dbm as u8)
    } else {
        Err(format!(
            "a radio cannot be set to {dbm} dBm: give a whole number from 0 to {MAX_POWER_DBM}"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_have_the_frequencies_of_802_11() {
        let mhz = |number| Channel::try_from(number).map(Channel::frequency_mhz).ok();
        assert_eq!([1, 13, 14, 36, 165].map(mhz), [2412, 2472, 2484, 5180, 5825].map(Some));
        assert_eq!([-4, 0, 15, 38, 148, 2412].map(mhz), [None; 6]);
    }

    #[test]
    fn an_empty_table_is_an_ibss_on_channel_1() -> Result<(), toml::de::Error> {
        let table = toml::from_str("mode = 'ibss'\nssid = 'meshbed'\nchannel = 1")?;
        assert_eq!(toml::from_str::<WifiSettings>("")?, table);
        Ok(())
    }
}
