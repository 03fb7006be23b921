//! Warnings of the settings that the built-in backends ignore. The scenario crate has the rules, and
//! this module describes the hosts that they apply to.

use anyhow::Result;
use meshbed_agent::Configuration;
use meshbed_proto::{Hello, RadioKind};
use meshbed_scenario::{Host, HostKind, Plan, PlannedNode};
use meshbed_store::Backend as BackendKind;

use crate::agents::Lease;
use crate::options::ControllerOptions;

impl ControllerOptions {
    /// A warning for each setting of `plan` that the backend of this `kind` will ignore. A run adds
    /// them by itself.
    ///
    /// A fleet's devices are not known before its run, so this assumes Linux agents on Wi-Fi, without
    /// sensors and with the built-in daemons.
    pub fn backend_warnings(&self, plan: &Plan, kind: BackendKind) -> Result<Vec<String>> {
        let (host_kind, configuration) = match kind {
            _ if self.custom_backend(kind).is_some() => return Ok(Vec::new()),
            BackendKind::Local => (HostKind::WiredLinux, self.agent_configuration.as_deref()),
            BackendKind::Fleet => (HostKind::WirelessLinux, None),
            _ => (HostKind::Simulator, None),
        };
        let unused = Configuration::load(configuration)?.unused_timers();
        let host_of = |node| {
            let mut host = Host::new(host_kind);
            host.unused_timers =
                timers_of(node, unused.iter().map(|(daemon, timer)| (daemon, timer)));
            host
        };
        Ok(plan.ignored_settings(&plan.nodes.iter().map(host_of).collect::<Vec<_>>()))
    }
}

/// A warning for each setting of `plan` that its agents ignore. `leases` is in node order.
pub(super) fn on_agents(plan: &Plan, leases: &[Lease]) -> Vec<String> {
    let hosts = plan.nodes.iter().zip(leases).map(|(node, lease)| describe(&lease.hello, node));
    plan.ignored_settings(&hosts.collect::<Vec<_>>())
}

fn describe(hello: &Hello, node: &PlannedNode) -> Host {
    let mut host = Host::new(match hello.device.map(|device| device.radio()) {
        Some(RadioKind::EspNow) => HostKind::Board,
        Some(RadioKind::Wired) => HostKind::WiredLinux,
        // An agent of version 0.1 does not describe its device.
        _ => HostKind::WirelessLinux,
    });
    host.power_sensor = hello.device.is_some_and(|device| device.power_sensor);
    host.unused_timers =
        timers_of(node, hello.unused_timers.iter().map(|unused| (&unused.daemon, &unused.timer)));
    host
}

/// The timers that `pairs` of a daemon's name and a timer list for the daemon of `node`.
fn timers_of<'a>(
    node: &PlannedNode,
    pairs: impl Iterator<Item = (&'a String, &'a String)>,
) -> Vec<String> {
    let of_node = pairs.filter(|(daemon, _)| node.protocol.daemon() == Some(daemon));
    of_node.map(|(_, timer)| timer.clone()).collect()
}
