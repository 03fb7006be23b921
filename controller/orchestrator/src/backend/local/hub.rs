//! The controller's handle on the hub: the process that holds a local run's namespaces and agents.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use meshbed_agent::namespaces::{HubEvent, MAX_NODES};
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::net::UnixListener;
use tokio::process::{Child, ChildStdout, Command};
use tokio_util::task::AbortOnDropHandle;

use super::helper::{HUB_COMMAND, agent_name};
use crate::agents::{Agent, AgentListener, Gateway, Lease, Registry};
use crate::error::{BadRequest, Unavailable};
use crate::task::spawn;

const JOIN_TIMEOUT: Duration = Duration::from_secs(60);
const JOIN_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// One run's hub process, and the server that its agents connect to. Dropping it ends them all.
pub(super) struct Hub {
    process: Child,
    events: Lines<BufReader<ChildStdout>>,
    _server: AbortOnDropHandle<()>,
}

impl Hub {
    /// Returns once every agent has joined, with their leases in node order.
    pub async fn start(
        executable: &Path,
        nodes: usize,
        configuration: Option<&Path>,
        gateway: &Gateway,
    ) -> Result<(Self, Vec<Lease>)> {
        if nodes > MAX_NODES as usize {
            bail!(BadRequest::new(
                format!("a local fleet can have at most {MAX_NODES} nodes"),
                "run it with --on sim"
            ));
        }
        let (listener, socket) = anonymous_socket()
            .context("cannot make a socket for the agents (is TMPDIR writable?)")?;
        let mut process = Command::new(executable)
            .arg0("meshbed")
            .args([
                HUB_COMMAND,
                &nodes.to_string(),
                &format!("unix:/proc/self/fd/{}", socket.as_raw_fd()),
            ])
            .args(configuration)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            // Ctrl-C must reach only the controller, which then stops the agents cleanly.
            .process_group(0)
            .spawn()
            .with_context(|| {
                format!("cannot start {} to hold the namespaces", executable.display())
            })?;
        drop(socket);
        let events =
            BufReader::new(process.stdout.take().context("the hub has no output")?).lines();
        let registry = Arc::<Registry>::default();
        let serving = gateway.serve(AgentListener::Unix(listener), Arc::clone(&registry));
        let server = AbortOnDropHandle::new(spawn(Box::pin(async {
            if let Err(error) = serving.await {
                tracing::error!("cannot serve the local agents: {error:#}");
            }
        })));
        let mut hub = Self { process, events, _server: server };
        let joined = tokio::time::timeout(JOIN_TIMEOUT, hub.wait_for_agents(nodes, &registry));
        match joined.await.context("the agents did not all join") {
            Ok(Ok(leases)) => Ok((hub, leases)),
            Ok(Err(error)) | Err(error) => {
                hub.stop().await;
                Err(error)
            }
        }
    }

    /// The next agent to exit, as its node and its exit status. `None` if the hub itself has exited.
    pub async fn next_exit(&mut self) -> Option<(u32, String)> {
        loop {
            if let HubEvent::AgentEnded(node, status) = self.next_event().await? {
                return Some((node, status));
            }
        }
    }

    /// Ends the hub and its agents, and waits for them to exit.
    pub async fn stop(mut self) {
        // `wait` first closes the hub's standard input, which tells the hub to exit.
        let _ = self.process.wait().await;
    }

    async fn wait_for_agents(
        &mut self,
        nodes: usize,
        registry: &Arc<Registry>,
    ) -> Result<Vec<Lease>> {
        match self.next_event().await {
            Some(HubEvent::Ready) => {}
            Some(HubEvent::Refused(reason)) => bail!(
                Unavailable::new(reason)
                    .with_remedy("--on sim runs the same experiment without namespaces")
            ),
            _ => bail!("the process that holds the namespaces ended at once"),
        }
        let names: Vec<String> = (0..nodes as u32).map(agent_name).collect();
        loop {
            if let Ok(leases) = registry.lease(|agents| {
                let have_joined =
                    names.iter().all(|name| agents.get(name).is_some_and(Agent::is_free));
                have_joined.then(|| names.clone()).ok_or(())
            }) {
                return Ok(leases);
            }
            if let Ok(exit) = tokio::time::timeout(JOIN_POLL_INTERVAL, self.next_exit()).await {
                bail!(
                    "an agent ended before it joined ({})",
                    exit.map_or("with the hub".to_owned(), |(_, status)| status)
                );
            }
        }
    }

    async fn next_event(&mut self) -> Option<HubEvent> {
        HubEvent::parse(&self.events.next_line().await.ok()??)
    }
}

/// An unlinked listening Unix socket, and a descriptor that children inherit and connect through.
/// No other process can reach the socket, and no file is left if this process is killed.
fn anonymous_socket() -> Result<(UnixListener, File)> {
    let folder = tempfile::tempdir()?;
    // A socket's path has a short length limit, so go through the folder's descriptor, not TMPDIR.
    let handle = File::open(folder.path())?;
    let path = format!("/proc/self/fd/{}/grpc", handle.as_raw_fd());
    let listener = UnixListener::bind(&path)?;
    let socket = File::options().read(true).custom_flags(nix::libc::O_PATH).open(&path)?;
    fcntl(&socket, FcntlArg::F_SETFD(FdFlag::empty()))?;
    Ok((listener, socket))
}
