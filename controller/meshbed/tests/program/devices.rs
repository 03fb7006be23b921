//! What an agent does on its device.
//!
//! - this file: tests on wired interfaces.
//! - `radios`: tests on virtual radios, in the virtual machine that `guest` sets up.

mod guest;
mod radios;

use std::io::{BufRead, BufReader};
use std::process::{Command, Output};

use serde_json::Value;

use crate::deployment::{DEVICES, Deployment, GRPC, THREE_NODE_LINE};
use crate::network::Network;
use crate::workdir::{PROGRAM, Process, wait_until};

/// A join line for a controller at `host` that does not exist.
fn join_line(host: &str) -> String {
    format!("meshbed-join/{host}:7077/{0}/{0}", "0".repeat(64))
}

/// Runs a command that must fail with exit code 1, and returns its standard error.
#[track_caller]
fn error_of(command: &mut Command) -> String {
    let mut running = Process::spawn(command);
    wait_until("the command exits", || running.0.as_mut().unwrap().try_wait().unwrap().is_some());
    let output = running.finish();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{message}");
    message
}

/// Asserts that the doctor's check `name` has `verdict`, and returns the check's detail.
#[track_caller]
fn check(doctor: &Output, name: &str, verdict: &str) -> String {
    let report: Value = serde_json::from_slice(&doctor.stdout).unwrap();
    let finding =
        report["findings"].as_array().unwrap().iter().find(|finding| finding["check"] == name);
    let finding = finding.unwrap_or_else(|| panic!("no {name} in {report}"));
    assert_eq!(finding["verdict"], verdict, "{finding}");
    assert_eq!(finding["remedy"].is_null(), verdict == "passed", "{finding}");
    finding["detail"].as_str().unwrap().to_owned()
}

/// `meshbed agent` on the network's first host. `line` is split at spaces.
fn agent(network: &Network, line: &str) -> Command {
    let mut command = network.enter(0);
    command.args([PROGRAM, "agent"]).args(line.split_whitespace());
    command
}

#[test]
#[ignore = "needs ip"]
fn the_doctor_passes_a_wired_device_until_something_is_wrong() {
    let network = Network::new("", 1);
    let doctor = |flags: &str| agent(&network, &format!("doctor --json {flags}")).output().unwrap();
    let found = doctor("");
    assert!(found.status.success());
    for name in ["privileges", "nftables", "interface"] {
        check(&found, name, "passed");
    }

    let port = network.workdir.path("no-such-port");
    network.workdir.write("node.toml", &format!("[wifi]\n[gps]\nport = {port:?}"));
    let found = doctor("--config node.toml");
    assert_eq!(check(&found, "interface", "failed"), "wlan0 is not Wi-Fi");
    assert!(check(&found, "position", "failed").contains("no-such-port"));
    assert!(
        check(&doctor("--interface wlan1"), "interface", "failed").contains("one of lo, wlan0")
    );
    network.sh(0, "ip link set wlan0 down");
    assert!(error_of(&mut agent(&network, "doctor")).contains("these checks failed: interface"));
}

#[test]
#[ignore = "needs ip"]
fn a_radio_is_not_configured_until_the_route_to_the_controller_is_known_to_avoid_it() {
    let network = Network::new("", 1);
    network.workdir.write("node.toml", "[wifi]");
    for (host, address) in [("192.168.9.1", "192.168.9.2/24"), ("[fd09::1]", "fd09::2/64")] {
        network.workdir.write("join", &join_line(host));
        let line = "--join-file join --interface wlan0 --config node.toml";
        let mut waiting = Process::spawn(&mut agent(&network, line));
        let log = BufReader::new(waiting.0.as_mut().unwrap().stderr.take().unwrap());
        let mut log = log.lines().map(Result::unwrap);
        assert!(log.next().unwrap().contains("wlan0 is left alone until there is a route"));

        network.sh(0, &format!("ip address add {address} dev wlan0"));
        assert!(log.next().unwrap().contains("wlan0 carries the connection to the controller"));
        assert_eq!(waiting.finish().status.code(), Some(1));
    }
}

#[test]
#[ignore = "needs ip"]
fn a_route_to_the_controller_that_appears_later_stops_the_next_run() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let (_server, _agents) = (deployment.serve(), deployment.agents());
    // The controller's replies still arrive on the management link, so rp_filter must be off.
    let (controller, _) = GRPC.split_once(':').unwrap();
    for host in [0, DEVICES] {
        deployment
            .network
            .sh(host, "for path in /proc/sys/net/ipv4/conf/*/rp_filter; do echo 0 > $path; done");
    }
    deployment.network.sh(0, &format!("ip route add {controller} dev wlan0"));
    for flags in ["", "--ignore-doctor"] {
        let line = format!("run x.toml --on fleet --controller localhost:8077 {flags}");
        let rejection = error_of(&mut deployment.command(&line));
        assert!(
            rejection.contains("wlan0 carries the connection to the controller"),
            "{rejection}"
        );
        deployment.wait_for_free(DEVICES);
    }
    assert_eq!(deployment.network.sh(0, "ip route show proto 77"), "");
}

#[test]
#[ignore = "needs ip and setpriv"]
fn a_device_without_permission_to_survey_reports_it_and_the_others_continue() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let (_server, _agents) = (deployment.serve(), [deployment.agent(0), deployment.agent(1)]);
    let _limited =
        deployment.agent_with(2, &["setpriv", "--bounding-set", "-net_raw"], "--join-file join");
    deployment.wait_for_free(DEVICES);
    let line = "fleet survey --json --frames 20 --size 1400 --controller localhost:8077";
    deployment.network.sh(0, "ip link set wlan0 mtu 500");
    let survey: Value =
        serde_json::from_slice(&deployment.command(line).output().unwrap().stdout).unwrap();
    assert!(survey["errors"]["2"].as_str().unwrap().contains("CAP_NET_RAW"), "{survey}");
    // Device 0 shortens the frames that exceed its MTU.
    let link = &survey["links"][0];
    assert_eq!(link["sender"], "0", "{survey}");
    assert_eq!(link["sent"], 20, "{survey}");
    assert_ne!(link["received"], 0, "{survey}");
}
