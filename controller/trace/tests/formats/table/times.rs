//! The ways to write a time.

use meshbed_trace::{ReadOptions, Start, Trace, read_recording};

use super::assert_only_notes;
use crate::reading::*;

/// 2024-06-01 09:00:00 UTC.
const MORNING_S: f64 = 1_717_232_400.0;

/// A walk of 111.19 m to the north, between two times.
fn walk(titles: &str, first: &str, second: &str) -> String {
    format!("{titles},lat,lon\n{first},48,11\n{second},48.001,11\n")
}

#[track_caller]
fn assert_takes_20_s(titles: &str, first: &str, second: &str) -> Trace {
    let trace = try_read(walk(titles, first, second), &ReadOptions::default());
    let trace = trace.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(trace.duration_s, 20.0, "{titles}: {first}");
    assert_at(&trace, "0", 0.0, [0.0; 3]);
    assert_at(&trace, "0", 10.0, [0.0, 55.6, 0.0]);
    trace
}

#[test]
fn unix_times_may_have_any_unit() {
    for zeros in ["", "000", "000000", "000000000"] {
        let (first, second) = (format!("1717232400{zeros}"), format!("1717232420{zeros}"));
        let trace = assert_takes_20_s("timestamp", &first, &second);
        assert_warns(&trace, "from 2024-06-01T09:00:00Z");
    }
    assert_warns(&read(walk("timestamp", "120000000", "140000000")), "far too slowly");
}

#[test]
fn a_date_and_a_time_are_read_across_midnight_in_every_notation() {
    for (titles, first, second) in [
        ("date,time", "2024-06-01,86390", "2024-06-02,10"),
        ("date,time_ms", "20240601,86390000", "20240602,10000"),
        ("date,seconds_of_day", "2024/6/1,86390", "2024/6/2,10"),
        ("date,time", "2024-06-01,235950", "2024-06-02,000010"),
        ("date,time", "2024-06-01,235950", "2024-06-02,10"),
        ("date,time", "240630,235950.00", "240701,000010.00"),
        ("date,time", "300624,235950", "010724,000010"),
        ("date,time", "01.06.2024,23:59:50", "02.06.2024,00:00:10"),
        ("date,time", "2024-06-01 00:00:00,23:59:50", "2024-06-02 00:00:00,00:00:10"),
        ("date (dd/mm/yyyy),time", "01/06/2024,23:59:50", "02/06/2024,00:00:10"),
        ("time", "6/30/2024 11:59:50 PM", "7/1/2024 12:00:10 AM"),
        ("time", "30/06/2024 23:59:50", "01/07/2024 00:00:10"),
        ("time", "20240630235950", "20240701000010"),
        ("time", "20240630235950500", "20240701000010500"),
        ("time", "240630235950", "240701000010"),
        ("time", "20240630_235950", "20240701_000010"),
        ("time", "20240630T235950Z", "20240701T000010Z"),
        ("year,month,day,hour,minute,second", "2024,6,30,23,59,50", "2024,7,1,0,0,10"),
        ("gps_week,tow", "2316,604790", "2317,10"),
        ("week,seconds", "1023,604790", "0,10"),
        ("time,timestamp", "23:59:50,1717286390", "00:00:10,1717286410"),
    ] {
        assert_takes_20_s(titles, first, second);
    }
}

#[test]
fn a_log_without_dates_runs_past_midnight_with_a_warning() {
    for (title, first, second) in [
        ("time", "23:59:50", "00:00:10"),
        ("time", "235950", "000010"),
        ("time", "86390", "10"),
        ("iTOW", "604790000", "10000"),
    ] {
        assert_warns(&assert_takes_20_s(title, first, second), "read as running past");
    }
    let overnight = read(walk("time", "20:00:00", "06:00:00"));
    assert_eq!(overnight.duration_s, 36_000.0);
    assert_warns(&read("time,x,y\n86390,0,0\n10,5,0\n"), "both sides of midnight");
}

#[test]
fn six_digits_are_a_time_of_day_only_with_evidence() {
    assert_warns(&assert_takes_20_s("time", "095950", "100010"), "read as hhmmss");
    assert_warns(&assert_takes_20_s("utc", "125950", "130010"), "read as hhmmss");
    assert_only_notes(&assert_takes_20_s("time (hhmmss)", "85950", "90010"));
    assert_warns(&read(walk("time", "43250", "43310")), "could be hhmmss");
    assert_eq!(read(walk("time_s", "125950", "130010")).duration_s, 130_010.0);
}

#[test]
fn four_digits_beside_a_date_could_be_hours_and_minutes() {
    let file = |title: &str| walk(&format!("date,{title}"), "2024-06-01,0950", "2024-06-01,1010");
    assert_warns(&read(file("time")), "could be hhmm,");
    assert!(!read(file("time_s")).warnings.concat().contains("hhmm"));
}

#[test]
fn elapsed_seconds_beside_a_date_stay_as_they_are() {
    let trace = read(walk("date,time", "2024-06-01,5", "2024-06-01,25"));
    assert_eq!(trace.duration_s, 25.0);
    assert_only_notes(&trace);
    assert_warns(&read(walk("date,time", "2024-06-01,5", "2024-06-02,25")), "wrong times");
}

#[test]
fn numbers_too_large_for_their_date_give_a_warning() {
    let (first, second) = ("2024-06-01,32400000", "2024-06-01,32420000");
    assert_warns(&read(walk("date,time", first, second)), "too large for seconds of the date");
}

#[test]
fn a_fraction_of_a_second_may_have_its_own_column() {
    assert_eq!(read(walk("secs,nsecs", "1717232400,0", "1717232400,500000000")).duration_s, 0.5);
    let logged = walk("date,time,MS", "2024/06/01,09:00:00,200", "2024/06/01,09:00:20,700");
    assert_eq!(read(logged).duration_s, 20.5);
}

#[test]
fn a_second_time_column_tells_the_unit_or_shows_a_disagreement() {
    let (first, second) = ("0,2024-06-01 09:00:00", "20000,2024-06-01 09:00:20");
    assert_warns(&assert_takes_20_s("time,datetime", first, second), "read as milliseconds");
    assert_only_notes(&assert_takes_20_s("time_ms,datetime", first, second));
    let paused = assert_takes_20_s("time,datetime", first, "20,2024-06-01 09:05:20");
    assert_warns(&paused, "drift by 300 s");
}

#[test]
fn a_table_knows_the_moment_that_it_starts() {
    for (titles, first, second, start) in [
        ("time", "0", "20", Start::Unknown),
        ("time", "09:00:00", "09:00:20", Start::TimeOfDay(32_400.0)),
        ("time", "2024-06-01 09:00:00", "2024-06-01 09:00:20", Start::Local(MORNING_S)),
        ("utc", "2024-06-01 09:00:00", "2024-06-01 09:00:20", Start::Utc(MORNING_S)),
        ("time", "1717232400000", "1717232420000", Start::Utc(MORNING_S)),
        ("week,tow", "2316,550818", "2316,550838", Start::Utc(MORNING_S)),
        ("time,utc", "5,2024-06-01 09:00:05", "20,2024-06-01 09:00:20", Start::Utc(MORNING_S)),
    ] {
        let text = walk(titles, first, second);
        let recording = read_recording("fixture", text.as_bytes(), &ReadOptions::default());
        assert_eq!(recording.unwrap().start, start, "{titles}: {first}");
    }
}

#[test]
fn a_week_rollover_is_corrected() {
    let trace = assert_takes_20_s("time", "2004-10-16T09:00:00Z", "2024-06-01T09:00:20Z");
    assert_warns(&trace, "rollover");
}

#[test]
fn a_clock_that_is_set_back_gives_a_warning() {
    let rows = ["02:58", "02:59", "02:00", "02:01"].map(|at| format!("a,2024-10-27 {at}:00,1,9\n"));
    let text = format!("node,time,x,y\n{}a,2024-10-27 02:02:00,1,9\n", rows.concat());
    assert_warns(&read(text), "time goes back: 1");
}

#[test]
fn a_date_in_doubt_is_rejected() {
    for (titles, first, second, place, words) in [
        ("date,time", "01/06/2024,09:00:00", "02/06/2024,09:00:00", (2, 1), "dd/mm/yyyy"),
        ("time", "200601090000", "200601090020", (1, 1), "yymmddhhmmss"),
        ("date", "20240601", "20240602", (1, 1), "time of day"),
        ("date,time", "2024-06-01,09:00:00", "2024-06-31,09:00:00", (3, 1), "only one way"),
    ] {
        assert_rejected_at(walk(titles, first, second), place, words);
    }
}

#[test]
fn a_clock_in_metres_runs_past_midnight_if_its_rows_are_in_order() {
    let trace = read("time,x,y\n23:59:40,0,0\n23:59:50,10,0\n00:00:10,30,0\n");
    assert_at(&trace, "0", 20.0, [20.0, 0.0, 0.0]);
    assert_warns(&trace, "read as running past midnight");
    assert_rejected_at("time,x,y\n23:59:50,0,0\n23:59:40,1,0\n00:00:10,3,0\n", (4, 1), "midnight");
}

/// Three rows that are `step` and `step_m` apart.
fn paced(title: &str, step: u32, step_m: u32) -> Trace {
    read(format!("{title},x,y\n0,0,0\n{step},{step_m},0\n{},{},0\n", 2 * step, 2 * step_m))
}

#[test]
fn times_without_a_unit_warn_if_they_give_an_unlikely_speed() {
    assert_warns(&paced("time", 1000, 14), "if it counts milliseconds");
    assert_warns(&paced("timestamp", 100, 1), "if it counts milliseconds");
    let hours = "time,lat,lon\n9.000,48,11\n9.001,48.0001,11\n9.002,48.0002,11\n";
    assert_warns(&read(hours), "if it counts hours");
}

#[test]
fn slow_movement_is_no_fault_if_seconds_are_stated_or_likely() {
    assert_silent(&paced("time_s", 1000, 14));
    assert_silent(&paced("seconds", 1000, 14));
    assert_silent(&paced("time", 1000, 100));
    assert_silent(&paced("time", 600, 14));
}

#[test]
fn dates_may_name_their_month_and_times_may_lack_seconds() {
    assert_takes_20_s("time", "30-Jun-2024 23:59:50", "01-Jul-2024 00:00:10");
    assert_eq!(read(walk("time", "6/21/2024 9:59", "6/21/2024 1:00 PM")).duration_s, 10_860.0);
}

#[test]
fn minutes_and_seconds_in_words_give_way_to_a_number() {
    assert_takes_20_s("OSD.flyTime,OSD.flyTime [s]", "0m 0.0s,0", "0m 20.0s,20");
}

#[test]
fn dates_under_an_unknown_title_are_used_only_if_a_node_needs_times() {
    let (first, second) = ("2024-06-01 09:00:00 UTC", "2024-06-01 09:00:20 UTC");
    assert_warns(&assert_takes_20_s("created_at", first, second), "`created_at` is taken");
    for titles in ["node,created_at", "mast_id,created_at"] {
        let masts = walk(titles, &format!("a,{first}"), &format!("b,{second}"));
        assert_eq!(read(masts).duration_s, 0.0);
    }
}
