//! The examples that come with the program.

use std::collections::BTreeMap;

use serde_json::json;

use crate::api::{get, post};
use crate::bench::Bench;

#[test]
fn every_example_is_sound_with_the_files_that_come_with_it() {
    let bench = Bench::new("");
    let (_server, url) = bench.serve();
    let examples = get(&url, "/examples");
    assert_eq!(examples, bench.json("examples"));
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
    assert!(kinds["experiment"] >= 5 && kinds["campaign"] >= 7, "{kinds:?}");
}

#[test]
fn the_examples_are_written_out_and_no_edited_file_is_replaced() {
    let bench = Bench::new("");
    bench.text("examples --out here");
    bench.text("examples --out here");
    bench.text("check here/line.toml");
    assert!(bench.path("here/fleets/pi-bench.toml").exists());

    std::fs::remove_file(bench.path("here/demo.toml")).unwrap();
    bench.write("here/walk.toml", "mine");
    let (code, error) = bench.refusal("examples --out here");
    assert!(code == 2 && error.contains("here/walk.toml is there already"), "{error}");
    assert!(bench.read("here/walk.toml") == "mine" && !bench.path("here/demo.toml").exists());
    assert_eq!(bench.refusal("examples --out x.toml").0, 2);
}
