//! Positions in one cell.

use crate::reading::*;

fn table(title: &str, first: &str, second: &str) -> String {
    format!("time;{title};node\n0;{first};a\n10;{second};a\n")
}

#[test]
fn a_title_may_state_the_axes() {
    for (title, first, second) in [
        ("lat_lon", "POINT(48 11)", "POINT(48.001 11)"),
        ("position (lon lat)", "[11, 48]", "[11, 48.001]"),
        ("xy", "(0, 0)", "(0, 111.19)"),
    ] {
        let trace = read(table(title, first, second));
        assert_at(&trace, "a", 5.0, [0.0, 55.6, 0.0]);
        assert_silent(&trace);
    }
}

#[test]
fn other_titles_get_the_usual_axes_and_a_warning() {
    for (title, first, second, axes) in [
        ("geom", "POINT (11 48)", "POINT (11 48.001)", "`lon` and then `lat`"),
        ("GPS", "48 11", "48.001 11", "`lat` and then `lon`"),
        ("location", "-122,48", "-122,48.001", "`lon` and then `lat`"),
        ("point", "POINT(48 -122)", "POINT(48.001 -122)", "`lat` and then `lon`"),
    ] {
        let trace = read(table(title, first, second));
        assert_at(&trace, "a", 5.0, [0.0, 55.6, 0.0]);
        assert_warns(&trace, axes);
    }
}

#[test]
fn numbers_that_are_not_degrees_are_metres_and_a_third_is_the_height() {
    let trace = read(table("WKT", "POINT Z (500.5 0 10)", "POINT Z (600.5 0 20)"));
    assert_at(&trace, "a", 5.0, [550.5, 0.0, 15.0]);
}

#[test]
fn wkt_that_may_have_either_angle_first_is_rejected() {
    let taxi = table("position", "POINT(41.5 12.5)", "POINT(41.6 12.5)");
    assert_rejected_at(taxi, (1, 6), "`lat_lon` or `lon_lat`");
}

#[test]
fn errors_point_at_the_cells_of_the_file() {
    assert_rejected_at(table("lat_lon", "48 11", "nowhere"), (3, 4), "`nowhere`");
    assert_rejected_at("lat_lon;time\n48 11;soon\n", (2, 7), "`soon`");
}

#[test]
fn an_empty_point_is_left_out() {
    assert_warns(&read(table("lon_lat", "POINT (11 48)", "POINT EMPTY")), "without a position");
}

#[test]
fn a_header_without_positions_asks_for_them() {
    assert_rejected_at(table("location", "hall", "yard"), (1, 1), "lacks a pair of position");
}
