//! `meshbed fleet bridge`.

use std::path::PathBuf;

use anyhow::Result;
use meshbed_access::Secrets;
use meshbed_fleet::Fleet;
use meshbed_input::InputError;
use meshbed_uplink::Destination;

#[derive(clap::Args)]
pub(in crate::commands) struct Bridge {
    /// The fleet file
    fleet: PathBuf,
    /// The database of the `meshbed serve` that the boards join, for its secrets. Not needed on loopback
    #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
    db: PathBuf,
    /// A folder in which records survive a crash or a power cut [default: keep them in memory]
    #[arg(long, value_name = "FOLDER")]
    spool: Option<PathBuf>,
}

impl Bridge {
    pub fn execute(self) -> Result<()> {
        let fleet = Fleet::open(&self.fleet)?;
        let settings = fleet.bridge.as_ref().ok_or_else(|| {
            let remedy =
                "add a [[board]] without `device`; `fleet deploy` starts the others' bridges";
            InputError::new(
                &self.fleet.display().to_string(),
                "has no board on this machine",
                remedy,
            )
        })?;
        let mut destination = if fleet.has_local_controller() {
            Destination::local(&fleet.controller)?
        } else {
            let line = Secrets::beside(&self.db)?.join_line(&fleet.controller);
            Destination::joining(line.parse().map_err(anyhow::Error::msg)?)?
        };
        if let Some(folder) = &self.spool {
            destination = destination.with_spool(folder);
        }
        meshbed_bridge::serve(settings, &destination)
    }
}
