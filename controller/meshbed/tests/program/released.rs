//! What users stored with a release opens whole in every later one.
//!
//! Each folder of `tests/released/` has a database that the release of its name made, and what that
//! release exported of it. A release that changes a format adds a folder. None is ever changed.

use std::path::{Path, PathBuf};

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockProbe, ClockReply, Hello};
use meshbed_uplink::{Destination, Event, Uplink};
use serde_json::Value;

use crate::bench::{Bench, wait_until};

/// That of the agent `b`, which a run of the database still waits for. Release 0.1.0 had no spools.
const SPOOL: &str = "000001-b.spool";

fn releases() -> Vec<PathBuf> {
    let folders = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released"));
    folders.unwrap().map(|folder| folder.unwrap().path()).collect()
}

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_released_database_gives_every_row_and_figure_that_it_gave_then() {
    for release in releases() {
        let bench = Bench::new("duration = 2\nnodes.count = 2\n");
        std::fs::copy(release.join("meshbed.sqlite"), bench.path("meshbed.db")).unwrap();
        let then = lines(&std::fs::read_to_string(release.join("export.jsonl")).unwrap());
        // The second time, the figures come from the tables and not from the cache.
        for _ in 0..2 {
            let export =
                |run: &Value| bench.text(&format!("export {} --format jsonl --out -", run["run"]));
            let mut now = lines(
                &bench.json("runs").as_array().unwrap().iter().map(export).collect::<String>(),
            );
            now.retain(|row| then.iter().any(|old| old["table"] == row["table"]));
            assert_eq!(now.len(), then.len(), "{release:?}");
            for (now, then) in now.iter().zip(&then) {
                for (field, value) in then.as_object().unwrap() {
                    assert_eq!(&now[field], value, "{release:?}: {field} of {then}");
                }
            }
            bench.column::<u32>("UPDATE runs SET summary = NULL RETURNING run");
        }
        bench.text("export 1 --format pcapng --out frames.pcapng");
        let decoded = |path: PathBuf| bench.text(&format!("decode {}", path.display()));
        assert_eq!(decoded(bench.path("frames.pcapng")), decoded(release.join("frames.pcapng")));
        assert_eq!(bench.json("run x.toml")["status"], "completed");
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
        let bench = Bench::new("");
        std::fs::copy(spool.with_file_name("meshbed.sqlite"), bench.path("meshbed.db")).unwrap();
        std::fs::create_dir_all(bench.path("spool/b")).unwrap();
        std::fs::copy(spool, bench.path("spool/b").join(SPOOL)).unwrap();
        let all_completed = || {
            bench.json("runs").as_array().unwrap().iter().all(|run| run["status"] == "completed")
        };
        assert!(!all_completed());
        if by_agent {
            let (_server, _) = bench.serve();
            let destination = Destination::local(&format!("unix:{}", bench.path("grpc").display()))
                .unwrap()
                .with_spool(&bench.path("spool"));
            let hello = Hello { name: "b".into(), ..Hello::default() };
            let runtime = tokio::runtime::Runtime::new().unwrap();
            runtime.spawn(async move {
                let mut uplink = Uplink::open(&destination, hello).unwrap();
                loop {
                    uplink.next().await;
                }
            });
            wait_until("the agent has sent it", all_completed);
        } else {
            bench.text(&format!("import spool/b/{SPOOL}"));
            assert!(all_completed(), "{spool:?}");
        }
    }
}

#[test]
fn an_agent_of_the_first_release_is_sent_no_parameter_that_it_does_not_know_unless_that_is_used() {
    let bench = Bench::new("duration = 1\nnodes.count = 1\nprotocol.name = \"eem\"\n");
    let first = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0/meshbed.sqlite");
    std::fs::copy(first, bench.path("meshbed.db")).unwrap();
    let known: String = bench.one("SELECT experiment FROM runs WHERE run = 1");
    let (_server, url) = bench.serve();
    let destination =
        Destination::local(&format!("unix:{}", bench.path("grpc").display())).unwrap();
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
                    uplink.refuse_plan(plan.run, &anyhow::anyhow!("unknown: {unknown:?}"));
                }
                _ => {}
            }
        }
    });
    wait_until("it has joined", || crate::api::get(&url, "/agents")[0]["connected"] == true);
    for (flags, unknown) in
        [("", "None"), ("--set protocol.prefer_mprs=true", "Some(\"prefer_mprs\")")]
    {
        let output = bench
            .command(&format!("run x.toml --on fleet --json --controller {url} {flags}"))
            .output()
            .unwrap();
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        let error = format!(
            "node 0 cannot prepare: unknown: {unknown} (its agent is of version 0.1.0: upgrade the device)"
        );
        assert_eq!(
            (&summary["error"], &summary["missing_nodes"]),
            (&error.into(), &Value::Array(Vec::new()))
        );
    }
}
