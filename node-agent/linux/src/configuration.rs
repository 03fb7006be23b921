//! A node's own configuration: its radio, its sensors, and the routing daemons that experiments may
//! pick by name.
//!
//! An experiment never names a program, so whoever can start runs cannot start anything else.

use std::collections::BTreeMap;
use std::path::Path;

use meshbed_input::{InputError, decode_toml, read_named_file};
use meshbed_sensors::{GpsSettings, PowerSettings};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::WifiSettings;

const BUILT_IN: &str = r#"
[daemon.babeld]
command = ["babeld", "-c", "{config}", "-I", "", "-S", "", "-h", "{hello_interval}", "-H", "{hello_interval}", "{interface}"]
port = 6696
link_local = true
config = "random-id true\ndefault type wireless\n"
"#;

/// What a node has, and the daemons that it can run. Every value is checked as it is deserialised.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Configuration {
    #[serde(default, rename = "daemon")]
    daemons: BTreeMap<String, Definition>,
    pub(crate) wifi: Option<WifiSettings>,
    pub(crate) ina219: Option<PowerSettings>,
    pub(crate) gps: Option<GpsSettings>,
}

/// How to run one daemon. `{name}` in its command and its file is replaced by a value of the run.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Definition {
    /// The program, which must stay in the foreground, and its arguments.
    #[serde(deserialize_with = "command")]
    pub command: Vec<String>,
    /// The UDP port whose packets count as control traffic.
    pub port: u16,
    /// The text of the file `{config}`.
    #[serde(default)]
    pub config: String,
    /// It needs an IPv6 link-local address on the interface.
    #[serde(default)]
    pub link_local: bool,
}

impl Configuration {
    /// The file at `path`, with the built-in daemons that it does not define itself.
    pub fn load(path: Option<&Path>) -> Result<Self, InputError> {
        let built_in = Self::parse("the built-in configuration", BUILT_IN)?;
        let Some(path) = path else { return Ok(built_in) };
        let file = path.display().to_string();
        let mut configuration = Self::parse(&file, &decode_toml(&file, &read_named_file(path)?)?)?;
        for (name, definition) in built_in.daemons {
            configuration.daemons.entry(name).or_insert(definition);
        }
        Ok(configuration)
    }

    pub(crate) fn daemon_names(&self) -> Vec<String> {
        self.daemons.keys().cloned().collect()
    }

    pub(crate) fn daemon(&self, name: &str) -> Option<&Definition> {
        self.daemons.get(name)
    }

    fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        toml::from_str(text).map_err(|error| {
            InputError::new(file, error.message(), remedy(text, error.message()))
                .at(text, error.span().unwrap_or_default())
        })
    }
}

fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let words = Vec::deserialize(deserializer)?;
    if words.is_empty() { Err(D::Error::custom("the command is empty")) } else { Ok(words) }
}

/// What belongs in the table of `text` that gives the error `message`.
fn remedy(text: &str, message: &str) -> &'static str {
    let mut tables = text.parse::<toml::Table>().unwrap_or_default().into_iter();
    let at_fault = tables.find(|table| {
        let alone = toml::Table::from_iter([table.clone()]).try_into::<Configuration>();
        alone.is_err_and(|error| error.message() == message)
    });
    match at_fault.as_ref().map(|(name, _)| name.as_str()) {
        Some("daemon") => {
            "give each daemon a table [daemon.NAME], with command = [\"program\", \"argument\"] and port = NUMBER"
        }
        Some("wifi") => {
            "[wifi] takes mode, ssid, channel, bssid, country and tx_power_dbm: see docs/wifi.md"
        }
        Some("ina219" | "gps") => "docs/sensors.md lists the keys of [ina219] and [gps]",
        _ => "write TOML, with any of the tables [wifi], [ina219], [gps] and [daemon.NAME]",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_value_is_named_with_its_line_and_the_remedy_of_its_table() {
        for (text, line, hint) in [
            ("[wifi]\nmode = 'adhoc'", 2, "expected `ibss` or `mesh`"),
            ("[wifi]\nssid = ''", 2, "1 to 32 bytes"),
            ("[wifi]\nssid = 'äääääääääääääääää'", 2, "not 34"),
            ("[wifi]\nchannel = 2412", 2, "no channel 2412"),
            ("[wifi]\nbssid = '02:ca:fe'", 2, "six pairs"),
            ("[wifi]\nbssid = '02:ca:fe:00:00:+1'", 2, "six pairs"),
            ("[wifi]\nbssid = '01:ca:fe:00:00:01'", 2, "start it with 02"),
            ("[wifi]\nmode = 'mesh'\nbssid = '02:ca:fe:00:00:01'", 1, "802.11s has no BSSID"),
            ("[wifi]\ncountry = 'Germany'", 2, "two letters"),
            ("[wifi]\ncountry = 'uk'", 2, "GB"),
            ("[wifi]\ntx_power_dbm = 7.5", 2, "whole number"),
            ("[wifi]\ntx_power_dbm = nan", 2, "whole number"),
            ("[wifi]\ntx_power = 7", 2, "[wifi] takes mode"),
            ("[wifi]\n[daemon.x]\nport = 1\ncommand = []", 4, "[daemon.NAME], with command"),
            ("[wlan]", 1, "any of the tables"),
        ] {
            let error = Configuration::parse("node.toml", text).expect_err(text).to_string();
            assert!(error.starts_with(&format!("node.toml:{line}:")), "{error}");
            assert!(error.contains(hint), "{error}");
        }
    }
}
