//! The process that owns a local fleet.

use std::fmt;
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::Signal;
use nix::unistd::{Pid, getppid};

use super::privilege;
use super::wiring::Air;

/// How often the hub looks for agents that have ended, in milliseconds.
const WATCH_INTERVAL_MS: u8 = 100;

/// A line on the hub's standard output.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum HubNews {
    /// Every agent has been started.
    Ready,
    /// The fleet cannot be made here, and why.
    Refused(String),
    /// The agent of this node has ended, and how.
    AgentEnded(u32, String),
}

impl HubNews {
    /// Reads a line that [`run_hub`] wrote.
    pub fn parse(line: &str) -> Option<Self> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("ready", _) => Some(Self::Ready),
            ("refused", reason) => Some(Self::Refused(reason.to_owned())),
            (node, how) => Some(Self::AgentEnded(node.parse().ok()?, how.to_owned())),
        }
    }
}

impl fmt::Display for HubNews {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ready => write!(formatter, "ready"),
            Self::Refused(reason) => write!(formatter, "refused {}", reason.replace('\n', " ")),
            Self::AgentEnded(node, how) => write!(formatter, "{node} {how}"),
        }
    }
}

/// Starts `agent(node)` in a namespace for each node, and keeps them until standard input closes.
///
/// The process must have only one thread.
pub fn run_hub(nodes: u32, agent: impl Fn(u32) -> Command) {
    let mut agents = Vec::new();
    match start(nodes, agent, &mut agents) {
        Ok(_air) => {
            tell(&HubNews::Ready);
            watch(&mut agents);
        }
        Err(error) => tell(&HubNews::Refused(format!("{error:#}"))),
    }
    for (_, agent) in &mut agents {
        let _ = agent.kill();
    }
    for (_, agent) in &mut agents {
        let _ = agent.wait();
    }
}

fn start(
    nodes: u32,
    agent: impl Fn(u32) -> Command,
    agents: &mut Vec<(u32, Child)>,
) -> Result<Air> {
    privilege::isolate()?;
    let mut air = Air::create()?;
    for node in 0..nodes {
        privilege::new_network()?;
        air.connect(node)?;
        if node == 0 {
            check_that_agents_can_work()?;
        }
        let child = die_with_parent(agent(node).stdin(Stdio::null()).stdout(Stdio::null())).spawn();
        agents.push((node, child.context("cannot start an agent")?));
    }
    Ok(air)
}

/// Finds out once, and for a clear message, what would otherwise fail in every agent.
fn check_that_agents_can_work() -> Result<()> {
    let interface = crate::kernel::Interface::find(super::INTERFACE)?;
    crate::kernel::GateTable::create(&interface)?;
    crate::kernel::Sysctls::for_routing(&interface).map(drop)
}

fn watch(agents: &mut Vec<(u32, Child)>) {
    let input = std::io::stdin();
    // The controller never writes, so input that is ready has closed.
    while poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], WATCH_INTERVAL_MS) != Ok(1) {
        agents.retain_mut(|(node, agent)| match agent.try_wait() {
            Ok(Some(status)) => {
                tell(&HubNews::AgentEnded(*node, status.to_string()));
                false
            }
            Ok(None) | Err(_) => true,
        });
    }
}

/// A controller that is gone needs no news.
fn tell(news: &HubNews) {
    use std::io::Write;
    let _ = writeln!(std::io::stdout(), "{news}");
}

/// Has the kernel kill the child when the thread that spawns it ends, even by SIGKILL.
#[allow(unsafe_code)]
pub(crate) fn die_with_parent(command: &mut Command) -> &mut Command {
    let parent = Pid::this();
    let arm = move || {
        nix::sys::prctl::set_pdeathsig(Signal::SIGKILL)?;
        // The parent may have died before the signal was armed.
        if getppid() == parent { Ok(()) } else { Err(nix::errno::Errno::ESRCH.into()) }
    };
    // SAFETY: between fork and exec, `arm` makes two system calls and neither allocates nor locks.
    unsafe { command.pre_exec(arm) }
}
