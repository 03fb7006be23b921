//! What the charts show, and where.

use std::collections::BTreeSet;

use meshbed_campaign::{Metric, Results};
use roxmltree::{Document, Node};
use serde_json::{Value, json};

use crate::sweep::{Outcome, Sweep, protocols};

fn names(results: &Results) -> Vec<String> {
    meshbed_report::charts(results).into_iter().map(|chart| chart.name).collect()
}

fn svg(results: &Results, name: &str) -> String {
    meshbed_report::charts(results).into_iter().find(|chart| chart.name == name).unwrap().svg
}

fn texts<'a>(document: &'a Document<'_>) -> Vec<&'a str> {
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect()
}

/// The shape whose tooltip starts with `tooltip`.
fn shape<'a>(document: &'a Document<'_>, tooltip: &str) -> Node<'a, 'a> {
    let is_wanted = |node: &Node<'_, '_>| {
        node.has_tag_name("title") && node.text().is_some_and(|text| text.starts_with(tooltip))
    };
    document
        .descendants()
        .find(is_wanted)
        .unwrap_or_else(|| panic!("no {tooltip}"))
        .parent()
        .unwrap()
}

/// The numbers of a path, up to its first relative step.
fn numbers(path: Node<'_, '_>) -> Vec<f64> {
    let absolute = path.attribute("d").unwrap().split('m').next().unwrap();
    absolute.split(['M', ' ']).filter_map(|number| number.parse().ok()).collect()
}

/// One coordinate of the first text that reads `label`.
fn place_of(document: &Document<'_>, label: &str, coordinate: &str) -> f64 {
    let text =
        document.descendants().find(|node| node.has_tag_name("text") && node.text() == Some(label));
    text.unwrap_or_else(|| panic!("no {label}")).attribute(coordinate).unwrap().parse().unwrap()
}

/// Checks that every chart is valid XML, has a unique name, and draws nothing outside its bounds.
fn assert_valid(results: &Results) {
    let charts = meshbed_report::charts(results);
    let names: BTreeSet<&str> = charts.iter().map(|chart| chart.name.as_str()).collect();
    assert!(!charts.is_empty());
    assert_eq!(names.len(), charts.len());
    for chart in &charts {
        assert!(!chart.svg.contains("NaN"), "{}", chart.svg);
        assert!(!chart.svg.contains("inf"), "{}", chart.svg);
        let document = Document::parse(&chart.svg).unwrap();
        let length = |node: Node<'_, '_>, name| {
            node.attribute(name).map(|text| text.parse::<f64>().unwrap())
        };
        let size = ["width", "height"].map(|name| length(document.root_element(), name).unwrap());
        for node in document.descendants() {
            let places = match node.has_tag_name("path") {
                true => numbers(node),
                false => ["x", "y"].iter().filter_map(|name| length(node, name)).collect(),
            };
            let is_inside =
                places.iter().zip(size.iter().cycle()).all(|(at, most)| (0.0..=*most).contains(at));
            assert!(is_inside, "{}: {node:?}", chart.name);
        }
    }
}

fn counting(count: usize) -> Value {
    (1..=count).collect()
}

#[test]
fn a_mark_and_its_error_bar_are_positioned_according_to_the_axes() {
    // The values 0.3, 0.4 and 0.5 have an interval of 4.303 × 0.1 / √3.
    let sweep = Sweep { has_baseline: false, ..Sweep::over([("speed", json!([30, 10, 20]))]) };
    let results = sweep.results(|_, seed| Outcome::Completed(0.2 + 0.1 * seed as f64));
    let svg = svg(&results, "pdr");
    let document = Document::parse(&svg).unwrap();
    let [zero, sixty] = ["0", "60"].map(|label| place_of(&document, label, "y") - 4.0);
    let percent = |y: f64| 60.0 * (zero - y) / (zero - sixty);
    let marker = shape(&document, "trial at 30: 40 ± 25 %, n = 3");
    let (centre, bar) = (numbers(marker), numbers(marker.prev_sibling().unwrap()));
    assert_eq!(centre[0], place_of(&document, "30", "x"));
    assert!(numbers(shape(&document, "trial at 20"))[0] < centre[0]);
    for (y, expected) in [(centre[1], 40.0), (bar[1], 15.16), (bar[3], 64.84)] {
        assert!((percent(y) - expected).abs() < 0.1, "{} for {expected}", percent(y));
    }
    assert!(
        ["Delivery ratio (%)", "speed", "reachable"]
            .iter()
            .all(|text| texts(&document).contains(text))
    );
}

#[test]
fn differences_of_shares_are_in_points_and_others_are_relative() {
    let results =
        Sweep::over([protocols()]).results(|steps, _| Outcome::Completed([0.5, 0.4][steps[0]]));
    for (name, tooltip, tick) in [
        ("pdr-difference", "etm: −10.0 ± 0 points", "−10"),
        ("control-bytes-difference", "etm: −20.0 ± 0 %", "−20"),
    ] {
        let svg = svg(&results, name);
        let document = Document::parse(&svg).unwrap();
        assert_eq!(numbers(shape(&document, tooltip))[0], place_of(&document, tick, "x"));
    }
    let from_nothing =
        Sweep::over([protocols()]).results(|steps, _| Outcome::Completed(steps[0] as f64));
    assert!(svg(&from_nothing, "control-bytes-difference").contains("Difference (bytes)"));
}

#[test]
fn rows_stay_beside_their_labels_where_only_one_panel_holds_the_baseline() {
    let mut results = Sweep::over([protocols(), ("scenario", json!(["still", "walking"]))]).plain();
    results.points[1].baseline = Some(0);
    let svg = svg(&results, "pdr-difference");
    let document = Document::parse(&svg).unwrap();
    assert_eq!(place_of(&document, "baseline", "y"), place_of(&document, "olsr", "y"));
    assert_eq!(numbers(shape(&document, "etm: "))[1] + 4.0, place_of(&document, "etm", "y"));
}

#[test]
fn causes_of_loss_are_stacked_and_only_those_that_occur_are_in_the_legend() {
    let results = Sweep::over([]).results(|_, _| Outcome::Completed(0.2));
    let svg = svg(&results, "losses");
    let document = Document::parse(&svg).unwrap();
    for (cause, tick) in [("no route: 20.00 %", "0"), ("link gone: 20.00 %", "20")] {
        assert_eq!(
            shape(&document, cause).attribute("x").unwrap().parse(),
            Ok(place_of(&document, tick, "x"))
        );
    }
    assert!(texts(&document).contains(&"link gone"));
    assert!(!svg.contains("collision"));
    assert!(
        !names(&Sweep::over([]).results(|_, _| Outcome::Completed(0.0)))
            .contains(&"losses".to_owned())
    );
}

#[test]
fn eight_lines_differ_in_colour_and_marker_and_a_ninth_turns_them_into_labelled_rows() {
    let sweep = |count: usize| {
        let names: Value = (0..count).map(|number| format!("p{number}")).collect();
        svg(&Sweep::over([("protocol.name", names), ("speed", counting(2))]).plain(), "pdr")
    };
    let eight = sweep(8);
    let document = Document::parse(&eight).unwrap();
    let markers = || (0..8).map(|number| shape(&document, &format!("p{number} at 1")));
    let colours: BTreeSet<_> = markers().map(|marker| marker.attribute("fill")).collect();
    let outlines: BTreeSet<_> =
        markers().map(|marker| marker.attribute("d").unwrap().split_once('m').unwrap().1).collect();
    assert_eq!(colours.len(), 8);
    assert_eq!(outlines.len(), 8);

    let nine = sweep(9);
    let document = Document::parse(&nine).unwrap();
    assert!(
        ["p0", "p8", "speed: 1", "speed: 2"].iter().all(|text| texts(&document).contains(text))
    );
    assert_eq!(numbers(shape(&document, "p8: "))[1] + 4.0, place_of(&document, "p8", "y"));
}

#[test]
fn runs_without_a_value_are_shown_as_such_and_never_as_zero() {
    let outcome = |steps: &[usize], seed| match (steps[0], seed) {
        (0, _) | (1, 1 | 2) => Outcome::Completed(0.5),
        (1 | 2, _) => Outcome::Failed,
        (3, _) => Outcome::Null,
        _ => Outcome::Missing,
    };
    let lines = svg(&Sweep::over([("speed", counting(5))]).results(outcome), "pdr");
    let document = Document::parse(&lines).unwrap();
    assert_eq!(
        shape(&document, "trial at 1: 50.0 ± 0 %, n = 3").attribute("fill"),
        Some("#000000")
    );
    assert_eq!(shape(&document, "trial at 2: 50.0 ± 0 %, n = 2").attribute("fill"), Some("#fff"));
    for tooltip in ["trial at 3: failed", "trial at 4: no value", "trial at 5: not run"] {
        assert_eq!(shape(&document, tooltip).attribute("fill"), None);
    }
    assert!(lines.contains("some seeds have no value"));
    assert!(lines.contains("no seed has a value"));

    let rows = Sweep::over([("case", json!(["a", "b", "c", "d", "e"]))]).results(outcome);
    for name in ["pdr", "losses"] {
        let svg = svg(&rows, name);
        let document = Document::parse(&svg).unwrap();
        for (row, why) in [("c", "failed"), ("d", "no value"), ("e", "not run")] {
            assert_eq!(place_of(&document, why, "y"), place_of(&document, row, "y"));
        }
    }
}

#[test]
fn unusual_campaigns_give_valid_charts() {
    let long = |end: &str| format!("{} {end}", "a very long name 漢字 ".repeat(30));
    let shapes = [
        vec![],
        vec![("speed", json!([5]))],
        vec![protocols()],
        vec![protocols(), ("speed", json!([0, 0.0]))],
        vec![protocols(), ("rate", json!([0.001, 1, 1000, 1e6]))],
        vec![protocols(), ("offset", json!([-5, 0, 5])), ("area", json!([[1, 1], [2, 2]]))],
        vec![("rate", counting(40)), ("size", counting(3))],
        vec![
            ("case", json!([long("one"), long("two")])),
            ("other", json!([long("a"), ""])),
            ("speed", counting(2)),
        ],
        vec![("case", json!([long("one"), "<&\"\u{0}\u{1b}\n]]>\u{ffff}"]))],
    ];
    for axes in shapes {
        for (seeds, has_baseline) in [(1, false), (2, !axes.is_empty())] {
            let sweep = Sweep { axes: axes.clone(), seeds, has_baseline };
            assert_valid(&sweep.plain());
            for outcome in [
                Outcome::Null,
                Outcome::Failed,
                Outcome::Missing,
                Outcome::Completed(0.0),
                Outcome::Completed(1.0),
            ] {
                assert_valid(&sweep.results(|_, _| outcome));
            }
            assert_eq!(
                names(&sweep.plain()).contains(&"pdr-difference".to_owned()),
                has_baseline && axes[0].1[1] != Value::Null
            );
        }
    }
}

#[test]
fn a_long_name_keeps_both_ends_and_is_whole_in_its_tooltip() {
    let name = format!("start {} end", "x".repeat(300));
    let svg = svg(&Sweep::over([("case", json!([name, "short"]))]).plain(), "pdr");
    let document = Document::parse(&svg).unwrap();
    let shown = shape(&document, &name).text().unwrap();
    assert!(shown.starts_with("start"), "{shown}");
    assert!(shown.ends_with("end"), "{shown}");
    assert!(shown.chars().count() < 45, "{shown}");
}

#[test]
fn a_large_sweep_continues_in_further_charts_and_loses_no_point() {
    let results = Sweep::over([
        protocols(),
        ("speed", counting(20)),
        ("size", counting(10)),
        ("rate", counting(5)),
    ])
    .plain();
    let charts = meshbed_report::charts(&results);
    let pages = charts.iter().filter(|chart| chart.title.starts_with("Delivery ratio ("));
    let (names, marks): (Vec<_>, Vec<_>) =
        pages.map(|chart| (chart.name.as_str(), chart.svg.matches(", n = 3").count())).unzip();
    assert_eq!(names, ["pdr", "pdr-2", "pdr-3", "pdr-4", "pdr-5"]);
    assert_eq!(marks.iter().sum::<usize>(), 2000);
    assert!(meshbed_report::html(&results).contains("Only the first 3 of these 5 charts"));
}

#[test]
fn large_values_get_a_larger_unit() {
    for (value, unit) in [(900.0, "(bytes)"), (90e3, "(kB)"), (90e6, "(MB)")] {
        let results = Sweep::over([]).results(|_, _| Outcome::Completed(value));
        let svg = svg(&results, "control-bytes");
        assert!(svg.contains(unit), "{svg}");
        assert!(svg.contains("trial: 90"), "{svg}");
    }
}

#[test]
fn a_protocols_counter_gets_a_chart_and_a_section_like_any_other_metric() {
    let mut results = Sweep::over([protocols()]).results(|_, _| Outcome::Completed(40.0));
    let counter = Metric::counter("route_requests");
    for point in &mut results.points {
        point.estimates.insert(counter.key.clone(), point.estimates["control.bytes"]);
    }
    results.featured.push(counter.key.clone());
    results.metrics.push(counter);
    let svg = svg(&results, "counters-route_requests");
    assert!(svg.contains("etm: 40.0 ± 0 count, n = 3"), "{svg}");
    assert!(meshbed_report::html(&results).contains(">route_requests</h2>"));
}
