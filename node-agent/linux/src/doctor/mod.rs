//! The doctor: checks that a device can take part in a run.
//!
//! - this file: the list of checks, in the order in which their problems should be fixed.
//! - `system`: the checks of privileges, kernel and clock. The radio's checks are in `wifi::checks`.
//! - `command`: `meshbed-agent doctor`.

pub(crate) mod command;
mod system;

use anyhow::Result;
use meshbed_proto::{Finding, Verdict};
use netlink_socket2::NetlinkSocket;

use self::system::SystemFacts;
use crate::device::Device;
use crate::kernel::Interface;
use crate::wifi::{self, Driver, Radio};

/// Builds the finding of the check with this name.
#[derive(Clone, Copy)]
pub(crate) struct Check(pub &'static str);

impl Check {
    pub fn passed(self, detail: impl Into<String>) -> Finding {
        self.finding(Verdict::Passed, detail.into(), String::new())
    }

    pub fn warning(self, detail: impl Into<String>, remedy: impl Into<String>) -> Finding {
        self.finding(Verdict::Warning, detail.into(), remedy.into())
    }

    pub fn failed(self, detail: impl Into<String>, remedy: impl Into<String>) -> Finding {
        self.finding(Verdict::Failed, detail.into(), remedy.into())
    }

    fn finding(self, verdict: Verdict, detail: String, remedy: String) -> Finding {
        Finding { check: self.0.to_owned(), verdict: verdict.into(), detail, remedy }
    }
}

/// Runs all checks. They change nothing, so this is safe during a run. It may block for a few seconds
/// while it waits for a sensor.
pub(crate) fn examine(device: &Device) -> Vec<Finding> {
    let mut findings = SystemFacts::gather(&device.interface).evaluate();
    findings.extend(examine_interface(device).unwrap_or_else(|error| {
        let remedy = "check that the adapter is plugged in and has its driver (`ip link`, `dmesg`)";
        vec![Check("interface").failed(format!("{error:#}"), remedy)]
    }));
    findings.extend(device.power.as_ref().map(|sensor| sensor.examine()));
    findings.extend(device.gps.as_ref().map(|sensor| sensor.examine()));
    findings
}

fn examine_interface(device: &Device) -> Result<Vec<Finding>> {
    let (check, name) = (Check("interface"), &device.interface);
    let interface = Interface::find(name)?;
    let settings = device.configuration.wifi.as_ref();
    if let Some(mut radio) = Radio::find(&interface)? {
        return Ok(wifi::checks::all(&radio.facts()?, settings));
    }
    Ok(vec![if settings.is_some() {
        check.failed(format!("{name} is not Wi-Fi"), crate::device::NOT_WIFI_REMEDY)
    } else if interface.is_up(&mut NetlinkSocket::new())? {
        check.passed(format!("{name} is wired, and up"))
    } else {
        check.failed(format!("{name} is down"), format!("run `sudo ip link set {name} up`"))
    }])
}
