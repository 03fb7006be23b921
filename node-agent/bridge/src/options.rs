//! The bridge's command line.

use std::path::PathBuf;

use meshbed_input::InputError;

use crate::settings::check_distinct;
use crate::{BoardSettings, Settings};

/// A bridge's command line.
#[derive(Debug, Clone, clap::Args)]
#[group(id = "bridge")]
#[non_exhaustive]
pub struct Options {
    #[command(flatten)]
    pub(crate) uplink: meshbed_uplink::Options,
    /// A board's name and serial port, such as left=/dev/ttyACM0. Repeat it for each board
    #[arg(long = "board", value_name = "NAME=PORT", value_parser = parse_board)]
    boards: Vec<BoardSettings>,
    /// A file with the channel, the transmit power, the power sensor's settings and further boards
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Options {
    pub(crate) fn settings(&self) -> Result<Settings, InputError> {
        let loaded = self.config.as_deref().map(Settings::load).transpose()?;
        let mut settings = loaded.unwrap_or_default();
        settings.boards.extend_from_slice(&self.boards);
        check_distinct(&settings.boards).map_err(|message| {
            InputError::new("--board", message, "give each board its own name and port")
        })?;
        Ok(settings)
    }
}

fn parse_board(text: &str) -> Result<BoardSettings, String> {
    let (name, port) = text.split_once('=').ok_or("write it as NAME=PORT")?;
    BoardSettings::new(name, port.into())
}
