//! `meshbed token`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use meshbed_access::{Role, Secrets};

#[derive(clap::Args)]
pub(super) struct Token {
    /// Print the read-only token, with which a viewer can watch but not change anything
    #[arg(long)]
    read_only: bool,
    /// Print a link that signs a browser in, for a dashboard at this address
    #[arg(long, value_name = "HOST:PORT")]
    link: Option<String>,
    /// The controller's database. The secrets file is in the same folder
    #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
    db: PathBuf,
}

impl Token {
    pub fn execute(self) -> Result<()> {
        let secrets = Secrets::beside(&self.db)?;
        let token = secrets.token(if self.read_only { Role::Onlooker } else { Role::Operator });
        let prefix = self.link.map(|address| {
            let scheme = if address.contains("://") { "" } else { "http://" };
            format!("{scheme}{}/?token=", address.trim_end_matches('/'))
        });
        Ok(writeln!(std::io::stdout(), "{}{token}", prefix.unwrap_or_default())?)
    }
}
