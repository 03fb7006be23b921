//! A node's own configuration: its radio, its sensors, and the routing daemons that experiments may
//! pick by name.
//!
//! An experiment never names a program, so permission to start runs is not permission to run
//! arbitrary commands.

use std::collections::BTreeMap;
use std::path::Path;

use meshbed_input::document::Table;
use meshbed_input::{InputError, decode_text, read_named_file};
use meshbed_sensors::{GpsSettings, PowerSettings};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};

use crate::WifiSettings;

const DAEMON_REMEDY: &str = "give each daemon a table [daemon.NAME], with command = [\"program\", \"argument\"] and port = NUMBER";
const WIFI_REMEDY: &str =
    "[wifi] takes mode, ssid, channel, bssid, country and tx_power_dbm: see docs/wifi.md";
const SENSOR_REMEDY: &str = "docs/sensors.md lists the keys of [ina219] and [gps]";

/// The settings of an experiment that a daemon's definition can use.
const TIMERS: [&str; 4] = ["hello_interval", "hello_validity", "tc_interval", "tc_validity"];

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
        let mut configuration = Self::parse(&file, &decode_text(&file, &read_named_file(path)?)?)?;
        for (name, definition) in built_in.daemons {
            configuration.daemons.entry(name).or_insert(definition);
        }
        Ok(configuration)
    }

    /// Each daemon's name, paired with each of an experiment's timers that its definition has no
    /// placeholder for.
    pub fn unused_timers(&self) -> Vec<(String, String)> {
        let mut unused = Vec::new();
        for (name, daemon) in &self.daemons {
            for timer in TIMERS {
                let placeholder = format!("{{{timer}}}");
                let mut texts = daemon.command.iter().chain([&daemon.config]);
                if !texts.any(|text| text.contains(&placeholder)) {
                    unused.push((name.clone(), timer.to_owned()));
                }
            }
        }
        unused
    }

    pub(crate) fn daemon_names(&self) -> Vec<String> {
        self.daemons.keys().cloned().collect()
    }

    pub(crate) fn daemon(&self, name: &str) -> Option<&DaemonDefinition> {
        self.daemons.get(name)
    }

    /// Each table is deserialised separately, so that its errors get its own remedy.
    fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        let root = Table::parse(file, text)?;
        root.reject_unknown_keys(&["wifi", "ina219", "gps", "daemon"])?;
        Ok(Self {
            daemons: read_table(&root, "daemon", DAEMON_REMEDY)?.unwrap_or_default(),
            wifi: read_table(&root, "wifi", WIFI_REMEDY)?,
            ina219: read_table(&root, "ina219", SENSOR_REMEDY)?,
            gps: read_table(&root, "gps", SENSOR_REMEDY)?,
        })
    }
}

fn read_table<T: DeserializeOwned>(
    root: &Table,
    name: &str,
    remedy: &str,
) -> Result<Option<T>, InputError> {
    root.item(name).map(|item| item.deserialize(remedy)).transpose()
}

fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let words = Vec::deserialize(deserializer)?;
    if words.is_empty() { Err(D::Error::custom("the command is empty")) } else { Ok(words) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timer_without_a_placeholder_in_the_command_or_the_configuration_is_unused() {
        let text = "daemon.x = { port = 1, command = ['x', '{tc_interval}'], config = '{hello_interval}' }";
        let unused = Configuration::parse("node.toml", text).unwrap().unused_timers();
        let expected = ["hello_validity", "tc_validity"].map(|timer| ("x".into(), timer.into()));
        assert_eq!(unused, expected);
    }

    #[test]
    fn a_bad_value_is_reported_with_its_line_and_the_remedy_for_its_table() {
        for (text, line, hint) in [
            ("[wifi]\nmode = 'adhoc'", 2, "use one of `ibss`, `mesh`"),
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
            ("[wifi]\nchanel = 7", 2, "did you mean `channel`?"),
            ("[wifi]\nssid = 7", 2, "[wifi] takes mode"),
            ("[wifi]\n[daemon.x]\nport = 1\ncommand = []", 4, "[daemon.NAME], with command"),
            ("[wlan]", 1, "use one of `wifi`, `ina219`, `gps`, `daemon`"),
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
}
