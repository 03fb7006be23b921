//! A field site in miniature: a controller and three devices, each in a namespace of its own, on a
//! management network that can be cut. Agents join over TLS, and spool to the disk.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::bench::{PROGRAM, Running, stdout_of, wait_until};
use crate::rig::Rig;

pub const DEVICES: usize = 3;
/// The rig's bridge is in the controller's namespace.
const OFFICE: usize = DEVICES;
pub const GRPC: &str = "192.168.77.254:7077";

/// Node 0 sends to node 2 by way of node 1, from second 2 to the end.
pub const TRIAL: &str = r#"duration = "6s"
nodes.count = 3
protocol = { hello_interval = "200ms", hello_validity = "1500ms", tc_interval = "400ms", tc_validity = "3s" }
mobility.model = "line"
traffic = [{ from = 0, to = 2, rate = 20, size = 100, start = "2s" }]
"#;

pub struct Site {
    pub rig: Rig,
}

impl Site {
    pub fn new(experiment: &str) -> Self {
        let rig = Rig::new(experiment, DEVICES);
        rig.sh(OFFICE, "ip link set lo up; ip link add office up type bridge; ip address add 192.168.77.254/24 dev office");
        for host in 0..DEVICES {
            let holder = rig.holder(host);
            rig.sh(OFFICE, &format!("ip link add cable{host} up master office type veth peer name eth0 netns {holder}"));
            rig.sh(
                host,
                &format!("ip link set eth0 up; ip address add 192.168.77.{}/24 dev eth0", host + 1),
            );
        }
        rig.bench.write("join", &rig.bench.text(&format!("fleet join-line {GRPC}")));
        Self { rig }
    }

    /// Add a program and its arguments.
    pub fn office(&self) -> Command {
        self.rig.enter(OFFICE)
    }

    /// A meshbed command on the controller's machine. `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.office();
        command.arg(PROGRAM).args(line.split_whitespace());
        command
    }

    #[track_caller]
    pub fn ask(&self, line: &str) -> Value {
        serde_json::from_str(&stdout_of(
            &mut self.command(&format!("{line} --json --controller localhost:8077")),
        ))
        .unwrap()
    }

    /// Starts the controller by way of the `launcher` programs.
    pub fn serve_by(&self, launcher: &[&str], flags: &str) -> Running {
        let line = format!("serve --grpc {GRPC} {flags}");
        let mut server =
            Running::spawn(self.office().args(launcher).arg(PROGRAM).args(line.split_whitespace()));
        server.announced_url();
        server
    }

    pub fn serve(&self) -> Running {
        self.serve_by(&[], "")
    }

    /// Starts the agent of device `host` by way of the `launcher` programs.
    pub fn agent_by(&self, host: usize, launcher: &[&str], flags: &str) -> Running {
        let line = format!("agent --interface wlan0 --name {host} {flags}");
        Running::spawn(
            self.rig.enter(host).args(launcher).arg(PROGRAM).args(line.split_whitespace()),
        )
    }

    pub fn agent(&self, host: usize) -> Running {
        self.agent_by(host, &[], "--join-file join --spool spool")
    }

    /// Every agent, once all have joined.
    pub fn agents(&self) -> Vec<Running> {
        let agents = (0..DEVICES).map(|host| self.agent(host)).collect();
        self.wait_for_free(DEVICES);
        agents
    }

    pub fn wait_for_free(&self, devices: usize) {
        let is_free = |agent: &&Value| agent["connected"] == true && agent["busy"] == false;
        let free = || self.ask("fleet status").as_array().unwrap().iter().filter(is_free).count();
        wait_until(&format!("{devices} devices are free"), || free() == devices);
    }

    /// Starts `x.toml`, and returns once every node has reported that second.
    pub fn start(&self, flags: &str, second: u64) -> Running {
        let earlier = self.ask("runs").as_array().unwrap().len();
        let run =
            Running::spawn(&mut self.command(&format!(
                "run x.toml --on fleet --json --controller localhost:8077 {flags}"
            )));
        wait_until(&format!("second {second}"), || {
            let summary = &self.ask("runs")[earlier];
            summary["control"]["packets"].is_u64()
                && summary["elapsed_s"].as_f64() >= Some(second as f64)
        });
        run
    }

    /// The summary of run 1, once it has that status.
    #[track_caller]
    pub fn wait_for_status(&self, status: &str) -> Value {
        wait_until(&format!("the run is {status}"), || self.ask("show 1")["status"] == status);
        self.ask("show 1")
    }

    /// Pulls a device's management cable, or plugs it in again.
    pub fn plug(&self, host: usize, plugged: bool) {
        self.rig.sh(
            OFFICE,
            &format!("ip link set cable{host} {}", if plugged { "up" } else { "down" }),
        );
    }

    pub fn spool_files(&self, host: usize) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.rig.bench.path(&format!("spool/{host}"))).unwrap();
        entries.map(|entry| entry.unwrap().path()).collect()
    }
}
