//! The examples that come with the program.

use std::collections::BTreeMap;

use serde_json::json;

use crate::api::{get, post};
use crate::workdir::Workdir;

#[test]
fn every_example_is_valid_with_the_files_that_come_with_it() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let examples = get(&url, "/examples");
    assert_eq!(examples, workdir.json("examples"));
    let mut kinds: BTreeMap<&str, u32> = BTreeMap::new();
    for example in examples.as_array().unwrap() {
        let [path, kind, text] =
            ["path", "kind", "text"].map(|field| example[field].as_str().unwrap());
        let route = if kind == "campaign" { "/campaigns/check" } else { "/check" };
        let (status, verdict) = post(&url, route, json!({ kind: text, "files": example["files"] }));
        assert_eq!(status, 200, "{path}: {verdict}");
        assert_ne!(example["description"], "", "{path}");
        *kinds.entry(kind).or_default() += 1;
    }
    assert!(kinds["experiment"] >= 5, "{kinds:?}");
    assert!(kinds["campaign"] >= 7, "{kinds:?}");
}

#[test]
fn the_examples_are_written_out_and_no_edited_file_is_replaced() {
    let workdir = Workdir::new("");
    workdir.stdout("examples --out here");
    workdir.stdout("examples --out here");
    workdir.stdout("check here/line.toml");
    assert!(workdir.path("here/fleets/pi-bench.toml").exists());

    std::fs::remove_file(workdir.path("here/demo.toml")).unwrap();
    workdir.write("here/walk.toml", "mine");
    let (code, error) = workdir.failure("examples --out here");
    assert_eq!(code, 2, "{error}");
    assert!(error.contains("here/walk.toml is there already"), "{error}");
    assert_eq!(workdir.read("here/walk.toml"), "mine");
    assert!(!workdir.path("here/demo.toml").exists());
    assert_eq!(workdir.failure("examples --out x.toml").0, 2);
}
