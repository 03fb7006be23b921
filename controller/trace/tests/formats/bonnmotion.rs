//! BonnMotion's native files.

use meshbed_trace::Format;

use crate::reading::*;

pub const FLAT: &str = "0 10 20 10 110 20.5 30 110 -80\n5 0 0 15 0 50\n";

/// Twelve numbers that are in time order both as 2D and as 3D waypoints.
const AMBIGUOUS: &str = "0 1 2 3 4 5 6 7 8 9 10 11\n";

#[test]
fn each_line_is_a_node_that_waits_for_its_first_waypoint() {
    let trace = read(FLAT);
    assert_eq!((trace.format, trace.duration_s), (Format::BonnMotion2d, 30.0));
    assert_eq!(ids(&trace), ["0", "1"]);
    assert_at(&trace, "0", 5.0, [60.0, 20.25, 0.0]);
    assert_at(&trace, "1", 2.0, [0.0, 0.0, 0.0]);
    assert!(trace.warnings.is_empty());
}

#[test]
fn a_later_line_can_show_that_the_file_is_3d() {
    let trace = read(format!("{AMBIGUOUS}0 0 0 0 10 0 0 30\n"));
    assert_eq!(trace.format, Format::BonnMotion3d);
    assert_at(&trace, "0", 4.0, [5.0, 6.0, 7.0]);
}

#[test]
fn the_order_of_times_can_determine_the_dimensions() {
    assert_eq!(read("0 50 50 90 5 60 60 90 9 70 70 90").format, Format::BonnMotion3d);
    assert_eq!(read("0 50 50 1 90 50 2 50 50 3 50 90").format, Format::BonnMotion2d);
}

#[test]
fn an_ambiguous_file_needs_its_marker_or_the_option() {
    let remedy = read_error(AMBIGUOUS).remedy;
    assert!(remedy.contains("`mobility.dimensions`"), "{remedy}");
    assert!(remedy.contains("`--dimensions`"), "{remedy}");
    assert_eq!(read(format!("#3D\n{AMBIGUOUS}")).format, Format::BonnMotion3d);
    assert_at(&try_read(AMBIGUOUS, &with_dimensions(2)).unwrap(), "0", 3.0, [4.0, 5.0, 0.0]);
    assert_at(&try_read(AMBIGUOUS, &with_dimensions(3)).unwrap(), "0", 4.0, [5.0, 6.0, 7.0]);
}

#[test]
fn dimensions_that_cannot_be_right_are_rejected() {
    assert!(try_read(format!("#3D\n{AMBIGUOUS}"), &with_dimensions(2)).is_err());
    assert!(try_read(FLAT, &with_dimensions(3)).is_err());
    assert!(try_read(FLAT, &with_dimensions(0)).is_err());
}

#[test]
fn a_comment_that_names_columns_does_not_make_it_a_table() {
    assert_eq!(read(format!("# t x y\n{FLAT}")), read(FLAT));
}

#[test]
fn a_table_without_a_header_is_not_mistaken_for_stationary_nodes() {
    assert_rejected_at("0 1 5 5\n0 2 9 9\n1 1 6 5\n", (3, 1), "no header");
    assert_eq!(ids(&read("0.0 5 5\n0.0 9 9\n")), ["0", "1"]);
}

#[test]
fn a_faulty_line_is_rejected_with_its_location() {
    assert_rejected_at(format!("{FLAT}0 1 1 5 2"), (3, 7), "not whole");
    assert_rejected_at(format!("{FLAT}7 1 1 5 2 2"), (3, 7), "earlier");
    assert_rejected_at(format!("{FLAT}0 1 inf"), (3, 5), "finite");
    assert_rejected_at(format!("{FLAT}-1 1 1"), (3, 1), "negative");
}
