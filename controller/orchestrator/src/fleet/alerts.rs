//! Problems that the controller sees without asking the devices, and so can show at any time.

use std::collections::BTreeMap;

use crate::agents::{Agent, Finding, Verdict, describe_process};

/// The problems of one agent that the controller has seen within the last few seconds.
pub(super) fn alerts(agent: &Agent) -> Vec<Finding> {
    let storage = agent.storage_failure().map(|cause| {
        let detail = format!("the controller cannot store its records: {cause}");
        let remedy = "fix the controller's disk or database; the device is not at fault, and keeps its records";
        Verdict::Failed.on("controller", detail, remedy)
    });
    name_conflict(agent).into_iter().chain(storage).collect()
}

pub(super) fn name_conflict(agent: &Agent) -> Option<Finding> {
    agent.twin().map(|twin| {
        let detail = format!(
            "two agents use this name: one with {}, and one with {}, which is refused",
            describe_process(&agent.hello),
            describe_process(twin)
        );
        let remedy = "stop one, or give each its own --name; a cloned SD card keeps the name of its original";
        Verdict::Failed.on("name", detail, remedy)
    })
}

/// For each connected agent whose MAC address another one has too, a finding that names that other.
pub(super) fn shared_addresses(agents: &BTreeMap<String, Agent>) -> BTreeMap<&str, Finding> {
    let mut owners = BTreeMap::new();
    let mut findings = BTreeMap::new();
    let has_address =
        |agent: &&Agent| agent.is_connected() && !agent.hello.hardware_address.is_empty();
    for hello in agents.values().filter(has_address).map(|agent| &agent.hello) {
        if let Some(other) = owners.insert(&hello.hardware_address, hello.name.as_str()) {
            findings.insert(hello.name.as_str(), shared_address(other));
            findings.insert(other, shared_address(&hello.name));
        }
    }
    findings
}

pub(super) fn shared_address(other: &str) -> Finding {
    let detail = format!("its mesh interface has the MAC address of {other}'s");
    let remedy = "give each device its own; a cloned SD card may carry a fixed one";
    Verdict::Failed.on("address", detail, remedy)
}
