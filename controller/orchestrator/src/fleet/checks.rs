//! The checks that a device cannot do alone, because they compare it with others or the controller.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use meshbed_proto::Hello;
use meshbed_scenario::Plan;
use meshbed_store::{Medium, Radio};

use super::alerts::shared_address;
use super::selection::medium_of;
use super::survey::ProbeResults;
use crate::agents::{Finding, Verdict};

/// A larger clock error is as large as the delay of a hop or two, and so distorts measured delays.
const MAX_CLOCK_ERROR_US: u64 = 10_000;

/// A device that is being checked.
pub(super) struct CheckedDevice {
    pub hello: Hello,
    pub radio: Option<Radio>,
    pub findings: Vec<Finding>,
}

/// Which side to upgrade, if an agent's version differs from this controller's.
pub(crate) fn upgrade_advice(hello: &Hello) -> Option<&'static str> {
    let numbers = |version: &str| -> Vec<u32> {
        version.split('.').map_while(|part| part.parse().ok()).collect()
    };
    match numbers(&hello.version).cmp(&numbers(env!("CARGO_PKG_VERSION"))) {
        Ordering::Less => Some("upgrade the device"),
        Ordering::Equal => None,
        Ordering::Greater => Some("upgrade the controller"),
    }
}

pub(super) fn check_agent(hello: &Hello) -> Option<Finding> {
    let advice = upgrade_advice(hello)?;
    let detail = format!(
        "its agent is of version {} and the controller of {}, so its protocols may differ from the simulator's",
        hello.version,
        env!("CARGO_PKG_VERSION")
    );
    Some(Verdict::Warning.on("version", detail, advice))
}

/// Warns of a device without a spool. A wired device is exempt, as it is unlikely to lose power.
pub(super) fn check_spool(hello: &Hello) -> Option<Finding> {
    (medium_of(hello)? != Medium::Wired && !hello.has_spool).then(|| {
        let detail =
            "its records wait in memory, so a crash or a power cut loses its part of the run";
        Verdict::Warning.on("spool", detail, "give its agent --spool FOLDER")
    })
}

pub(super) fn check_clock(error_us: anyhow::Result<u64>) -> Finding {
    match error_us {
        Ok(error_us) => {
            let detail = format!("its clock is known to within {:.1} ms", error_us as f64 / 1e3);
            if error_us <= MAX_CLOCK_ERROR_US {
                return Verdict::Passed.on("offset", detail, "");
            }
            let remedy = "delays can be off by that much; start the run with the device on a cable, or near its access point";
            Verdict::Warning.on("offset", detail, remedy)
        }
        Err(error) => Verdict::Failed.on(
            "offset",
            error.to_string(),
            "check its connection to the controller",
        ),
    }
}

/// MAC addresses must be unique, because the link gate identifies nodes by them.
pub(super) fn check_addresses(devices: &mut [CheckedDevice]) {
    let mut owners = BTreeMap::new();
    for CheckedDevice { hello, findings, .. } in devices {
        if let Some(other) = owners.insert(&hello.hardware_address, &hello.name) {
            findings.push(shared_address(other));
        }
    }
}

/// All devices must be in one cell. Its BSSID may be any, as a driver can ignore the configured one.
pub(super) fn check_cells(devices: &mut [CheckedDevice]) {
    let mut cells: BTreeMap<(Medium, String), Vec<usize>> = BTreeMap::new();
    for (index, device) in devices.iter().enumerate() {
        if let Some(cell) = device.radio.as_ref().and_then(cell_of) {
            cells.entry(cell).or_default().push(index);
        }
    }
    for ((medium, cell), members) in &cells {
        let of_this_kind = cells.iter().filter(|((kind, _), _)| kind == medium);
        let Some(((_, largest), largest_members)) =
            of_this_kind.max_by_key(|(_, members)| members.len())
        else {
            continue;
        };
        let finding = if largest == cell {
            Verdict::Passed.on("split", format!("it is in {cell}"), "")
        } else {
            let names: Vec<&str> =
                largest_members.iter().map(|index| devices[*index].hello.name.as_str()).collect();
            Verdict::Failed.on(
                "split",
                format!(
                    "the mesh has split: this is in {cell}, apart from {} in {largest}",
                    names.join(", ")
                ),
                "give all the same settings, and restart this agent within range of the others",
            )
        };
        members.iter().for_each(|index| devices[*index].findings.push(finding.clone()));
    }
}

/// `None` for a radio that is in no cell. The device's own checks report that.
fn cell_of(radio: &Radio) -> Option<(Medium, String)> {
    let (frequency_mhz, ssid) = (radio.frequency_mhz?, radio.ssid.as_deref().unwrap_or("?"));
    let cell = match (radio.kind, &radio.bssid) {
        (Medium::Ibss, Some(bssid)) => {
            format!("the cell {bssid} of `{ssid}` on {frequency_mhz} MHz")
        }
        (Medium::Ibss | Medium::Mesh, _) => format!("`{ssid}` on {frequency_mhz} MHz"),
        (Medium::EspNow, _) => format!("the channel at {frequency_mhz} MHz"),
        _ => return None,
    };
    Some((radio.kind, cell))
}

/// Returns one finding for each device. The link gate can block a radio link but cannot create
/// one, so every link that the schedule ever opens must work.
pub(super) fn check_links(
    devices: &[CheckedDevice],
    probes: &ProbeResults,
    plan: Option<&Plan>,
) -> Vec<Finding> {
    let mut scheduled = vec![BTreeSet::new(); devices.len()];
    let changes = plan.filter(|plan| !plan.radio.real).map_or(&[][..], |plan| &plan.links);
    for change in changes.iter().filter(|change| change.link.is_some()) {
        scheduled[change.sender as usize].insert(change.receiver as usize);
    }
    let took_part = |device: &usize| probes.0[*device].is_ok();
    let medium = |device: usize| medium_of(&devices[device].hello);
    let mut kinds: BTreeMap<Option<Medium>, usize> = BTreeMap::new();
    for device in (0..devices.len()).filter(took_part) {
        *kinds.entry(medium(device)).or_default() += 1;
    }

    let check_device = |(device, scheduled): (usize, BTreeSet<usize>)| {
        if let Err(error) = &probes.0[device] {
            let detail = format!("its links were not tested: {error}");
            return Verdict::Warning.on(
                "packets",
                detail,
                "a link that does not work will look like a fault of the protocol",
            );
        }
        let peers = kinds[&medium(device)] - 1;
        let reached =
            probes.partners(device).filter(|peer| medium(*peer) == medium(device)).count();
        let missing = scheduled
            .into_iter()
            .filter(took_part)
            .filter(|peer| !probes.is_two_way(device, *peer));
        let missing: Vec<&str> = missing.map(|peer| devices[peer].hello.name.as_str()).collect();
        if peers == 0 {
            Verdict::Warning.on(
                "packets",
                "there is no other device of its kind to exchange packets with",
                "join a second one",
            )
        } else if reached == 0 {
            let remedy = "bring it within range; if it is, its driver joins the cell but passes no packets, so try another adapter";
            Verdict::Failed.on(
                "packets",
                "it exchanges packets both ways with no other device",
                remedy,
            )
        } else if !missing.is_empty() {
            let detail = format!(
                "the schedule links it to {}, but no packets pass both ways",
                missing.join(", ")
            );
            Verdict::Failed.on(
                "packets",
                detail,
                "put the devices within range of each other, or set radio.model = \"real\"",
            )
        } else {
            Verdict::Passed.on(
                "packets",
                format!("it exchanges packets both ways with {reached} of {peers}"),
                "",
            )
        }
    };
    scheduled.into_iter().enumerate().map(check_device).collect()
}

#[cfg(test)]
mod tests {
    use meshbed_proto::{RadioKind, RadioState};

    use super::*;

    fn in_cell(name: &str, bssid: u8, frequency_mhz: u32) -> CheckedDevice {
        let state = RadioState {
            kind: RadioKind::Ibss.into(),
            ssid: Some("trial".into()),
            bssid: Some(vec![2, 0, 0, 0, 0, bssid]),
            frequency_mhz: Some(frequency_mhz),
            ..RadioState::default()
        };
        let hello = Hello { name: name.into(), ..Hello::default() };
        CheckedDevice { hello, radio: Some(Radio::from(&state)), findings: Vec::new() }
    }

    #[test]
    fn the_devices_outside_the_largest_cell_are_named_whatever_its_bssid() {
        let mut devices = [
            in_cell("a", 0x9f, 2412),
            in_cell("b", 1, 2412),
            in_cell("c", 0x9f, 2412),
            in_cell("d", 0x9f, 2437),
        ];
        check_cells(&mut devices);
        let verdicts = devices.each_ref().map(|device| device.findings[0].verdict);
        assert_eq!(verdicts, [Verdict::Passed, Verdict::Failed, Verdict::Passed, Verdict::Failed]);
        let detail = &devices[1].findings[0].detail;
        assert!(detail.contains("02:00:00:00:00:01"), "{detail}");
        assert!(detail.contains("apart from a, c"), "{detail}");
    }

    #[test]
    fn a_difference_of_versions_says_which_side_to_upgrade() {
        let remedy = |version: &str| {
            let hello = Hello {
                version: version.into(),
                device: Some(Default::default()),
                ..Hello::default()
            };
            check_agent(&hello).map(|finding| finding.remedy)
        };
        assert_eq!(remedy("0.0.9").as_deref(), Some("upgrade the device"));
        assert_eq!(remedy("10.0.0").as_deref(), Some("upgrade the controller"));
        assert_eq!(remedy(env!("CARGO_PKG_VERSION")), None);
    }
}
