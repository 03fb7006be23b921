//! ns-2 movement files. The bug numbers refer to bugs in ns-3's reader, which this reader must not
//! have.

use meshbed_trace::Format;

use crate::reading::*;

pub const WALK: &str = r#"# two nodes
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$node_(1) set X_ 100.5
$node_(1) set Y_ 20
$node_(1) set Z_ 7
$ns_ at 2.0 "$node_(0) setdest 30 40 5"
$ns_ at 4.0 "$node_(1) setdest 100.5 0 2"
"#;

fn from_origin(commands: &str) -> String {
    format!("$node_(0) set X_ 0\n$node_(0) set Y_ 0\n{commands}")
}

#[test]
fn a_node_waits_moves_straight_and_stops_on_arrival() {
    let trace = read(WALK);
    assert_eq!((trace.format, trace.duration_s), (Format::Ns2, 4.0));
    assert_at(&trace, "0", 2.0, [0.0, 0.0, 0.0]);
    assert_at(&trace, "0", 7.0, [15.0, 20.0, 0.0]);
    assert_at(&trace, "0", 99.0, [30.0, 40.0, 0.0]);
    assert_at(&trace, "1", 9.0, [100.5, 10.0, 7.0]);
    assert!(trace.warnings.is_empty());
}

#[test]
fn crlf_changes_nothing_as_in_bug_1059() {
    assert_eq!(read(WALK.replace('\n', "\r\n")), read(WALK));
}

#[test]
fn heading_for_the_current_position_stays_put_as_in_bug_1301() {
    let trace = read(from_origin(r#"$ns_ at 1 "$node_(0) setdest 0 0 3""#));
    for time_s in [0.0, 1.0, 2.0] {
        assert_at(&trace, "0", time_s, [0.0; 3]);
    }
}

#[test]
fn a_new_leg_starts_from_the_middle_of_the_last_as_in_bug_1219() {
    let trace = read(from_origin(
        "$ns_ at 1 \"$node_(0) setdest 0 10 1\"\n$ns_ at 6 \"$node_(0) setdest 0 -10 1\"",
    ));
    assert_at(&trace, "0", 6.0, [0.0, 5.0, 0.0]);
    assert_at(&trace, "0", 11.0, [0.0, 0.0, 0.0]);
    assert_at(&trace, "0", 30.0, [0.0, -10.0, 0.0]);
}

#[test]
fn trailing_semicolons_change_nothing_as_in_bug_1919() {
    for ending in [";\n", " ; \n", " ;# a note\n"] {
        assert_eq!(read(WALK.replace('\n', ending)), read(WALK));
    }
    assert_eq!(read(WALK.replace("\"\n", ";\"\n")), read(WALK));
}

#[test]
fn ids_are_the_files_own_in_numeric_order_as_in_bug_807() {
    let trace = read("$node_(100) set X_ 1\n$node_(9) set X_ 2\n$node_(10) set X_ 3");
    assert_eq!(ids(&trace), ["9", "10", "100"]);
    assert_at(&trace, "10", 0.0, [3.0, 0.0, 0.0]);
}

#[test]
fn negative_coordinates_load_unchanged() {
    let trace = read(
        "$node_(0) set X_ -1.65\n$node_(0) set Y_ -8\n$ns_ at 0 \"$node_(0) setdest -1.65 -18 1\"",
    );
    assert_at(&trace, "0", 5.0, [-1.65, -13.0, 0.0]);
}

#[test]
fn the_order_of_lines_does_not_matter() {
    assert_eq!(read(WALK.lines().rev().collect::<Vec<_>>().join("\n")), read(WALK));
}

#[test]
fn other_tcl_spellings_mean_the_same() {
    assert_eq!(read(WALK.replace("$ns_", "$ns").replace("node_", "node")), read(WALK));
    assert_eq!(read(WALK.replace("\"$", "{$").replace('"', "}")), read(WALK));
    assert_eq!(read(WALK.replace("\"$", "\"\\$")), read(WALK));
    assert_eq!(read(WALK.replace("# two nodes\n", "").replace('\n', "; ")), read(WALK));
}

#[test]
fn god_lines_are_ignored_and_do_not_lengthen_the_trace() {
    let god = "set god_ [God instance]\n$god_ set-dist 0 1 1\n$ns_ at 90 \"$god_ set-dist 0 1 2\"";
    assert_eq!(read(format!("{god}\n{WALK}")), read(WALK));
}

#[test]
fn speed_zero_stops_a_node_where_it_is() {
    let trace = read(from_origin(
        "$ns_ at 0 \"$node_(0) setdest 10 0 1\"\n$ns_ at 4 \"$node_(0) setdest 50 50 0\"",
    ));
    assert_at(&trace, "0", 20.0, [4.0, 0.0, 0.0]);
}

#[test]
fn a_timed_set_is_a_jump_that_ends_the_leg() {
    let trace = read(from_origin(
        "$ns_ at 0 \"$node_(0) setdest 10 0 1\"\n\
         $ns_ at 5 \"$node_(0) set X_ 70\"\n$ns_ at 5 \"$node_(0) set Y_ 80\"",
    ));
    assert_at(&trace, "0", 4.9, [4.9, 0.0, 0.0]);
    assert_at(&trace, "0", 5.0, [70.0, 80.0, 0.0]);
    assert_at(&trace, "0", 9.0, [70.0, 80.0, 0.0]);
    assert_warns(&trace, "middle of a leg");
}

#[test]
fn a_fourth_number_makes_a_leg_climb() {
    let trace = read(from_origin(r#"$ns_ at 0 "$node_(0) setdest 30 0 40 5""#));
    assert_at(&trace, "0", 5.0, [15.0, 0.0, 20.0]);
    assert_warns(&trace, "X Y Z SPEED");
}

#[test]
fn a_tiny_speed_does_not_give_an_infinite_arrival_time() {
    let trace = read(from_origin(r#"$ns_ at 0 "$node_(0) setdest 10 0 1e-320""#));
    let track = trace.nodes[0].track.as_ref().unwrap();
    assert!(track.waypoints().iter().all(|waypoint| waypoint.time_s.is_finite()));
}

#[test]
fn a_missing_or_repeated_initial_position_gives_a_warning() {
    assert_warns(&read(r#"$ns_ at 1 "$node_(4) setdest 1 1 1""#), "taken as 0: `4`");
    assert_warns(&read(from_origin("$node_(0) set X_ 5")), "two initial positions");
}

#[test]
fn a_faulty_line_is_rejected_with_its_location() {
    for (line, column, words) in [
        ("$node_(0) start", 1, "not an ns-2 movement command"),
        ("$node_($i) set X_ 1", 1, "not an ns-2 movement command"),
        ("$node_(0) set X_ 1,5", 18, "`1,5`"),
        ("$node_(0) set X_ NaN", 18, "not a finite number"),
        ("$node_(0) set X_ 2e9", 18, "too large"),
        (r#"$ns_ at -1 "$node_(0) setdest 1 1 1""#, 9, "negative"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 1 -1""#, 34, "negative"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 1""#, 12, "setdest X Y SPEED"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 1 1"#, 11, "quotes"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 1 1" 5"#, 37, "`5`"),
    ] {
        assert_rejected_at(from_origin(line), (3, column), words);
    }
}

#[test]
fn a_file_without_nodes_is_rejected() {
    assert!(read_error("$god_ set-dist 0 1 1").message.contains("no nodes"));
}

fn at(time_s: u32, command: &str) -> String {
    format!("$ns_ at {time_s} \"$node_(0) {command}\"\n")
}

#[test]
fn a_node_is_present_while_it_is_switched_on() {
    for (switches, expected) in [
        (&[(0, "switch OFF"), (5, "switch ON"), (15, "switch OFF")][..], &[(5.0, 15.0)][..]),
        (&[(5, "off"), (9, "on")], &[(0.0, 5.0), (9.0, f64::INFINITY)]),
        (&[(5, "switch OFF"), (5, "switch ON"), (7, "switch OFF")], &[(0.0, 7.0)]),
        (&[(0, "switch OFF")], &[]),
    ] {
        let commands: String = switches.iter().map(|(time_s, state)| at(*time_s, state)).collect();
        let trace = read(from_origin(&commands));
        let spans = trace.nodes[0].presence.as_ref().unwrap().iter();
        assert_eq!(spans.map(|span| (span.start, span.end)).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_switch_does_not_interrupt_a_leg_and_a_huge_speed_is_a_jump() {
    let commands =
        [at(0, "setdest 100 0 1000000001.0"), at(1, "setdest 100 50 5"), at(3, "switch OFF")];
    let trace = read(from_origin(&commands.concat()));
    assert_at(&trace, "0", 6.0, [100.0, 25.0, 0.0]);
    assert_silent(&trace);
}

#[test]
fn switching_on_a_node_that_was_never_off_gives_a_warning() {
    assert_warns(&read(from_origin(&at(5, "switch ON"))), "on from time 0: `0`");
}

#[test]
fn degrees_are_projected_if_the_speeds_show_them() {
    let trace = read(
        [
            "$node_(0) set X_ 11\n$node_(0) set Y_ 48\n",
            &at(0, "setdest 11 48.001 11.12"),
            &at(10, "setdest 11 48.002 11.12"),
            &at(20, "set X_ 11.001"),
        ]
        .concat(),
    );
    assert_at(&trace, "0", 5.0, [0.0, 55.60, 0.0]);
    assert_at(&trace, "0", 20.0, [74.62, 222.38, 0.0]);
    assert_warns(&trace, "longitude and latitude");
}

#[test]
fn a_small_area_with_long_pauses_stays_in_metres() {
    let legs = [at(0, "setdest 3 4 20"), at(9000, "setdest 6 8 20"), at(18_000, "setdest 0 0 20")];
    let trace = read(from_origin(&legs.concat()));
    assert_at(&trace, "0", 100.0, [3.0, 4.0, 0.0]);
    assert_silent(&trace);
}
