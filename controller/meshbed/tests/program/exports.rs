//! `meshbed export`.

use serde_json::{Value, json};

use crate::workdir::Workdir;

const NAMED: &str = r#"name = "=1+1"
duration = 30
mobility.model = "waypoints"
mobility.tracks = { base = [[0, 0, 0]], "relay, the" = [[0, 200, 0]], rover = [[0, 400, 0], [20, 400, 0], [30, 900, 0]] }
traffic = [{ from = "rover", to = "base", rate = 1, start = 10 }]
"#;

fn workdir() -> Workdir {
    let workdir = Workdir::new(NAMED);
    workdir.stdout("run x.toml");
    workdir
}

#[test]
fn csv_is_one_file_or_a_folder_of_tables_with_nodes_by_name() {
    let workdir = workdir();
    workdir.stdout("export 1 --format csv --out packets.csv");
    workdir.stdout("export 1 --format csv --out tables");
    let packets = workdir.read("packets.csv");
    assert_eq!(packets.lines().count(), 21);
    assert_eq!(packets, workdir.read("tables/packets.csv"));
    assert!(packets.lines().nth(1).unwrap().starts_with("1,0,0,rover,base,512,10000000,1,"));
    assert!(workdir.read("tables/route_changes.csv").contains(",rover,base,,\"relay, the\",2"));
    assert!(
        workdir.read("tables/summary.csv").contains("\n1,'=1+1,completed,"),
        "a spreadsheet would evaluate the name as a formula"
    );
}

#[test]
fn json_lines_hold_every_table_with_nulls_and_lists() {
    let lines: Vec<Value> = workdir()
        .stdout("export 1 --format jsonl --out -")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let of_table =
        |table: &str| lines.iter().filter(|line| line["table"] == table).collect::<Vec<_>>();
    assert_eq!(
        ["summary", "nodes", "packets", "samples"].map(|table| of_table(table).len()),
        [1, 3, 20, 3 * 31]
    );
    let sample = of_table("samples")
        .into_iter()
        .find(|sample| sample["time_s"] == 15.0 && sample["node"] == "base")
        .unwrap();
    assert_eq!(sample["mprs"], json!(["relay, the"]));
    assert_eq!(sample["cpu_us"], Value::Null);
}

#[test]
fn exported_samples_and_topologies_load_as_a_trace_and_a_graph() {
    let workdir = workdir();
    workdir.stdout("export 1 --format csv --table samples --out samples.csv");
    assert_eq!(
        workdir.json("trace samples.csv --at 25")["positions"]["rover"],
        json!([650.0, 0.0, 0.0])
    );
    // The rover leaves the relay's range at 21 s, which the protocol has yet to notice at 22 s.
    for (flags, links) in [
        ("--at 20.9", 2),
        ("--at 21.1", 1),
        ("--at 22 --links observed", 2),
        ("--links observed", 1),
    ] {
        workdir.stdout(&format!("export 1 --format netjson --out graph.json {flags}"));
        let graph = workdir.json("trace graph.json");
        assert_eq!(graph["format"], json!("netjson"), "{flags}");
        assert_eq!(graph["nodes"], json!(3), "{flags}");
        assert_eq!(graph["links"], json!(links), "{flags}");
    }
}

#[test]
fn a_failed_export_leaves_existing_files_unchanged() {
    let workdir = workdir();
    workdir.write("precious", "keep");
    for (line, hint) in [
        ("export 1 --format pcapng --out precious", "--pcap"),
        ("export 2 --format jsonl --out precious", "no run 2"),
        ("export 1 --format netjson --at 99 --out precious", "only 30 s"),
        ("export 1 --format jsonl --out meshbed.db", "the database itself"),
        ("export 1 --format jsonl --out nowhere/x", "folder that exists"),
        ("run x.toml --db precious", "not a meshbed database"),
    ] {
        let (code, message) = workdir.failure(line);
        assert_eq!(code, 2, "{line}: {code} {message}");
        assert!(message.contains(hint), "{line}: {code} {message}");
    }
    assert_eq!(workdir.read("precious").as_str(), "keep");
    assert_eq!(workdir.json("show 1")["offered"], json!(20));
}
