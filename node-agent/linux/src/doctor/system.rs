//! Whether the system lets an agent work. Facts are gathered first, and judged apart from that.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::time::{Duration, SystemTime};

use meshbed_proto::Finding;
use nix::time::ClockId;

use super::Check;
use crate::kernel::GateTable;

// Bits of a set of capabilities, from linux/capability.h.
const NET_BIND_SERVICE: u64 = 1 << 10;
const NET_ADMIN: u64 = 1 << 12;
const NET_RAW: u64 = 1 << 13;
/// OLSRv2's port, the lowest that a run listens on.
const LOWEST_PORT: u16 = 269;
/// The start of 2026, which is before this program was written.
const EARLIEST_DATE: Duration = Duration::from_secs(1_767_225_600);
/// A coarser clock would show in the delays.
const COARSEST_TICK: Duration = Duration::from_micros(100);

#[derive(Debug, Clone)]
pub(super) struct SystemFacts {
    capabilities: u64,
    /// Ports from this one up need no capability.
    first_free_port: u16,
    settings_are_writable: bool,
    /// Why no link gate can be made.
    gate_fault: Option<String>,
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
        let first_free_port = text("/proc/sys/net/ipv4/ip_unprivileged_port_start").trim().parse();
        let setting = format!("/proc/sys/net/ipv4/conf/{interface}/forwarding");
        let opened = File::options().write(true).open(setting);
        Self {
            capabilities: capabilities.unwrap_or(0),
            first_free_port: first_free_port.unwrap_or(1024),
            // A missing interface is another check's finding.
            settings_are_writable: !opened.is_err_and(|error| error.kind() != ErrorKind::NotFound),
            gate_fault: GateTable::rehearse().err().map(|error| error.to_string()),
            tick: ClockId::CLOCK_MONOTONIC.res().map(Duration::from).unwrap_or_default(),
            date: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }

    pub fn judge(&self) -> Vec<Finding> {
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
        } else if self.lacks(NET_BIND_SERVICE) && self.first_free_port > LOWEST_PORT {
            check.failed("without CAP_NET_BIND_SERVICE, OLSR's ports are closed", remedy)
        } else if !self.settings_are_writable {
            check.failed(
                "/proc/sys/net is read-only, so forwarding cannot be turned on",
                "start a container with --privileged, and a service without ProtectKernelTunables",
            )
        } else if self.lacks(NET_RAW) {
            check.warning("without CAP_NET_RAW, there can be no survey and no --pcap", remedy)
        } else {
            check.passed("it may set routes, listen on OLSR's ports and capture frames")
        }
    }

    fn nftables(&self) -> Finding {
        let check = Check("nftables");
        match &self.gate_fault {
            None => check.passed("the kernel can drop and thin frames for the link gate"),
            Some(_) if self.lacks(NET_ADMIN) => {
                check.warning("it cannot be tried without CAP_NET_ADMIN", "run it with sudo")
            }
            Some(fault) => check.failed(
                format!("the kernel cannot make the link gate: {fault}"),
                "use Linux 5.13 or later with nf_tables, its netdev family and nft_numgen; after an upgrade of the kernel, reboot",
            ),
        }
    }

    fn clock(&self) -> Finding {
        let check = Check("clock");
        if self.tick > COARSEST_TICK {
            check.warning(
                format!(
                    "timers have steps of {:?}, which blurs delays and link changes",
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
            first_free_port: 1024,
            settings_are_writable: true,
            gate_fault: None,
            tick: Duration::from_nanos(1),
            date: EARLIEST_DATE * 2,
        };
        change(&mut facts);
        facts.judge().iter().map(Finding::verdict).collect()
    }

    #[test]
    fn only_what_would_stop_a_run_fails() {
        let fault = || Some("no".to_owned());
        assert_eq!(verdicts(|_| ()), [Passed; 3]);
        assert_eq!(verdicts(|facts| facts.capabilities ^= NET_RAW)[0], Warning);
        assert_eq!(verdicts(|facts| facts.capabilities ^= NET_BIND_SERVICE)[0], Failed);
        assert_eq!(verdicts(|facts| facts.settings_are_writable = false)[0], Failed);
        assert_eq!(verdicts(|facts| facts.gate_fault = fault()), [Passed, Failed, Passed]);
        assert_eq!(
            verdicts(|facts| (facts.capabilities, facts.gate_fault) = (0, fault())),
            [Failed, Warning, Passed]
        );
    }

    #[test]
    fn a_device_that_booted_in_1970_may_still_run() {
        assert_eq!(verdicts(|facts| facts.date = Duration::ZERO), [Passed, Passed, Warning]);
    }
}
