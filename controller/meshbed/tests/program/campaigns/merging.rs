//! Shards, and merging databases.

use meshbed_store::campaigns::MergeSource;
use rusqlite::Connection;
use serde_json::{Value, json};

use super::{SWEEP, WALK, counts, workdir_with};
use crate::workdir::{LINE, Workdir};

const VERSION_1: &str = include_str!("../../../../store/src/migrations/1-runs.sql");

fn bytes(workdir: &Workdir, name: &str) -> Vec<u8> {
    std::fs::read(workdir.path(name)).unwrap()
}

fn without_id(mut summary: Value) -> Value {
    summary["run"] = Value::Null;
    summary
}

#[test]
fn three_shards_merge_to_the_results_of_one_campaign_and_merging_again_adds_nothing() {
    let workdir = workdir_with(WALK, SWEEP);
    let names = ["s1.db", "s2.db", "s3.db"];
    for (number, name) in (1..).zip(names) {
        let shard = workdir.json(&format!("campaign c.toml --shard {number}/3 --db {name}"));
        assert_eq!(counts(&shard), [4.0, 0.0]);
        assert_eq!(shard["status"], json!("partial"));
    }
    let listing = || std::fs::read_dir(workdir.path("")).unwrap().count();
    let (before, files) = (names.map(|name| bytes(&workdir, name)), listing());

    assert_eq!(workdir.json("merge s3.db")["campaigns"][0]["status"], "partial");
    let merged = workdir.json("merge s2.db s3.db s1.db s1.db meshbed.db");
    assert_eq!([0, 1, 2, 3, 4].map(|at| &merged["sources"][at]["added"]), [4, 0, 4, 0, 0]);
    assert_eq!(workdir.json("campaigns").as_array().unwrap().len(), 1);
    assert!(before == names.map(|name| bytes(&workdir, name)), "a shard was modified");
    assert_eq!(listing(), files + 1);

    let whole = workdir.json("campaign c.toml --db whole.db");
    let results = workdir.json("report 1");
    assert_eq!(results["status"], json!("completed"));
    assert_eq!(results["points"], whole["points"]);
    assert_eq!(counts(&workdir.json("campaign c.toml")), [0.0, 12.0]);
    let runs = workdir.json("runs");
    assert!((1..=12).all(|run| runs[run - 1]["run"] == run));
}

#[test]
fn shards_can_share_one_database_at_once() {
    let workdir = workdir_with(WALK, SWEEP);
    let shards = [1, 2].map(|number| workdir.spawn(&format!("campaign c.toml --shard {number}/2")));
    assert!(shards.into_iter().all(|shard| shard.finish().status.success()));
    assert_eq!(counts(&workdir.json("campaign c.toml")), [0.0, 12.0]);
}

#[test]
fn a_merged_run_has_all_its_tables_under_a_new_id() {
    let workdir = Workdir::new(LINE);
    workdir.stdout("run x.toml --set seed=9");
    let original = workdir.json("run x.toml --pcap --db other.db");
    workdir.stdout("merge other.db");
    assert_eq!(without_id(workdir.json("show 2")), without_id(original));
    for format in ["csv --table route_changes", "csv --table samples", "pcapng"] {
        let export = |run: &str| {
            workdir.stdout(&format!("export {run} --format {format} --out out"));
            bytes(&workdir, "out").len()
        };
        workdir.write("out", "");
        assert_eq!(export("2"), export("1 --db other.db"), "{format}");
    }
}

#[test]
fn a_version_1_database_is_merged_without_being_modified() {
    let workdir = Workdir::new(LINE);
    let original = workdir.json("run x.toml --db new.db");
    let old = Connection::open(workdir.path("old.db")).unwrap();
    let header =
        "PRAGMA journal_mode = WAL; PRAGMA application_id = 0x4d424544; PRAGMA user_version = 1;";
    old.execute_batch(&format!("{header}{VERSION_1}")).unwrap();
    old.execute("ATTACH ? AS new", [workdir.path("new.db").to_str()]).unwrap();
    let sql = "SELECT group_concat(printf('INSERT INTO main.%s SELECT %s FROM new.%s', name,
                 (SELECT group_concat(name) FROM pragma_table_info(object.name, 'main')), name), ';')
               FROM main.sqlite_master AS object WHERE type = 'table' AND name <> 'sqlite_sequence'";
    let copying: String = old.query_row(sql, [], |row| row.get(0)).unwrap();
    old.execute_batch(&format!("{copying}; UPDATE main.runs SET summary = NULL")).unwrap();
    drop(old);

    let before = bytes(&workdir, "old.db");
    assert_eq!([0; 2].map(|_| workdir.json("merge old.db")["sources"][0]["added"].clone()), [1, 0]);
    assert_eq!(workdir.json("show 1"), original);
    assert!(before == bytes(&workdir, "old.db"));
}

#[test]
fn a_running_run_is_skipped_and_is_merged_once_its_process_is_killed() {
    let workdir = Workdir::new(LINE);
    let running = workdir.spawn("run x.toml --real-time --set duration=1h");
    workdir.wait_for_second(1);
    let merge = || workdir.json("merge meshbed.db --db all.db")["sources"][0].clone();
    assert_eq!(merge()["running"], 1);
    drop(running);

    // The run now exists only in the write-ahead log.
    let before = ["meshbed.db", "meshbed.db-wal"].map(|name| bytes(&workdir, name));
    assert_eq!(merge()["added"], 1);
    assert!(before == ["meshbed.db", "meshbed.db-wal"].map(|name| bytes(&workdir, name)));
    assert_eq!(workdir.json("show 1 --db all.db")["status"], "interrupted");

    let source = Connection::open(workdir.path("meshbed.db")).unwrap();
    source.execute("UPDATE runs SET status = 'cancelled'", []).unwrap();
    assert_eq!([merge(), merge()].map(|merged| merged["updated"].clone()), [1, 0]);
    assert_eq!(workdir.json("show 1 --db all.db")["status"], "cancelled");
}

#[test]
fn nothing_is_merged_if_one_source_is_not_a_valid_database() {
    let workdir = Workdir::new(LINE);
    workdir.stdout("run x.toml --db good.db");
    let good = bytes(&workdir, "good.db");
    std::fs::write(workdir.path("cut.db"), &good[..good.len() / 2]).unwrap();
    workdir.write("empty.db", "");
    for (name, sql) in [
        ("newer.db", "PRAGMA user_version = 999"),
        ("lacking.db", "DROP TABLE samples"),
        ("odd.db", "UPDATE runs SET status = 'odd'"),
    ] {
        std::fs::write(workdir.path(name), &good).unwrap();
        Connection::open(workdir.path(name)).unwrap().execute_batch(sql).unwrap();
    }
    for (name, hint) in [
        ("none.db", "no such database"),
        ("x.toml", "not a meshbed database"),
        ("empty.db", "not a meshbed database"),
        ("cut.db", "damaged"),
        ("lacking.db", "damaged"),
        ("odd.db", "damaged"),
        ("newer.db", "newer"),
    ] {
        let (code, message) = workdir.failure(&format!("merge good.db {name}"));
        assert_eq!(code, 2, "{message}");
        assert!(message.contains(name), "{message}");
        assert!(message.contains(hint), "{message}");
    }
    assert!(!workdir.path("meshbed.db").exists());
}

#[test]
fn a_released_database_is_uploaded_in_its_own_format() {
    let workdir = Workdir::new(LINE);
    let released = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/0.2.0/meshbed.sqlite");
    let (source, upload) = (workdir.path("old.db"), workdir.path("upload.db"));
    std::fs::copy(released, &source).unwrap();
    MergeSource::open(&source, &source).unwrap().save(&upload).unwrap();
    assert!(bytes(&workdir, "upload.db") == bytes(&workdir, "old.db"));

    let (_server, url) = workdir.serve();
    let merged = workdir.json(&format!("merge old.db --controller {url}"));
    let runs = workdir.json("runs --db upload.db").as_array().unwrap().len();
    assert_eq!(merged["sources"][0]["added"], runs);
}
