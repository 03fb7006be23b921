//! A device's current state.

use std::collections::BTreeMap;

use meshbed_store::Radio;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::alerts;
use crate::agents::{Agent, Finding, Verdict};

/// An agent that has joined. Unknown values are null. Readings are from its last report.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AgentStatus {
    /// The name that the agent joined with.
    pub name: String,
    /// The agent's version.
    pub version: String,
    /// The kind of machine that it runs on.
    pub hardware: String,
    /// The agent is connected.
    pub connected: bool,
    /// A run, a checkup or a survey is using the agent.
    pub busy: bool,
    /// Seconds since the agent's last message.
    pub last_contact_s: Option<f64>,
    /// Null if its mesh interface is wired.
    pub radio: Option<Radio>,
    /// Null if it has no power sensor.
    pub power: Option<PowerReading>,
    /// The device has a position sensor, whether or not that has a fix.
    #[serde(default)]
    pub has_gps: bool,
    /// Null if it has no position fix.
    pub fix: Option<PositionFix>,
    /// Records on the device that the controller has not yet acknowledged.
    pub backlog_records: Option<u64>,
    /// The bound on the error of its clock offset, at the last measurement.
    pub clock_error_ms: Option<f64>,
    /// The results of its last checkup, and the problems that the controller sees now: a name or a
    /// MAC address that two agents use, a full spool disk, or records that cannot be stored.
    #[serde(default)]
    pub findings: Vec<Finding>,
}

/// A power sensor's reading. All fields are null while the sensor does not respond.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PowerReading {
    /// The supply voltage.
    pub volts: Option<f64>,
    /// The current drawn. It is negative while the battery charges.
    pub amperes: Option<f64>,
    /// The power drawn.
    pub watts: Option<f64>,
    /// The remaining battery charge, from 0 to 1.
    pub charge: Option<f64>,
}

/// A position on WGS 84.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PositionFix {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// Null without a 3D fix.
    pub altitude_m: Option<f64>,
    /// Satellites in use, if the receiver reports them.
    pub satellites: Option<u32>,
}

impl AgentStatus {
    /// Every agent's status, sorted by name.
    pub(super) fn of_all(agents: &BTreeMap<String, Agent>) -> Vec<Self> {
        let mut shared = alerts::shared_addresses(agents);
        agents.iter().map(|(name, agent)| Self::of(agent, shared.remove(name.as_str()))).collect()
    }

    fn of(agent: &Agent, shared_address: Option<Finding>) -> Self {
        let status = agent.status.as_ref();
        Self {
            name: agent.hello.name.clone(),
            version: agent.hello.version.clone(),
            hardware: agent.hello.hardware.clone(),
            connected: agent.is_connected(),
            busy: agent.is_busy(),
            last_contact_s: agent
                .last_contact
                .map(|heard| heard.elapsed().as_millis() as f64 / 1e3),
            radio: status.and_then(|status| status.radio.as_ref()).map(Radio::from),
            power: status.and_then(|status| status.power).map(|power| PowerReading {
                volts: power.volts,
                amperes: power.amperes,
                watts: power.watts,
                charge: power.charge,
            }),
            has_gps: agent.hello.device.is_some_and(|device| device.position_sensor),
            fix: status.and_then(|status| status.fix).map(|fix| PositionFix {
                latitude: fix.latitude,
                longitude: fix.longitude,
                altitude_m: fix.altitude_m,
                satellites: fix.satellites,
            }),
            backlog_records: status.map(|status| status.backlog_records),
            clock_error_ms: agent.clock_error_us.map(|micros| micros as f64 / 1e3),
            findings: current_findings(agent, shared_address),
        }
    }
}

/// The results of the last checkup, each replaced by a newer result of its check if there is one.
fn current_findings(agent: &Agent, shared_address: Option<Finding>) -> Vec<Finding> {
    let mut findings = agent.findings.clone();
    let spool = agent.status.as_ref().and_then(|status| status.spool.clone()).map(Finding::from);
    for newer in alerts::alerts(agent).into_iter().chain(shared_address).chain(spool) {
        match findings.iter_mut().find(|finding| finding.check == newer.check) {
            Some(older) => *older = newer,
            // A device that has had no checkup must not look as if it had passed one.
            None => findings.extend((newer.verdict != Verdict::Passed).then_some(newer)),
        }
    }
    findings
}
