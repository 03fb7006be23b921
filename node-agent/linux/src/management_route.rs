//! Checks that the route to the controller does not go through the mesh interface.
//!
//! Joining a cell ends any connection that the radio had, and a run's link gate drops frames from
//! everyone but the run's nodes. A device in the field would then be unreachable.

use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_proto::Finding;

use crate::doctor::Check;
use crate::kernel::{Interface, interface_towards};

const REMEDY: &str = "reach the controller over a cable or a second radio; or give the agent --take-over-interface, if you can do without this connection";
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct ManagementRoute {
    /// The controller's host and port. `None` turns the check off.
    controller: Option<(String, u16)>,
    /// The controller's addresses at the last lookup, cached so that a run does not wait for DNS.
    addresses: Mutex<Vec<SocketAddr>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RouteStatus {
    /// The controller is reached through another interface, or the check is off.
    Separate,
    /// The controller's name does not resolve, or there is no route to it.
    Unknown,
}

impl ManagementRoute {
    pub fn new(controller: Option<(&str, u16)>) -> Self {
        let controller = controller.map(|(host, port)| (host.to_owned(), port));
        Self { controller, addresses: Mutex::default() }
    }

    pub fn is_checked(&self) -> bool {
        self.controller.is_some()
    }

    /// Resolves the controller's name again. This blocks.
    pub fn resolve(&self) {
        if let Some(Ok(found)) = self.controller.as_ref().map(ToSocketAddrs::to_socket_addrs) {
            *self.addresses() = found.collect();
        }
    }

    /// Fails if any of the controller's addresses is currently routed through `mesh`.
    pub fn check(&self, mesh: &Interface) -> Result<RouteStatus> {
        match self.egress_interfaces() {
            Some((host, egress_interfaces)) if egress_interfaces.contains(&mesh.index) => {
                bail!("{}\n  help: {REMEDY}", conflict(host, mesh))
            }
            Some((_, egress_interfaces)) if egress_interfaces.is_empty() => {
                Ok(RouteStatus::Unknown)
            }
            _ => Ok(RouteStatus::Separate),
        }
    }

    /// Waits until there is a route to the controller, and fails if it goes through `mesh`. At boot
    /// that route may not exist yet, and without it the agent has nothing else to do.
    pub fn wait_until_separate(&self, mesh: &Interface) -> Result<()> {
        if self.check(mesh)? == RouteStatus::Unknown {
            tracing::warn!("{} is left alone until there is a route to the controller", mesh.name);
            while self.check(mesh)? == RouteStatus::Unknown {
                std::thread::sleep(RETRY_INTERVAL);
                self.resolve();
            }
        }
        Ok(())
    }

    /// The doctor's `uplink` check. `None` if the check is off.
    pub fn examine(&self, mesh: &Interface) -> Option<Finding> {
        let (check, (host, egress_interfaces)) = (Check("uplink"), self.egress_interfaces()?);
        Some(if egress_interfaces.contains(&mesh.index) {
            check.failed(conflict(host, mesh), REMEDY)
        } else {
            check.passed(format!("the controller is not reached through {}", mesh.name))
        })
    }

    /// The controller's host, and the indices of the interfaces through which it is routed.
    fn egress_interfaces(&self) -> Option<(&str, Vec<u32>)> {
        let (host, _) = self.controller.as_ref()?;
        if self.addresses().is_empty() {
            self.resolve();
        }
        let egress = |address: &SocketAddr| match address {
            SocketAddr::V6(scoped) if scoped.scope_id() != 0 => Some(scoped.scope_id()),
            _ => interface_towards(address.ip().to_canonical()),
        };
        Some((host, self.addresses().iter().filter_map(egress).collect()))
    }

    fn addresses(&self) -> MutexGuard<'_, Vec<SocketAddr>> {
        self.addresses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn conflict(host: &str, mesh: &Interface) -> String {
    format!(
        "{} carries the connection to the controller at {host}, which a run would cut",
        mesh.name
    )
}
