//! External routing daemons, alone and in one network with built-in protocols.

use serde_json::Value;

use crate::workdir::{Workdir, is_alive, number, wait_until};

const LINE: &str = r#"duration = 45
nodes.count = 5
protocol = { name = "external", hello_interval = "500ms", hello_validity = "3s", tc_interval = "1s", tc_validity = "6s" }
mobility.model = "line"
traffic = [{ from = 0, to = 4, start = 30, stop = 44 }, { from = 4, to = 0, start = 30, stop = 44 }]
"#;

#[test]
fn a_daemon_that_is_unknown_missing_or_exits_is_reported_with_the_reason() {
    let workdir = Workdir::new(LINE);
    workdir.write("bad.toml", "[daemon.x]\ncomand = []");
    workdir.write(
        "node.toml",
        r#"daemon.absent = { command = ["no-such-daemon"], port = 1 }
        daemon.quitter = { command = ["sh", "-c", "cat {config}; exit 3"], port = 1, config = "{interface} every {hello_interval}" }"#,
    );
    for (flags, code, hint) in [
        ("node.toml --set protocol.daemon=babel", 2, "did you mean `babeld`?"),
        ("bad.toml", 2, "bad.toml:2:1"),
        ("node.toml --set protocol.daemon=absent", 1, "no program no-such-daemon"),
        ("node.toml --set protocol.daemon=quitter", 1, "last words: mesh0 every 0.5"),
    ] {
        let output =
            workdir.command(&format!("run x.toml --on local --config {flags}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{flags}: {message}");
        assert!(message.contains(hint), "{flags}: {message}");
    }
}

#[test]
fn a_daemon_does_not_outlive_a_killed_controller() {
    let workdir = Workdir::new(LINE);
    workdir.write("node.toml", r#"daemon.idle = { command = ["sh", "-c", "echo $$ >> daemons; exec sleep 600"], port = 1 }"#);
    let running =
        workdir.spawn("run x.toml --on local --config node.toml --set protocol.daemon=idle");
    workdir.wait_for_second(1);
    let daemons: Vec<u32> = workdir.read("daemons").lines().map(|id| id.parse().unwrap()).collect();
    assert_eq!(daemons.iter().filter(|id| is_alive(**id)).count(), 5);
    drop(running);
    wait_until("the daemons are gone", || !daemons.iter().copied().any(is_alive));
}

#[test]
#[ignore = "needs babeld and tshark"]
fn babeld_runs_under_the_same_schedule_and_unknown_metrics_are_null() {
    let events = "event = [{ at = 12, action = \"node-down\", nodes = [2] }, { at = 15, action = \"node-up\", nodes = [2] }]";
    let workdir = Workdir::new(&format!("{LINE}{events}"));
    let run = workdir.json("run x.toml --on local --pcap");
    assert_eq!(run["pdr"], 1.0, "{run}");
    assert_eq!(run["hops_mean"], 4.0, "{run}");
    assert!(number(&run["converged_s"]) < 12.0, "{run}");
    assert!(run["mprs_mean"].is_null(), "{run}");
    assert!(run["control"]["hello"].is_null(), "{run}");
    assert!(run["links"]["observed_mean"].is_null(), "{run}");
    assert_eq!(
        workdir.query_column::<u32>(
            "SELECT routes FROM samples WHERE node = 2 AND t_us IN (11000000, 14000000, 40000000)"
        ),
        [4, 0, 4]
    );

    workdir.stdout("export 1 --format pcapng --out x.pcapng");
    let lengths = crate::wire::tshark(&workdir, "x.pcapng", "udp.dstport == 6696", "frame.len");
    let captured: f64 = lengths.iter().map(|length| length.parse::<f64>().unwrap() - 14.0).sum();
    assert!((captured / number(&run["control"]["bytes"]) - 1.0).abs() < 0.02, "{captured} {run}");
}

/// Runs a line of nodes that alternate between `daemon` and the built-in `protocol`, once with each
/// at the ends. The environment variable `variable` holds the daemon's path.
fn alternate(variable: &str, daemon: &str, usual_name: &str, protocol: &str, flags: &str) {
    let program = std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} must name the {daemon} program"));
    let workdir = Workdir::new(LINE);
    let definitions = include_str!("../../../../testbeds/nodes/daemons.toml");
    workdir.write(
        "node.toml",
        &definitions.replace(&format!("[\"{usual_name}\""), &format!("[{program:?}")),
    );
    let start = |ours: &str| {
        let group = format!("group=[{{nodes={ours},protocol.name=\"{protocol}\"}}]");
        workdir.spawn(&format!("run x.toml --on local --json --config node.toml --set protocol.daemon={daemon} --set {group} {flags}"))
    };
    for running in ["[0,2,4]", "[1,3]"].map(start) {
        let run: Value = serde_json::from_slice(&running.finish().stdout).unwrap();
        println!(
            "{protocol} with {daemon}: PDR {}, converged at {} s",
            run["pdr"], run["converged_s"]
        );
        assert_eq!(run["pdr"], 1.0, "{run}");
        assert_eq!(run["hops_mean"], 4.0, "{run}");
        assert!(run["warnings"].as_array().unwrap().is_empty(), "{run}");
    }
}

#[test]
#[ignore = "needs MESHBED_OLSRD2"]
fn interoperates_with_olsrd2() {
    alternate("MESHBED_OLSRD2", "olsrd2", "olsrd2_static", "olsrv2", "");
}

#[test]
#[ignore = "needs MESHBED_OLSRD"]
fn interoperates_with_olsrd() {
    // olsrd uses only links that both ends advertise. It also ignores a change within a second of
    // the previous one, as at a cold start, so a sixth node joins late to make it recompute routes.
    let flags = "--set group.0.protocol.tc_redundancy=2 --set nodes.count=6 --set \
        event=[{at=0,action=\"node-down\",nodes=[5]},{at=15,action=\"node-up\",nodes=[5]}]";
    alternate("MESHBED_OLSRD", "olsrd", "olsrd", "olsr", flags);
}
