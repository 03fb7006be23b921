//! CSV and similar tables.

mod ids;
mod loggers;
mod points;
mod positions;
mod sumo;
mod times;

use meshbed_trace::{Format, Trace};

use crate::reading::*;

pub const WALK: &str = "time,node,x,y\n0,b,0,-1.5\n0,a,1200.25,8\n2.5,b,10,-1.5\n";

#[track_caller]
fn assert_same_as_walk(text: &str) {
    assert_eq!(read(text).nodes, read(WALK).nodes, "{text}");
}

/// Asserts that the only warnings are notes, which say nothing about a wrong result.
#[track_caller]
fn assert_only_notes(trace: &Trace) {
    let notes = ["columns that are not used", "each time is read as", "heights come from"];
    for warning in &trace.warnings {
        assert!(notes.iter().any(|note| warning.starts_with(note)), "{warning}");
    }
}

fn with_header(header: &str) -> String {
    WALK.replace("time,node,x,y", header)
}

#[test]
fn rows_are_grouped_by_node() {
    let trace = read(WALK);
    assert_eq!((trace.format, trace.duration_s), (Format::Csv, 2.5));
    assert_eq!(ids(&trace), ["b", "a"]);
    assert_at(&trace, "b", 1.25, [5.0, -1.5, 0.0]);
    assert!(trace.warnings.is_empty());
}

#[test]
fn headers_may_have_any_case_synonym_or_order() {
    for header in ["T,ID,X,Y", "Time (s), Node ID , pos_x, \"Y [m]\"", "# time_s,name,x_m,y_m"] {
        assert_same_as_walk(&with_header(header));
    }
    assert_same_as_walk("y,x,node,time\n-1.5,10,b,2.5\n8,1200.25,a,0\n-1.5,0,b,0\n");
}

#[test]
fn titles_blank_rows_and_trailing_separators_change_nothing() {
    assert_same_as_walk(&format!("The x and y of each node over time\n\"Park, 2024\",,\n\n{WALK}"));
    assert_same_as_walk(&WALK.replace('\n', "\n\n,,,\n  \n# a remark\n"));
    assert_same_as_walk(&WALK.replace('\n', ",,\n"));
    assert_same_as_walk(&WALK.replace("2.5", "time,node,x,y\n2.5"));
}

#[test]
fn any_separator_and_either_decimal_mark_is_read() {
    for separator in [";", "\t", "|", "   ", " , "] {
        assert_same_as_walk(&WALK.replace(',', separator));
    }
    assert_same_as_walk(&format!("sep=;\n{}", WALK.replace(',', ";").replace('.', ",")));
    assert_same_as_walk(&WALK.replace(',', "\t").replace('.', ",").replace("node", "node id"));
    assert_same_as_walk(&WALK.replace("1200.25", "\"1,200.25\""));
    assert_same_as_walk(&WALK.replace(',', ";").replace('.', ",").replace("1200", "1.200"));
}

#[test]
fn a_mark_before_three_digits_is_resolved_by_the_other_cells_or_rejected() {
    assert_at(&read("x,y\n1.200,5"), "0", 0.0, [1.2, 5.0, 0.0]);
    assert_at(&read("x;y\n1,200;5"), "0", 0.0, [1.2, 5.0, 0.0]);
    assert_at(&read("x;y\n1.200;5.5"), "0", 0.0, [1.2, 5.5, 0.0]);
    assert_at(&read("x;y\n1.200;2.000,5"), "0", 0.0, [1200.0, 2000.5, 0.0]);
    for text in ["x;y\n1.200;5", "x;y\n1.200;5,5", "x\ty\n1,200\t5", "x,y\n\"1,200\",5"] {
        assert_rejected_at(text, (2, 1), "could be 1.2 or 1200");
    }
}

#[test]
fn units_in_the_header_are_applied() {
    let trace = read("time_ms,x (km),y_cm,alt [ft]\n1500,2,50,10\n");
    assert_eq!(trace.duration_s, 1.5);
    assert_at(&trace, "0", 0.0, [2000.0, 0.5, 3.048]);
}

#[test]
fn unused_columns_are_listed_in_a_warning() {
    let trace = read("id,time_s,node,x_speed,x,y,z,note\n7,0,3,9,1,2,3,\"a, b\"\n8,1,3,9,,,,\n");
    assert_at(&trace, "3", 0.0, [1.0, 2.0, 3.0]);
    assert_warns(&trace, "`id`, `x_speed`, `note`");
    assert_warns(&trace, "without a position");
}

#[test]
fn dates_and_clock_readings_count_from_the_earliest() {
    for (header, first, second) in [
        ("timestamp", "2024-05-31T23:59:59Z", "2024-06-01T02:00:01.5+02:00"),
        ("timestamp", "2024/05/31 23:59:59", "2024-06-01 00:00:01.500"),
        ("date,time", "2024-05-31,23:59:59", "2024-06-01,00:00:01.5"),
        ("time", "9:59:59", "10:00:01.5"),
        ("time", "1717199999.1", "1717200001.6"),
        ("time_ms", "1717199999100", "1717200001600"),
    ] {
        let trace = read(format!("{header},lat,lon\n{second},0,0.001\n{first},0,0\n"));
        assert_eq!(trace.duration_s, 2.5, "{first}");
        assert_at(&trace, "0", 2.5, [111.32, 0.0, 0.0]);
    }
}

#[test]
fn times_that_could_be_misread_are_rejected() {
    for (first, second, words) in [
        ("0", "01/02/2024 10:00:00", "only one way"),
        ("0", "12:30", "only one way"),
        ("0", "1717199999100", "`time_ms`"),
        ("0", "2024-05-31", "not a finite number"),
        ("23:59:59", "00:00:01", "midnight"),
        ("2024-05-31T10:00:00Z", "2024-05-31T10:00:01", "without a time zone"),
    ] {
        assert_rejected_at(format!("time,x,y\n{first},0,0\n{second},5,5"), (3, 1), words);
    }
}

#[test]
fn without_times_nodes_stand_still_or_need_a_step() {
    assert_eq!(read("node,x,y\na,0,0\nb,5,5").duration_s, 0.0);
    let moving = "node,x,y\na,0,0\nb,5,5\na,8,0";
    assert_rejected_at(moving, (4, 1), "`--step`");
    assert_at(&try_read(moving, &with_step(2.0)).unwrap(), "a", 1.0, [4.0, 0.0, 0.0]);
}

#[test]
fn several_nodes_are_not_mistaken_for_one() {
    assert_rejected_at(with_header("time,sheep,x,y"), (3, 1), "tells nodes apart");
}

#[test]
fn a_spreadsheets_day_numbers_are_not_mistaken_for_seconds() {
    assert_rejected_at("time,x,y\n45415.5,0,0\n45415.5001157407,5,5", (2, 1), "count of days");
    assert_warns(&read("time,x,y\n45415.5,0,0\n45416.5,5,5"), "nothing moves before");
}

#[test]
fn a_whole_number_id_loses_a_zero_fraction() {
    assert_eq!(ids(&read("node,x,y\n10.0,0,0\n2.0,5,5")), ["2", "10"]);
    assert_eq!(ids(&read("node,x,y\n10.0.0.0,0,0\n2.10,5,5")), ["10.0.0.0", "2.10"]);
}

#[test]
fn likely_mistakes_give_warnings() {
    assert_warns(&read(format!("{WALK}4,B,5,5")), "`b` and `B`");
    assert_warns(&read(format!("{WALK}# 4,b,5,5")), "start with `#`");
    assert_warns(&read("id,time,x,y\n1,0,0,0\n2,1,5,5"), "numbers rows");
    assert_warns(&read("time,x,y\n0,7.101,50.6\n9,7.102,50.6"), "if they are degrees");
    assert_warns(&read(format!("{WALK}0,a,5,5")), "as a jump");
}

#[test]
fn a_faulty_table_is_rejected_with_its_location() {
    for (row, column, words) in [
        ("3,b,1,5,2,5", 9, "6 cells"),
        ("#VALUE!,b,1,5", 1, "comment or a row"),
        ("3,b\tc,1,5", 3, "control character"),
        ("3,b,1", 1, "3 cells"),
        ("3,b,,5", 5, "missing"),
        ("3,,1,5", 3, "no id"),
        ("3,\"b,c\",1,NaN", 11, "finite"),
        ("3,b,1e10,5", 5, "too large"),
        ("-3,b,1,5", 1, "negative"),
        ("3,b,1,\"5\n4,b,1,5", 1, "never closed"),
    ] {
        assert_rejected_at(format!("{WALK}\n{row}\n"), (6, column), words);
    }
    assert_rejected_at(with_header("time,x,x,y"), (1, 8), "means the same");
    assert_rejected_at(with_header("time,node,x (yd),y"), (1, 11), "unit");
    assert_rejected_at(with_header("time,node,x,why"), (1, 1), "position columns");
    assert_rejected_at("time [ms] node x y z\n0 1 2 3 4", (2, 1), "5 cells");
    assert_rejected_at("0,1,2,3\n", (1, 1), "header");
}
