//! Asking devices to check themselves, and gathering what can only be judged of all together.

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

use super::checks::{self, Subject};
use super::selection::{Absence, Absent};
use super::survey::{self, Probing};
use crate::agents::{Finding, Lease, Reply, Verdict, clock};

const REPLY_TIMEOUT: Duration = Duration::from_secs(15);
/// A short survey, and a longer one if that finds a fault: a cell can take seconds to form.
const SURVEYS: [Probing; 2] = [Probing { frames: 5, size: 64 }, Probing { frames: 40, size: 64 }];

/// What `fleet doctor` finds.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Checkup {
    /// No check has failed.
    pub passed: bool,
    /// One entry for each device.
    pub devices: Vec<DeviceCheckup>,
}

/// What was found of one device.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DeviceCheckup {
    /// The device's name.
    pub name: String,
    /// One entry for each check.
    pub findings: Vec<Finding>,
}

impl Checkup {
    /// A line for each finding with that verdict. Devices of which the same was found share one.
    pub fn lines(&self, verdict: Verdict) -> Vec<String> {
        let mut groups: Vec<(&Finding, Vec<&str>)> = Vec::new();
        let mut places = HashMap::new();
        for device in &self.devices {
            for finding in device.findings.iter().filter(|finding| finding.verdict == verdict) {
                let place = *places.entry(finding).or_insert_with(|| {
                    groups.push((finding, Vec::new()));
                    groups.len() - 1
                });
                groups[place].1.push(&device.name);
            }
        }
        let line = |(finding, names): (&Finding, Vec<&str>)| {
            format!("{}: {}; {}", names.join(", "), finding.detail, finding.remedy)
        };
        groups.into_iter().map(line).collect()
    }

    pub(super) fn add_absent(&mut self, absent: Absent) {
        for (name, absence) in absent {
            let detail = format!("it {absence}");
            let finding = match absence {
                Absence::Busy => Verdict::Warning.on("connection", detail, "check it when its run has ended"),
                Absence::Unknown | Absence::Away => Verdict::Failed.on(
                    "connection",
                    detail,
                    "see that it is on; on it, `journalctl -u meshbed-agent` says why it cannot join",
                ),
            };
            self.passed &= finding.verdict != Verdict::Failed;
            self.devices.push(DeviceCheckup { name, findings: vec![finding] });
        }
    }
}

/// With a `plan`, the leases are in order of node, and its links are checked too.
pub(super) async fn check_devices(leases: &mut [Lease], plan: Option<&Plan>) -> Checkup {
    let request = monotonic_us();
    for lease in leases.iter() {
        lease.send(Body::Examine(Examine { request }));
    }
    let deadline = Instant::now() + REPLY_TIMEOUT;
    let (mut subjects, mut answering, mut positions) = (Vec::new(), Vec::new(), Vec::new());
    for lease in leases.iter_mut() {
        let mut subject = Subject { hello: lease.hello.clone(), radio: None, findings: Vec::new() };
        if run_self_check(lease, &mut subject, request, deadline).await {
            answering.push(lease);
            positions.push(subjects.len());
        }
        subjects.push(subject);
    }
    for (bounds, position) in clock::measure_all(answering).await.into_iter().zip(positions) {
        let error_us = bounds.map(|bounds| bounds.estimate(false).error_us);
        subjects[position].findings.push(checks::check_clock(error_us));
    }
    checks::check_cells(&mut subjects);
    checks::check_addresses(&mut subjects);

    let mut link_findings = Vec::new();
    let has_pairs = leases.len() > 1;
    for probing in SURVEYS.into_iter().filter(|_| has_pairs) {
        link_findings =
            checks::check_links(&subjects, &survey::measure(leases, probing).await, plan);
        if link_findings.iter().all(|finding| finding.verdict != Verdict::Failed) {
            break;
        }
    }
    for (subject, finding) in subjects.iter_mut().zip(link_findings) {
        subject.findings.push(finding);
    }

    for (lease, subject) in leases.iter().zip(&subjects) {
        lease.update(|agent| agent.findings = subject.findings.clone());
    }
    let passed = subjects
        .iter()
        .flat_map(|subject| &subject.findings)
        .all(|finding| finding.verdict != Verdict::Failed);
    let report =
        |subject: Subject| DeviceCheckup { name: subject.hello.name, findings: subject.findings };
    Checkup { passed, devices: subjects.into_iter().map(report).collect() }
}

/// Whether the device answered.
async fn run_self_check(
    lease: &mut Lease,
    subject: &mut Subject,
    request: u64,
    deadline: Instant,
) -> bool {
    let answer = |reply| match reply {
        Reply::Examined(examined) if examined.request == request => Some(examined),
        _ => None,
    };
    if lease.hello.device.is_some() {
        let Some(examined) = lease.expect_by(deadline, answer).await else {
            let remedy = "see that it is on and within reach of the management network";
            subject.findings.push(Verdict::Failed.on("connection", "it does not answer", remedy));
            return false;
        };
        subject.radio =
            examined.status.as_ref().and_then(|status| status.radio.as_ref()).map(Radio::from);
        subject.findings.extend(examined.findings.into_iter().map(Finding::from));
        lease.update(|agent| agent.status = examined.status);
    }
    subject.findings.extend(checks::check_agent(&lease.hello));
    subject.findings.extend(checks::check_spool(&lease.hello));
    true
}
