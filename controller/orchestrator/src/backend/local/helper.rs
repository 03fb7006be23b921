//! The helper processes of a local run: the hub, which holds the namespaces, and its agents.
//!
//! Both are the controller's own program started again, so they have the same protocols.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};
use clap::{Args, FromArgMatches};
use meshbed_agent::namespaces::{INTERFACE, run_hub};

use crate::error::BadRequest;

/// The hub's first argument. The others are the node count, the controller's address and,
/// optionally, the agents' configuration file.
pub(super) const HUB_COMMAND: &str = "local-hub";
/// Set for the hub's agents, to tell them from a program's own `agent` command.
const AGENT_VARIABLE: &str = "MESHBED_LOCAL_AGENT";
/// Unlike the program's path, this still works after the file has been replaced or deleted.
const OWN_EXECUTABLE: &str = "/proc/self/exe";

/// Whether this program has called [`run_local_helper`], and so can act as a hub.
static IS_HELPER_AVAILABLE: AtomicBool = AtomicBool::new(false);

/// Lets this program do `local` runs. Call it at the top of `main`: after installing any protocols
/// of your own, but before starting a thread or an async runtime.
///
/// A local run starts this same program again, as the process that holds the network namespaces
/// and as each node's agent. In those processes this function does that work, and returns the code
/// to exit with. In any other process it returns `None` at once.
///
/// ```no_run
/// use std::process::ExitCode;
///
/// fn main() -> ExitCode {
///     if let Some(code) = meshbed_orchestrator::run_local_helper() {
///         return code;
///     }
///     // Start a runtime and open a `Controller` here.
///     ExitCode::SUCCESS
/// }
/// ```
///
/// A program that cannot call it, such as a test, sets
/// [`ControllerOptions::local_executable`](crate::ControllerOptions::local_executable) instead.
pub fn run_local_helper() -> Option<ExitCode> {
    IS_HELPER_AVAILABLE.store(true, Ordering::Relaxed);
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let helper = match arguments.first()?.to_str()? {
        HUB_COMMAND => hub_main,
        "agent" if std::env::var_os(AGENT_VARIABLE).is_some() => agent_main,
        _ => return None,
    };
    // Otherwise `ps` would show the process as "exe".
    let _ = nix::sys::prctl::set_name(c"meshbed");
    meshbed_agent::start_logging();
    Some(match helper(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("{error:#}");
            ExitCode::FAILURE
        }
    })
}

/// This program, if starting it again starts a hub and not a second copy of its `main`.
pub(super) fn own_executable<'a>() -> Result<&'a Path, BadRequest> {
    if IS_HELPER_AVAILABLE.load(Ordering::Relaxed) {
        return Ok(Path::new(OWN_EXECUTABLE));
    }
    Err(BadRequest::new(
        "this program cannot start local agents",
        "call `run_local_helper` at the top of `main`, or set `ControllerOptions::local_executable`",
    ))
}

/// The name under which a local node's agent joins.
pub(super) fn agent_name(node: u32) -> String {
    format!("local-{node}")
}

fn hub_main(arguments: &[OsString]) -> Result<()> {
    let nodes = arguments.get(1).and_then(|nodes| nodes.to_str()?.parse().ok());
    let (Some(nodes), Some(controller)) = (nodes, arguments.get(2)) else {
        bail!("usage: {HUB_COMMAND} NODES CONTROLLER [CONFIGURATION]");
    };
    run_hub(nodes, |node| {
        let mut agent = Command::new(OWN_EXECUTABLE);
        agent.arg0("meshbed").env(AGENT_VARIABLE, "1");
        agent.args(["agent", "--controller"]).arg(controller);
        agent.args(["--interface", INTERFACE, "--name", &agent_name(node)]);
        if let Some(configuration) = arguments.get(3) {
            agent.arg("--config").arg(configuration);
        }
        // An agent's warnings about a run are already in that run's log.
        if std::env::var_os("MESHBED_LOG").is_none() {
            agent.env("MESHBED_LOG", "error");
        }
        agent
    });
    Ok(())
}

fn agent_main(arguments: &[OsString]) -> Result<()> {
    let command = meshbed_agent::Options::augment_args(clap::Command::new("agent"));
    let matches = command.try_get_matches_from(arguments)?;
    meshbed_agent::run_agent(&meshbed_agent::Options::from_arg_matches(&matches)?)
}
