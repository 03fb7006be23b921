//! Bare `x y` rows.

use meshbed_trace::Format;

use crate::reading::*;

pub const ROWS: &str = "0 0\n10 -4\n20.5 -4\n";

#[test]
fn rows_without_times_ask_for_a_step() {
    let remedy = read_error(ROWS).remedy;
    assert!(remedy.contains("`mobility.step`"), "{remedy}");
    assert!(remedy.contains("`--step`"), "{remedy}");
}

#[test]
fn rows_are_one_step_apart() {
    let trace = try_read(ROWS, &with_step(2.0)).unwrap();
    assert_eq!((trace.format, trace.duration_s), (Format::Positions, 4.0));
    assert_at(&trace, "0", 1.0, [5.0, -2.0, 0.0]);
}

#[test]
fn a_step_must_be_a_positive_time() {
    for step_s in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e9] {
        assert!(try_read(ROWS, &with_step(step_s)).is_err(), "{step_s}");
    }
}

#[test]
fn an_option_that_the_file_does_not_need_gives_a_warning() {
    for text in [crate::ns2::WALK, crate::table::WALK, crate::gpx::HIKE] {
        assert_warns(&try_read(text, &with_step(1.0)).unwrap(), "`step` is ignored");
        assert_warns(&try_read(text, &with_dimensions(2)).unwrap(), "`dimensions` is ignored");
    }
}

#[test]
fn a_row_of_another_length_is_rejected() {
    assert_rejected_at(format!("{ROWS}1 2 3"), (4, 1), "not two numbers");
}
