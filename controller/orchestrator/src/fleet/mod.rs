//! The devices that have joined a controller, and the checks before they are used in a run.

// - `alerts`: the problems that the controller sees without asking.
// - `checkup`: asking devices to check themselves.
// - `checks`: the checks that need several devices, or the controller.
// - `selection`: which device runs which node.
// - `status`: a device's current state.
// - `survey`: measuring the links between devices.
mod alerts;
mod checks;
mod checkup;
mod selection;
mod status;
mod survey;

use std::collections::{BTreeSet, HashSet};
use std::sync::{Arc, Mutex};

use anyhow::{Result, bail};
use futures_util::future::BoxFuture;
use meshbed_scenario::Plan;

pub(crate) use self::checks::upgrade_advice;
pub use self::checkup::{Checkup, DeviceCheckup};
pub use self::status::{AgentStatus, PositionFix, PowerReading};
pub use self::survey::{LinkSurvey, Probing, SurveyedLink};
pub use crate::agents::{Finding, Verdict};
use crate::agents::{Lease, Registry};
use crate::error::Unavailable;
use crate::lock::lock;
use crate::task::run_detached;

/// The devices of one controller. [`Controller::fleet`](crate::Controller::fleet) returns it.
pub struct Fleet {
    pub(crate) registry: Arc<Registry>,
    last_survey: Mutex<Option<LinkSurvey>>,
}

impl Fleet {
    pub(crate) fn new() -> Self {
        Self { registry: Arc::default(), last_survey: Mutex::default() }
    }

    /// Every agent that has joined, sorted by name.
    pub fn agents(&self) -> Vec<AgentStatus> {
        self.registry.read_all(AgentStatus::of_all)
    }

    /// Checks the named devices, or all devices if `names` is empty. This takes a few seconds.
    pub fn check<'a>(&'a self, names: &'a [String]) -> BoxFuture<'a, Result<Checkup>> {
        Box::pin(async {
            let (mut leases, absent) = self.lease_free(names)?;
            let mut checkup = checkup::check_devices(&mut leases, None).await;
            checkup.add_absent(absent, &self.registry);
            Ok(checkup)
        })
    }

    /// Measures the links between the named devices, or between all devices if `names` is empty.
    pub fn survey(
        self: &Arc<Self>,
        names: Vec<String>,
        probing: Probing,
    ) -> BoxFuture<'static, Result<LinkSurvey>> {
        let fleet = Arc::clone(self);
        // The devices keep sending if the caller is dropped, so they must stay leased until the end.
        Box::pin(run_detached(async move {
            probing.check()?;
            let (mut leases, absent) = fleet.lease_free(&names)?;
            survey::check_size(leases.len())?;
            let mut survey = survey::measure(&mut leases, probing).await.list(&leases, probing);
            let errors = absent.into_iter().map(|(name, absence)| (name, absence.to_string()));
            survey.errors.extend(errors);
            *lock(&fleet.last_survey) = Some(survey.clone());
            Ok(survey)
        }))
    }

    /// The result of the latest [`survey`](Self::survey) since this controller started.
    pub fn last_survey(&self) -> Option<LinkSurvey> {
        lock(&self.last_survey).clone()
    }

    /// Leases and checks a device for each node, and adds what the checks find to the plan's
    /// warnings. Also returns the known problems that will disturb the run.
    pub(crate) async fn reserve_devices(
        &self,
        plan: &mut Plan,
        names: &[String],
        ignore_doctor: bool,
    ) -> Result<(Vec<Lease>, Vec<String>)> {
        let mut leases = self.registry.lease(|agents| selection::choose(plan, names, agents))?;
        selection::check_equipment(plan, &leases)?;
        let mut checkup = checkup::check_devices(&mut leases, Some(plan)).await;
        selection::check_names(&leases)?;
        // An agent itself rejects a plan that it cannot write to its spool.
        let findings = checkup.devices.iter_mut().flat_map(|device| &mut device.findings);
        for finding in findings.filter(|finding| finding.check == "spool") {
            finding.verdict = finding.verdict.min(Verdict::Warning);
        }
        let failures = checkup.lines(Verdict::Failed);
        if !failures.is_empty() && !ignore_doctor {
            let reason =
                format!("the devices are not fit for this run:\n  {}", failures.join("\n  "));
            let remedy = "fix that, or give --ignore-doctor to run anyway";
            bail!(Unavailable::new(reason).with_remedy(remedy));
        }
        plan.warnings.extend(checkup.lines(Verdict::Warning));
        let ignored = |failure| format!("the run was started despite a failed check: {failure}");
        let mut disturbances: Vec<String> = failures.into_iter().map(ignored).collect();
        disturbances.extend(self.shared_channel_warning(&leases));
        if plan.datum.is_none() && plan.nodes.iter().any(|node| node.live_position) {
            plan.datum = Some(selection::first_fix(&leases)?);
        }
        Ok((leases, disturbances))
    }

    fn lease_free(&self, names: &[String]) -> Result<(Vec<Lease>, selection::Absent)> {
        let mut absent = Vec::new();
        let leases =
            self.registry.lease(|agents| selection::free_devices(names, agents, &mut absent))?;
        Ok((leases, absent))
    }

    /// The link gate keeps two runs' packets apart, but runs on one channel still share airtime.
    fn shared_channel_warning(&self, leases: &[Lease]) -> Option<String> {
        let ours: HashSet<&String> = leases.iter().map(|lease| &lease.hello.name).collect();
        let channels = self.registry.describe(|agent| {
            let frequency_mhz = agent.status.as_ref()?.radio.as_ref()?.frequency_mhz?;
            agent.is_busy().then_some((frequency_mhz, ours.contains(&agent.hello.name)))
        });
        let channels: BTreeSet<(u32, bool)> = channels.into_iter().flatten().collect();
        let (frequency_mhz, _) = channels.iter().find(|(frequency_mhz, is_ours)| {
            *is_ours && channels.contains(&(*frequency_mhz, false))
        })?;
        Some(format!(
            "another run was on {frequency_mhz} MHz when this one began, and used some of the airtime"
        ))
    }
}
