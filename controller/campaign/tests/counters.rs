//! A protocol's counters as metrics of comparisons and campaigns.

#![allow(clippy::unwrap_used)]

use meshbed_campaign::{
    Bundle, Campaign, CampaignSource, Comparison, Metric, Options, Platform, Results, Verdict,
};
use meshbed_proto::record::Body;
use meshbed_proto::{ProtocolCounter, Record, Sample, Telemetry};
use meshbed_store::campaigns::Membership;
use meshbed_store::{Backend, Status, Store};

const CAMPAIGN: &str = r#"experiment = "pair.toml"
seeds = 2
baseline.radio.range = 100
sweep.radio.range = [100, 200, 300, 400, 500]
"#;

/// Stores the campaign with all its runs. `counters` gives what node 0 reports at each point.
fn completed(text: &str, counters: impl Fn(usize) -> Vec<(String, u64)>) -> Store {
    let files = Bundle::from([("pair.toml".to_owned(), "duration = 1\nnodes.count = 2".into())]);
    let source = CampaignSource::from_bytes("c.toml", text.into(), files);
    let platform = Platform { build: "test", daemons: &[], objection: &|_| None, threads: 1 };
    let campaign = Campaign::check(&source, &Options::default(), platform).unwrap();
    let mut store = Store::scratch().unwrap();
    campaign.store(&mut store).unwrap();
    for (point, checked) in campaign.points().iter().enumerate() {
        for seed in campaign.seeds() {
            let plan = campaign.plan(point, *seed).unwrap();
            let run = store.create_run(&plan, Backend::Sim).unwrap().id;
            let membership = Membership { fingerprint: &checked.fingerprint, host: "test" };
            store.enrol_run(run, membership).unwrap();
            let reported = counters(point).into_iter();
            let counters = reported.map(|(name, value)| ProtocolCounter { name, value }).collect();
            let body = Body::Sample(Box::new(Sample { counters, ..Sample::default() }));
            let records = vec![Record { at_us: 0, body: Some(body) }];
            let batch = Telemetry { run: 0, node: 0, first_sequence: 1, records };
            store.ingest(&[(run, batch)]).unwrap();
            store.close_run(run, Status::Completed, None).unwrap();
        }
    }
    store
}

/// Every point counts `updates`, and only the second counts `errors`.
fn two_counters(point: usize) -> Vec<(String, u64)> {
    let errors = (point == 1).then(|| ("errors".to_owned(), 3));
    errors.into_iter().chain([("updates".to_owned(), 10 * (point as u64 + 1))]).collect()
}

fn counter_keys<'a>(metrics: impl IntoIterator<Item = &'a Metric>) -> Vec<&'a str> {
    metrics.into_iter().skip(Metric::all().len()).map(|metric| metric.key.as_str()).collect()
}

#[test]
fn counters_follow_the_built_in_metrics_and_are_null_where_not_reported() {
    let results = Results::load(&completed(CAMPAIGN, two_counters), 1).unwrap();
    assert_eq!(counter_keys(&results.metrics), ["counters.errors", "counters.updates"]);
    assert!(results.featured.ends_with(&["counters.errors".into(), "counters.updates".into()]));

    let [first, second, ..] = &results.points[..] else { panic!("too few points") };
    assert_eq!(first.estimates["counters.errors"].nulls, 2);
    assert_eq!(second.estimates["counters.errors"].mean, Some(3.0));
    assert_eq!(second.differences["counters.updates"].mean, Some(10.0));
    assert_eq!(second.differences["counters.updates"].verdict, Verdict::Higher);

    let mut csv = Vec::new();
    results.write_csv(&mut csv).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].contains(",loss_share.unknown,counters.errors,counters.updates,"), "{csv}");
    assert!(lines[1].contains(",,10,,sim,"), "{csv}");
    assert!(lines[3].contains(",3,20,,sim,"), "{csv}");
}

#[test]
fn a_campaign_without_counters_has_only_the_built_in_metrics() {
    let results = Results::load(&completed(CAMPAIGN, |_| Vec::new()), 1).unwrap();
    assert_eq!(results.metrics, Metric::all());
    assert_eq!(results.featured, Metric::featured_by_default());
}

#[test]
fn a_campaign_that_lists_its_metrics_features_only_those_even_if_no_run_reports_one() {
    let text = format!("metrics = [\"counters.updates\", \"counters.misspelt\"]\n{CAMPAIGN}");
    let results = Results::load(&completed(&text, two_counters), 1).unwrap();
    assert_eq!(results.featured, ["counters.updates", "counters.misspelt"]);
    assert_eq!(results.points[0].estimates["counters.updates"].mean, Some(10.0));
    assert_eq!(results.points[0].estimates["counters.misspelt"].nulls, 2);
}

#[test]
fn a_campaign_with_too_many_distinct_counters_leaves_some_out_and_warns() {
    let distinct = |point| (0..64).map(|number| (format!("c{point}_{number}"), 1)).collect();
    let results = Results::load(&completed(CAMPAIGN, distinct), 1).unwrap();
    assert_eq!(counter_keys(&results.metrics).len(), 256);
    let warning = "2 runs: some counters are left out, because a campaign can have at most 256";
    assert!(results.warnings.contains(&warning.to_owned()), "{:?}", results.warnings);
}

#[test]
fn a_comparison_has_the_counters_of_any_of_its_runs() {
    let comparison = Comparison::of(&completed(CAMPAIGN, two_counters), &[1, 3]).unwrap();
    let metrics = comparison.metrics.iter().map(|compared| &compared.metric);
    assert_eq!(counter_keys(metrics), ["counters.errors", "counters.updates"]);
    let [.., errors, updates] = &comparison.metrics[..] else { panic!("too few metrics") };
    assert_eq!(errors.values, [None, Some(3.0)]);
    assert_eq!(updates.relative, [Some(0.0), Some(1.0)]);
}
