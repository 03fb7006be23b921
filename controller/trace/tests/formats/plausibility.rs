//! Warnings about dates, gaps, jumps and late starts, which all formats share.

use crate::reading::*;

/// A GPX file with tracks `a`, `b` and so on. A point is a latitude and a time.
fn gpx(tracks: &[&[(f64, &str)]]) -> String {
    let point = |(latitude, time): &(f64, &str)| {
        format!("\n<trkpt lat='{latitude}' lon='11'><time>{time}</time></trkpt>")
    };
    let track = |(points, name): (&&[_], char)| {
        format!("<trk><name>{name}</name>{}</trk>", points.iter().map(point).collect::<String>())
    };
    format!("<gpx>{}</gpx>", tracks.iter().zip('a'..).map(track).collect::<String>())
}

const WALK: [(f64, &str); 2] = [(48.0, "2024-06-01T09:00:00Z"), (48.001, "2024-06-01T09:01:40Z")];

fn beside_a_walk(start: &str, end: &str) -> meshbed_trace::Trace {
    read(gpx(&[&WALK, &[(48.0, start), (48.001, end)]]))
}

#[test]
fn dates_that_are_one_or_two_week_rollovers_early_are_corrected() {
    for date in ["2004-10-16", "1985-03-02"] {
        let trace = beside_a_walk(&format!("{date}T09:00:00Z"), &format!("{date}T09:01:40Z"));
        assert_eq!(trace.duration_s, 100.0);
        assert_at(&trace, "b", 50.0, [0.0, 55.60, 0.0]);
        assert_warns(&trace, "7168 days");
    }
}

#[test]
fn other_dates_that_are_far_apart_give_a_warning() {
    let trace = beside_a_walk("2024-01-01T09:00:00Z", "2024-01-01T09:01:40Z");
    assert_warns(&trace, "152 days");
    assert_warns(&trace, "before that gap: `b`");
}

#[test]
fn tracks_that_never_overlap_give_a_warning() {
    assert_warns(&beside_a_walk("2024-06-01T11:00:00Z", "2024-06-01T11:01:40Z"), "overlap in time");
    assert_silent(&beside_a_walk("2024-06-01T09:00:50Z", "2024-06-01T09:02:30Z"));
}

#[test]
fn a_mix_of_zoned_and_local_times_gives_a_warning() {
    let trace = beside_a_walk("2024-06-01T09:00:00", "2024-06-01T09:01:40");
    assert_warns(&trace, "out of step: `b`");
    assert_silent(&read(gpx(&[&WALK]).replace('Z', "")));
}

#[test]
fn a_gap_gives_a_warning_only_if_the_node_moves_during_it() {
    let with_gap = |latitude| read(gpx(&[&[WALK[0], WALK[1], (latitude, "2024-06-01T10:00:00Z")]]));
    assert_warns(&with_gap(48.002), "`a` moves 111 m from 100 s to 3600 s");
    assert_silent(&with_gap(48.0011));
}

#[test]
fn an_impossible_speed_gives_a_warning() {
    assert_warns(&read(gpx(&[&[WALK[0], (48.1, "2024-06-01T09:00:01Z")]])), "bad fixes");
}

#[test]
fn a_height_of_0_on_high_ground_gives_a_warning() {
    let with_heights = |second: &str| {
        let text = gpx(&[&WALK]).replace("'48' lon='11'>", "'48' lon='11'><ele>0</ele>");
        read(text.replace(".001' lon='11'>", &format!(".001' lon='11'><ele>{second}</ele>")))
    };
    assert_warns(&with_heights("520"), "height 0 among others at 520 m");
    assert_silent(&with_heights("20"));
}

#[test]
fn a_false_first_fix_is_the_one_that_is_rejected() {
    let text = gpx(&[&[(20.0, "2024-06-01T08:59:59Z"), WALK[0], WALK[1]]]);
    assert_rejected_at(text, (2, 1), "from most of the others");
}

#[test]
fn points_without_a_fix_are_left_out() {
    for point in ["lat='0' lon='0'>", "lat='47' lon='11'><fix>none</fix>"] {
        let first = format!("</name><trkpt {point}<time>1980-01-06T00:00:00Z</time></trkpt>");
        let trace = read(gpx(&[&WALK]).replace("</name>", &first));
        assert_eq!(trace.nodes, read(gpx(&[&WALK])).nodes);
        assert_warns(&trace, "left out: 1");
    }
}

#[test]
fn a_late_start_names_the_offset_in_every_format() {
    for text in [
        r#"<fcd-export><timestep time="28800"><vehicle id="u" x="500" y="0"/></timestep></fcd-export>"#,
        "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 28800 \"$node_(0) setdest 500 0 5\"",
        "28800 0 0 28860 500 0",
        "0 28860 0 500 0 0\n28800 a 0 0\n28860 a 500 0",
        "time,x,y\n28800,0,0\n28860,500,0",
    ] {
        assert_warns(&read(text), "`offset = 28800`");
    }
}

#[test]
fn degrees_in_a_format_for_metres_give_a_warning() {
    for text in [
        "0 11.0 48.0 10 11.04 48.0",
        "11.0 48.0\n11.04 48.0",
        "0 10 11 12 48 49\n0 a 11.0 48.0\n10 a 11.04 48.0",
        "$node_(0) set X_ 11\n$node_(0) set Y_ 48\n$node_(1) set X_ 11.04\n$node_(1) set Y_ 48",
    ] {
        assert_warns(&try_read(text, &with_step(1.0)).expect("it is valid"), "if they are degrees");
    }
}
