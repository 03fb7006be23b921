//! A node's own configuration: the routing daemons that experiments may pick by name.
//!
//! An experiment never names a program, so whoever can start runs cannot start anything else.

use std::collections::BTreeMap;
use std::path::Path;

use meshbed_input::{InputError, decode_text, read_named_file};
use serde::Deserialize;

const BUILT_IN: &str = r#"
[daemon.babeld]
command = ["babeld", "-c", "{config}", "-I", "", "-S", "", "-h", "{hello_interval}", "-H", "{hello_interval}", "{interface}"]
port = 6696
link_local = true
config = "random-id true\ndefault type wireless\n"
"#;

/// The daemons that a node can run.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Configuration {
    #[serde(default, rename = "daemon")]
    daemons: BTreeMap<String, Definition>,
}

/// How to run one daemon. `{name}` in its command and its file is replaced by a value of the run.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Definition {
    /// The program, which must stay in the foreground, and its arguments.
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
    /// The built-in daemons, and those of the file at `path`, which take precedence.
    pub fn load(path: Option<&Path>) -> Result<Self, InputError> {
        let mut configuration = Self::parse("the built-in configuration", BUILT_IN)?;
        if let Some(path) = path {
            let file = path.display().to_string();
            configuration
                .daemons
                .extend(Self::parse(&file, &decode_text(&file, &read_named_file(path)?)?)?.daemons);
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
        let remedy = "give each daemon a table [daemon.NAME], with command = [\"program\", \"argument\"] and port = NUMBER";
        let configuration: Self = toml::from_str(text).map_err(|error| {
            InputError::new(file, error.message(), remedy)
                .at(text, error.span().unwrap_or_default())
        })?;
        match configuration.daemons.iter().find(|(_, definition)| definition.command.is_empty()) {
            Some((name, _)) => {
                Err(InputError::new(file, format!("the command of `{name}` is empty"), remedy))
            }
            None => Ok(configuration),
        }
    }
}
