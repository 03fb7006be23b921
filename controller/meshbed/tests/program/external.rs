//! Routing daemons under the testbed, alone and among our own nodes.

use serde_json::Value;

use crate::bench::{Bench, is_alive, number, wait_until};

const LINE: &str = r#"duration = 45
nodes.count = 5
protocol = { name = "external", hello_interval = "500ms", hello_validity = "3s", tc_interval = "1s", tc_validity = "6s" }
mobility.model = "line"
traffic = [{ from = 0, to = 4, start = 30, stop = 44 }, { from = 4, to = 0, start = 30, stop = 44 }]
"#;

#[test]
fn a_daemon_that_is_unknown_missing_or_ends_is_named_with_the_reason() {
    let bench = Bench::new(LINE);
    bench.write("bad.toml", "[daemon.x]\ncomand = []");
    bench.write(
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
            bench.command(&format!("run x.toml --on local --config {flags}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(hint), "{flags}: {message}");
    }
}

#[test]
fn a_daemon_does_not_outlive_a_killed_controller() {
    let bench = Bench::new(LINE);
    bench.write("node.toml", r#"daemon.idle = { command = ["sh", "-c", "echo $$ >> daemons; exec sleep 600"], port = 1 }"#);
    let running =
        bench.spawn("run x.toml --on local --config node.toml --set protocol.daemon=idle");
    bench.wait_for_second(1);
    let daemons: Vec<u32> = bench.read("daemons").lines().map(|id| id.parse().unwrap()).collect();
    assert_eq!(daemons.iter().filter(|id| is_alive(**id)).count(), 5);
    drop(running);
    wait_until("the daemons are gone", || !daemons.iter().copied().any(is_alive));
}

#[test]
#[ignore = "needs babeld and tshark"]
fn babeld_runs_under_the_same_schedule_and_what_cannot_be_known_is_null() {
    let events = "event = [{ at = 12, action = \"node-down\", nodes = [2] }, { at = 15, action = \"node-up\", nodes = [2] }]";
    let bench = Bench::new(&format!("{LINE}{events}"));
    let run = bench.json("run x.toml --on local --pcap");
    assert!(
        run["pdr"] == 1.0 && run["hops_mean"] == 4.0 && number(&run["converged_s"]) < 12.0,
        "{run}"
    );
    assert!(
        run["mprs_mean"].is_null()
            && run["control"]["hello"].is_null()
            && run["links"]["observed_mean"].is_null(),
        "{run}"
    );
    assert_eq!(
        bench.column::<u32>(
            "SELECT routes FROM samples WHERE node = 2 AND t_us IN (11000000, 14000000, 40000000)"
        ),
        [4, 0, 4]
    );

    bench.text("export 1 --format pcapng --out x.pcapng");
    let lengths = crate::wire::tshark(&bench, "x.pcapng", "udp.dstport == 6696", "frame.len");
    let captured: f64 = lengths.iter().map(|length| length.parse::<f64>().unwrap() - 14.0).sum();
    assert!((captured / number(&run["control"]["bytes"]) - 1.0).abs() < 0.02, "{captured} {run}");
}

/// Runs a line in which the daemon that `variable` names alternates with `protocol`, both ways round.
fn alternate(variable: &str, daemon: &str, usual_name: &str, protocol: &str, flags: &str) {
    let program = std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} must name the {daemon} program"));
    let bench = Bench::new(LINE);
    let definitions = include_str!("../../../../testbeds/nodes/daemons.toml");
    bench.write(
        "node.toml",
        &definitions.replace(&format!("[\"{usual_name}\""), &format!("[{program:?}")),
    );
    let start = |ours: &str| {
        let group = format!("group=[{{nodes={ours},protocol.name=\"{protocol}\"}}]");
        bench.spawn(&format!("run x.toml --on local --json --config node.toml --set protocol.daemon={daemon} --set {group} {flags}"))
    };
    for running in ["[0,2,4]", "[1,3]"].map(start) {
        let run: Value = serde_json::from_slice(&running.finish().stdout).unwrap();
        println!(
            "{protocol} with {daemon}: PDR {}, converged at {} s",
            run["pdr"], run["converged_s"]
        );
        assert!(
            run["pdr"] == 1.0
                && run["hops_mean"] == 4.0
                && run["warnings"].as_array().unwrap().is_empty(),
            "{run}"
        );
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
    // olsrd uses only links that both ends advertise. It also drops a change that comes within a
    // second of the last, as at a cold start, so a sixth node joins late to make it compute again.
    let flags = "--set group.0.protocol.tc_redundancy=2 --set nodes.count=6 --set \
        event=[{at=0,action=\"node-down\",nodes=[5]},{at=15,action=\"node-up\",nodes=[5]}]";
    alternate("MESHBED_OLSRD", "olsrd", "olsrd", "olsr", flags);
}
