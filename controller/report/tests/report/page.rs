//! What the report says.

use meshbed_report::html;
use serde_json::json;

use crate::sweep::{Outcome, Sweep, protocols};

/// The text of the report, with a bar between cells.
fn text(page: &str) -> String {
    let page = page.replace("</td>", "|");
    page.split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect()
}

#[test]
fn the_report_is_self_contained_and_has_all_that_is_needed_to_repeat_the_campaign() {
    let mut results = Sweep::over([protocols(), ("speed", json!([1, 2]))]).plain();
    let mut trace = results.provenance.files[0].clone();
    trace.path = "traces/walk.gz".to_owned();
    trace.text = None;
    trace.bytes = 3;
    results.provenance.files.push(trace.clone());
    trace.content = vec![0x1f, 0x8b, 0xff];
    results.provenance.files.push(trace);

    let page = html(&results);
    for outside in ["<script", "<link", "<img", " src=", "url(", "@import"] {
        assert!(!page.contains(outside), "{outside}");
    }
    for link in page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
        let is_anchor =
            link.strip_prefix('#').is_some_and(|id| page.contains(&format!("id=\"{id}\"")));
        assert!(is_anchor || link.starts_with("data:"), "{link}");
    }
    let facts = [
        "meshbed campaign trial.toml",
        "0.1.0, build abc",
        "a laptop",
        "1, 2, 3",
        "f00d",
        "seeds = 3",
    ];
    for fact in
        facts.into_iter().chain(["base64,c2VlZHMgPSAz\"", "base64,H4v/\"", "download=\"walk.gz\""])
    {
        assert!(page.contains(fact), "{fact}");
    }
    assert_eq!(page.matches("It is not in this report").count(), 1);
}

#[test]
fn text_from_users_is_escaped_everywhere() {
    const MARKUP: &str = "\"><b>&";
    let sweep = Sweep::over([
        (MARKUP, json!([MARKUP, "b"])),
        ("x", json!([1, 2])),
        ("y", json!([MARKUP, "b"])),
    ]);
    let mut results =
        sweep.results(|_, seed| if seed == 1 { Outcome::Failed } else { Outcome::Completed(0.2) });
    let provenance = &mut results.provenance;
    let file = &mut provenance.files[0];
    for text in [
        &mut results.name,
        &mut results.axes[1].label,
        &mut provenance.command,
        &mut provenance.hardware[0],
        &mut file.path,
    ] {
        MARKUP.clone_into(text);
    }
    for text in [&mut results.description, &mut results.rows[0].error, &mut file.text] {
        *text = Some(MARKUP.to_owned());
    }
    results.warnings.push(MARKUP.to_owned());
    let charts = meshbed_report::charts(&results).into_iter().map(|chart| chart.svg);
    for document in charts.chain([html(&results)]) {
        assert!(!document.contains("<b>"));
        assert!(document.contains("&quot;&gt;&lt;b&gt;&amp;"));
    }
}

#[test]
fn tables_count_what_is_left_out_and_say_when_a_difference_is_not_clear() {
    let sweep = Sweep { seeds: 6, ..Sweep::over([protocols()]) };
    let results = sweep.results(|steps, seed| match (steps[0], seed) {
        (0, _) => Outcome::Completed(0.5),
        (_, 1..=3) => Outcome::Completed(0.35 + 0.1 * seed as f64),
        (_, 4) => Outcome::Null,
        (_, 5) => Outcome::Failed,
        _ => Outcome::Missing,
    });
    let text = text(&html(&results));
    for expected in [
        "olsr|50.0 ± 0|6|||baseline||",
        "etm|55 ± 25|3|+5 ± 25|+10 ± 50|no clear difference|1 without a value, 1 failed, 1 not run|",
        "1 run failed",
        "interrupted, with 1 run yet to be made",
        "node 3 never joinedetm, seed 5",
    ] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
}

#[test]
fn averages_along_a_chart_count_each_seed_once_and_only_steps_that_both_sides_have() {
    // The seeds' differences are 1, 2 and 3 points, whose interval is 4.303 / √3. The last speed
    // would raise the baseline's mean to 50 % if it counted.
    let sweep = Sweep::over([
        ("protocol.name", json!(["olsr", "etm", "cel"])),
        ("speed", json!([1, 2, 3])),
    ]);
    let results = sweep.results(|steps, seed| match steps {
        [0, speed] => Outcome::Completed([0.2, 0.4, 0.9][*speed]),
        [_, 2] => Outcome::Null,
        _ => Outcome::Completed([0.2, 0.4][steps[1]] + 0.01 * seed as f64),
    });
    let text = text(&html(&results));
    let expected = "etm against olsrDelivery ratio (%)|32.0 ± 2.5|30.0 ± 0|3|+2.0 ± 2.5 points|+6.7 ± 8.3|no clear difference|";
    assert!(text.contains(expected), "{text}");
    assert!(text.contains("cel against etm"));
    assert!(!text.contains("olsr against"));
}

#[test]
fn one_run_gives_a_report_without_intervals_or_differences() {
    let results = Sweep { seeds: 1, ..Sweep::over([]) }.results(|_, _| Outcome::Completed(0.25));
    let text = text(&html(&results));
    assert!(text.contains("1 point × 1 seed, 1 run completed"));
    assert!(text.contains("25.0|1|"));
    assert!(text.contains("One seed, so no intervals"));
    assert!(!text.contains("Difference"));
}
