//! Whether the system lets an agent work. Gathering the facts is separate from evaluating them, so
//! that the evaluation can be tested.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::time::{Duration, SystemTime};

use meshbed_proto::Finding;
use nix::time::ClockId;

use super::Check;
use crate::kernel::GateTable;

// Capability bits, from linux/capability.h.
const NET_BIND_SERVICE: u64 = 1 << 10;
const NET_ADMIN: u64 = 1 << 12;
const NET_RAW: u64 = 1 << 13;
/// The MANET port (RFC 5498), the lowest that a built-in protocol listens on.
const LOWEST_PORT: u16 = 269;
/// The start of 2026. An earlier date means that the wall clock has not been set.
const EARLIEST_DATE: Duration = Duration::from_secs(1_767_225_600);
/// A coarser clock would distort the measured delays.
const COARSEST_TICK: Duration = Duration::from_micros(100);

#[derive(Debug, Clone)]
pub(super) struct SystemFacts {
    capabilities: u64,
    /// Ports from this one up can be bound without CAP_NET_BIND_SERVICE.
    first_unprivileged_port: u16,
    settings_are_writable: bool,
    /// Why the link gate cannot be created.
    gate_error: Option<String>,
    /// The resolution of the monotonic clock.
    tick: Duration,
    /// The wall clock, since 1970.
    date: Duration,
}

impl SystemFacts {
    pub fn gather(interface: &str) -> Self {
        let text = |path| fs::read_to_string(path).unwrap_or_default();
        let capabilities = text("/proc/self/status")
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("CapEff:")?.trim(), 16).ok());
        let first_unprivileged_port =
            text("/proc/sys/net/ipv4/ip_unprivileged_port_start").trim().parse();
        let setting = format!("/proc/sys/net/ipv4/conf/{interface}/forwarding");
        let opened = File::options().write(true).open(setting);
        Self {
            capabilities: capabilities.unwrap_or(0),
            first_unprivileged_port: first_unprivileged_port.unwrap_or(1024),
            // A missing interface is reported by the `interface` check.
            settings_are_writable: !opened.is_err_and(|error| error.kind() != ErrorKind::NotFound),
            gate_error: GateTable::check_support().err().map(|error| error.to_string()),
            tick: ClockId::CLOCK_MONOTONIC.res().map(Duration::from).unwrap_or_default(),
            date: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }

    pub fn evaluate(&self) -> Vec<Finding> {
        vec![self.privileges(), self.nftables(), self.clock()]
    }

    fn lacks(&self, capability: u64) -> bool {
        self.capabilities & capability == 0
    }

    fn privileges(&self) -> Finding {
        let check = Check("privileges");
        let remedy =
            "run it with sudo, or with CAP_NET_ADMIN, CAP_NET_BIND_SERVICE and CAP_NET_RAW";
        if self.lacks(NET_ADMIN) {
            check.failed("without CAP_NET_ADMIN, no route can be set", remedy)
        } else if self.lacks(NET_BIND_SERVICE) && self.first_unprivileged_port > LOWEST_PORT {
            check.failed(
                "without CAP_NET_BIND_SERVICE, the agent cannot listen on routing ports below 1024",
                remedy,
            )
        } else if !self.settings_are_writable {
            check.failed(
                "/proc/sys/net is read-only, so forwarding cannot be turned on",
                "start a container with --privileged, and a service without ProtectKernelTunables",
            )
        } else if self.lacks(NET_RAW) {
            check.warning("without CAP_NET_RAW, there can be no survey and no --pcap", remedy)
        } else {
            check.passed("the agent may set routes, listen on the routing ports and capture frames")
        }
    }

    fn nftables(&self) -> Finding {
        let check = Check("nftables");
        match &self.gate_error {
            None => check.passed("the kernel can filter frames for the link gate"),
            Some(_) if self.lacks(NET_ADMIN) => {
                check.warning("nftables cannot be tested without CAP_NET_ADMIN", "run it with sudo")
            }
            Some(error) => check.failed(
                format!("the kernel cannot make the link gate: {error}"),
                "use Linux 5.13 or later with nf_tables, its netdev family and nft_numgen; after an upgrade of the kernel, reboot",
            ),
        }
    }

    fn clock(&self) -> Finding {
        let check = Check("clock");
        if self.tick > COARSEST_TICK {
            check.warning(
                format!(
                    "the timer resolution is {:?}, which makes delays and link changes imprecise",
                    self.tick
                ),
                "use a kernel with CONFIG_HIGH_RES_TIMERS",
            )
        } else if self.date < EARLIEST_DATE {
            check.warning(
                "the date is in the past, so the device's own logs are misdated; runs do not use it",
                "give the device NTP or a real-time clock, or set it with `sudo date -s`",
            )
        } else {
            check.passed("timers are fine enough, and the date is plausible")
        }
    }
}

#[cfg(test)]
mod tests {
    use meshbed_proto::Verdict::{self, Failed, Passed, Warning};

    use super::*;

    fn verdicts(change: impl FnOnce(&mut SystemFacts)) -> Vec<Verdict> {
        let mut facts = SystemFacts {
            capabilities: NET_ADMIN | NET_BIND_SERVICE | NET_RAW,
            first_unprivileged_port: 1024,
            settings_are_writable: true,
            gate_error: None,
            tick: Duration::from_nanos(1),
            date: EARLIEST_DATE * 2,
        };
        change(&mut facts);
        facts.evaluate().iter().map(Finding::verdict).collect()
    }

    #[test]
    fn a_check_fails_only_if_the_problem_would_stop_a_run() {
        let fault = || Some("no".to_owned());
        assert_eq!(verdicts(|_| ()), [Passed; 3]);
        assert_eq!(verdicts(|facts| facts.capabilities ^= NET_RAW)[0], Warning);
        assert_eq!(verdicts(|facts| facts.capabilities ^= NET_BIND_SERVICE)[0], Failed);
        assert_eq!(verdicts(|facts| facts.settings_are_writable = false)[0], Failed);
        assert_eq!(verdicts(|facts| facts.gate_error = fault()), [Passed, Failed, Passed]);
        let unprivileged = verdicts(|facts| {
            facts.capabilities = 0;
            facts.gate_error = fault();
        });
        assert_eq!(unprivileged, [Failed, Warning, Passed]);
    }

    #[test]
    fn a_device_that_booted_in_1970_may_still_run() {
        assert_eq!(verdicts(|facts| facts.date = Duration::ZERO), [Passed, Passed, Warning]);
    }
}
