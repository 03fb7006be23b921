//! Which device runs which node, and whether it has the hardware for that.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, bail};
use meshbed_input::did_you_mean;
use meshbed_proto::{Datum, Hello};
use meshbed_scenario::Plan;
use meshbed_store::Medium;

use super::alerts::name_conflict;
use crate::agents::{Agent, Finding, Lease};
use crate::error::{BadRequest, Unavailable};

type Agents = BTreeMap<String, Agent>;
/// Devices that were requested but are unavailable.
pub(super) type Absent = Vec<(String, Absence)>;

/// Why a device is unavailable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(super) enum Absence {
    #[error("has not joined")]
    Unknown,
    #[error("has lost its connection")]
    Away,
    #[error("waits for the controller, which cannot store its records")]
    Unstored,
    #[error("is busy")]
    Busy,
}

/// The kind of the agent's mesh interface. `None` if the agent is too old to report it.
pub(super) fn medium_of(hello: &Hello) -> Option<Medium> {
    hello.device.map(|device| device.radio().into())
}

/// The free devices among `names`, or among all agents if `names` is empty, without duplicates.
/// The others are added to `absent`. It is an error if no device is free.
pub(super) fn free_devices(
    names: &[String],
    agents: &Agents,
    absent: &mut Absent,
) -> Result<Vec<String>> {
    let free = split_free(names, agents, absent);
    if free.is_empty() {
        bail!(unavailable("no device is joined and free", absent, agents));
    }
    Ok(free)
}

fn split_free(names: &[String], agents: &Agents, absent: &mut Absent) -> Vec<String> {
    let mut seen = HashSet::new();
    let asked = names.iter().chain(agents.keys().filter(|_| names.is_empty()));
    let is_free = |name: &&String| {
        let absence = match agents.get(*name) {
            Some(agent) if agent.is_free() => return true,
            Some(agent) if agent.is_busy() => Absence::Busy,
            // The controller itself closes the stream of such an agent.
            Some(agent) if agent.storage_failure().is_some() => Absence::Unstored,
            Some(_) => Absence::Away,
            None => Absence::Unknown,
        };
        absent.push(((*name).clone(), absence));
        false
    };
    asked.filter(|name| seen.insert(*name)).filter(is_free).cloned().collect()
}

fn unavailable(problem: &str, absent: &Absent, agents: &Agents) -> Unavailable {
    let reasons: String =
        absent.iter().map(|(name, absence)| format!("; {name} {absence}")).collect();
    let near_miss = absent
        .iter()
        .filter(|(_, absence)| *absence == Absence::Unknown)
        .find_map(|(name, _)| did_you_mean(name, agents.keys().map(String::as_str)));
    let help = match near_miss {
        _ if agents.is_empty() => {
            "run `meshbed serve`, start `meshbed agent` on each node, and give this command --controller".to_owned()
        }
        Some(suggestion) => format!("{suggestion} `meshbed fleet status` shows the devices"),
        None => "`meshbed fleet status` shows the devices".to_owned(),
    };
    Unavailable::new(format!("{problem}{reasons}")).with_remedy(help)
}

/// Picks a device for each node. A node gets the device of its own name if there is one, and
/// otherwise the next of `names`. If `names` is empty, it gets the next free device by name,
/// from one kind of radio if there are enough of that kind.
///
/// If a device in `names` would have been picked but is unavailable, that is an error. It is not
/// replaced by a later one, which stands somewhere else.
pub(super) fn choose(plan: &Plan, names: &[String], agents: &Agents) -> Result<Vec<String>> {
    let nodes = plan.nodes.len();
    let node_names: HashSet<&str> = plan.nodes.iter().map(|node| node.name.as_str()).collect();
    let mut absent = Vec::new();
    let (same_name, mut others): (Vec<String>, Vec<String>) =
        split_free(names, agents, &mut absent)
            .into_iter()
            .partition(|name| node_names.contains(name.as_str()));
    let free = same_name.len() + others.len();
    if free < nodes {
        let problem =
            format!("the experiment has {nodes} nodes, but {free} agents are joined and free");
        bail!(unavailable(&problem, &absent, agents));
    }

    let wanted = nodes - same_name.len();
    let medium = |name: &String| medium_of(&agents[name].hello);
    if names.is_empty() {
        let is_enough = |kind: &Option<Medium>| {
            others.iter().filter(|name| medium(name) == *kind).count() >= wanted
        };
        let kinds =
            same_name.first().into_iter().chain(others.iter().filter(|_| same_name.is_empty()));
        if let Some(kind) = kinds.map(medium).find(is_enough) {
            others.retain(|name| medium(name) == kind);
        }
    } else {
        let last = wanted
            .checked_sub(1)
            .and_then(|last| names.iter().position(|name| *name == others[last]));
        let before_last = &names[..last.unwrap_or(0)];
        absent.retain(|(name, _)| node_names.contains(name.as_str()) || before_last.contains(name));
        if !absent.is_empty() {
            bail!(unavailable("the run needs devices that it cannot have", &absent, agents));
        }
    }
    let same_name: HashSet<String> = same_name.into_iter().collect();
    let mut others = others.into_iter();
    let devices = plan
        .nodes
        .iter()
        .filter_map(|node| same_name.get(&node.name).cloned().or_else(|| others.next()));
    Ok(devices.collect())
}

/// Rejects a device whose name two agents use. Either could get the run, so the doctor cannot be ignored.
pub(super) fn check_names(leases: &[Lease]) -> Result<(), Unavailable> {
    for lease in leases {
        let mut conflict = None;
        lease.update(|agent| conflict = name_conflict(agent));
        if let Some(Finding { detail, remedy, .. }) = conflict {
            return Err(
                Unavailable::new(format!("{}: {detail}", lease.hello.name)).with_remedy(remedy)
            );
        }
    }
    Ok(())
}

/// Rejects a plan that needs hardware which these devices lack.
pub(super) fn check_equipment(plan: &Plan, leases: &[Lease]) -> Result<(), BadRequest> {
    let known =
        || leases.iter().filter_map(|lease| Some((&lease.hello.name, medium_of(&lease.hello)?)));
    if let Some((first, first_kind)) = known().next()
        && let Some((second, second_kind)) = known().find(|(_, kind)| *kind != first_kind)
    {
        let reason = if [first_kind, second_kind].contains(&Medium::EspNow) {
            ": an ESP32 has no IBSS or 802.11s, and speaks ESP-NOW only"
        } else {
            ""
        };
        return Err(BadRequest::new(
            format!(
                "{first} ({first_kind}) and {second} ({second_kind}) cannot hear each other{reason}"
            ),
            "name devices of one kind with --devices or --fleet",
        ));
    }
    for (node, Lease { hello, .. }) in plan.nodes.iter().zip(leases) {
        let device = hello.device.unwrap_or_default();
        let (missing, remedy) = if node.live_position && !device.position_sensor {
            (
                "has no position sensor for `mobility.model = \"live\"`".to_owned(),
                "add [gps] to its configuration",
            )
        } else if node.measured_energy && !device.power_sensor {
            (
                "has no power sensor for `battery.energy = \"measured\"`".to_owned(),
                "add [ina219] to its configuration",
            )
        } else if plan.radio.tx_power_dbm.is_some() && Medium::from(device.radio()) == Medium::Wired
        {
            ("has no radio for `radio.tx_power`".to_owned(), "leave that key out")
        } else if let Some(max) = device.max_nodes.filter(|max| plan.nodes.len() > *max as usize) {
            (format!("has memory for a run of at most {max} nodes"), "use fewer nodes")
        } else {
            continue;
        };
        let upgrade = format!("upgrade its agent, which is of version {}", hello.version);
        return Err(BadRequest::new(
            format!("{}, which is to be node {}, {missing}", hello.name, node.name),
            if hello.device.is_some() { remedy } else { &upgrade },
        ));
    }
    Ok(())
}

/// The position of the first device that has a GPS fix.
pub(super) fn first_fix(leases: &[Lease]) -> Result<Datum, Unavailable> {
    let fix = leases.iter().find_map(|lease| {
        let mut fix = None;
        lease.update(|agent| fix = agent.status.as_ref().and_then(|status| status.fix));
        fix
    });
    let datum = fix.map(|fix| Datum {
        latitude: fix.latitude,
        longitude: fix.longitude,
        altitude_m: fix.altitude_m.unwrap_or(0.0),
    });
    datum.ok_or_else(|| {
        Unavailable::new("no device has a GPS fix for positions to count from")
            .with_remedy("wait for one under open sky, or set mobility.datum")
    })
}
