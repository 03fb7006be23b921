//! Network namespaces that the test builds with `ip`, for agents that join as a fleet. They all
//! belong to one user namespace that the test creates.

use std::process::Command;

use crate::workdir::{PROGRAM, Process, Workdir, stdout_of, wait_until};

pub struct Network {
    pub workdir: Workdir,
    /// For each host, a process that keeps its network namespace alive. The bridge's comes last.
    holders: Vec<Process>,
}

impl Network {
    /// Creates `hosts` namespaces, each with an interface `wlan0` on one bridge.
    pub fn new(experiment: &str, hosts: usize) -> Self {
        let mut network = Self { workdir: Workdir::new(experiment), holders: Vec::new() };
        network.add_namespace(Command::new("unshare").args(["--user", "--map-root-user", "--net"]));
        network.sh(0, "ip link add air up type bridge");
        for host in 0..hosts {
            let mut unshare = network.enter(0);
            let holder = network.add_namespace(unshare.args(["unshare", "--net"]));
            network.sh(
                0,
                &format!(
                    "ip link add port{host} up master air type veth peer name wlan0 netns {holder}"
                ),
            );
            network.sh(host + 1, "ip link set lo up && ip link set wlan0 up");
        }
        network.holders.rotate_left(1);
        network
    }

    fn add_namespace(&mut self, unshare: &mut Command) -> u32 {
        let holder = Process::spawn(unshare.args(["sleep", "900"]));
        let id = holder.id();
        wait_until("the namespace exists", || {
            std::fs::read_to_string(format!("/proc/{id}/comm")).unwrap() == "sleep\n"
        });
        self.holders.push(holder);
        id
    }

    /// The id of a process in the host's network namespace.
    pub fn holder(&self, host: usize) -> u32 {
        self.holders[host].id()
    }

    /// A command that enters the host's namespace. The caller adds a program and its arguments.
    pub fn enter(&self, host: usize) -> Command {
        let mut command = self.workdir.tool("nsenter");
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

    /// Starts the agent of node `host`. `launcher` is a command prefix, such as `unshare --time`.
    pub fn agent(&self, host: usize, launcher: &[&str]) -> Process {
        let arguments = [
            "agent",
            "--controller",
            "unix:grpc",
            "--interface",
            "wlan0",
            "--name",
            &host.to_string(),
        ];
        Process::spawn(self.enter(host).args(launcher).arg(PROGRAM).args(arguments))
    }

    /// Starts `x.toml` on the fleet, once that many `agents` have joined.
    pub fn run(&self, url: &str, agents: usize, flags: &str) -> Process {
        let connected = || {
            crate::api::get(url, "/agents")
                .as_array()
                .unwrap()
                .iter()
                .filter(|agent| agent["connected"] == true)
                .count()
        };
        wait_until("the agents have joined", || connected() == agents);
        self.workdir.spawn(&format!("run x.toml --on fleet --json --controller {url} {flags}"))
    }
}
