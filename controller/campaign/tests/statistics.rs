//! Intervals and verdicts. The expected values are from SciPy 1.10.1.

#![allow(clippy::unwrap_used)]

use meshbed_campaign::{Better, Difference, Estimate, Verdict};

const OWN: [f64; 5] = [0.81, 0.77, 0.85, 0.79, 0.9];
const BASE: [f64; 5] = [0.78, 0.75, 0.8, 0.78, 0.84];

#[track_caller]
fn assert_close(actual: Option<f64>, expected: f64) {
    assert!((actual.unwrap() / expected - 1.0).abs() < 1e-8, "{actual:?} is not {expected}");
}

fn pairs(own: &[f64], base: &[f64]) -> Vec<(f64, f64)> {
    own.iter().copied().zip(base.iter().copied()).collect()
}

#[test]
fn an_interval_uses_students_t_and_nulls_are_counted_separately() {
    let estimate = Estimate::of(OWN.map(Some).into_iter().chain([None, None]));
    assert_close(estimate.mean, 0.824);
    assert_close(estimate.sd, 0.05176871642217913);
    assert_close(estimate.ci95, 0.06427935141463993);
    assert_eq!(estimate.n, 5);
    assert_eq!(estimate.nulls, 2);
}

#[test]
fn the_critical_value_is_right_from_two_runs_to_the_maximum() {
    for (count, critical) in [
        (2, 12.706204736432095),
        (3, 4.302652729911275),
        (30, 2.045229642132703),
        (1000, 1.9623414611334487),
        (100_000, 1.9599877077718446),
    ] {
        let estimate = Estimate::of((0..count).map(|value| Some(f64::from(value))));
        assert_close(estimate.ci95, critical * estimate.sd.unwrap() / f64::from(count).sqrt());
    }
}

#[test]
fn the_critical_value_falls_with_every_further_run() {
    let critical = |count: u32| {
        let estimate = Estimate::of((0..count).map(|value| Some(f64::from(value))));
        estimate.ci95.unwrap() / estimate.sd.unwrap() * f64::from(count).sqrt()
    };
    assert!((2..1200).map(critical).is_sorted_by(|fewer, more| fewer > more));
}

#[test]
fn one_value_has_no_interval_and_equal_values_have_no_spread() {
    let [none, one, equal] = [0, 1, 7].map(|count| Estimate::of(vec![Some(0.1); count]));
    assert_eq!(none.mean, None);
    assert_eq!(one.mean, Some(0.1));
    assert_eq!(one.ci95, None);
    assert_eq!(equal.mean, Some(0.1));
    assert_eq!(equal.ci95, Some(0.0));
}

#[test]
fn pairing_finds_a_difference_that_the_two_intervals_hide() {
    let Difference { mean, ci95, relative, verdict, .. } =
        Difference::of(&pairs(&OWN, &BASE), Better::Higher);
    assert_close(Some(mean.unwrap() - ci95.unwrap()), 0.008252307320709192);
    assert_close(Some(mean.unwrap() + ci95.unwrap()), 0.05974769267929082);
    assert_close(relative, 0.034 / 0.79);
    assert_eq!(verdict, Verdict::Better);
    assert!(mean < Estimate::of(OWN.map(Some)).ci95);
}

#[test]
fn a_verdict_follows_the_interval_and_the_metrics_better_direction() {
    for (own, base, better, verdict) in [
        (&OWN[..], &BASE[..], Better::Lower, Verdict::Worse),
        (&BASE, &OWN, Better::Lower, Verdict::Better),
        (&BASE, &OWN, Better::Higher, Verdict::Worse),
        (&OWN, &BASE, Better::Neither, Verdict::Higher),
        (&BASE, &OWN, Better::Neither, Verdict::Lower),
        (&OWN[..2], &BASE, Better::Higher, Verdict::NoClearDifference),
        (&OWN, &OWN, Better::Higher, Verdict::NoClearDifference),
        (&OWN[..1], &BASE, Better::Higher, Verdict::TooFewRuns),
    ] {
        assert_eq!(Difference::of(&pairs(own, base), better).verdict, verdict);
    }
}

#[test]
fn a_constant_ratio_has_no_uncertainty_and_a_zero_baseline_has_no_relative_difference() {
    let doubled = Difference::of(&[(2.0, 1.0), (20.0, 10.0), (8.0, 4.0)], Better::Lower);
    assert_eq!(doubled.relative, Some(1.0));
    assert_eq!(doubled.relative_ci95, Some(0.0));
    assert_eq!(Difference::of(&[(1.0, 0.0), (2.0, 0.0)], Better::Lower).relative, None);
}
