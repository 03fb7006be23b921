//! The ONE simulator's external movement.

use meshbed_trace::Format;

use crate::reading::*;

pub const WALK: &str = "\
0 20 0 500 0 400
0 7 10 20
0 3 300 20
10 7 60 20
10 3 300 120
20 7 110 20
20 3 300 220
";

#[test]
fn rows_are_positions_of_nodes_at_times() {
    let trace = read(WALK);
    assert_eq!((trace.format, trace.duration_s), (Format::TheOne, 20.0));
    assert_eq!(ids(&trace), ["3", "7"]);
    assert_at(&trace, "7", 15.0, [85.0, 20.0, 0.0]);
    assert_at(&trace, "3", 15.0, [300.0, 170.0, 0.0]);
    assert_silent(&trace);
}

#[test]
fn a_range_of_heights_and_comments_change_nothing() {
    assert_eq!(read(WALK.replace(" 400\n", " 400 0 0\n")), read(WALK));
    assert_eq!(read(WALK.replace(" 400\n", " 400\n# time id x y\n")), read(WALK));
}

#[test]
fn the_minimums_of_the_header_are_subtracted_as_in_the_one() {
    let trace =
        read("1717232400 1717232410 -100 100 50 90\n1717232400 p0 -100 50\n1717232410 p0 100 90\n");
    assert_at(&trace, "p0", 5.0, [100.0, 20.0, 0.0]);
    assert_warns(&trace, "corner (-100, 50)");
}

#[test]
fn bonnmotion_with_one_moving_node_is_not_mistaken_for_it() {
    assert_eq!(read("0 10 20 30 40 50 60 70\n0 5 5 0\n0 5 9 0\n").format, Format::BonnMotion3d);
}

#[test]
fn missing_rows_and_ignored_heights_give_warnings() {
    assert_warns(&read(format!("{WALK}20 9 5 5\n")), "first position: `9`");
    assert_warns(&read(WALK.replace("0 20 0 500", "0 900 0 500")), "rows end after 20 s");
    assert_warns(&read(WALK.replace("110 20", "110 20 5")), "height");
}

#[test]
fn a_faulty_row_is_rejected_with_its_location() {
    assert_rejected_at(format!("{WALK}30 7 1"), (8, 1), "`time id x y`");
    assert_rejected_at(format!("{WALK}-1 7 1 1"), (8, 1), "before the header");
    assert_rejected_at(format!("{WALK}30 7 1 nan"), (8, 8), "finite");
}
