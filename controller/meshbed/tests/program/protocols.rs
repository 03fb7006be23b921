//! Every protocol, on both backends.

use serde_json::{Value, json};

use crate::workdir::{LINE, Workdir, number};

const BUILT_IN: [&str; 8] = ["olsr", "olsrv2", "d2d", "geo-cost", "etm", "cel", "eem", "sstb"];

/// Flags for timers that let `protocol` converge in the four seconds before `LINE`'s flow starts.
fn fast_timers(protocol: &str) -> String {
    let mut flags = format!("--set protocol.name={protocol} --set battery.capacity=1000");
    if protocol == "d2d" {
        for state in ["db_self", "listen", "db_neighbors_rcvd", "db_neighbors_both", "db_routes"] {
            flags += &format!(" --set protocol.{state}_interval=50ms");
        }
        flags += " --set protocol.max_jitter=10ms --set protocol.validity_cycles=6";
    }
    flags
}

#[test]
fn protocols_lists_every_preset_and_the_manual_has_every_parameter() {
    let catalog = Workdir::new("").json("protocols");
    let names = |list: &str| {
        catalog[list]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["name"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert!(
        BUILT_IN
            .iter()
            .chain(&["external"])
            .all(|name| names("presets").contains(&name.to_string()))
    );
    let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let pages = std::fs::read_dir(docs.join("protocols"))
        .unwrap()
        .map(|page| page.unwrap().path())
        .chain([docs.join("protocols.md")]);
    let manual: String = pages.map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let missing: Vec<String> = names("parameters")
        .into_iter()
        .filter(|name| !manual.contains(&format!("`{name}`")))
        .collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn every_preset_delivers_across_a_grid_in_the_simulator_and_its_packets_decode() {
    let workdir = Workdir::new(
        "duration = 200\nnodes.count = 16\nbattery.capacity = 9000\nmobility.model = \"grid\"\ntraffic = [{ from = 0, to = 15, start = 150 }]",
    );
    let combined =
        "etm --set protocol.mpr_selector=topsis --set protocol.willingness_source=energy";
    for protocol in BUILT_IN
        .into_iter()
        .chain([combined, "olsrv2 --set protocol.mpr_selector=topsis --set protocol.ipv6=true"])
    {
        let run = workdir.json(&format!("run x.toml --pcap --set protocol.name={protocol}"));
        assert!(number(&run["pdr"]) > 0.98, "{protocol}: {run}");
        assert_eq!(run["hops_mean"], 6.0, "{protocol}: {run}");
        assert_eq!(run["warnings"], json!([]), "{protocol}: {run}");
        workdir.stdout(&format!("export {} --format pcapng --out x.pcapng", run["run"]));
        let messages = workdir.stdout("decode x.pcapng");
        let sent: f64 = ["hello", "tc_originated", "tc_forwarded", "other"]
            .map(|kind| number(&run["control"][kind]))
            .iter()
            .sum();
        assert_eq!(messages.lines().count() as f64, sent, "{protocol}");
        assert!(!messages.contains("unknown"), "{protocol}");
        assert!(!messages.contains("MALFORMED"), "{protocol}");
    }
    let states: Vec<String> = workdir.query_column("SELECT DISTINCT state FROM samples JOIN runs USING (run) WHERE protocol = 'd2d' AND samples.status IS NOT NULL");
    assert!(states.len() >= 4, "{states:?}");
}

#[test]
fn every_preset_delivers_over_four_hops_on_real_agents() {
    let workdir = Workdir::new(LINE);
    let flags = BUILT_IN
        .map(fast_timers)
        .into_iter()
        .chain([format!("{} --set protocol.ipv6=true", fast_timers("olsrv2"))]);
    let running: Vec<_> = flags
        .map(|flags| (workdir.spawn(&format!("run x.toml --on local --json {flags}")), flags))
        .collect();
    for (run, flags) in running {
        let output = run.finish();
        let run: Value = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("{flags}: {}", String::from_utf8_lossy(&output.stderr)));
        assert!(number(&run["pdr"]) > 0.9, "{flags}: {run}");
        assert_eq!(run["hops_mean"], 4.0, "{flags}: {run}");
    }
    assert_eq!(workdir.query_column::<String>("SELECT DISTINCT protocol FROM samples JOIN runs USING (run) WHERE queued_frames IS NOT NULL"), ["cel"]);
}

#[test]
fn impossible_settings_are_rejected_before_the_run_and_a_missing_battery_is_a_warning() {
    let workdir = Workdir::new("duration = 5\nmobility = { model = \"graph\", file = \"g.json\" }");
    workdir.write("g.json", r#"{"links": [{"source": 0, "target": 1}]}"#);
    for (flags, hint) in [
        ("protocol.name=cel", "needs each node's position"),
        ("protocol.name=geo-cost", "needs each node's position"),
        ("protocol.name=olsrv2 --set protocol.tc_policy=delta", "wire = rfc5444"),
        ("protocol.schedule=cycle", "wire = rfc3626"),
        ("group=[{nodes=[0],protocol.name=\"olsrv2\"}]", "could not talk"),
        ("protocol.name=external", "--on local"),
    ] {
        let (code, message) = workdir.failure(&format!("run x.toml --set {flags}"));
        assert_eq!(code, 2, "{flags}: {message}");
        assert!(message.contains(hint), "{flags}: {message}");
    }
    assert!(
        workdir.json("run x.toml --set protocol.name=eem")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("battery.capacity")
    );
}
