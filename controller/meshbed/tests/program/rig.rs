//! Hosts that the test builds itself with `ip`, for agents that join as a fleet. They all lie in one
//! user namespace of the test's own.

use std::process::Command;

use crate::bench::{Bench, PROGRAM, Running, stdout_of, wait_until};

pub struct Rig {
    pub bench: Bench,
    /// A process in each host's network namespace. The last is the bridge's.
    holders: Vec<Running>,
}

impl Rig {
    /// `hosts` namespaces, each with an interface `wlan0` on one bridge.
    pub fn new(experiment: &str, hosts: usize) -> Self {
        let mut rig = Self { bench: Bench::new(experiment), holders: Vec::new() };
        rig.hold(Command::new("unshare").args(["--user", "--map-root-user", "--net"]));
        rig.sh(0, "ip link add air up type bridge");
        for host in 0..hosts {
            let mut unshare = rig.enter(0);
            let holder = rig.hold(unshare.args(["unshare", "--net"]));
            rig.sh(
                0,
                &format!(
                    "ip link add port{host} up master air type veth peer name wlan0 netns {holder}"
                ),
            );
            rig.sh(host + 1, "ip link set lo up && ip link set wlan0 up");
        }
        rig.holders.rotate_left(1);
        rig
    }

    fn hold(&mut self, unshare: &mut Command) -> u32 {
        let holder = Running::spawn(unshare.args(["sleep", "900"]));
        let id = holder.id();
        wait_until("a namespace is made", || {
            std::fs::read_to_string(format!("/proc/{id}/comm")).unwrap() == "sleep\n"
        });
        self.holders.push(holder);
        id
    }

    /// A process in the host's network namespace.
    pub fn holder(&self, host: usize) -> u32 {
        self.holders[host].id()
    }

    /// Add a program and its arguments.
    pub fn enter(&self, host: usize) -> Command {
        let mut command = self.bench.tool("nsenter");
        command.args([
            "--user",
            "--net",
            "--preserve-credentials",
            "--target",
            &self.holder(host).to_string(),
        ]);
        command
    }

    #[track_caller]
    pub fn sh(&self, host: usize, script: &str) -> String {
        stdout_of(self.enter(host).args(["sh", "-ec", script]))
    }

    /// Starts the agent of node `host`, by way of the `launcher` programs.
    pub fn agent(&self, host: usize, launcher: &[&str]) -> Running {
        let arguments = [
            "agent",
            "--controller",
            "unix:grpc",
            "--interface",
            "wlan0",
            "--name",
            &host.to_string(),
        ];
        Running::spawn(self.enter(host).args(launcher).arg(PROGRAM).args(arguments))
    }

    /// Starts `x.toml` on the fleet, once `agents` have joined.
    pub fn run(&self, url: &str, agents: usize, flags: &str) -> Running {
        let connected = || {
            crate::api::get(url, "/agents")
                .as_array()
                .unwrap()
                .iter()
                .filter(|agent| agent["connected"] == true)
                .count()
        };
        wait_until("the agents have joined", || connected() == agents);
        self.bench.spawn(&format!("run x.toml --on fleet --json --controller {url} {flags}"))
    }
}
