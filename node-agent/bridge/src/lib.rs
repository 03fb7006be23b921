//! Joins boards on serial ports to a controller, each as a node of its own.
//!
//! - `options`, `settings`: the command line and the file.
//! - `member`: one board as a member of the fleet.
//! - `membership`: its stream to the controller, which is open only while the board is there.
//! - `run`: its run, which is put back on the board after a reset.
//! - `device`: the board on one port, as far as it can be reached.
//! - `clock`: one clock for a board, through its resets.
//! - `port`: a serial port that may come and go.
//!
//! The line's protocol is in `meshbed_board::serial`.

mod clock;
mod device;
mod member;
mod membership;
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
use crate::member::Member;
use crate::port::Port;

/// Runs a bridge from its command line, until SIGINT or SIGTERM.
pub fn run(options: &Options) -> Result<()> {
    serve(&options.settings()?, &options.uplink.destination()?)
}

/// Runs a bridge until SIGINT or SIGTERM. It blocks, and makes its own runtimes.
pub fn serve(settings: &Settings, destination: &Destination) -> Result<()> {
    if settings.boards().is_empty() {
        let remedy = "give --board NAME=PORT, or a file with a table [[board]]";
        return Err(InputError::new("the bridge", "it has no boards", remedy).into());
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let (mut interrupt, mut terminate) =
            (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let (end, ending) = tokio::sync::watch::channel(());
        // Each board has a thread, because a sick port can hold up whoever opens or closes it.
        let mut members = tokio::task::JoinSet::new();
        for board in settings.boards() {
            let (name, mut ending) = (board.name.clone(), ending.clone());
            let device =
                Device::new(name.clone(), Port::new(board.port.clone()), settings.setup_of(board));
            let member = Member::new(device, destination.clone());
            members.spawn_blocking(move || {
                let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
                let ending = async { ending.changed().await.unwrap_or(()) };
                runtime.block_on(member.serve(ending)).with_context(|| format!("board `{name}`"))
            });
        }
        let failure = tokio::select! {
            _ = interrupt.recv() => None,
            _ = terminate.recv() => None,
            failure = members.join_next() => failure,
        };
        drop(end);
        let others: Result<()> = members.join_all().await.into_iter().collect();
        failure.map_or(others, |failure| failure?)
    })
}
