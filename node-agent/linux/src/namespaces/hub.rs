//! The hub: the process that creates a local fleet's namespaces and supervises its agents.

use std::fmt;
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::Signal;
use nix::unistd::{Pid, getppid};

use super::privilege;
use super::wiring::Bridge;

/// How often the hub checks for agents that have exited, in milliseconds.
const WATCH_INTERVAL_MS: u8 = 100;

/// What the hub reports to the controller, as one line on its standard output.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum HubEvent {
    /// Every agent has been started.
    Ready,
    /// The fleet cannot be created on this system, with the reason.
    Refused(String),
    /// An agent has exited: its node number, and its exit status as text.
    AgentEnded(u32, String),
}

impl HubEvent {
    /// Parses a line that [`run_hub`] wrote.
    pub fn parse(line: &str) -> Option<Self> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("ready", _) => Some(Self::Ready),
            ("refused", reason) => Some(Self::Refused(reason.to_owned())),
            (node, how) => Some(Self::AgentEnded(node.parse().ok()?, how.to_owned())),
        }
    }
}

impl fmt::Display for HubEvent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ready => write!(formatter, "ready"),
            Self::Refused(reason) => write!(formatter, "refused {}", reason.replace('\n', " ")),
            Self::AgentEnded(node, how) => write!(formatter, "{node} {how}"),
        }
    }
}

/// Starts `agent(node)` in a new namespace for each node, and kills the agents when standard input closes.
///
/// The process must have only one thread.
pub fn run_hub(nodes: u32, agent: impl Fn(u32) -> Command) {
    let mut agents = Vec::new();
    match start(nodes, agent, &mut agents) {
        Ok(_bridge) => {
            report(&HubEvent::Ready);
            watch(&mut agents);
        }
        Err(error) => report(&HubEvent::Refused(format!("{error:#}"))),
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
) -> Result<Bridge> {
    privilege::isolate()?;
    let mut bridge = Bridge::create()?;
    for node in 0..nodes {
        privilege::new_network()?;
        bridge.connect(node)?;
        if node == 0 {
            check_that_agents_can_work()?;
        }
        let child = die_with_parent(agent(node).stdin(Stdio::null()).stdout(Stdio::null())).spawn();
        agents.push((node, child.context("cannot start an agent")?));
    }
    Ok(bridge)
}

/// Tries the kernel features that agents need, to give one clear error instead of one from every agent.
fn check_that_agents_can_work() -> Result<()> {
    let interface = crate::kernel::Interface::find(super::INTERFACE)?;
    crate::kernel::GateTable::create(&interface)?;
    crate::kernel::Sysctls::for_routing(&interface).map(drop)
}

fn watch(agents: &mut Vec<(u32, Child)>) {
    let input = std::io::stdin();
    // The controller never writes to the hub, so standard input becomes ready only when it closes.
    while poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], WATCH_INTERVAL_MS) != Ok(1) {
        agents.retain_mut(|(node, agent)| match agent.try_wait() {
            Ok(Some(status)) => {
                report(&HubEvent::AgentEnded(*node, status.to_string()));
                false
            }
            Ok(None) | Err(_) => true,
        });
    }
}

/// A write error means that the controller has gone, which `watch` detects.
fn report(event: &HubEvent) {
    use std::io::Write;
    let _ = writeln!(std::io::stdout(), "{event}");
}

/// Makes the kernel kill the child when the thread that spawned it ends, even if that is by SIGKILL.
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
