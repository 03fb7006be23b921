//! The `fleet` backend: a run on devices that have joined the controller.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use futures_util::future::BoxFuture;
use meshbed_scenario::Plan;
use meshbed_store::Backend as BackendKind;

use super::capabilities::check_daemons;
use super::interface::{Backend, Reservation};
use crate::agent_run;
use crate::fleet::Fleet;
use crate::run::{RunContext, RunOptions};

pub(crate) struct FleetBackend {
    pub fleet: Arc<Fleet>,
    pub grace: Duration,
}

impl Backend for FleetBackend {
    fn kind(&self) -> BackendKind {
        BackendKind::Fleet
    }

    fn reserve<'a>(
        &'a self,
        plan: &'a mut Plan,
        options: &'a RunOptions,
    ) -> BoxFuture<'a, Result<Reservation>> {
        Box::pin(async move {
            let (leases, disturbances) =
                self.fleet.reserve_devices(plan, &options.devices, options.ignore_doctor).await?;
            check_daemons(plan, &leases)?;
            let grace = self.grace;
            let execute = move |run: RunContext| async move {
                let id = run.id();
                for how in disturbances {
                    run.database
                        .call(move |store| store.add_disturbance(id, None, 0, &how))
                        .await?;
                }
                // A device that disconnects may come back, so nothing aborts the run from outside.
                agent_run::launch(run, leases, grace, Box::pin(std::future::pending())).await
            };
            Ok(Reservation::new(execute).with_interventions(true))
        })
    }
}
