//! Agents in namespaces of this machine, seen from the controller.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use meshbed_agent::namespaces::{HubNews, MAX_NODES};
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::net::UnixListener;
use tokio::process::{Child, ChildStdout, Command};
use tokio_util::task::AbortOnDropHandle;

use super::grpc::{AgentListener, Service};
use super::registry::{Agent, Lease, Registry};
use crate::failure::{BadRequest, Unavailable};

const JOIN_PATIENCE: Duration = Duration::from_secs(60);
const JOIN_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// The hub process of one run, and the socket that its agents dial. Dropping it ends them.
pub(super) struct LocalFleet {
    hub: Child,
    news: Lines<BufReader<ChildStdout>>,
    _server: AbortOnDropHandle<Result<()>>,
}

impl LocalFleet {
    /// Returns once every agent has joined `registry`, with the agents in order of node.
    pub async fn start(
        nodes: usize,
        configuration: Option<&Path>,
        service: Service,
        registry: &Arc<Registry>,
    ) -> Result<(Self, Vec<Lease>)> {
        if nodes > MAX_NODES as usize {
            bail!(BadRequest::new(
                format!("a local fleet can have at most {MAX_NODES} nodes"),
                "run it with --on sim"
            ));
        }
        let (listener, socket) = nameless_socket()
            .context("cannot make a socket for the agents (is TMPDIR writable?)")?;
        let mut hub = Command::new("/proc/self/exe")
            .arg0("meshbed")
            .args([
                "local-hub",
                &nodes.to_string(),
                &format!("unix:/proc/self/fd/{}", socket.as_raw_fd()),
            ])
            .args(configuration)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            // Ctrl-C is for the controller, which stops the agents in good order.
            .process_group(0)
            .spawn()
            .context("cannot start the process that holds the namespaces")?;
        drop(socket);
        let news = BufReader::new(hub.stdout.take().context("the hub has no output")?).lines();
        let server =
            AbortOnDropHandle::new(tokio::spawn(service.serve(AgentListener::Unix(listener))));
        let mut fleet = Self { hub, news, _server: server };
        match tokio::time::timeout(JOIN_PATIENCE, fleet.gather(nodes, registry))
            .await
            .context("the agents did not all join")
        {
            Ok(Ok(leases)) => Ok((fleet, leases)),
            Ok(Err(error)) | Err(error) => {
                fleet.stop().await;
                Err(error)
            }
        }
    }

    /// The next agent to end, and how. `None` if the hub itself has.
    pub async fn next_death(&mut self) -> Option<(u32, String)> {
        loop {
            if let HubNews::AgentEnded(node, how) = self.next_news().await? {
                return Some((node, how));
            }
        }
    }

    /// Returns when the hub and its agents are gone.
    pub async fn stop(mut self) {
        // Waiting closes the hub's input first, which is what ends it.
        let _ = self.hub.wait().await;
    }

    async fn gather(&mut self, nodes: usize, registry: &Arc<Registry>) -> Result<Vec<Lease>> {
        match self.next_news().await {
            Some(HubNews::Ready) => {}
            Some(HubNews::Refused(reason)) => bail!(Unavailable(format!(
                "{reason}\n  help: --on sim runs the same experiment without namespaces"
            ))),
            _ => bail!("the process that holds the namespaces ended at once"),
        }
        let names: Vec<String> = (0..nodes as u32).map(crate::commands::local_agent_name).collect();
        loop {
            if let Ok(leases) = registry.lease(|agents| {
                let have_joined =
                    names.iter().all(|name| agents.get(name).is_some_and(Agent::is_free));
                have_joined.then(|| names.clone()).ok_or(())
            }) {
                return Ok(leases);
            }
            if let Ok(death) = tokio::time::timeout(JOIN_POLL_INTERVAL, self.next_death()).await {
                bail!(
                    "an agent ended before it joined ({})",
                    death.map_or("with the hub".to_owned(), |(_, how)| how)
                );
            }
        }
    }

    async fn next_news(&mut self) -> Option<HubNews> {
        HubNews::parse(&self.news.next_line().await.ok()??)
    }
}

/// A listening Unix socket that no directory holds, and a descriptor that children inherit and can
/// dial it through. Nobody else can reach it, and no file is left if this process is killed.
fn nameless_socket() -> Result<(UnixListener, File)> {
    let folder = tempfile::tempdir()?;
    // By way of the folder's descriptor, the path is short enough for a socket wherever TMPDIR is.
    let handle = File::open(folder.path())?;
    let path = format!("/proc/self/fd/{}/grpc", handle.as_raw_fd());
    let listener = UnixListener::bind(&path)?;
    let socket = File::options().read(true).custom_flags(nix::libc::O_PATH).open(&path)?;
    fcntl(&socket, FcntlArg::F_SETFD(FdFlag::empty()))?;
    Ok((listener, socket))
}
