//! A small field deployment: a controller and three devices, each in its own namespace, on a
//! management network whose links can be cut. Agents join over TLS, and spool to disk.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::network::Network;
use crate::workdir::{PROGRAM, Process, stdout_of, wait_until};

pub const DEVICES: usize = 3;
/// The controller shares the namespace of the mesh's bridge, which comes after the devices'.
const CONTROLLER_HOST: usize = DEVICES;
pub const GRPC: &str = "192.168.77.254:7077";

/// Node 0 sends to node 2 through node 1, from second 2 to the end.
pub const THREE_NODE_LINE: &str = r#"duration = "6s"
nodes.count = 3
protocol = { hello_interval = "200ms", hello_validity = "1500ms", tc_interval = "400ms", tc_validity = "3s" }
mobility.model = "line"
traffic = [{ from = 0, to = 2, rate = 20, size = 100, start = "2s" }]
"#;

pub struct Deployment {
    pub network: Network,
}

impl Deployment {
    pub fn new(experiment: &str) -> Self {
        let network = Network::new(experiment, DEVICES);
        network.sh(CONTROLLER_HOST, "ip link set lo up; ip link add management up type bridge; ip address add 192.168.77.254/24 dev management");
        for host in 0..DEVICES {
            let holder = network.holder(host);
            network.sh(CONTROLLER_HOST, &format!("ip link add cable{host} up master management type veth peer name eth0 netns {holder}"));
            network.sh(
                host,
                &format!("ip link set eth0 up; ip address add 192.168.77.{}/24 dev eth0", host + 1),
            );
        }
        network.workdir.write("join", &network.workdir.stdout(&format!("fleet join-line {GRPC}")));
        Self { network }
    }

    /// A command that enters the controller's namespace. The caller adds a program and its arguments.
    pub fn enter_controller(&self) -> Command {
        self.network.enter(CONTROLLER_HOST)
    }

    /// A meshbed command on the controller's machine. `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.enter_controller();
        command.arg(PROGRAM).args(line.split_whitespace());
        command
    }

    /// Runs a meshbed command against the controller, and returns its JSON output.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&stdout_of(
            &mut self.command(&format!("{line} --json --controller localhost:8077")),
        ))
        .unwrap()
    }

    /// Starts the controller. `launcher` is a command prefix, such as `env NAME=VALUE`.
    pub fn serve_with(&self, launcher: &[&str], flags: &str) -> Process {
        let line = format!("serve --grpc {GRPC} {flags}");
        let mut server = Process::spawn(
            self.enter_controller().args(launcher).arg(PROGRAM).args(line.split_whitespace()),
        );
        server.printed_url();
        server
    }

    pub fn serve(&self) -> Process {
        self.serve_with(&[], "")
    }

    /// Starts the agent of device `host`. `launcher` is a command prefix, such as `env NAME=VALUE`.
    pub fn agent_with(&self, host: usize, launcher: &[&str], flags: &str) -> Process {
        let line = format!("agent --interface wlan0 --name {host} {flags}");
        Process::spawn(
            self.network.enter(host).args(launcher).arg(PROGRAM).args(line.split_whitespace()),
        )
    }

    pub fn agent(&self, host: usize) -> Process {
        self.agent_with(host, &[], "--join-file join --spool spool")
    }

    /// Starts every device's agent, and waits until all have joined.
    pub fn agents(&self) -> Vec<Process> {
        let agents = (0..DEVICES).map(|host| self.agent(host)).collect();
        self.wait_for_free(DEVICES);
        agents
    }

    pub fn wait_for_free(&self, devices: usize) {
        let is_free = |agent: &&Value| agent["connected"] == true && agent["busy"] == false;
        let free = || self.json("fleet status").as_array().unwrap().iter().filter(is_free).count();
        wait_until(&format!("{devices} devices are free"), || free() == devices);
    }

    /// Starts `x.toml`, and waits until every node has reported up to `second`.
    pub fn start(&self, flags: &str, second: u64) -> Process {
        let earlier = self.json("runs").as_array().unwrap().len();
        let run =
            Process::spawn(&mut self.command(&format!(
                "run x.toml --on fleet --json --controller localhost:8077 {flags}"
            )));
        wait_until(&format!("second {second}"), || {
            let summary = &self.json("runs")[earlier];
            summary["control"]["packets"].is_u64()
                && summary["elapsed_s"].as_f64() >= Some(second as f64)
        });
        run
    }

    /// Waits until run 1 has `status`, and returns its summary.
    #[track_caller]
    pub fn wait_for_status(&self, status: &str) -> Value {
        wait_until(&format!("the run is {status}"), || self.json("show 1")["status"] == status);
        self.json("show 1")
    }

    /// Brings a device's link to the management network up or down.
    pub fn set_management_link(&self, host: usize, is_up: bool) {
        self.network.sh(
            CONTROLLER_HOST,
            &format!("ip link set cable{host} {}", if is_up { "up" } else { "down" }),
        );
    }

    pub fn spool_files(&self, host: usize) -> Vec<PathBuf> {
        let entries =
            std::fs::read_dir(self.network.workdir.path(&format!("spool/{host}"))).unwrap();
        entries.map(|entry| entry.unwrap().path()).collect()
    }
}
