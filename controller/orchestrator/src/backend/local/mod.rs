//! The `local` backend: a run on agents in network namespaces of this machine.
//!
//! - `hub`: the controller's handle on the process that holds the namespaces.
//! - `helper`: the entry point of that process and of its agents.

mod helper;
mod hub;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use futures_util::future::BoxFuture;
use meshbed_scenario::Plan;
use meshbed_store::{Backend as BackendKind, Status};

pub use self::helper::run_local_helper;
use self::hub::Hub;
use super::capabilities::{check_daemons, check_plan};
use super::interface::{Backend, Reservation};
use crate::agent_run;
use crate::agents::{Gateway, Lease};
use crate::error::BadRequest;
use crate::run::{RunContext, RunOptions};

pub(crate) struct LocalBackend {
    pub gateway: Gateway,
    /// The program to start as the hub. `None` means this one.
    pub executable: Option<PathBuf>,
    /// The agents' configuration file.
    pub configuration: Option<PathBuf>,
    pub grace: Duration,
}

impl Backend for LocalBackend {
    fn kind(&self) -> BackendKind {
        BackendKind::Local
    }

    fn check(&self, plan: &Plan) -> Result<(), BadRequest> {
        check_plan(plan, self.kind())
    }

    fn reserve<'a>(
        &'a self,
        plan: &'a mut Plan,
        _options: &'a RunOptions,
    ) -> BoxFuture<'a, Result<Reservation>> {
        Box::pin(async move {
            let executable = self.executable.as_deref().map_or_else(helper::own_executable, Ok)?;
            let configuration = self.configuration.as_deref();
            let (hub, leases) =
                Hub::start(executable, plan.nodes.len(), configuration, &self.gateway).await?;
            check_daemons(plan, &leases)?;
            let grace = self.grace;
            let execute = move |run| execute(run, hub, leases, grace);
            Ok(Reservation::new(execute).with_interventions(true))
        })
    }
}

async fn execute(
    run: RunContext,
    mut hub: Hub,
    leases: Vec<Lease>,
    grace: Duration,
) -> Result<Status> {
    let plan = run.plan();
    // A local agent that exits does not come back, so the run fails at once.
    let abort = async {
        let exit = hub.next_exit().await;
        match exit.and_then(|(node, status)| Some((plan.nodes.get(node as usize)?, status))) {
            Some((node, status)) => anyhow!("the agent of node {} ended ({status})", node.name),
            None => anyhow!("the process that holds the namespaces ended"),
        }
    };
    let result = agent_run::launch(run, leases, grace, Box::pin(abort)).await;
    hub.stop().await;
    result
}
