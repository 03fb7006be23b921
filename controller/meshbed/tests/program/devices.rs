//! What an agent does on its device.
//!
//! - this file: on wired interfaces.
//! - `radios`, with `air`: on virtual radios, in a guest.

mod air;
mod radios;

use std::io::{BufRead, BufReader};
use std::process::{Command, Output};

use serde_json::Value;

use crate::bench::{PROGRAM, Running, wait_until};
use crate::rig::Rig;
use crate::site::{DEVICES, GRPC, Site, TRIAL};

/// The line of a controller at `host` that does not exist.
fn join_line(host: &str) -> String {
    format!("meshbed-join/{host}:7077/{0}/{0}", "0".repeat(64))
}

/// What a program says as it fails.
#[track_caller]
fn complaint(command: &mut Command) -> String {
    let mut running = Running::spawn(command);
    wait_until("it gives up", || running.0.as_mut().unwrap().try_wait().unwrap().is_some());
    let output = running.finish();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{message}");
    message
}

/// The detail of one of a doctor's findings, which must have `verdict`.
#[track_caller]
fn check(doctor: &Output, name: &str, verdict: &str) -> String {
    let report: Value = serde_json::from_slice(&doctor.stdout).unwrap();
    let finding = report["findings"].as_array().unwrap().iter().find(|one| one["check"] == name);
    let finding = finding.unwrap_or_else(|| panic!("no {name} in {report}"));
    assert_eq!(finding["verdict"], verdict, "{finding}");
    assert_eq!(finding["remedy"].is_null(), verdict == "passed", "{finding}");
    finding["detail"].as_str().unwrap().to_owned()
}

/// `meshbed agent` on the rig's first host. `line` is split at spaces.
fn agent(rig: &Rig, line: &str) -> Command {
    let mut command = rig.enter(0);
    command.args([PROGRAM, "agent"]).args(line.split_whitespace());
    command
}

#[test]
#[ignore = "needs ip"]
fn the_doctor_passes_a_wired_device_until_something_is_wrong() {
    let rig = Rig::new("", 1);
    let doctor = |flags: &str| agent(&rig, &format!("doctor --json {flags}")).output().unwrap();
    let found = doctor("");
    assert!(found.status.success());
    for name in ["privileges", "nftables", "interface"] {
        check(&found, name, "passed");
    }

    let port = rig.bench.path("no-such-port");
    rig.bench.write("node.toml", &format!("[wifi]\n[gps]\nport = {port:?}"));
    let found = doctor("--config node.toml");
    assert_eq!(check(&found, "interface", "failed"), "wlan0 is not Wi-Fi");
    assert!(check(&found, "position", "failed").contains("no-such-port"));
    assert!(
        check(&doctor("--interface wlan1"), "interface", "failed").contains("one of lo, wlan0")
    );
    rig.sh(0, "ip link set wlan0 down");
    assert!(complaint(&mut agent(&rig, "doctor")).contains("these checks failed: interface"));
}

#[test]
#[ignore = "needs ip"]
fn a_radio_is_left_alone_until_it_is_known_not_to_lead_to_the_controller() {
    let rig = Rig::new("", 1);
    rig.bench.write("node.toml", "[wifi]");
    for (host, address) in [("192.168.9.1", "192.168.9.2/24"), ("[fd09::1]", "fd09::2/64")] {
        rig.bench.write("join", &join_line(host));
        let line = "--join-file join --interface wlan0 --config node.toml";
        let mut waiting = Running::spawn(&mut agent(&rig, line));
        let log = BufReader::new(waiting.0.as_mut().unwrap().stderr.take().unwrap());
        let mut log = log.lines().map(Result::unwrap);
        assert!(log.next().unwrap().contains("wlan0 is left alone until there is a route"));

        rig.sh(0, &format!("ip address add {address} dev wlan0"));
        assert!(log.next().unwrap().contains("wlan0 carries the connection to the controller"));
        assert_eq!(waiting.finish().status.code(), Some(1));
    }
}

#[test]
#[ignore = "needs ip"]
fn a_route_to_the_controller_that_appears_later_stops_the_next_run() {
    let site = Site::new(TRIAL);
    let (_server, _agents) = (site.serve(), site.agents());
    // The controller's answers go on coming by the cable.
    let (controller, _) = GRPC.split_once(':').unwrap();
    for host in [0, DEVICES] {
        site.rig
            .sh(host, "for path in /proc/sys/net/ipv4/conf/*/rp_filter; do echo 0 > $path; done");
    }
    site.rig.sh(0, &format!("ip route add {controller} dev wlan0"));
    for flags in ["", "--ignore-doctor"] {
        let line = format!("run x.toml --on fleet --controller localhost:8077 {flags}");
        let refusal = complaint(&mut site.command(&line));
        assert!(refusal.contains("wlan0 carries the connection to the controller"), "{refusal}");
        site.wait_for_free(DEVICES);
    }
    assert_eq!(site.rig.sh(0, "ip route show proto 77"), "");
}

#[test]
#[ignore = "needs ip and setpriv"]
fn a_device_without_the_right_to_survey_says_so_and_the_others_go_on() {
    let site = Site::new(TRIAL);
    let (_server, _agents) = (site.serve(), [site.agent(0), site.agent(1)]);
    let _limited = site.agent_by(2, &["setpriv", "--bounding-set", "-net_raw"], "--join-file join");
    site.wait_for_free(DEVICES);
    let line = "fleet survey --json --frames 20 --size 1400 --controller localhost:8077";
    site.rig.sh(0, "ip link set wlan0 mtu 500");
    let survey: Value =
        serde_json::from_slice(&site.command(line).output().unwrap().stdout).unwrap();
    assert!(survey["errors"]["2"].as_str().unwrap().contains("CAP_NET_RAW"), "{survey}");
    // Frames that are too long for device 0 to send are cut short.
    let link = &survey["links"][0];
    assert!(link["sender"] == "0" && link["sent"] == 20 && link["received"] != 0, "{survey}");
}
