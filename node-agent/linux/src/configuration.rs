//! A node's own configuration: its radio, its sensors, and the routing daemons that experiments may
//! pick by name.
//!
//! An experiment never names a program, so permission to start runs is not permission to run
//! arbitrary commands.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use meshbed_input::{InputError, decode_toml, read_named_file};
use meshbed_sensors::{GpsSettings, PowerSettings};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Spanned;
use toml::de::DeTable;

use crate::WifiSettings;

const BUILT_IN: &str = r#"
[daemon.babeld]
command = ["babeld", "-c", "{config}", "-I", "", "-S", "", "-h", "{hello_interval}", "-H", "{hello_interval}", "{interface}"]
port = 6696
link_local = true
config = "random-id true\ndefault type wireless\n"
"#;

/// A node's radio, sensors and routing daemons. Every value is validated as it is deserialised.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Configuration {
    #[serde(default, rename = "daemon")]
    daemons: BTreeMap<String, DaemonDefinition>,
    pub(crate) wifi: Option<WifiSettings>,
    pub(crate) ina219: Option<PowerSettings>,
    pub(crate) gps: Option<GpsSettings>,
}

/// How to run one daemon. Placeholders such as `{interface}` in `command` and `config` are replaced for
/// each run.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DaemonDefinition {
    /// The program, which must stay in the foreground, and its arguments.
    #[serde(deserialize_with = "command")]
    pub command: Vec<String>,
    /// The UDP port whose packets count as control traffic.
    pub port: u16,
    /// The contents of the file whose path replaces `{config}`.
    #[serde(default)]
    pub config: String,
    /// Whether the daemon needs an IPv6 link-local address on the interface.
    #[serde(default)]
    pub link_local: bool,
}

impl Configuration {
    /// Reads the file at `path`, if any, and adds the built-in daemons that the file does not define.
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

    pub(crate) fn daemon(&self, name: &str) -> Option<&DaemonDefinition> {
        self.daemons.get(name)
    }

    fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        toml::from_str(text).map_err(|error| {
            InputError::new(file, error.message(), remedy(text, error.span()))
                .at(text, error.span().unwrap_or_default())
        })
    }
}

fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let words = Vec::deserialize(deserializer)?;
    if words.is_empty() { Err(D::Error::custom("the command is empty")) } else { Ok(words) }
}

/// The name of the top-level table that causes the error at `span`. A table's lines need not be
/// contiguous, so each table is deserialised alone, to see which one fails at that position.
fn table_with_error(text: &str, span: Option<Range<usize>>) -> Option<String> {
    let document = DeTable::parse(text).ok()?;
    document.get_ref().iter().find_map(|(name, value)| {
        let alone = DeTable::from_iter([(name.clone(), value.clone())]);
        let deserializer = toml::Deserializer::from(Spanned::new(document.span(), alone));
        let error = Configuration::deserialize(deserializer).err()?;
        (error.span() == span).then(|| name.get_ref().to_string())
    })
}

/// Describes what belongs in the table that causes the error at `span`.
fn remedy(text: &str, span: Option<Range<usize>>) -> &'static str {
    match table_with_error(text, span).as_deref() {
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
    fn a_bad_value_is_reported_with_its_line_and_the_remedy_for_its_table() {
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
            (
                "[daemon.x]\nport = 1\ncommand = ['x']\n[wifi]\n[daemon.y]\nport = 1",
                5,
                "[daemon.NAME]",
            ),
        ] {
            let error = Configuration::parse("node.toml", text).expect_err(text).to_string();
            assert!(error.starts_with(&format!("node.toml:{line}:")), "{error}");
            assert!(error.contains(hint), "{error}");
        }
    }

    #[test]
    fn the_remedy_follows_the_position_when_two_tables_give_the_same_message() {
        let text = "[wifi]\nssid = 1\n[daemon.x]\nconfig = 1\n";
        assert_eq!(table_with_error(text, Some(14..15)).as_deref(), Some("wifi"));
        assert_eq!(table_with_error(text, Some(36..37)).as_deref(), Some("daemon"));
    }
}
