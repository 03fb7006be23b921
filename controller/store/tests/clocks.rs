//! Delays, warnings and losses that depend on the nodes' clocks and absences.

#![allow(clippy::unwrap_used)]

use meshbed_proto::record::Body;
use meshbed_proto::*;
use meshbed_scenario::Source;
use meshbed_store::{Backend, ClockSpan, StartTime, Store, Summary};

const SECOND: i64 = 1_000_000;
/// Node 0 sends a packet to node 1 every 10 s.
const PAIR: &str = "duration = 100\nnodes.count = 2\nmobility.model = \"line\"\n\
                    traffic = [{ from = 0, to = 1, rate = 0.1, start = 0 }]";

/// A run in which the destination has `records` and `spans`. The source reads the controller's clock.
fn stored(records: Vec<(i64, Body)>, spans: Vec<ClockSpan>) -> Store {
    let mut store = Store::scratch().unwrap();
    let plan = Source::from_text("x", PAIR, Default::default()).unwrap().plan().unwrap();
    store.create_run(&plan, Backend::Fleet).unwrap();
    store.set_start(1, &StartTime { clock_us: 0, boot_id: String::new() }, 0.0).unwrap();
    let spans: Vec<_> = spans.into_iter().map(|span| (1, span)).chain([(0, shared())]).collect();
    store.set_clock_spans(1, &spans).unwrap();
    let sent = |sequence| (due_us(sequence), Body::PacketSent(PacketId { flow: 0, sequence }));
    for (node, mut records) in (0..).zip([(0..10).map(sent).collect(), records]) {
        records.push((100 * SECOND, Body::Sample(Box::default())));
        let record = |(at_us, body)| Record { at_us: at_us as u64, body: Some(body) };
        let records = records.into_iter().map(record).collect();
        store.ingest(&[(1, Telemetry { run: 0, node, first_sequence: 1, records })]).unwrap();
    }
    store
}

/// The summary of a run whose destination records each packet `apparent_us(due_us)` after it was due.
fn summary(apparent_us: impl Fn(i64) -> i64, spans: Vec<ClockSpan>) -> Summary {
    let received = |sequence| {
        let at_us = due_us(sequence) + apparent_us(due_us(sequence));
        (at_us, Body::PacketReceived(PacketReceived { flow: 0, sequence, hops: None }))
    };
    stored((1..10).map(received).collect(), spans).summary(1).unwrap()
}

fn due_us(sequence: u32) -> i64 {
    i64::from(sequence) * 10 * SECOND
}

fn span(t_s: i64, lead_us: i64, rate_ppm: f64, error_us: i64) -> ClockSpan {
    ClockSpan {
        t_us: t_s * SECOND,
        lead_us,
        rate_ppm: Some(rate_ppm),
        error_us,
        ..ClockSpan::default()
    }
}

fn shared() -> ClockSpan {
    ClockSpan { is_shared: true, ..span(-1, 0, 0.0, 60) }
}

#[track_caller]
fn assert_warns(summary: &Summary, words: &str, is_disturbed: bool) {
    assert!(
        summary.warnings.iter().any(|warning| warning.contains(words)),
        "{:?}",
        summary.warnings
    );
    assert_eq!(summary.disturbed, is_disturbed, "{:?}", summary.warnings);
}

#[test]
fn each_delay_is_corrected_by_the_span_that_it_falls_in() {
    let lead_us = |t_us: i64| t_us.min(100 * SECOND - t_us) / 10_000;
    let spans = vec![span(0, 0, 100.0, 100), span(50, 5000, -100.0, 200)];
    let summary = summary(|due_us| 3000 + lead_us(due_us), spans);
    for delay_ms in [summary.delay_ms.mean, summary.delay_ms.p95] {
        // The correction is rounded to a microsecond.
        assert!((delay_ms.unwrap() - 3.0).abs() < 0.0015, "{delay_ms:?}");
    }
    assert_eq!(summary.testbed.unwrap().clock_error_ms, Some(0.2));
    assert_eq!(summary.warnings, [""; 0]);
}

#[test]
fn delays_between_nodes_on_one_clock_get_no_warning_however_short() {
    assert_eq!(summary(|_| 10, vec![shared()]).warnings, [""; 0]);
}

#[test]
fn delays_within_the_bound_are_a_warning_until_the_bound_is_large() {
    let within = summary(|_| 200, vec![span(0, 0, 0.0, 500)]);
    assert_warns(&within, "mean delay of 0.20 ms may be off by 0.50 ms", false);

    let unmeasured = summary(|_| 200, vec![ClockSpan { growth_ppm: 2000.0, ..span(0, 0, 0.0, 0) }]);
    assert_warns(&unmeasured, "may be off by 100.00 ms", true);
    assert_eq!(unmeasured.testbed.unwrap().clock_error_ms, Some(200.0));
}

#[test]
fn negative_delays_are_a_warning_and_a_disturbance_if_the_bound_does_not_explain_them() {
    assert_warns(
        &summary(|_| -300, vec![span(0, 0, 0.0, 500)]),
        "9 of 9 delays are negative",
        false,
    );
    assert_warns(
        &summary(|_| -3000, vec![span(0, 0, 0.0, 500)]),
        "do not use this run's delays",
        true,
    );
}

#[test]
fn a_shifted_schedule_is_a_disturbance_only_beyond_what_crystals_do() {
    let drifting = |ppm: i64| {
        summary(|due_us| 5000 + due_us / SECOND * ppm, vec![span(0, 0, ppm as f64, 100)])
    };
    assert_eq!(drifting(100).warnings, [""; 0]);
    assert_warns(&drifting(1000), "node 1 was 100 ms ahead of the clock of node 0", false);
    assert_warns(&drifting(-2000), "node 0 was 200 ms ahead of the clock of node 1", true);
}

#[test]
fn packets_near_a_jump_of_a_clock_are_left_out_of_the_delays() {
    let unknown = ClockSpan { rate_ppm: None, ..span(45, 0, 0.0, 100) };
    let spans = vec![span(0, 0, 0.0, 100), unknown, span(55, -2 * SECOND, 0.0, 100)];
    let summary =
        summary(|due_us| if due_us < 50 * SECOND { 3000 } else { 3000 - 2 * SECOND }, spans);
    assert_eq!(summary.delivered, 9);
    assert_eq!(summary.delay_ms.mean, Some(3.0));
    assert_warns(&summary, "node 1: its clock lost 2.00 s between 45.0 s and 55.0 s", true);
    assert_warns(&summary, "1 delivered packets are left out", true);
}

#[test]
fn the_bound_does_not_grow_while_a_device_is_switched_off() {
    let outage = Body::Event(Event { kind: EventKind::Outage.into(), detail: String::new() });
    let before = ClockSpan { growth_ppm: 100.0, origin_us: Some(1), ..span(0, 0, 0.0, 0) };
    let store = stored(vec![(10 * SECOND, outage)], vec![before, span(90, 0, 0.0, 100)]);
    assert_eq!(store.summary(1).unwrap().testbed.unwrap().clock_error_ms, Some(1.0));
}

#[test]
fn packets_for_a_destination_that_is_out_are_lost_to_a_dead_node() {
    let event = |t_s: i64, kind: EventKind| {
        (t_s * SECOND, Body::Event(Event { kind: kind.into(), detail: String::new() }))
    };
    let records = vec![event(15, EventKind::Outage), event(45, EventKind::Resumed)];
    let losses = stored(records, vec![shared()]).summary(1).unwrap().losses;
    assert_eq!(losses.dead_node, 3);
    assert_eq!(losses.unknown, 7);
}

#[test]
fn packets_for_a_destination_that_is_stalled_are_lost_to_the_testbed() {
    let stall = Body::Stall(Stall { duration_us: 20 * SECOND as u64 });
    let losses = stored(vec![(15 * SECOND, stall)], vec![shared()]).summary(1).unwrap().losses;
    assert_eq!(losses.testbed, 2);
    assert_eq!(losses.unknown, 8);
}
