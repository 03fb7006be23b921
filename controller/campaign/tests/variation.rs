//! What a campaign says, before any run, about seeds and axes that change less than they seem to.

#![allow(clippy::unwrap_used)]

use meshbed_campaign::{Bundle, Campaign, CampaignSource, Options, Platform, Results};
use meshbed_store::Store;

const TRACE: &str = "mobility = { model = 'trace', file = 't.csv' }";
const WALK: &str =
    "nodes.count = 2\nmobility = { model = 'random-waypoint', area = [90, 90], speed = 1 }";
const LINE: &str = "nodes.count = 2\nmobility.model = 'line'";

fn check(experiment: &str, campaign: &str) -> Campaign {
    let files = [
        ("x.toml", format!("duration = 10\n{experiment}")),
        ("t.csv", "time,node,x,y\n0,a,0,0\n0,b,10,0\n10,a,0,0\n10,b,50,0\n".to_owned()),
        ("links.csv", "time_s,sender,receiver,delivery\n0,0,1,1\n0,1,0,1\n".to_owned()),
    ];
    let files = Bundle::from(files.map(|(path, text)| (path.to_owned(), text.into())));
    let text = format!("experiment = 'x.toml'\n{campaign}");
    let source = CampaignSource::from_bytes("c.toml", text.into(), files);
    let platform = Platform { build: "test", daemons: &[], objection: &|_| None, threads: 1 };
    Campaign::check(&source, &Options::default(), platform).unwrap()
}

fn results_of(campaign: &Campaign) -> Results {
    let mut store = Store::scratch().unwrap();
    let id = campaign.store(&mut store).unwrap();
    Results::load(&store, id).unwrap()
}

#[track_caller]
fn assert_only(texts: &[String], part: &str) {
    assert!(matches!(texts, [text] if text.contains(part)), "not only `{part}` in {texts:#?}");
}

#[test]
fn seeds_that_share_their_movement_get_a_warning() {
    let waypoints = "[mobility]\nmodel = 'waypoints'\ntracks = { a = [[0, 0, 0], [9, 50, 0]], b = [[0, 5, 5]] }";
    let recorded = "nodes.count = 2\nradio = { model = 'recorded', file = 'links.csv' }";
    for experiment in [TRACE, waypoints, recorded] {
        let campaign = check(experiment, "seeds = 4");
        assert_only(campaign.warnings(), "movement did not vary: all 4 seeds share one");
        assert_eq!(results_of(&campaign).fixed_movement, [0]);
    }
}

#[test]
fn a_trace_beside_a_random_group_gets_a_warning_about_some_nodes() {
    let group = "[[group]]\nname = 'g'\ncount = 2\nmobility = { model = 'random-waypoint', area = [90, 90], speed = 1 }";
    assert_only(check(&format!("{TRACE}\n{group}"), "").warnings(), "some nodes' movement");
}

#[test]
fn the_warning_names_its_points_if_others_do_vary() {
    let campaign =
        check("", &format!("[cases.scene.random]\n{WALK}\n[cases.scene.traced]\n{TRACE}"));
    assert_only(campaign.warnings(), "This applies to (scene = traced)");
    assert_eq!(results_of(&campaign).fixed_movement, [1]);
}

#[test]
fn a_fixed_placement_gets_a_note_and_no_warning() {
    let campaign = check(LINE, "");
    assert_eq!(campaign.warnings(), [""; 0]);
    assert_only(campaign.notes(), "placement did not vary");
}

#[test]
fn drawn_positions_and_a_single_seed_get_neither() {
    let scattered = "nodes.count = 2\nmobility.area = [90, 90]";
    let with_mast =
        format!("{WALK}\n[[group]]\nname = 'mast'\ncount = 1\nmobility.positions = [[0, 0]]");
    for (experiment, lines) in [(WALK, ""), (scattered, ""), (&with_mast, ""), (TRACE, "seeds = 1")]
    {
        let campaign = check(experiment, lines);
        assert_eq!(campaign.warnings(), [""; 0], "{experiment}");
        assert_eq!(campaign.notes(), [""; 0], "{experiment}");
    }
}

#[test]
fn an_axis_whose_values_give_one_plan_gets_a_warning() {
    let campaign = check(WALK, "[sweep]\n'radio.range' = [10, 20]\nname = ['a', 'b']");
    assert_only(campaign.warnings(), "every value of `name` gives the same experiment");
}

#[test]
fn some_points_that_are_one_experiment_get_a_note() {
    let cases = "cases.c = { a = {}, b = { mobility.speed = 1 }, c = { mobility.speed = 2 } }";
    let campaign = check(WALK, cases);
    assert_eq!(campaign.warnings(), [""; 0]);
    assert_only(campaign.notes(), "(c = a), (c = b)");
}

#[test]
fn a_protocol_axis_over_a_file_that_pins_a_part_warns_and_shows_what_runs() {
    let sweep = "sweep.protocol.name = ['olsr', 'etm']";
    let campaign = check(&format!("{WALK}\nprotocol.mpr_selector = 'greedy'"), sweep);
    let label = "etm (mpr_selector = greedy)";
    assert_only(campaign.warnings(), &format!("results are those of {label};"));
    let results = results_of(&campaign);
    assert_eq!(results.labels(&results.points[1]), [label]);
    assert_eq!(results.points[1].params["protocol.name"], "etm");
}

#[test]
fn a_part_that_the_campaign_itself_sets_is_shown_without_a_warning() {
    let campaign =
        check(WALK, "cases.c = { a = {}, b.protocol = { name = 'etm', mpr_selector = 'greedy' } }");
    assert_eq!(campaign.warnings(), [""; 0]);
    assert_eq!(
        results_of(&campaign).protocols_not_on_axes(),
        ["olsr", "etm (mpr_selector = greedy)"]
    );
}
