//! Deploying and flashing through a real sshd, on a device that is a set of namespaces.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use super::{AARCH64, RISCV, outcomes, write_elf, write_script};
use crate::workdir::{PROGRAM, Process, Workdir, stdout_of, wait_until};

const SSH_CONFIG: &str = "Host over-the-mesh\n HostName 192.0.2.1\nHost *\n HostName 127.0.0.1\n User operator-1\n \
    IdentityFile key\n UserKnownHostsFile known_hosts\n StrictHostKeyChecking accept-new\n LogLevel ERROR\n";
const BOARD: &str = "[[board]]\nname = 'esp'\nport = '/dev/ttyACM7'\ndevice = 'pi'\n";

struct Device {
    namespaces: Process,
    workdir: Workdir,
}

impl Device {
    fn new() -> Self {
        let workdir = Workdir::new("duration = 2\nnodes.count = 1\nmobility.model = 'line'\n");
        workdir.write("ssh_config", SSH_CONFIG);
        workdir.write("systemctl", include_str!("systemctl.sh"));
        write_elf(&workdir, "agent-for-a-pi", AARCH64);
        stdout_of(workdir.tool("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f", "key"]));
        let mut unshare = workdir.tool("unshare");
        unshare.args(["--mount", "--net", "--pid", "--mount-proc", "--kill-child", "sh", "-c"]);
        let namespaces = Process(Some(unshare.arg(include_str!("device.sh")).spawn().unwrap()));
        wait_until("sshd listens", || workdir.path("sshd.pid").exists());
        Self { namespaces, workdir }
    }

    /// Runs `program` in the device's network namespace, with this machine's files. `line` is split
    /// at spaces.
    fn in_network(&self, program: &str, line: &str) -> Command {
        let mut command = self.workdir.tool("nsenter");
        command.args(["--net", "--target", &self.namespaces.id().to_string(), program]);
        command.args(line.split_whitespace());
        command
    }

    #[track_caller]
    fn sh(&self, script: &str) -> String {
        stdout_of(self.in_network("ssh", "-F ssh_config pi").arg(script))
    }

    fn path(&self, path: &str) -> PathBuf {
        format!("/proc/{}/root{path}", self.namespaces.id()).into()
    }

    fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.path(path)).unwrap()
    }

    /// Runs `meshbed fleet` on a fleet file that lists `members`.
    #[track_caller]
    fn fleet(&self, line: &str, members: &str) -> (i32, Vec<Value>) {
        let fleet = format!("controller = '127.0.0.1:7077'\ninterface = 'wlan0'\n{members}");
        self.workdir.write("fleet.toml", &fleet);
        outcomes(
            &mut self
                .in_network(PROGRAM, &format!("fleet {line} fleet.toml --ssh-config ssh_config")),
        )
    }

    /// Deploys to the device under the name `pi`, and returns the outcome.
    #[track_caller]
    fn deploy(&self, flags: &str, rest: &str) -> Value {
        let members = format!("[[device]]\nname = 'pi'\n{rest}");
        let (code, mut outcomes) = self.fleet(&format!("deploy {flags}"), &members);
        assert_eq!(code, i32::from(outcomes[0]["status"] == "failed"));
        outcomes.remove(0)
    }
}

#[test]
#[ignore = "needs root and sshd: .ci/devices"]
fn a_deployed_agent_joins_and_runs_without_root_and_deploying_again_changes_only_what_differs() {
    let device = Device::new();
    let first = device.deploy("", BOARD);
    assert_eq!(first["changed"].as_array().map(Vec::len), Some(9), "{first}");
    let verify = "cd /etc/systemd/system; sudo systemd-analyze verify meshbed-agent.service meshbed-bridge.service 2>&1";
    assert_eq!(device.sh(verify), "");
    assert_eq!(device.sh("/usr/bin/systemctl --root=/ is-enabled meshbed-agent"), "enabled\n");
    assert_eq!(device.sh("ps -o user= -p $(cat /run/meshbed-agent.pid)"), "meshbed\n");

    let mut server = Process::spawn(&mut device.in_network(PROGRAM, "serve --listen 127.0.0.1:0"));
    let run = format!("run x.toml --on fleet --pcap --controller {}", server.printed_url());
    wait_until("the agent completes a run", || {
        let output = device.in_network(PROGRAM, &run).output().unwrap();
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        output.status.success()
    });
    assert_eq!(device.workdir.query_column::<String>("SELECT agent FROM nodes"), ["pi"]);
    assert!(device.workdir.query_one::<u32>("SELECT count(*) FROM frames") > 0);

    let join_line = device.read("/etc/meshbed/join");
    let token = join_line.trim().rsplit('/').next().unwrap();
    assert_eq!(device.path("/etc/meshbed/join").metadata().unwrap().mode() & 0o777, 0o640);
    let seen = [
        device.sh("ps axww; cat /run/*.log"),
        first.to_string(),
        device.deploy("--dry-run", "").to_string(),
    ];
    assert!(token.len() >= 32);
    assert!(!seen.concat().contains(token));

    let process = device.read("/run/meshbed-agent.pid");
    assert_eq!(device.deploy("", BOARD)["changed"], json!([]));
    assert_ne!(device.read("/run/meshbed-agent.pid"), process);
    assert_eq!(
        device.deploy("", "ina219.bus = 250")["changed"],
        json!([
            "/etc/meshbed/agent.toml",
            "/etc/meshbed/bridge.toml",
            "/etc/systemd/system/meshbed-bridge.service"
        ])
    );
    assert_eq!(device.sh("ps -o args= -u meshbed").lines().count(), 1);
    assert!(!Path::new("/etc/meshbed/join").exists(), "it was installed outside the namespaces");
}

#[test]
#[ignore = "needs root and sshd: .ci/devices"]
fn unsuitable_devices_are_rejected_the_others_are_deployed_and_a_dry_run_changes_nothing() {
    let device = Device::new();
    let members = "device = [
        { name = 'off', ssh = 'ssh://pi:9' },
        { name = 'no-sudo', ssh = 'visitor-1@pi' },
        { name = 'no-radio', interface = 'wlan7' },
        { name = 'over-the-mesh', interface = 'wlan1' },
        { name = 'pi' },
    ]";
    let messages =
        ["Connection refused", "cannot use sudo", "no interface wlan7", "comes in over wlan1"];
    for (line, status) in [("deploy --dry-run", "planned"), ("deploy", "done")] {
        assert!(!device.path("/etc/meshbed").exists());
        assert!(!device.workdir.path("meshbed.secrets").exists());
        let (code, outcomes) = device.fleet(line, members);
        assert_eq!(code, 1, "{}", outcomes[4]);
        assert_eq!(outcomes[4]["status"], json!(status), "{}", outcomes[4]);
        for (outcome, message) in outcomes.iter().zip(messages) {
            assert!(outcome["error"].to_string().contains(message), "{outcome}");
        }
    }
}

#[test]
#[ignore = "needs root and sshd: .ci/devices"]
fn a_wrong_agent_leaves_the_installed_one_running_and_one_that_stops_is_reported() {
    let device = Device::new();
    let agent = Path::new(PROGRAM).with_file_name("meshbed-agent");
    let either = format!("--agent agent-for-a-pi --agent {}", agent.display());
    assert_eq!(device.deploy(&either, "")["status"], "done");
    let state = "cksum /etc/meshbed/* /usr/local/bin/meshbed-* 2>&1; ps -o pid= -u meshbed";
    let before = device.sh(state);
    for (agent, message) in
        [("agent-for-a-pi", "is for aarch64"), ("/bin/true", "does not start here")]
    {
        let outcome = device.deploy(&format!("--agent {agent}"), "ina219.bus = 250");
        assert!(outcome["error"].to_string().contains(message), "{outcome}");
        assert_eq!(device.sh(state), before);
    }

    // A veth is not a radio, so the agent cannot start with [wifi].
    let outcome = device.deploy("", "wifi.channel = 6");
    assert!(outcome["error"].to_string().contains("installed, but has stopped"), "{outcome}");
    let unmanaged = device.read("/etc/NetworkManager/conf.d/90-meshbed.conf");
    assert!(unmanaged.ends_with("unmanaged-devices+=interface-name:wlan0\n"));
    assert!(device.read("/run/systemctl.log").contains("reload NetworkManager"));
}

#[test]
#[ignore = "needs root and sshd: .ci/devices"]
fn a_board_on_a_device_is_flashed_there_while_its_bridge_pauses() {
    let device = Device::new();
    let members = format!("[[device]]\nname = 'pi'\ninterface = false\n{BOARD}");
    assert_eq!(device.fleet("deploy", &members).1[0]["services"], json!(["meshbed-bridge"]));
    write_elf(&device.workdir, "firmware", RISCV);
    let flash = || device.fleet("flash --image firmware", &members);
    assert_eq!(flash().1[0]["error"], "the device has no espflash");

    device.sh("sudo install -m 666 /dev/null /run/flashed");
    let recorder = "{ echo \"$*\"; ps -o pid= -u meshbed; cksum <\"$9\"; } >/run/flashed";
    write_script(&device.path("/usr/local/bin/espflash"), recorder);
    assert_eq!(flash().0, 0);
    let flashed = device.read("/run/flashed");
    let (arguments, checksum) = flashed.split_once('\n').unwrap();
    assert!(arguments.contains("--chip esp32c3 --port /dev/ttyACM7"), "{flashed}");
    assert_eq!(checksum, stdout_of(device.workdir.tool("sh").args(["-c", "cksum <firmware"])));
    device.sh("sudo systemctl is-active meshbed-bridge");
}
