//! The texts that a plan keeps of its experiment, and the label of its protocol.

use meshbed_scenario::{Plan, StoredExperiment, pin_defaults};
use proptest::prelude::*;

use crate::{plan, try_plan};

const GROUPED: &str = r#"# A heading.
duration = "40s"  # long enough
nodes.count = 4

[protocol]
# The baseline.
name = "olsr"

[mobility]
model = "line"
spacing = 150

[[group]]
nodes = [3]
protocol.willingness = 6
battery.capacity = 500

# The first flow.
[[traffic]]
from = 0
to = 2

[[traffic]]
from = 1
to = 3
start = "30s"

[[event]]
at = "35s"
action = "node-down"
nodes = [1]
"#;
const INLINE: &str = r#"duration = 40
nodes = { count = 4 }
protocol.name = "olsr"
mobility = { model = "line", spacing = 150 }
group = [{ nodes = [3], protocol.willingness = 6 }]
traffic = [{ from = 0, to = 2 }, { from = 1, to = 3, start = 30 }]
event = [{ at = 35, action = "node-down", nodes = [1] }]
"#;
const OVERRIDES: [&str; 16] = [
    "seed=9",
    "name=other",
    "duration=20s",
    "duration=90s",
    "protocol.name=etm",
    "protocol={name=\"eem\"}",
    "protocol.hello_interval=700ms",
    "mobility.model=static",
    "mobility={model=\"waypoints\",tracks={3=[[0,0,0]],1=[[0,9,0]],0=[[0,300,0]],2=[[0,5,5]]}}",
    "radio.model=log-distance",
    "radio.rate=2Mbps",
    "battery.idle=100mA",
    "traffic.rate=7",
    "traffic=[{from=2,to=0,start=25},{from=3,to=0}]",
    "group.0.protocol.name=sstb",
    "nodes.base_station=true",
];

#[track_caller]
fn assert_same_run(first: &Plan, second: &Plan) {
    assert_eq!(first.name, second.name);
    assert_eq!(first.node_plans(1), second.node_plans(1));
    assert_eq!(first.links, second.links);
}

/// The resolved text as release 0.2.0 wrote it, with every default as a setting.
fn as_released(plan: &Plan) -> String {
    pin_defaults(&plan.resolved).parse::<toml::Table>().unwrap().to_string()
}

fn label(overrides: &[&str]) -> String {
    try_plan(GROUPED, &[], overrides).unwrap().protocol_label
}

#[test]
fn without_overrides_the_source_is_the_text_itself() {
    assert_eq!(plan(GROUPED).source, GROUPED);
}

#[test]
fn overrides_are_written_into_the_source_and_its_comments_stay() {
    let source = try_plan(GROUPED, &[], &["duration=50s", "protocol.name=etm"]).unwrap().source;
    assert_eq!(source, GROUPED.replace("\"40s\"", "\"50s\"").replace("olsr", "etm"));
}

#[test]
fn the_resolved_text_shows_what_a_default_follows() {
    let resolved = plan(GROUPED).resolved;
    for line in [
        "hello_interval = \"2s\"",
        "# hello_validity = \"6s\"  # follows protocol.hello_interval",
        "# mpr_selector = \"greedy\"  # follows protocol.name",
        "# stop = \"40s\"  # follows duration",
    ] {
        assert!(resolved.lines().any(|written| written == line), "{line}\n{resolved}");
    }
}

#[test]
fn a_resolved_file_of_the_last_release_repeats_its_run_without_a_warning() {
    let original = plan(GROUPED);
    let repeated = plan(&as_released(&original));
    assert_same_run(&original, &repeated);
    assert_eq!(repeated.warnings, [""; 0]);
}

#[test]
fn an_edit_of_a_resolved_file_of_the_last_release_warns_of_what_stays_pinned() {
    let released = as_released(&plan("duration = 9\nnodes.count = 2"));
    let warnings = |setting| try_plan(&released, &[], &[setting]).unwrap().warnings.join("\n");
    let renamed = warnings("protocol.name=etm");
    assert!(
        renamed.contains("remove `protocol.tc_policy` and `protocol.mpr_selector`"),
        "{renamed}"
    );
    assert!(renamed.contains("`protocol.tc_validity` stays at \"15s\""), "{renamed}");
    let faster = warnings("protocol.hello_interval=1s");
    assert!(faster.contains("`protocol.hello_validity` stays at \"6s\""), "{faster}");
}

#[test]
fn the_label_names_replaced_parts_daemons_and_other_protocols_of_groups() {
    assert_eq!(label(&["protocol.name=etm", "protocol.tc_interval=3s"]), "etm");
    assert_eq!(label(&["protocol.name=etm", "protocol.mpr_selector=prune"]), "etm");
    assert_eq!(label(&["protocol.mpr_selector=prune"]), "olsr (mpr_selector = prune)");
    assert_eq!(label(&["protocol.name=external"]), "babeld (external)");
    assert_eq!(label(&["group.0.protocol.name=sstb", "group.0.nodes=[0]"]), "olsr + sstb");
    assert_eq!(label(&["group.0.protocol.name=sstb", "group.0.nodes=[0,1,2,3]"]), "sstb");
}

#[test]
fn a_part_that_a_group_inherits_against_its_preset_gives_a_warning() {
    let text = GROUPED.replace("name = \"olsr\"", "mpr_selector = \"greedy\"");
    let plan = try_plan(&text, &[], &["group.0.protocol.name=sstb"]).unwrap();
    assert_eq!(plan.protocol_label, "olsr + sstb (mpr_selector = greedy)");
    assert!(plan.warnings[0].contains("remove `protocol.mpr_selector`"), "{:?}", plan.warnings);
}

proptest! {
    #[test]
    fn every_kept_text_repeats_the_run(
        text in prop::sample::select(vec![GROUPED, INLINE]),
        overrides in prop::sample::subsequence(OVERRIDES.to_vec(), 0..6),
    ) {
        let original = try_plan(text, &[], &overrides).unwrap();
        assert_same_run(&original, &plan(&original.source));
        assert_same_run(&original, &plan(&original.resolved));
        prop_assert_eq!(&plan(&original.resolved).resolved, &original.resolved);

        let stored = StoredExperiment::parse(&as_released(&original)).unwrap();
        assert_same_run(&original, &plan(&stored.editable()));
        let groups = original.nodes.iter().map(|node| node.group.as_deref());
        prop_assert_eq!(stored.run_label(groups), Some(original.protocol_label));
    }

    #[test]
    fn an_edit_of_a_resolved_text_acts_as_it_does_on_the_original(
        overrides in prop::sample::subsequence(OVERRIDES.to_vec(), 1..4),
    ) {
        let original = plan(GROUPED);
        let expected = try_plan(GROUPED, &[], &overrides).unwrap();
        let of_last_release = StoredExperiment::parse(&as_released(&original)).unwrap().editable();
        for text in [&original.resolved, &of_last_release] {
            assert_same_run(&expected, &try_plan(text, &[], &overrides).unwrap());
        }
    }
}
