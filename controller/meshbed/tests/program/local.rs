//! Real agents in network namespaces. These tests need a system that allows user namespaces.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::workdir::{
    LINE, PROGRAM, Process, Workdir, is_alive, number, signal, stdout_of, wait_until,
};

fn agents(workdir: &Workdir) -> Vec<u32> {
    workdir.query_column("SELECT process_id FROM nodes ORDER BY node")
}

#[test]
fn packets_cross_four_hops_by_kernel_routes_with_no_other_program_and_as_in_the_simulator() {
    let workdir = Workdir::new(LINE);
    let run: Value = serde_json::from_str(&stdout_of(
        workdir.command("run x.toml --on local --json").env("PATH", ""),
    ))
    .unwrap();
    assert_eq!(run["delivered"], json!(60), "{run}");
    assert_eq!(run["hops_mean"], json!(4.0), "{run}");
    assert_eq!(run["mprs_mean"], json!(3.0), "{run}");
    assert!(number(&run["converged_s"]) < 4.0, "{run}");
    assert!(number(&run["delay_ms"]["p50"]) > 0.0, "{run}");
    assert_eq!(run["testbed"]["dropped"], 0, "{run}");
    assert_eq!(workdir.query_one::<u32>("SELECT count(*) FROM samples WHERE cpu_us IS NOT NULL AND rss_bytes > 0 AND x = 200 * node"), 5 * 9);
    assert_eq!(workdir.query_one::<u32>("SELECT count(*) FROM nodes WHERE clock_offset_us = 0 AND clock_error_us > 0 AND finished"), 5);
    assert!(!agents(&workdir).into_iter().any(is_alive));

    let simulated = workdir.json("run x.toml");
    for metric in ["/control/bytes", "/energy_above_idle_j"] {
        let ratio =
            number(run.pointer(metric).unwrap()) / number(simulated.pointer(metric).unwrap());
        assert!((0.8..1.2).contains(&ratio), "{metric}: {ratio}");
    }
}

#[test]
fn a_closed_link_passes_nothing_and_one_way_and_lossy_links_behave_as_configured() {
    let workdir = Workdir::new(
        r#"duration = 10
        nodes.count = 6
        protocol = { hello_interval = "100ms", hello_validity = "2s" }
        mobility.positions = [[0, 0], [1, 0], [1000, 0], [1001, 0], [2000, 0], [2001, 0]]
        traffic = [
            { from = 0, to = 1, rate = 100, start = 2, stop = 9 },
            { from = 2, to = 3, rate = 100, start = 2, stop = 9 },
            { from = 0, to = 2, rate = 10 },
        ]
        event = [
            { at = 5, action = "link-down", nodes = [0, 1] },
            { at = 0, action = "link-loss", nodes = [2, 3], loss = "30%", one_way = true },
            { at = 0, action = "link-down", nodes = [4, 5], one_way = true },
        ]"#,
    );
    let run = workdir.json("run x.toml --on local");
    let delivered = |condition: &str| {
        workdir.query_one::<f64>(&format!(
            "SELECT avg(received_us IS NOT NULL) FROM packets WHERE {condition}"
        ))
    };
    assert_eq!(delivered("flow = 0 AND sent_us < 4000000"), 1.0);
    assert_eq!(
        delivered("flow = 0 AND sent_us > (SELECT max(applied_us) FROM gate_changes) OR flow = 2"),
        0.0
    );
    assert!((delivered("flow = 1") - 0.7).abs() < 0.09);
    let last = |node: u32| {
        workdir.query_one::<String>(&format!(
            "SELECT neighbors || heard FROM samples WHERE node = {node} AND t_us = 10000000"
        ))
    };
    assert_eq!([4, 5].map(last), ["[][5]", "[][]"]);
    assert_eq!(run["testbed"]["link_changes"], 2);
    assert_eq!(number(&run["reachable"]), (300.0 + 700.0) / 1500.0);
}

#[test]
fn a_node_that_is_down_or_out_of_charge_relays_nothing_until_it_is_back() {
    let workdir = Workdir::new(
        r#"duration = 14
        nodes.count = 3
        protocol = { hello_interval = "100ms", hello_validity = "1s" }
        battery.capacity = 1000
        mobility.model = "line"
        traffic = [{ from = 0, to = 2, rate = 20 }]
        event = [
            { at = 3, action = "node-down", nodes = [1] },
            { at = 5, action = "node-up", nodes = [1] },
            { at = 9, action = "battery", nodes = [1], charge = "0.1%" },
        ]"#,
    );
    let run = workdir.json("run x.toml --on local");
    let delivered = |second: u32| {
        workdir.query_one::<u32>(&format!(
            "SELECT count(received_us) FROM packets WHERE due_us / 1000000 = {second}"
        ))
    };
    assert_eq!([delivered(4), delivered(8), delivered(12)], [0, 20, 0]);
    // One joule lasts 1.22 s at the idle power alone.
    assert_eq!(run["dead_nodes"], 1, "{run}");
    assert!((10.1..10.23).contains(&number(&run["first_death_s"])), "{run}");
}

#[test]
fn nothing_is_left_after_sigkill_and_the_run_is_marked_interrupted() {
    let workdir = Workdir::new(LINE);
    let running = workdir.spawn("run x.toml --on local --set duration=1h");
    workdir.wait_for_second(1);
    assert!(agents(&workdir).into_iter().all(is_alive));
    running.stop_with(Signal::SIGKILL);
    wait_until("the agents are gone", || !agents(&workdir).into_iter().any(is_alive));
    assert_eq!(std::fs::read_dir(workdir.path("tmp")).unwrap().count(), 0);
    let run = workdir.json("show 1");
    assert_eq!(run["status"], "interrupted", "{run}");
    assert!(number(&run["control"]["hello"]) > 0.0, "{run}");
}

#[test]
fn ctrl_c_stops_every_agent_and_stores_all_its_records() {
    let workdir = Workdir::new(LINE);
    let running = workdir.spawn("run x.toml --on local --set duration=1h");
    workdir.wait_for_second(1);
    let routes = workdir.stdout("exec 1 0 -- cat /proc/net/route");
    assert!(routes.contains("mesh0\t02004D0A"), "no route to 10.77.0.2 in {routes}");
    assert_eq!(running.stop_with(Signal::SIGINT).status.code(), Some(1));
    assert_eq!(workdir.json("show 1")["status"], "cancelled");
    assert_eq!(
        workdir.query_one::<u32>("SELECT count(*) FROM nodes WHERE finished AND error IS NULL"),
        5
    );
    assert_eq!(workdir.failure("exec 1 0 -- true").0, 2);
}

#[test]
fn an_agent_that_dies_fails_the_run_and_the_error_names_its_node() {
    let workdir = Workdir::new(LINE);
    let running = workdir.spawn("run x.toml --on local --set duration=1h");
    workdir.wait_for_second(1);
    signal(agents(&workdir)[3], Signal::SIGKILL);
    let output = running.finish();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(workdir.json("show 1")["status"], json!("failed"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("agent of node 3 ended"));
}

#[test]
fn a_starved_agent_keeps_its_track_and_the_warning_blames_the_host() {
    let workdir = Workdir::new(
        r#"duration = 7
        protocol.hello_interval = "200ms"
        mobility = { model = "waypoints", tracks = { 0 = [[0, 0, 0]], 1 = [[0, 0, 0], [7, 70, 0]] } }
        traffic = [{ from = 1, to = 0, rate = 10 }]"#,
    );
    let running = workdir.spawn("run x.toml --on local");
    workdir.wait_for_second(1);
    signal(agents(&workdir)[1], Signal::SIGSTOP);
    std::thread::sleep(std::time::Duration::from_millis(2500));
    signal(agents(&workdir)[1], Signal::SIGCONT);
    assert!(String::from_utf8_lossy(&running.finish().stderr).contains("the host did not keep up"));
    let off_track = "SELECT count(*) FROM samples WHERE node = 1 AND x != t_us / 100000";
    assert_eq!(workdir.query_one::<u32>(off_track), 0);
    assert_eq!(workdir.query_one::<f64>("SELECT max(x) FROM samples WHERE node = 1"), 70.0);
    let accounted =
        "SELECT count(*) FROM packets WHERE sent_us IS NOT NULL OR loss_cause = 'testbed'";
    assert_eq!(workdir.query_one::<u32>(accounted), 70);
}

#[test]
fn where_namespaces_are_forbidden_run_says_why_and_the_demo_simulates() {
    let workdir = Workdir::new(LINE);
    let forbidden = |arguments: &str| {
        let script = format!(
            "for kind in user net; do echo 0 > /proc/sys/user/max_${{kind}}_namespaces; done; exec \"$0\" {arguments}"
        );
        Process::spawn(workdir.tool("unshare").args([
            "--user",
            "--map-root-user",
            "sh",
            "-c",
            &script,
            PROGRAM,
        ]))
    };
    let rejected = forbidden("run x.toml --on local").finish();
    let message = String::from_utf8_lossy(&rejected.stderr);
    assert_eq!(rejected.status.code(), Some(1), "{message}");
    assert!(message.contains("sysctl user.max_net_namespaces"), "{message}");
    assert!(message.contains("--on sim"), "{message}");

    let mut demo = forbidden("demo --listen 127.0.0.1:0");
    let url = demo.printed_url();
    workdir.wait_for_second(1);
    assert_eq!(crate::api::get(&url, "/runs/1")["backend"], "sim");
    assert!(
        String::from_utf8_lossy(&demo.stop_with(Signal::SIGINT).stderr)
            .contains("simulator instead")
    );
}

#[test]
fn the_demo_prints_its_url_and_moves_ten_real_agents() {
    let workdir = Workdir::new("");
    let mut demo = workdir.spawn("demo --listen 127.0.0.1:0");
    let url = demo.printed_url();
    workdir.wait_for_second(2);
    let position = |at: u32| {
        crate::api::get(&url, &format!("/runs/1/snapshot?at={at}"))["nodes"][9]["position"].clone()
    };
    assert_ne!(position(0), position(2));
    assert_eq!(agents(&workdir).into_iter().filter(|agent| is_alive(*agent)).count(), 10);
    assert!(demo.stop_with(Signal::SIGINT).status.success());
}
