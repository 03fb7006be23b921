//! Runs on devices that have joined, and the checks before them.

use meshbed_proto::{Device, Hello, RadioKind};
use meshbed_uplink::{Destination, Uplink};
use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::api::get;
use crate::deployment::{Deployment, THREE_NODE_LINE};
use crate::workdir::{Process, Workdir, number, wait_until};

/// Makes device `receiver` drop the frames from `sender` that match the nftables expression `kind`.
fn drop_frames(deployment: &Deployment, receiver: usize, sender: usize, kind: &str) {
    let address = deployment.network.sh(sender, "ip -brief link show wlan0");
    let address = address.split_whitespace().nth(2).unwrap();
    let rule = format!(
        "chain air {{ type filter hook ingress device wlan0 priority -600; ether saddr {address} {kind} drop; }}"
    );
    deployment.network.sh(receiver, &format!("nft 'table netdev physics {{ {rule}; }}'"));
}

fn finding<'a>(doctor_report: &'a Value, device: usize, check: &str) -> &'a Value {
    let findings = doctor_report["devices"][device]["findings"].as_array().unwrap();
    findings
        .iter()
        .find(|finding| finding["check"] == check)
        .unwrap_or_else(|| panic!("{doctor_report}"))
}

/// Joins fake devices that send only their `Hello`. They stay joined while the runtime lives.
fn join_fake_devices(
    workdir: &Workdir,
    url: &str,
    devices: &[(&str, Option<Device>)],
) -> (tokio::runtime::Runtime, Vec<Uplink>) {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let destination =
        Destination::local(&format!("unix:{}", workdir.path("grpc").display())).unwrap();
    let join = |(name, device): &(&str, Option<Device>)| {
        let hello = Hello {
            name: name.to_string(),
            version: "0.1.0".into(),
            device: *device,
            ..Hello::default()
        };
        let _runtime_context = runtime.enter();
        Uplink::open(&destination, hello).unwrap()
    };
    let uplinks = devices.iter().map(join).collect();
    wait_until("the devices have joined", || {
        get(url, "/agents").as_array().unwrap().len() == devices.len()
    });
    (runtime, uplinks)
}

#[test]
fn a_run_is_rejected_with_the_reason_if_its_devices_can_never_run_it() {
    let workdir = Workdir::new("duration = 5\nnodes.count = 2\n");
    let (_server, url) = workdir.serve();
    let pi = Device { radio: RadioKind::Ibss.into(), ..Device::default() };
    let board = Device { radio: RadioKind::EspNow.into(), max_nodes: Some(1), ..Device::default() };
    let _devices = join_fake_devices(
        &workdir,
        &url,
        &[
            ("pi-1", Some(pi)),
            ("pi-2", Some(pi)),
            ("c3-1", Some(board)),
            ("c3-2", Some(board)),
            ("old", None),
        ],
    );
    let live = "--set radio.model=real --set mobility.model=live";
    for (flags, code, reason) in [
        (
            "--devices pi-1,c3-1",
            2,
            "pi-1 (ibss) and c3-1 (esp-now) cannot hear each other: an ESP32 has no IBSS",
        ),
        ("--devices c3-1,c3-2", 2, "has memory for a run of at most 1 nodes"),
        (
            "--devices pi-2,pi-1 --set battery.energy=measured",
            2,
            "pi-2, which is to be node 0, has no power sensor",
        ),
        (&format!("--devices pi-1,pi-2 {live}"), 2, "add [gps] to its configuration"),
        (&format!("--devices old,pi-2 {live}"), 2, "upgrade its agent, which is of version 0.1.0"),
        ("--devices pi-1,pi2", 1, "pi2 has not joined\n  help: did you mean"),
        (
            "--devices pi-3,pi-1,pi-2",
            1,
            "the run needs devices that it cannot have; pi-3 has not joined",
        ),
    ] {
        let rejection =
            workdir.failure(&format!("run x.toml --on fleet --controller {url} {flags}"));
        assert_eq!(rejection.0, code, "{flags}: {rejection:?}");
        assert!(rejection.1.contains(reason), "{flags}: {rejection:?}");
    }
    assert_eq!(get(&url, "/runs"), json!([]));
    assert!(get(&url, "/agents").as_array().unwrap().iter().all(|agent| agent["busy"] == false));
}

#[test]
fn what_needs_a_device_is_rejected_on_the_other_backends() {
    let workdir = Workdir::new("duration = 5\nnodes.count = 2\n");
    for (flags, remedy) in [
        ("--set radio.model=real", "--on fleet"),
        ("--set radio.model=real --on local", "--on fleet"),
        ("--set battery.energy=measured", "battery.energy=modelled"),
        ("--set mobility.model=live", "model = \"real\""),
        ("--devices a,b", "--on fleet"),
    ] {
        let (code, error) = workdir.failure(&format!("run x.toml {flags}"));
        assert_eq!(code, 2, "{flags}: {error}");
        assert!(error.contains(remedy), "{flags}: {error}");
    }
    workdir.stdout("run x.toml");
    assert!(
        workdir.failure("export 1 --format replay --out again").1.contains("no observed links")
    );
    assert!(!workdir.path("again").exists());
}

#[test]
#[ignore = "needs ip and nft"]
fn a_link_that_passes_only_broadcasts_shows_in_the_survey_and_stops_a_run_that_needs_it() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let _server = deployment.serve();
    let _agents = deployment.agents();
    assert_eq!(
        finding(&deployment.json("fleet doctor"), 2, "packets")["detail"],
        "it exchanges packets both ways with 2 of 2"
    );
    drop_frames(&deployment, 2, 1, "meta pkttype host");
    drop_frames(&deployment, 0, 2, "");

    let survey = deployment.json("fleet survey --frames 10");
    let links: Vec<String> = (survey["links"].as_array().unwrap().iter())
        .map(|link| {
            format!(
                "{}{} {} {}",
                link["sender"], link["receiver"], link["received"], link["two_way"]
            )
            .replace('"', "")
        })
        .collect();
    assert_eq!(
        links,
        ["01 10 true", "02 10 false", "10 10 true", "12 10 false", "20 0 false", "21 10 false"]
    );
    assert!(survey["links"][0]["signal_dbm"].is_null());

    let rejected =
        deployment.command("run x.toml --on fleet --controller localhost:8077").output().unwrap();
    let error = String::from_utf8(rejected.stderr).unwrap();
    assert!(
        error.contains("1: the schedule links it to 2, but no packets pass both ways"),
        "{error}"
    );
    assert!(error.contains("2: it exchanges packets both ways with no other device"), "{error}");
    assert_eq!(rejected.status.code(), Some(1));
    assert_eq!(deployment.json("runs"), json!([]));
    let forced = deployment.json("run x.toml --on fleet --ignore-doctor --set duration=3s");
    assert!(forced["warnings"].to_string().contains("no packets pass both ways"), "{forced}");
}

#[test]
#[ignore = "needs ip"]
fn two_runs_never_share_a_device_and_the_doctor_skips_a_busy_device() {
    let deployment = Deployment::new("duration = \"1h\"\nnodes.count = 2\n");
    let _server = deployment.serve();
    let _agents = deployment.agents();
    let first = deployment.start("--devices 2,1", 0);
    assert_eq!(
        deployment.network.workdir.query_column::<String>("SELECT agent FROM nodes ORDER BY node"),
        ["2", "1"]
    );
    let second =
        deployment.command("run x.toml --on fleet --controller localhost:8077").output().unwrap();
    assert!(
        String::from_utf8(second.stderr)
            .unwrap()
            .contains("1 agents are joined and free; 1 is busy; 2 is busy")
    );
    assert_eq!(
        deployment.json("run x.toml --on fleet --set nodes.count=1 --set duration=1s")["status"],
        "completed"
    );

    let doctor = deployment.command("fleet doctor --devices 0,1,ghost --json").output().unwrap();
    let doctor_report: Value = serde_json::from_slice(&doctor.stdout).unwrap();
    assert_eq!(doctor.status.code(), Some(1));
    assert_eq!(doctor_report["passed"], json!(false));
    assert_eq!(
        [1, 2].map(|device| &finding(&doctor_report, device, "connection")["verdict"]),
        ["warning", "failed"]
    );
    first.stop_with(Signal::SIGINT);
    deployment.wait_for_free(3);
}

#[test]
#[ignore = "needs ip and nft"]
fn a_run_on_real_links_reports_no_schedule_and_its_simulated_replay_has_similar_results() {
    let deployment = Deployment::new(
        &THREE_NODE_LINE
            .replace("mobility.model = \"line\"", "radio.model = \"real\"")
            .replace("\"6s\"", "\"14s\""),
    );
    let _server = deployment.serve();
    let _agents = deployment.agents();
    drop_frames(&deployment, 0, 2, "");
    drop_frames(&deployment, 2, 0, "");
    let run: Process = deployment.start("", 7);
    deployment.network.sh(2, "nft 'add rule netdev physics air drop'");
    let real: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_eq!(real["status"], json!("completed"));
    assert_eq!(real["hops_mean"], json!(2.0));
    assert_eq!(real["real_links"], json!(true));
    for metric in [&real["reachable"], &real["converged_s"], &real["links"]["scheduled_mean"]] {
        assert!(metric.is_null(), "{real}");
    }
    let workdir = &deployment.network.workdir;
    assert_eq!(
        workdir.query_one::<u32>(
            "SELECT count(reachable) + (SELECT count(x) FROM samples) FROM packets"
        ),
        0
    );

    workdir.stdout("export 1 --format replay --out again");
    let links = workdir.read("again/links.csv");
    let pairs: Vec<&str> =
        links.lines().skip(1).map(|line| &line.split_once(',').unwrap().1[..3]).collect();
    assert_eq!(pairs, ["0,1", "1,0", "1,2", "2,1", "1,2"], "{links}");
    let replay = workdir.json("run again/experiment.toml");
    assert_eq!(replay["offered"], real["offered"]);
    assert_eq!(replay["hops_mean"], json!(2.0));
    assert!(number(&real["pdr"]) < 0.9, "{real}\n{replay}");
    assert!((number(&replay["pdr"]) - number(&real["pdr"])).abs() < 0.15, "{real}\n{replay}");
}
