//! A bridge's boards, and their radio and sensor settings.

use std::path::{Path, PathBuf};

use meshbed_board::{CHANNELS, TX_POWER_DBM};
use meshbed_input::document::{Item, Table};
use meshbed_input::{InputError, decode_text, read_named_file};
use meshbed_proto::BoardSetup;
use prost::Message;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// The contents of a bridge's settings file. Every value is validated as it is deserialised.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[serde(deserialize_with = "channel")]
    channel: u8,
    #[serde(deserialize_with = "tx_power_dbm")]
    tx_power_dbm: f64,
    ina219: Option<meshbed_power::Settings>,
    #[serde(rename = "board", deserialize_with = "boards")]
    pub(crate) boards: Vec<BoardSettings>,
}

/// The settings of one board.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "BoardTable")]
#[non_exhaustive]
pub struct BoardSettings {
    /// The board's name at the controller.
    pub name: String,
    /// The path of the board's serial port.
    pub port: PathBuf,
    /// The board's power sensor. It overrides the `[ina219]` table that applies to all boards.
    pub ina219: Option<meshbed_power::Settings>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table [[board]]")]
struct BoardTable {
    name: String,
    port: PathBuf,
    ina219: Option<meshbed_power::Settings>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { channel: 1, tx_power_dbm: 11.0, ina219: None, boards: Vec::new() }
    }
}

impl Settings {
    /// Reads a settings file. A relative port path is resolved against the file's folder.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let file = path.display().to_string();
        let mut settings = Self::parse(&file, &decode_text(&file, &read_named_file(path)?)?)?;
        for board in &mut settings.boards {
            board.port = path.parent().unwrap_or(Path::new("")).join(&board.port);
        }
        Ok(settings)
    }

    /// The boards, in the order given.
    pub fn boards(&self) -> &[BoardSettings] {
        &self.boards
    }

    pub(crate) fn setup_of(&self, board: &BoardSettings) -> BoardSetup {
        BoardSetup {
            channel: self.channel.into(),
            tx_power_dbm: self.tx_power_dbm,
            ina219: board.ina219.as_ref().or(self.ina219.as_ref()).map(Message::encode_to_vec),
        }
    }

    fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        let remedy = "the file may have channel = 1, tx_power_dbm = 11, a table [ina219], \
                      and for each board a table [[board]] with name = \"...\" and port = \"...\"";
        Item::from(Table::parse(file, text)?).deserialize(remedy)
    }
}

impl BoardSettings {
    pub(crate) fn new(name: &str, port: PathBuf) -> Result<Self, String> {
        if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
            return Err("a board needs a `name`, on one line and with no space around it".into());
        }
        if port.to_str().is_none_or(|port| port.is_empty() || port.trim() != port) {
            return Err(
                "a board needs a `port` such as /dev/ttyACM0, with no space around it".into()
            );
        }
        Ok(Self { name: name.into(), port, ina219: None })
    }
}

impl TryFrom<BoardTable> for BoardSettings {
    type Error = String;

    fn try_from(table: BoardTable) -> Result<Self, String> {
        Ok(Self { ina219: table.ina219, ..Self::new(&table.name, table.port)? })
    }
}

pub(crate) fn check_distinct(boards: &[BoardSettings]) -> Result<(), String> {
    for (position, board) in boards.iter().enumerate() {
        for earlier in &boards[..position] {
            if earlier.name == board.name {
                return Err(format!("two boards are called `{}`", board.name));
            }
            if earlier.port == board.port {
                return Err(format!("two boards are on {}", board.port.display()));
            }
        }
    }
    Ok(())
}

fn channel<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
    let channel = u8::deserialize(deserializer).ok().filter(|channel| CHANNELS.contains(channel));
    channel.ok_or_else(|| Error::custom("`channel` must be a whole number from 1 to 13"))
}

fn tx_power_dbm<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let dbm = f64::deserialize(deserializer).ok().filter(|dbm| TX_POWER_DBM.contains(dbm));
    dbm.ok_or_else(|| Error::custom("`tx_power_dbm` must be a number from 2 to 20"))
}

fn boards<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<BoardSettings>, D::Error> {
    let boards = Vec::deserialize(deserializer)?;
    check_distinct(&boards).map_err(Error::custom)?;
    Ok(boards)
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOARD: &str = "[[board]]\nname = \"a\"\nport = \"/dev/ttyACM0\"\n";

    #[test]
    fn a_boards_own_sensor_overrides_the_common_one() {
        let text = format!(
            "channel = 6\n[ina219]\nrate_hz = 20\n{BOARD}\
             [[board]]\nname = \"b\"\nport = \"/dev/ttyACM1\"\nina219.rate_hz = 50\n"
        );
        let settings = Settings::parse("f", &text).unwrap();
        let rates = settings.boards().iter().map(|board| {
            let setup = settings.setup_of(board);
            assert_eq!(setup.channel, 6);
            assert_eq!(setup.tx_power_dbm, 11.0);
            meshbed_power::Settings::decode(setup.ina219()).unwrap().rate_hz
        });
        assert_eq!(rates.collect::<Vec<_>>(), [20, 50]);
    }

    #[test]
    fn each_error_is_reported_with_its_line() {
        for (text, expected) in [
            ("\nchannel = 14", "f:2:11: `channel` must be a whole number from 1 to 13"),
            ("tx_power_dbm = nan", "f:1:16: `tx_power_dbm` must be a number from 2 to 20"),
            ("chanel = 1", "f:1:1: unknown key `chanel`"),
            ("[[board]]\nname = \"a\"", "f:1:1: missing field `port`"),
            ("[[board]]\nname = \"\"\nport = \"p\"", "a board needs a `name`"),
            (&BOARD.replace("\"a\"", "\"caf\u{fffd}\""), "UTF-8"),
            ("[ina219]\naddress = 3", "`address` must be from 0x40 to 0x4F"),
            (&BOARD.repeat(2), "two boards are called `a`"),
            (&(BOARD.replace("\"a\"", "\"b\"") + BOARD), "two boards are on /dev/ttyACM0"),
        ] {
            let error = Settings::parse("f", text).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
