//! Starts an agent: checks the device, sets up its radio, and enters the event loop.
//!
//! These steps block, which is harmless because the agent has not connected to the controller yet.

use std::sync::Arc;

use anyhow::Result;
use meshbed_uplink::{Destination, Uplink};
use tokio::signal::unix::{SignalKind, signal};

use crate::agent::Agent;
use crate::background_tasks::BackgroundTasks;
use crate::device::Device;
use crate::interface_lock::InterfaceLock;
use crate::kernel::{self, Interface};
use crate::management_route::ManagementRoute;
use crate::options::Flags;
use crate::run::{self, RunSupervisor};
use crate::{Configuration, identity};

pub(crate) fn run(flags: &Flags) -> Result<()> {
    let configuration = Configuration::load(flags.config.as_deref())?;
    let destination = flags.uplink.destination()?;
    let interface = Interface::find(&flags.interface)?;
    let route =
        ManagementRoute::new(destination.host_and_port().filter(|_| !flags.take_over_interface));
    // The check is repeated before each run, which covers a route that appears later.
    route.check(&interface)?;
    kernel::remove_leftovers(&interface)?;
    let device = Device::new(&flags.interface, configuration);
    if device.must_change_mode() {
        route.wait_until_separate(&interface)?;
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(serve(flags, &destination, &interface, device, route));
    // A background task may be stuck in a DNS lookup, so the runtime does not wait for its threads.
    runtime.shutdown_background();
    outcome
}

async fn serve(
    flags: &Flags,
    destination: &Destination,
    interface: &Interface,
    device: Device,
    route: ManagementRoute,
) -> Result<()> {
    // Signals are caught before the radio is changed, so that the agent can always restore it.
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let lock = InterfaceLock::acquire(interface);
    let _radio = device.set_up_radio(interface, lock.is_some())?;

    let name = flags.name.clone().unwrap_or_else(identity::host_name);
    let hello = identity::hello(&name, interface, &device);
    let (device, route) = (Arc::new(device), Arc::new(route));
    let tasks = BackgroundTasks::new(Arc::clone(&device), Arc::clone(&route));
    let runs = RunSupervisor::new(move |plan, thread| run::execute(plan, thread, &device, &route));
    let shutdown = async {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    };
    Agent::new(Uplink::open(destination, hello)?, runs, tasks).serve(shutdown).await
}
