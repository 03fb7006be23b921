//! The devices that have joined, and the checks before they play a run.
//!
//! - this file: what the commands and the API ask of the fleet.
//! - `status`: each device as it is now.
//! - `choice`: which device plays which node, and whether it can.
//! - `checkup`, `judgement`: asking devices to check themselves, and judging them together.
//! - `survey`: measuring the links between them.

mod checkup;
mod choice;
mod judgement;
mod status;
mod survey;

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, bail};
use meshbed_scenario::Plan;

pub use self::checkup::{Checkup, Finding, Verdict};
pub(super) use self::judgement::upgrade_advice;
pub use self::status::AgentStatus;
pub use self::survey::{LinkSurvey, Probing};
use super::registry::Lease;
use super::{Controller, RunOptions, lock};
use crate::failure::Unavailable;

impl Controller {
    /// Every agent that has joined, in order of name.
    pub fn agents(&self) -> Vec<AgentStatus> {
        self.fleet.describe(AgentStatus::of)
    }

    /// Checks the devices of these names or, if there are none, all that are connected.
    pub async fn check_fleet(&self, names: &[String]) -> Result<Checkup> {
        let (mut leases, absent) = self.lease_present(names)?;
        let mut checkup = checkup::conduct(&mut leases, None).await;
        checkup.add_absent(absent);
        Ok(checkup)
    }

    /// Measures the links between those devices.
    pub async fn survey_fleet(&self, names: &[String], probing: Probing) -> Result<LinkSurvey> {
        probing.check()?;
        let (mut leases, absent) = self.lease_present(names)?;
        survey::check_size(leases.len())?;
        let mut survey = survey::conduct(&mut leases, probing).await.list(&leases, probing);
        survey.errors.extend(absent.into_iter().map(|(name, absence)| (name, absence.to_string())));
        *lock(&self.last_survey) = Some(survey.clone());
        Ok(survey)
    }

    /// The latest survey that was asked for since this controller started.
    pub fn last_survey(&self) -> Option<LinkSurvey> {
        lock(&self.last_survey).clone()
    }

    /// Takes a device for each node and checks them. What a user should know goes into the plan.
    pub(super) async fn muster(&self, plan: &mut Plan, options: &RunOptions) -> Result<Vec<Lease>> {
        let mut leases =
            self.fleet.lease(|agents| choice::choose(plan, &options.devices, agents))?;
        choice::check_equipment(plan, &leases)?;
        let checkup = checkup::conduct(&mut leases, Some(plan)).await;
        let failures = checkup.lines(Verdict::Failed);
        if !failures.is_empty() && !options.ignore_doctor {
            bail!(Unavailable(format!(
                "the devices are not fit for this run:\n  {}\n  help: mend that, or give --ignore-doctor to run anyway",
                failures.join("\n  ")
            )));
        }
        plan.warnings.extend(failures.into_iter().chain(checkup.lines(Verdict::Warning)));
        plan.warnings.extend(self.shared_channel(&leases));
        if plan.datum.is_none() && plan.nodes.iter().any(|node| node.live_position) {
            plan.datum = Some(choice::first_fix(&leases)?);
        }
        Ok(leases)
    }

    fn lease_present(&self, names: &[String]) -> Result<(Vec<Lease>, choice::Absent)> {
        let mut absent = Vec::new();
        let leases = self.fleet.lease(|agents| choice::present(names, agents, &mut absent))?;
        Ok((leases, absent))
    }

    /// The gate keeps two runs' packets apart, but not their airtime.
    fn shared_channel(&self, leases: &[Lease]) -> Option<String> {
        let ours: HashSet<&String> = leases.iter().map(|lease| &lease.hello.name).collect();
        let channels = self.fleet.describe(|agent| {
            let frequency_mhz = agent.status.as_ref()?.radio.as_ref()?.frequency_mhz?;
            agent.is_busy().then_some((frequency_mhz, ours.contains(&agent.hello.name)))
        });
        let channels: BTreeSet<(u32, bool)> = channels.into_iter().flatten().collect();
        let (frequency_mhz, _) = channels.iter().find(|(frequency_mhz, is_ours)| {
            *is_ours && channels.contains(&(*frequency_mhz, false))
        })?;
        Some(format!(
            "another run was on {frequency_mhz} MHz when this one began, and took a share of the air"
        ))
    }
}
