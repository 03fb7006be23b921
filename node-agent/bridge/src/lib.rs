//! Connects boards on serial ports to a controller, each as a node of its own.
//!
//! `meshbed-agent bridge` calls [`run()`]. A program can also start a bridge from a settings file:
//!
//! ```no_run
//! use meshbed_bridge::Settings;
//! use meshbed_uplink::Destination;
//!
//! fn main() -> anyhow::Result<()> {
//!     let settings = Settings::load("bridge.toml".as_ref())?;
//!     let destination = Destination::local("localhost:7077")?.with_spool("spool".as_ref());
//!     meshbed_bridge::serve(&settings, &destination)
//! }
//! ```
//!
//! - `options`, `settings`: the command line and the settings file.
//! - `node`: the event loop of one board, which relays between the board and the controller.
//! - `connection`: the board's uplink, which is connected only while the board is reachable.
//! - `run`: the board's current run, which is sent to the board again after a reset.
//! - `device`: the serial session with the board, and whether the board is reachable.
//! - `clock`: a clock for the board that continues across its resets.
//! - `port`: a serial port that can be unplugged and plugged in again.
//!
//! The serial protocol is in `meshbed_board::serial`.

mod clock;
mod connection;
mod device;
#[cfg(test)]
#[path = "../../uplink/src/mock_controller.rs"]
mod mock_controller;
mod node;
mod options;
mod port;
mod run;
mod settings;

use anyhow::{Context, Result};
use meshbed_input::InputError;
use meshbed_uplink::Destination;
use tokio::signal::unix::{SignalKind, signal};

pub use options::Options;
pub use settings::{BoardSettings, Settings};

use crate::device::Device;
use crate::node::BoardNode;
use crate::port::Port;

/// Runs a bridge from its command line, until SIGINT or SIGTERM.
pub fn run(options: &Options) -> Result<()> {
    serve(&options.settings()?, &options.uplink.destination()?)
}

/// Runs a bridge until SIGINT or SIGTERM. It blocks and creates its own Tokio runtimes, so do not
/// call it from async code.
pub fn serve(settings: &Settings, destination: &Destination) -> Result<()> {
    if settings.boards().is_empty() {
        let remedy = "give --board NAME=PORT, or a file with a table [[board]]";
        return Err(InputError::new("the bridge", "it has no boards", remedy).into());
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let (mut interrupt, mut terminate) =
            (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let (stop, stop_signal) = tokio::sync::watch::channel(());
        // Each board has its own thread, so that one board's work does not delay another's clock probes.
        let mut nodes = tokio::task::JoinSet::new();
        for board in settings.boards() {
            let (name, mut stop_signal) = (board.name.clone(), stop_signal.clone());
            let device =
                Device::new(name.clone(), Port::new(board.port.clone()), settings.setup_of(board));
            let node = BoardNode::new(device, destination.clone());
            nodes.spawn_blocking(move || {
                let shutdown = async { stop_signal.changed().await.unwrap_or(()) };
                node.run_until(shutdown).with_context(|| format!("board `{name}`"))
            });
        }
        let failure = tokio::select! {
            _ = interrupt.recv() => None,
            _ = terminate.recv() => None,
            failure = nodes.join_next() => failure,
        };
        drop(stop);
        let others: Result<()> = nodes.join_all().await.into_iter().collect();
        failure.map_or(others, |failure| failure?)
    })
}
