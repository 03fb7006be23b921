//! GPX tracks. Lengths of a degree are those of the WGS 84 ellipsoid.

use meshbed_trace::Format;

use crate::reading::*;

pub const HIKE: &str = r#"<?xml version="1.0"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<metadata><time>2001-01-01T00:00:00Z</time></metadata>
<trk><name>empty</name><trkseg/></trk>
<trk><name>Ann &amp; Bo</name><trkseg>
<trkpt lat="60.001" lon="10"><ele>90</ele><time>2024-05-31T14:00:10+02:00</time></trkpt>
</trkseg></trk>
<trk><name><![CDATA[Cy]]></name><trkseg>
<trkpt lat="60" lon="10"><ele>100</ele><time>2024-05-31T12:00:00Z</time></trkpt>
</trkseg><trkseg>
<trkpt lat="60" lon="10.001"><name>gate</name><ele>120</ele><time>2024-05-31T12:00:20.5Z</time>
<extensions><time>3</time></extensions></trkpt>
</trkseg></trk>
</gpx>
"#;

/// A GPX file with one track for each list of points. A point is a longitude, an elevation and a
/// second.
fn tracks(tracks: &[&[(f64, &str, Option<u8>)]]) -> String {
    let point = |(longitude, elevation, second): &(f64, &str, Option<u8>)| {
        let time = second.map(|second| format!("<time>2024-01-01T00:00:{second:02}Z</time>"));
        let time = time.unwrap_or_default();
        format!("\n<trkpt lat='0' lon='{longitude}'><ele>{elevation}</ele>{time}</trkpt>")
    };
    let track = |points: &&[_]| {
        format!("<trk><trkseg>{}</trkseg></trk>", points.iter().map(point).collect::<String>())
    };
    format!("<gpx>{}</gpx>", tracks.iter().map(track).collect::<String>())
}

#[test]
fn tracks_share_the_origin_and_the_clock_of_the_earliest_point() {
    let trace = read(HIKE);
    assert_eq!((trace.format, trace.duration_s), (Format::Gpx, 20.5));
    assert_eq!(ids(&trace), ["Ann & Bo", "Cy"]);
    assert_at(&trace, "Cy", 0.0, [0.0, 0.0, 100.0]);
    assert_at(&trace, "Cy", 20.5, [55.80, 0.0, 120.0]);
    assert_at(&trace, "Ann & Bo", 10.0, [0.0, 111.41, 90.0]);
    assert!(trace.warnings.is_empty());
}

#[test]
fn tracks_are_numbered_unless_each_has_its_own_name() {
    let trace = read(HIKE.replace("Ann &amp; Bo", "Cy"));
    assert_eq!(ids(&trace), ["0", "1"]);
    assert_warns(&trace, "numbered from 0: `Cy`");
}

#[test]
fn a_track_can_cross_the_antimeridian() {
    let trace = read(tracks(&[&[(179.9995, "", Some(0)), (-179.9995, "", Some(9))]]));
    assert_at(&trace, "0", 9.0, [111.32, 0.0, 0.0]);
}

#[test]
fn an_unknown_elevation_is_taken_from_its_neighbours() {
    let first = [(0.0, "-99999.0", Some(0)), (0.0, "500", Some(1)), (0.0, "", Some(2))];
    let trace = read(tracks(&[&first, &[(0.0, "", Some(0))]]));
    for (id, time_s) in [("0", 0.0), ("0", 2.0), ("1", 0.0)] {
        assert_at(&trace, id, time_s, [0.0, 0.0, 500.0]);
    }
    assert_warns(&trace, "no height");
}

#[test]
fn repeated_missing_and_backward_times_are_fixed_with_a_warning() {
    let points = [(0.0, Some(0)), (0.002, Some(8)), (0.5, None), (0.001, Some(4)), (0.4, Some(4))];
    let trace = read(tracks(&[&points.map(|(longitude, second)| (longitude, "", second))]));
    assert_at(&trace, "0", 6.0, [166.98, 0.0, 0.0]);
    for words in ["repeat a time", "without a time", "put in order"] {
        assert_warns(&trace, words);
    }
}

#[test]
fn a_track_without_times_needs_a_step() {
    let text = tracks(&[&[(0.0, "", None), (0.001, "", None)]]);
    assert_rejected_at(&text, (2, 1), "`--step`");
    assert_at(&try_read(text, &with_step(5.0)).unwrap(), "0", 5.0, [111.32, 0.0, 0.0]);
}

#[test]
fn a_faulty_point_is_rejected_with_its_location() {
    assert_rejected_at(HIKE.replace("60.001", "95"), (6, 13), "out of range");
    assert_rejected_at(HIKE.replace("60.001", "0"), (6, 1), "km from the earliest");
    assert_rejected_at(HIKE.replace("2024-05-31T14", "31/05/2024 14"), (6, 49), "not a date");
    assert!(read_error("<gpx><wpt lat='1' lon='1'/></gpx>").message.contains("no track points"));
}

#[test]
fn a_track_without_times_starts_with_the_timed_ones() {
    let text = tracks(&[&[(0.0, "", None), (0.001, "", None)], &[(0.0, "", Some(30))]]);
    let trace = try_read(text, &with_step(5.0)).unwrap();
    assert_at(&trace, "0", 5.0, [111.32, 0.0, 0.0]);
    assert_warns(&trace, "earliest timed track: `0`");
}
