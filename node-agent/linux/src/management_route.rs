//! The way to the controller, which must not lead through the mesh interface.
//!
//! Joining a cell ends whatever connection a radio had, and a run's gate shuts out everyone but its
//! peers. On a device in a field, that would leave no way to reach it.

use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_proto::Finding;

use crate::doctor::Check;
use crate::kernel::{Interface, interface_towards};

const REMEDY: &str = "reach the controller over a cable or a second radio; or give the agent --take-over-interface, if you can do without this connection";
const RETRY: Duration = Duration::from_secs(1);

pub(crate) struct Lifeline {
    /// `None` if there is nothing to guard.
    controller: Option<(String, u16)>,
    /// Where its name last led. A run does not wait for a name server.
    addresses: Mutex<Vec<SocketAddr>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Apart,
    /// The name does not resolve, or no route leads there.
    Unknown,
}

impl Lifeline {
    pub fn new(controller: Option<(&str, u16)>) -> Self {
        let controller = controller.map(|(host, port)| (host.to_owned(), port));
        Self { controller, addresses: Mutex::default() }
    }

    pub fn is_guarded(&self) -> bool {
        self.controller.is_some()
    }

    /// Looks the controller's name up again. It blocks.
    pub fn resolve(&self) {
        if let Some(Ok(found)) = self.controller.as_ref().map(ToSocketAddrs::to_socket_addrs) {
            *self.addresses() = found.collect();
        }
    }

    /// Fails if, by the present routes, any of the controller's addresses lies behind `mesh`.
    pub fn check(&self, mesh: &Interface) -> Result<Way> {
        match self.exits() {
            Some((host, exits)) if exits.contains(&mesh.index) => {
                bail!("{}\n  help: {REMEDY}", conflict(host, mesh))
            }
            Some((_, exits)) if exits.is_empty() => Ok(Way::Unknown),
            _ => Ok(Way::Apart),
        }
    }

    /// At boot, the route that is yet to come may be through `mesh`. An agent that cannot reach its
    /// controller loses nothing by waiting to see.
    pub fn wait_until_apart(&self, mesh: &Interface) -> Result<()> {
        if self.check(mesh)? == Way::Unknown {
            tracing::warn!("{} is left alone until there is a route to the controller", mesh.name);
            while self.check(mesh)? == Way::Unknown {
                std::thread::sleep(RETRY);
                self.resolve();
            }
        }
        Ok(())
    }

    /// `None` if there is nothing to guard.
    pub fn examine(&self, mesh: &Interface) -> Option<Finding> {
        let (check, (host, exits)) = (Check("uplink"), self.exits()?);
        Some(if exits.contains(&mesh.index) {
            check.failed(conflict(host, mesh), REMEDY)
        } else {
            check.passed(format!("the controller is not reached through {}", mesh.name))
        })
    }

    /// The controller's host, and the interfaces through which it is reached.
    fn exits(&self) -> Option<(&str, Vec<u32>)> {
        let (host, _) = self.controller.as_ref()?;
        if self.addresses().is_empty() {
            self.resolve();
        }
        let exit = |address: &SocketAddr| match address {
            SocketAddr::V6(scoped) if scoped.scope_id() != 0 => Some(scoped.scope_id()),
            _ => interface_towards(address.ip().to_canonical()),
        };
        Some((host, self.addresses().iter().filter_map(exit).collect()))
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
