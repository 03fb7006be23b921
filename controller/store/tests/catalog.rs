//! The catalog of metrics agrees with the summary, the documentation and the released names.

#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;

use meshbed_store::{MetricDefinition, MetricValues, Summary, Testbed};
use serde_json::{Value, json};
use utoipa::{PartialSchema, ToSchema};

/// The summary's numeric fields that describe a run, and so are not metrics.
const DESCRIPTIVE_FIELDS: [&str; 5] = ["run", "nodes", "seed", "duration_s", "elapsed_s"];

/// The dotted path of each numeric field under `schema`. It reads the schema and not a value,
/// because a null value does not reveal its type.
fn numeric_fields(path: &str, schema: &Value, named: &Value) -> Vec<String> {
    if let Some(reference) = schema["$ref"].as_str() {
        return numeric_fields(path, &named[reference.rsplit('/').next().unwrap()], named);
    }
    if let Some(options) = schema["oneOf"].as_array() {
        return options.iter().flat_map(|option| numeric_fields(path, option, named)).collect();
    }
    if let Some(properties) = schema["properties"].as_object() {
        let prefix = if path.is_empty() { String::new() } else { format!("{path}.") };
        let nested = |(name, field)| numeric_fields(&format!("{prefix}{name}"), field, named);
        return properties.iter().flat_map(nested).collect();
    }
    let types = schema["type"].as_array().cloned().unwrap_or_else(|| vec![schema["type"].clone()]);
    let is_numeric = types.iter().any(|kind| kind == "number" || kind == "integer");
    Vec::from_iter(is_numeric.then(|| path.to_owned()))
}

fn keys(wanted: fn(&MetricDefinition) -> bool) -> Vec<&'static str> {
    let metrics = MetricDefinition::all().iter().filter(|metric| wanted(metric));
    metrics.map(|metric| metric.key.as_str()).collect()
}

#[test]
fn the_stored_metrics_are_exactly_the_numeric_fields_of_the_summary() {
    let mut named = Vec::new();
    Summary::schemas(&mut named);
    let named: Value = named.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
    let fields = numeric_fields("", &json!(Summary::schema()), &named);
    let fields: BTreeSet<&str> = fields.iter().map(String::as_str).collect();

    let stored = keys(|metric| metric.summary_path.is_some());
    let declared: BTreeSet<&str> = stored.into_iter().chain(DESCRIPTIVE_FIELDS).collect();
    let undeclared = Vec::from_iter(fields.difference(&declared));
    assert!(undeclared.is_empty(), "declare these in src/metrics/: {undeclared:?}");
    let absent = Vec::from_iter(declared.difference(&fields));
    assert!(absent.is_empty(), "the summary has no numeric fields {absent:?}");
}

#[test]
fn every_metric_has_a_unique_key_a_description_and_a_ceiling_that_exists() {
    let mut seen = BTreeSet::new();
    for MetricDefinition { key, description, ceiling, .. } in MetricDefinition::all() {
        assert!(seen.insert(key), "{key} is declared twice");
        assert!(description.ends_with('.'), "{key} needs a description");
        if let Some(ceiling) = ceiling {
            assert!(MetricDefinition::find(ceiling).is_some(), "{key}: {ceiling}");
        }
    }
}

#[test]
fn the_released_campaign_metrics_keep_their_keys_and_their_order() {
    let causes =
        "no_route link_gone collision queue ttl dead_node lossy_link run_ended testbed unknown";
    let losses = |prefix| causes.split(' ').map(move |cause| format!("{prefix}.{cause}"));
    let others = "pdr reachable pdr_of_reachable offered delivered delay_ms.mean delay_ms.p50 \
        delay_ms.p95 hops_mean throughput_bps control.packets control.bytes control.messages \
        control.hello control.tc control.tc_originated control.tc_forwarded control.hello_bytes \
        control.tc_bytes control.share overhead_share routing_load mprs_mean links.observed_mean \
        converged_s energy_j energy_above_idle_j dead_nodes first_death_s";
    let others = others.split(' ').map(str::to_owned);
    let released: Vec<String> =
        others.chain(losses("losses")).chain(losses("loss_share")).collect();

    let mut compared = keys(|metric| metric.compared);
    compared.retain(|key| released.iter().any(|released| released == key));
    assert_eq!(compared, released);
}

#[test]
fn derived_metrics_follow_their_formulas_and_are_unknown_without_their_inputs() {
    let mut summary = Summary::default();
    assert_eq!(MetricValues::of(&summary).get("routing_load"), None);
    assert_eq!(MetricValues::of(&summary).get("loss_share.queue"), None);

    summary.offered = 10;
    summary.delivered = 4;
    summary.pdr = Some(0.4);
    summary.reachable = Some(0.8);
    summary.losses.queue = 6;
    summary.control.packets = Some(30);
    summary.control.hello = Some(20);
    summary.control.tc_originated = Some(5);
    summary.control.tc_forwarded = Some(7);
    summary.control.other = Some(1);
    summary.testbed = Some(Testbed::default());
    let values = MetricValues::of(&summary);
    for (key, expected) in [
        ("pdr_of_reachable", 0.5),
        ("control.tc", 12.0),
        ("control.messages", 33.0),
        ("control.share", 0.75),
        ("routing_load", 7.5),
        ("loss_share.queue", 0.6),
        ("testbed.dropped", 0.0),
    ] {
        assert_eq!(values.get(key), Some(expected), "{key}");
    }
    assert_eq!(values.get("no_such_metric"), None);
}

#[test]
fn the_documentation_names_every_metric() {
    // The tables abbreviate related keys, as in `delay_ms.{mean,p50,p95}`.
    let manual = include_str!("../../../docs/metrics.md");
    let words: BTreeSet<&str> = manual
        .split('`')
        .skip(1)
        .step_by(2)
        .flat_map(|code| code.split(['.', ',', '{', '}']))
        .collect();
    for key in keys(|_| true) {
        assert!(key.split('.').all(|part| words.contains(part)), "add {key} to docs/metrics.md");
    }
}
