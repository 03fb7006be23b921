//! `meshbed serve`.

use std::io::{ErrorKind, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, anyhow};
use meshbed_access::AgentAcceptor;
use meshbed_orchestrator::{AgentListener, Controller, ControllerOptions, DEFAULT_GRACE};
use meshbed_store::Store;
use tokio::net::{TcpListener, UnixListener, UnixStream};

use super::block_on;
use super::signals::Signals;

pub(super) const DEFAULT_LISTEN: &str = "127.0.0.1:8077";

#[derive(clap::Args)]
pub(super) struct Serve {
    /// Where the dashboard and the HTTP API listen. Callers from other machines need a token: see `meshbed token`
    #[arg(long, value_name = "HOST:PORT", default_value = DEFAULT_LISTEN, value_parser = parse_address)]
    listen: SocketAddr,
    /// Where agents join. On any address but loopback they need TLS and a token, which `fleet deploy`
    /// installs. unix:PATH serves agents in namespaces or containers on this machine
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7077", value_parser = AgentAddress::parse)]
    grpc: AgentAddress,
    /// The database file
    #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
    db: PathBuf,
    /// A file that defines routing daemons for local nodes, for the protocol `external`
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How long a run waits after its end for unreachable nodes. If they reconnect later, their records still complete the run
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_GRACE.as_secs(), value_parser = clap::value_parser!(u64).range(1..=86_400))]
    grace: u64,
}

impl Serve {
    pub fn execute(self) -> Result<()> {
        block_on(async {
            let mut signals = Signals::catch()?;
            let http = bind(self.listen, "--listen").await?;
            if self.db.exists() && Store::open_existing(&self.db)?.is_read_only() {
                let controller = Controller::open(&self.db)?;
                writeln!(std::io::stdout(), "Dashboard: http://{}", http.local_addr()?)?;
                eprintln!(
                    "{} cannot be written, so its runs can be viewed but none can be started.",
                    self.db.display()
                );
                return tokio::select! {
                    outcome = serve_http(http, &controller) => outcome,
                    () = signals.next() => Ok(()),
                };
            }
            let (grpc, grpc_address) = self.grpc.bind(&self.db).await?;
            let mut options = ControllerOptions::default();
            options.agent_configuration = self.config;
            options.grace = Duration::from_secs(self.grace);
            let controller = Controller::open_with(&self.db, options)?;
            for run in controller.recover_runs().await? {
                eprintln!(
                    "Run {run} continued while the controller was down, and has been recovered."
                );
            }
            let announcement =
                format!("Dashboard: http://{}\nAgents join at: {grpc_address}", http.local_addr()?);
            writeln!(std::io::stdout(), "{announcement}")?;
            // The listeners keep serving during shutdown, so that agents can send their last records.
            let until_stopped = async {
                signals.next().await;
                signals.unless_repeated(controller.shut_down()).await
            };
            tokio::select! {
                outcome = serve_http(http, &controller) => outcome,
                outcome = controller.serve_fleet(grpc) => outcome,
                outcome = until_stopped => outcome,
            }
        })
    }
}

#[derive(Clone)]
enum AgentAddress {
    Tcp(SocketAddr),
    Unix(PathBuf),
}

impl AgentAddress {
    fn parse(text: &str) -> Result<Self, String> {
        text.strip_prefix("unix:")
            .map_or_else(|| parse_address(text).map(Self::Tcp), |path| Ok(Self::Unix(path.into())))
    }

    /// Returns the listener, and the address to pass to agents.
    async fn bind(&self, database: &Path) -> Result<(AgentListener, String)> {
        match self {
            Self::Tcp(address) => {
                let listener = bind(*address, "--grpc").await?;
                let bound = listener.local_addr()?.to_string();
                Ok((AgentListener::Tcp(AgentAcceptor::new(listener, database)?), bound))
            }
            Self::Unix(path) => {
                let is_socket =
                    path.symlink_metadata().is_ok_and(|metadata| metadata.file_type().is_socket());
                if is_socket
                    && UnixStream::connect(path)
                        .await
                        .is_err_and(|error| error.kind() == ErrorKind::ConnectionRefused)
                {
                    // The socket is stale: an earlier controller left it behind.
                    std::fs::remove_file(path)?;
                }
                let cannot_listen = |error| {
                    anyhow!(
                        "cannot listen on {}: {error}\n  help: choose another path with --grpc",
                        path.display()
                    )
                };
                Ok((
                    AgentListener::Unix(UnixListener::bind(path).map_err(cannot_listen)?),
                    format!("unix:{}", path.display()),
                ))
            }
        }
    }
}

pub(super) async fn serve_http(listener: TcpListener, controller: &Controller) -> Result<()> {
    if !listener.local_addr()?.ip().is_loopback() {
        eprintln!(
            "Other machines need a token for the dashboard: `meshbed token --link HOST:PORT` prints a link."
        );
    }
    meshbed_server::serve(listener, controller.clone()).await
}

pub(super) async fn bind(address: SocketAddr, flag: &str) -> Result<TcpListener> {
    TcpListener::bind(address).await.map_err(|error| {
        anyhow!("cannot listen on {address}: {error}\n  help: choose another port with {flag}")
    })
}

pub(super) fn parse_address(text: &str) -> Result<SocketAddr, String> {
    let address = text.to_socket_addrs().ok().and_then(Iterator::min);
    address.ok_or("write it as HOST:PORT, such as 127.0.0.1:8077".to_owned())
}
