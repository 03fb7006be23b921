//! A checkup of the fleet: each device's own checks, and then those that compare devices.

use std::collections::HashMap;
use std::time::Duration;

use meshbed_agent::monotonic_us;
use meshbed_proto::Examine;
use meshbed_proto::controller_message::Body;
use meshbed_scenario::Plan;
use meshbed_store::Radio;
use serde::{Deserialize, Serialize};
use tokio::time::Instant;
use utoipa::ToSchema;

use super::alerts;
use super::checks::{self, CheckedDevice};
use super::selection::{Absence, Absent};
use super::survey::{self, Probing};
use crate::agents::{Finding, Lease, Registry, Reply, Verdict, clock};

const REPLY_TIMEOUT: Duration = Duration::from_secs(15);
/// A short survey, and a longer one if that finds a fault: a cell can take seconds to form.
const SURVEYS: [Probing; 2] = [Probing { frames: 5, size: 64 }, Probing { frames: 40, size: 64 }];

/// The results of `fleet doctor`.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Checkup {
    /// No check has failed.
    pub passed: bool,
    /// One entry for each device.
    pub devices: Vec<DeviceCheckup>,
}

/// The results of checking one device.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DeviceCheckup {
    /// The device's name.
    pub name: String,
    /// One entry for each check.
    pub findings: Vec<Finding>,
}

impl Checkup {
    /// One line for each finding with this verdict. Devices with the same finding share a line.
    pub fn lines(&self, verdict: Verdict) -> Vec<String> {
        let mut groups: Vec<(&Finding, Vec<&str>)> = Vec::new();
        let mut indices = HashMap::new();
        for device in &self.devices {
            for finding in device.findings.iter().filter(|finding| finding.verdict == verdict) {
                let index = *indices.entry(finding).or_insert_with(|| {
                    groups.push((finding, Vec::new()));
                    groups.len() - 1
                });
                groups[index].1.push(&device.name);
            }
        }
        let line = |(finding, names): (&Finding, Vec<&str>)| {
            format!("{}: {}; {}", names.join(", "), finding.detail, finding.remedy)
        };
        groups.into_iter().map(line).collect()
    }

    pub(super) fn add_absent(&mut self, absent: Absent, registry: &Registry) {
        for (name, absence) in absent {
            let detail = format!("it {absence}");
            let finding = match absence {
                Absence::Busy => Some(Verdict::Warning.on("connection", detail, "check it when its run has ended")),
                // An alert says what is wrong.
                Absence::Unstored => None,
                Absence::Unknown | Absence::Away => Some(Verdict::Failed.on(
                    "connection",
                    detail,
                    "check that it is powered on; on the device, `journalctl -u meshbed-agent` says why it cannot join",
                )),
            };
            let mut findings = registry.read(&name, alerts::alerts).unwrap_or_default();
            findings.splice(..0, finding);
            self.passed &= findings.iter().all(|finding| finding.verdict != Verdict::Failed);
            self.devices.push(DeviceCheckup { name, findings });
        }
    }
}

/// With a `plan`, the leases must be in node order, and the plan's links are checked too.
pub(super) async fn check_devices(leases: &mut [Lease], plan: Option<&Plan>) -> Checkup {
    let request = monotonic_us();
    for lease in leases.iter() {
        lease.send(Body::Examine(Examine { request }));
    }
    let deadline = Instant::now() + REPLY_TIMEOUT;
    let mut devices = Vec::new();
    let mut answering = Vec::new();
    let mut positions = Vec::new();
    for lease in leases.iter_mut() {
        let mut device =
            CheckedDevice { hello: lease.hello.clone(), radio: None, findings: Vec::new() };
        if run_self_check(lease, &mut device, request, deadline).await {
            answering.push(lease);
            positions.push(devices.len());
        }
        devices.push(device);
    }
    for (bounds, position) in clock::measure_all(answering).await.into_iter().zip(positions) {
        let error_us = bounds.map(|bounds| bounds.estimate(false).error_us);
        devices[position].findings.push(checks::check_clock(error_us));
    }
    checks::check_cells(&mut devices);
    checks::check_addresses(&mut devices);

    let mut link_findings = Vec::new();
    let has_pairs = leases.len() > 1;
    for probing in SURVEYS.into_iter().filter(|_| has_pairs) {
        link_findings =
            checks::check_links(&devices, &survey::measure(leases, probing).await, plan);
        if link_findings.iter().all(|finding| finding.verdict != Verdict::Failed) {
            break;
        }
    }
    for (device, finding) in devices.iter_mut().zip(link_findings) {
        device.findings.push(finding);
    }

    for (lease, device) in leases.iter().zip(&mut devices) {
        lease.update(|agent| {
            agent.findings = device.findings.clone();
            device.findings.extend(alerts::alerts(agent));
        });
    }
    let passed = devices
        .iter()
        .flat_map(|device| &device.findings)
        .all(|finding| finding.verdict != Verdict::Failed);
    let report = |device: CheckedDevice| DeviceCheckup {
        name: device.hello.name,
        findings: device.findings,
    };
    Checkup { passed, devices: devices.into_iter().map(report).collect() }
}

/// Collects the device's own findings into `device`. Returns whether the device answered.
async fn run_self_check(
    lease: &mut Lease,
    device: &mut CheckedDevice,
    request: u64,
    deadline: Instant,
) -> bool {
    let answer = |reply| match reply {
        Reply::Examined(examined) if examined.request == request => Some(*examined),
        _ => None,
    };
    if lease.hello.device.is_some() {
        let Some(examined) = lease.expect_by(deadline, answer).await else {
            let remedy = "check that it is powered on and within reach of the management network";
            device.findings.push(Verdict::Failed.on("connection", "it does not answer", remedy));
            return false;
        };
        device.radio =
            examined.status.as_ref().and_then(|status| status.radio.as_ref()).map(Radio::from);
        device.findings.extend(examined.findings.into_iter().map(Finding::from));
        lease.update(|agent| agent.status = examined.status);
    }
    device.findings.extend(checks::check_agent(&lease.hello));
    device.findings.extend(checks::check_spool(&lease.hello));
    true
}
