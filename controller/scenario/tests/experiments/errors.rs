//! Every error in an experiment names its line and a remedy.

use meshbed_scenario::Source;
use proptest::prelude::*;

use crate::{plan, try_plan};

const VALID: &str = r#"duration = "60s"
[nodes]
count = 5
[protocol]
name = "olsr"
hello_interval = "2s"
[radio]
range = 250
[mobility]
model = "line"
spacing = 200
[[traffic]]
from = 0
to = 4
start = "10s"
stop = "50s"
[[event]]
at = "30s"
action = "link-down"
nodes = [2, 3]
"#;

#[test]
fn each_error_is_reported_at_its_line_with_a_remedy() {
    let cases = [
        ("range = 250", "rnage = 250", 8, "did you mean `range`?"),
        ("[protocol]", "[protocl]", 4, "did you mean `protocol`?"),
        ("\"olsr\"", "\"oslr\"", 5, "did you mean `olsr`?"),
        ("\"2s\"", "\"2 parsecs\"", 6, "such as \"500ms\""),
        ("\"2s\"", "2s", 6, "in straight quotes"),
        ("range = 250", "range =\u{a0}250", 8, "no-break"),
        ("\"olsr\"", "\"\u{fffd}\\\u{fffd}\"", 5, "as UTF-8"),
        ("\"2s\"", "\"0s\"", 6, "from 0.05s"),
        ("hello_interval", "hello_validity", 6, "follows the interval"),
        ("hello_interval = \"2s\"", "willingness = 9", 6, "from 0 to 7"),
        ("hello_interval = \"2s\"", "networks = [\"171.159.48.121/7\"]", 6, "170.0.0.0/7"),
        ("hello_interval = \"2s\"", "networks = [\"fd00:5::/48\"]", 6, "change `ipv6`"),
        ("count = 5", "count = 0", 3, "from 1 to 10000"),
        ("count = 5", "", 2, "count = 10"),
        ("range = 250", "range = nan", 8, "a number from"),
        ("range = 250", "rate = \"10Mbps\"", 8, "5.5Mbps"),
        ("spacing = 200", "speed = 5", 11, "no effect with mobility.model = \"line\""),
        ("to = 4", "to = 5", 14, "use one of `0`, `1`"),
        ("to = 4", "to = 0", 14, "another node"),
        ("to = 4", "to = 4\nsize = 2000", 15, "from 12 to 1472"),
        ("to = 4", "count = 5", 14, "4 pairs"),
        (
            "to = 4",
            "count = 3\nrate = 100000\n[[traffic]]\ncount = 2\nrate = 100000",
            16,
            "20000000 packets",
        ),
        ("stop = \"50s\"", "stop = \"5s\"", 16, "not its length"),
        ("[[traffic]]", "[traffic]", 12, "double brackets"),
        ("at = \"30s\"", "at = \"2min\"", 18, "longer `duration`"),
        ("\"link-down\"", "\"link_down\"", 19, "did you mean `link-down`?"),
        ("\"link-down\"", "\"battery\"\ncharge = 0.5", 21, "capacity ="),
        ("[2, 3]", "[2, 9]", 20, "unknown node `9`"),
        ("[2, 3]", "[2]", 20, "two ends"),
        ("[2, 3]", "[2, 2]", 20, "once"),
        ("at = \"30s\"", "at = 00:00:30", 18, "use a duration"),
    ];
    for (old, new, line, hint) in cases {
        let error = try_plan(&VALID.replace(old, new), &[], &[]).expect_err(new);
        assert_eq!(error.place.as_ref().map(|place| place.line), Some(line), "{error}");
        assert!(error.to_string().starts_with("test.toml:"), "{error}");
        assert!(error.to_string().contains(hint), "{error}");
    }
}

#[test]
fn a_missing_file_is_reported_with_a_similar_name() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("walk.ns2"), "").unwrap();
    let path = folder.path().join("walk.toml");
    std::fs::write(&path, "duration = 5\n[mobility]\nmodel = \"trace\"\nfile = \"wlak.ns2\"\n")
        .unwrap();
    let error = Source::open(&path).unwrap().plan().unwrap_err();
    assert_eq!(error.place.unwrap().line, 4);
    assert_eq!(error.remedy, "did you mean `walk.ns2`?");
    assert_eq!(error.kind, meshbed_input::InputErrorKind::Unreadable);
}

#[test]
fn an_experiment_from_text_cannot_read_local_files() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "$node_(0) set X_ 1\n$node_(0) set Y_ 1\n").unwrap();
    let text = format!("duration = 5\n[mobility]\nmodel = \"trace\"\nfile = {:?}\n", file.path());
    assert!(try_plan(&text, &[], &[]).unwrap_err().message.contains("not sent"));
}

#[test]
fn overrides_set_any_key_and_their_errors_name_the_override() {
    let overrides = [
        "seed=7",
        "protocol.hello_interval=500ms",
        "traffic.0.rate=2",
        "traffic.size=64",
        "radio.loss=10%",
    ];
    let plan = try_plan(VALID, &[], &overrides).unwrap();
    assert_eq!(plan.seed, 7);
    assert_eq!(plan.offered(), 80);
    assert_eq!(plan.flows[0].payload_bytes, 64);
    assert!(plan.resolved.contains("hello_validity = \"1.5s\""));
    for bad in ["radio.rnage=5", "nodes.count=many", "traffic.3.rate=1", "seed", "duration.x=1"] {
        assert_eq!(try_plan(VALID, &[], &[bad]).unwrap_err().file, format!("--set {bad}"));
    }
}

#[test]
fn an_override_that_looks_like_a_date_is_text() {
    for name in ["2025-06-01", "[2025-06-01]"] {
        assert_eq!(try_plan(VALID, &[], &[&format!("name={name}")]).unwrap().name, name);
    }
}

#[test]
fn entries_that_an_override_makes_irrelevant_give_only_warnings() {
    let plan = try_plan(VALID, &[], &["duration=20s", "mobility.model=static"]).unwrap();
    assert_eq!(plan.offered(), 40);
    assert_eq!(plan.link_events.len(), 0);
    assert_eq!(plan.warnings.len(), 3, "{:?}", plan.warnings);
    assert_eq!(crate::plan(&plan.resolved).flows, plan.flows);
}

#[test]
fn a_file_saved_on_windows_gives_the_same_plan() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.toml");
    let windows = format!("\u{feff}{}", VALID.replace('\n', "\r\n"));
    for bytes in
        [windows.clone().into_bytes(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Source::open(&path).unwrap().plan().unwrap().resolved, plan(VALID).resolved);
    }
}

#[test]
fn a_model_that_generates_endless_tiny_legs_is_rejected() {
    let text = "duration = \"1h\"\nnodes.count = 2\nmobility = { model = \"random-waypoint\", area = [1e-9, 0], speed = 100 }";
    assert!(try_plan(text, &[], &[]).unwrap_err().message.contains("waypoints"));
}

proptest! {
    #[test]
    fn any_value_under_any_key_gives_a_plan_or_an_error_with_a_remedy(
        key in prop::sample::select(vec![
            "duration", "seed", "name", "nodes", "nodes.count", "radio.range", "radio.loss", "radio.model", "mobility.spacing",
            "mobility.model", "mobility.origin", "traffic.rate", "traffic.from", "traffic.stop", "event.nodes", "event.at",
            "group", "battery.capacity", "battery.charge", "protocol.mtu", "protocol.networks", "protocol.max_jitter",
        ]),
        value in prop::sample::select(vec![
            "0", "-1", "1e308", "inf", "nan", "9223372036854775807", "1e-320", "\"\"", "[]", "[[]]", "{}", "[{}]", "true", "0.001",
            "[1, 2]", "\"1e400s\"", "\"99999999999999999999d\"", "waypoints", "trace", "log-distance", "[{count = 2}]", "\"é%\"",
        ]),
    ) {
        match try_plan(VALID, &[], &[&format!("{key}={value}")]) {
            Ok(plan) => prop_assert!(plan.links.is_sorted_by_key(|change| change.at_us)),
            Err(error) => prop_assert!(!error.remedy.is_empty()),
        }
    }
}
