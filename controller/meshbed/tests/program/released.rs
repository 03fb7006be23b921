//! Data that users stored with one release opens without loss in every later release.
//!
//! Each folder of `tests/released/` has a database written by the release of that name, and that
//! release's export of it. A release that changes a format adds a folder. No folder is ever changed.

use std::path::{Path, PathBuf};

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockProbe, ClockReply, Hello};
use meshbed_uplink::{Destination, Event, Uplink};
use serde_json::Value;

use crate::workdir::{Workdir, wait_until};

/// The spool of agent `b`, whose records a run in the database still lacks. Release 0.1.0 had no
/// spools.
const SPOOL: &str = "000001-b.spool";

fn releases() -> Vec<PathBuf> {
    let folders = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released"));
    folders.unwrap().map(|folder| folder.unwrap().path()).collect()
}

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_released_database_exports_every_row_and_metric_as_its_release_did() {
    for release in releases() {
        let workdir = Workdir::new("duration = 2\nnodes.count = 2\n");
        std::fs::copy(release.join("meshbed.sqlite"), workdir.path("meshbed.db")).unwrap();
        let then = lines(&std::fs::read_to_string(release.join("export.jsonl")).unwrap());
        // The second time, the metrics come from the tables and not from the cached summary.
        for _ in 0..2 {
            let export = |run: &Value| {
                workdir.stdout(&format!("export {} --format jsonl --out -", run["run"]))
            };
            let mut now = lines(
                &workdir.json("runs").as_array().unwrap().iter().map(export).collect::<String>(),
            );
            now.retain(|row| then.iter().any(|old| old["table"] == row["table"]));
            assert_eq!(now.len(), then.len(), "{release:?}");
            for (now, then) in now.iter_mut().zip(&then) {
                // A later release may find a disturbance that the earlier one did not warn of.
                let disturbances = now["disturbances"].as_array().cloned().unwrap_or_default();
                if let Some(Value::Array(warnings)) = now.get_mut("warnings") {
                    let warned = then["warnings"].as_array().unwrap();
                    warnings.retain(|text| warned.contains(text) || !disturbances.contains(text));
                }
                for (field, value) in then.as_object().unwrap() {
                    assert_eq!(&now[field], value, "{release:?}: {field} of {then}");
                }
            }
            workdir.query_column::<u32>("UPDATE runs SET summary = NULL RETURNING run");
        }
        workdir.stdout("export 1 --format pcapng --out frames.pcapng");
        let decoded = |path: PathBuf| workdir.stdout(&format!("decode {}", path.display()));
        assert_eq!(decoded(workdir.path("frames.pcapng")), decoded(release.join("frames.pcapng")));
        assert_eq!(workdir.json("run x.toml")["status"], "completed");
    }
}

#[test]
fn a_released_spool_completes_its_run_by_import_and_by_an_agent() {
    let spools: Vec<PathBuf> = releases()
        .iter()
        .map(|release| release.join(SPOOL))
        .filter(|spool| spool.exists())
        .collect();
    assert!(!spools.is_empty());
    for (spool, by_agent) in spools.iter().flat_map(|spool| [(spool, false), (spool, true)]) {
        let workdir = Workdir::new("");
        std::fs::copy(spool.with_file_name("meshbed.sqlite"), workdir.path("meshbed.db")).unwrap();
        std::fs::create_dir_all(workdir.path("spool/b")).unwrap();
        std::fs::copy(spool, workdir.path("spool/b").join(SPOOL)).unwrap();
        let all_completed = || {
            workdir.json("runs").as_array().unwrap().iter().all(|run| run["status"] == "completed")
        };
        assert!(!all_completed());
        if by_agent {
            let (_server, _) = workdir.serve();
            let destination =
                Destination::local(&format!("unix:{}", workdir.path("grpc").display()))
                    .unwrap()
                    .with_spool(&workdir.path("spool"));
            let hello = Hello { name: "b".into(), ..Hello::default() };
            let runtime = tokio::runtime::Runtime::new().unwrap();
            runtime.spawn(async move {
                let mut uplink = Uplink::open(&destination, hello).unwrap();
                loop {
                    uplink.next().await;
                }
            });
            wait_until("the agent has sent the spool", all_completed);
        } else {
            workdir.stdout(&format!("import spool/b/{SPOOL}"));
            assert!(all_completed(), "{spool:?}");
        }
    }
}

#[test]
fn an_agent_of_the_first_release_is_sent_a_newer_parameter_only_if_the_experiment_uses_it() {
    let workdir = Workdir::new("duration = 1\nnodes.count = 1\nprotocol.name = \"eem\"\n");
    let first = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0/meshbed.sqlite");
    std::fs::copy(first, workdir.path("meshbed.db")).unwrap();
    let known: String = workdir.query_one("SELECT experiment FROM runs WHERE run = 1");
    let (_server, url) = workdir.serve();
    let destination =
        Destination::local(&format!("unix:{}", workdir.path("grpc").display())).unwrap();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    runtime.spawn(async move {
        let hello = Hello { name: "old".into(), version: "0.1.0".into(), ..Hello::default() };
        let mut uplink = Uplink::open(&destination, hello).unwrap();
        loop {
            match uplink.next().await {
                Event::Order(Order::ClockProbe(ClockProbe { probe })) => {
                    uplink.send(Reply::ClockReply(ClockReply { probe, clock_us: probe }))
                }
                Event::Plan(plan) => {
                    let mut names = plan
                        .protocol
                        .iter()
                        .flat_map(|protocol| &protocol.settings)
                        .map(|setting| &setting.name);
                    let unknown = names.find(|name| !known.contains(&format!("\n{name} = ")));
                    uplink.reject_plan(plan.run, &anyhow::anyhow!("unknown: {unknown:?}"));
                }
                _ => {}
            }
        }
    });
    wait_until("the agent has joined", || crate::api::get(&url, "/agents")[0]["connected"] == true);
    for (flags, unknown) in
        [("", "None"), ("--set protocol.prefer_mprs=true", "Some(\"prefer_mprs\")")]
    {
        let output = workdir
            .command(&format!("run x.toml --on fleet --json --controller {url} {flags}"))
            .output()
            .unwrap();
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        let error = format!(
            "node 0 cannot prepare: unknown: {unknown} (its agent is of version 0.1.0: upgrade the device)"
        );
        assert_eq!(summary["error"], error);
        assert_eq!(summary["missing_nodes"], Value::Array(Vec::new()));
    }
}
