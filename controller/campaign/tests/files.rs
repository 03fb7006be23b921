//! Campaign files: what they mean, what is rejected, and which runs they share.

#![allow(clippy::unwrap_used)]

use std::collections::HashSet;

use meshbed_campaign::{Campaign, CampaignSource, Options, Platform, Task};
use meshbed_store::Backend;

const WALK: &str = r#"duration = 10
nodes.count = 4
mobility = { model = "random-waypoint", area = [300, 300], speed = 1 }
traffic = [{ from = 0, to = 1 }, { from = 1, to = 2 }]
"#;
const TRACED: &str = "duration = 10\nmobility = { model = \"trace\", file = \"../t.csv\" }";
const TRACE: &str = "time,node,x,y\n0,a,0,0\n0,b,10,0\n";
const SWEEP: &str = r#"experiment = "walk.toml"
seeds = 4
[sweep]
"protocol.name" = ["olsr", "etm", "cel"]
mobility.speed = [1, 5]
"#;

struct Setup {
    options: Options,
    build: &'static str,
    trace: &'static str,
}

impl Setup {
    fn new() -> Self {
        Self { options: Options::default(), build: "one", trace: TRACE }
    }

    fn with(change: impl FnOnce(&mut Self)) -> Self {
        let mut setup = Self::new();
        change(&mut setup);
        setup
    }

    fn check(&self, text: &str) -> Result<Campaign, String> {
        let files = [("walk.toml", WALK), ("./more/traced.toml", TRACED), ("t.csv", self.trace)];
        let files = files.map(|(path, text)| (path.to_owned(), text.into())).into();
        let source = CampaignSource::from_bytes("c.toml", text.into(), files);
        let platform =
            Platform { build: self.build, daemons: &[], objection: &|_| None, threads: 2 };
        Campaign::check(&source, &self.options, platform).map_err(|error| error.to_string())
    }

    fn fingerprints(&self, text: &str) -> Vec<String> {
        self.check(text).unwrap().points().iter().map(|point| point.fingerprint.clone()).collect()
    }
}

fn resolved(campaign: &Campaign, point: usize) -> toml::Table {
    meshbed_scenario::pin_defaults(&campaign.plan(point, 1).unwrap().resolved).parse().unwrap()
}

#[test]
fn any_key_can_be_swept_and_the_last_axis_changes_fastest() {
    let text = r#"experiment = "walk.toml"
        set.traffic.size = 100
        [sweep]
        "traffic.0.rate" = [1, 2]
        mobility.area = [[100, 100], [200, 50]]
        "radio.range" = [99]
        radio = [{ model = "disk", rate = "2Mbps" }]"#;
    let campaign = Setup::new().check(text).unwrap();
    let (second, third) = (resolved(&campaign, 1), campaign.plan(2, 7).unwrap());
    assert_eq!(second["mobility"]["area"].to_string(), "[200, 50]");
    let flows = third.flows.iter().map(|flow| (flow.packets_per_second, flow.payload_bytes));
    assert_eq!(flows.collect::<Vec<_>>(), [(2.0, 100), (4.0, 100)]);
    assert_eq!(third.seed, 7);
    assert_eq!(third.radio.range_m, Some(99.0));
    assert_eq!(third.radio.unicast.kbps(), 2000);
    assert_eq!(campaign.seeds(), Vec::from_iter(1..=10));
}

#[test]
fn a_case_sets_several_keys_or_a_whole_table_or_another_experiment() {
    let text = r#"experiment = "walk.toml"
        [cases.scene]
        fast = { mobility.speed = 9, "nodes.count" = 6 }
        row = { mobility = { model = "line" } }
        traced.experiment = "more/traced.toml""#;
    let campaign = Setup::new().check(text).unwrap();
    let plans = [0, 1, 2].map(|point| campaign.plan(point, 1).unwrap());
    assert_eq!(
        plans.each_ref().map(|plan| (plan.mobility.as_str(), plan.nodes.len())),
        [("random-waypoint", 6), ("line", 4), ("trace", 2)]
    );
    let paths = ["c.toml", "more/traced.toml", "t.csv", "walk.toml"];
    assert_eq!(Vec::from_iter(campaign.files().keys()), paths);

    let overruled = Setup::with(|setup| setup.options.set = vec!["nodes.count=3".into()]);
    let campaign = overruled.check(text.rsplit_once('\n').unwrap().0).unwrap();
    assert_eq!(campaign.plan(0, 1).unwrap().nodes.len(), 3);
    assert!(campaign.warnings()[0].contains("replaces what the cases of `scene` set"));
}

#[test]
fn options_narrow_replace_and_add_axes() {
    let setup = Setup::with(|setup| {
        setup.options.set = vec!["protocol.name=cel".into(), "duration=5s".into()];
        setup.options.sweep = vec!["mobility.speed=[3]".into(), "nodes.count=[5, 6]".into()];
        setup.options.seeds = Some(2);
    });
    let campaign = setup.check(&format!("baseline.protocol.name = \"olsr\"\n{SWEEP}")).unwrap();
    let plan = campaign.plan(1, 1).unwrap();
    assert_eq!(campaign.points().len(), 2);
    assert_eq!(campaign.seeds(), &[1, 2][..]);
    assert_eq!(plan.protocol.as_str(), "cel");
    assert_eq!(plan.nodes.len(), 6);
    assert_eq!(plan.duration_us, 5_000_000);
    assert_eq!(resolved(&campaign, 0)["mobility"]["speed"].as_integer(), Some(3));
    assert!(campaign.warnings()[0].contains("nothing is compared"));
}

#[test]
fn an_error_names_its_file_and_place() {
    let hundred = format!("{:?}", Vec::from_iter(1..=100));
    let huge = format!("[sweep]\na = {hundred}\nb = {hundred}\nc = {hundred}");
    for (lines, expected) in [
        ("seed = 3", "c.toml:2:1: unknown key `seed`"),
        ("seeds = 0", "c.toml:2:9: a campaign cannot have 0 seeds"),
        ("seeds = 99999999999", "cannot have 99999999999 seeds"),
        ("seeds = [4, 2, 4]", "the seed 4 is there twice"),
        ("metrics = [\"prd\"]", "did you mean `pdr`?"),
        ("metrics = [\"counters.No-Such\"]", "there is no metric `counters.No-Such`"),
        ("metrics = [\"testbed.cpu_s\"]", "there is no metric `testbed.cpu_s`"),
        ("telemetry = \"ful\"", "did you mean `full`?"),
        ("repeat_disturbed = true", "c.toml:2:20: `repeat_disturbed` must be a whole number"),
        ("sweep.seed = [1]", "sets `seed` itself"),
        ("sweep.nodes.count = 5", "must be a list"),
        ("sweep.nodes.count = []", "has no values"),
        ("sweep.nodes.count = [5, 5.0]", "c.toml:2:25: `nodes.count` has the value 5.0 twice"),
        ("[sweep]\n\"protocol.nmae\" = [1]", "c.toml:3:1: unknown key `protocol.nmae`"),
        ("[sweep]\nmobility.speed = [1, -2]", "c.toml:3:22: `mobility.speed` cannot be -2"),
        ("sweep.nodes.count = [4, 2]", "walk.toml:4:"),
        ("sweep.nodes.count = [4, 2]", "(with nodes.count = 2)"),
        ("sweep.experiment = [\"/etc/passwd\"]", "was not sent"),
        ("set.mobility = { model = \"trace\", file = \"../../x\" }", "was not sent"),
        ("baseline.x = 1", "`x` is not an axis"),
        ("baseline.nodes.count = 9\nsweep.nodes.count = [4]", "the baseline 9 is not among"),
        ("cases.pdr.a = {}", "have a column `pdr`"),
        ("cases.a.b.duration = 5\nsweep.duration = [6]", "both set `duration`"),
        ("cases.a.b.mobility.speed = 5\nsweep.mobility = [{}]", "would undo `mobility.speed`"),
        (&huge, "1000000 points, and a campaign can have at most 10000"),
    ] {
        let error = Setup::new().check(&format!("experiment = \"walk.toml\"\n{lines}")).err();
        assert!(error.as_ref().is_some_and(|error| error.contains(expected)), "{lines}: {error:?}");
    }
    assert!(Setup::new().check("").err().unwrap().contains("`experiment` is missing"));
}

#[test]
fn a_fingerprint_changes_with_everything_that_affects_a_run_and_with_nothing_else() {
    let text = "experiment = \"more/traced.toml\"";
    let usual = Setup::new().fingerprints(text);
    let others = [
        Setup::with(|setup| setup.build = "two"),
        Setup::with(|setup| setup.trace = "time,node,x,y\n0,a,0,0\n0,b,11,0\n"),
        Setup::with(|setup| setup.options.backend = Backend::Local),
        Setup::with(|setup| setup.options.set = vec!["radio.range=251".into()]),
    ];
    assert!(others.iter().all(|setup| setup.fingerprints(text) != usual));
    let reworded = format!("# A comment.\nname = \"other\"\nseeds = [8, 9]\n{text}");
    assert_eq!(Setup::new().fingerprints(&reworded), usual);
}

#[test]
fn only_simulated_runs_are_shared_between_campaigns_with_different_points() {
    let wider = SWEEP.replace("\"cel\"", "\"cel\", \"eem\"");
    for (backend, is_shared) in [(Backend::Sim, true), (Backend::Fleet, false)] {
        let setup = Setup::with(|setup| setup.options.backend = backend);
        assert_eq!(setup.fingerprints(SWEEP)[0] == setup.fingerprints(&wider)[0], is_shared);
    }
}

#[test]
fn shards_split_every_point_evenly_and_cover_each_run_once() {
    let campaign = Setup::new().check(SWEEP).unwrap();
    for count in [1, 3, 4, 5, 30] {
        let shards = (1..=count).map(|number| format!("{number}/{count}").parse().ok());
        let shards: Vec<Vec<Task>> =
            shards.map(|shard| campaign.work_list(shard, &HashSet::new()).tasks).collect();
        let all = shards.concat();
        assert_eq!(all.len(), 24);
        assert_eq!(HashSet::<&Task>::from_iter(&all).len(), 24);
        for tasks in &shards {
            assert!(tasks.len().abs_diff(24 / count) <= 1);
            let of_point = |point| tasks.iter().filter(|task| task.point == point).count();
            assert!((0..6).all(|point| of_point(point).abs_diff(4 / count) <= 1));
        }
    }
    assert!(
        ["0/3", "4/3", "1/0", "3", "a/b"]
            .iter()
            .all(|text| text.parse::<meshbed_campaign::Shard>().is_err())
    );
}

#[test]
fn each_seed_orders_the_points_differently_and_a_resumed_campaign_keeps_the_order() {
    let campaign = Setup::new().check(SWEEP).unwrap();
    let tasks = campaign.work_list(None, &HashSet::new()).tasks;
    assert!(tasks.is_sorted_by_key(|task| task.seed));
    let orders: HashSet<Vec<usize>> =
        tasks.chunks(6).map(|block| block.iter().map(|task| task.point).collect()).collect();
    assert_eq!(orders.len(), 4);

    let done = tasks[..9].iter().map(|task| (task.point, task.seed)).collect();
    let resumed = campaign.work_list(None, &done);
    assert_eq!(resumed.reused, 9);
    assert_eq!(&resumed.tasks[..], &tasks[9..]);
}

#[test]
fn points_that_resolve_to_the_same_experiment_share_their_runs() {
    let text = "experiment = \"walk.toml\"\ncases.c = { a = {}, b = { mobility.speed = 1 } }";
    let work_list = Setup::new().check(text).unwrap().work_list(None, &HashSet::new());
    assert_eq!(work_list.tasks.len(), 10);
    assert_eq!(work_list.reused, 10);
}
