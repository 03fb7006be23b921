//! SUMO's floating car data.

use meshbed_trace::{Format, Trace};

use crate::reading::*;

pub const STREET: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- <configuration><timestep time="99"/></configuration> -->
<fcd-export>
  <timestep time="0.00">
    <vehicle id="bus" x="-20.5" y="3" speed="10"/>
  </timestep>
  <timestep time="1.00">
    <vehicle id="bus" x="-10.5" y="3" speed="10"/>
    <person id="A&amp;B" x="5" y="6" z="2" speed="0"/>
  </timestep>
  <timestep time="2.00"/>
  <timestep time="3.00">
    <vehicle id="bus" x="70" y="3" speed="10"/>
  </timestep>
</fcd-export>
"#;

fn presence(trace: &Trace, node: usize) -> Vec<(f64, f64)> {
    trace.nodes[node].presence.iter().flatten().map(|span| (span.start, span.end)).collect()
}

/// An export with one car that moves 0.001 units east in 10 s.
fn slow_car(preamble: &str, speed: &str) -> String {
    format!(
        r#"{preamble}<fcd-export>
        <timestep time="0"><vehicle id="car" x="10.000" y="0" {speed}/></timestep>
        <timestep time="10"><vehicle id="car" x="10.001" y="0" {speed}/></timestep>
        </fcd-export>"#
    )
}

#[test]
fn vehicles_and_persons_come_and_go() {
    let trace = read(STREET);
    assert_eq!((trace.format, trace.duration_s), (Format::SumoFcd, 3.0));
    assert_eq!(ids(&trace), ["bus", "A&B"]);
    assert_eq!(presence(&trace, 0), [(0.0, 2.0), (3.0, 4.0)]);
    assert_eq!(presence(&trace, 1), [(1.0, 2.0)]);
    assert_at(&trace, "A&B", 1.0, [5.0, 6.0, 2.0]);
}

#[test]
fn negative_coordinates_load_unchanged() {
    assert_at(&read(STREET), "bus", 0.5, [-15.5, 3.0, 0.0]);
}

#[test]
fn a_vehicle_is_not_interpolated_across_its_absence() {
    let trace = read(STREET);
    assert_at(&trace, "bus", 1.9, [-10.5, 3.0, 0.0]);
    assert_at(&trace, "bus", 3.0, [70.0, 3.0, 0.0]);
    assert_warns(&trace, "come back: `bus`");
}

#[test]
fn a_person_and_a_vehicle_with_the_same_id_are_separate_nodes() {
    assert_eq!(ids(&read(STREET.replace("A&amp;B", "bus"))), ["vehicle:bus", "person:bus"]);
}

#[test]
fn times_may_be_clock_readings() {
    assert_eq!(read(STREET.replace("time=\"", "time=\"00:00:0")), read(STREET));
}

#[test]
fn degrees_are_detected_from_the_speeds_or_the_configuration() {
    let configured = slow_car(r#"<!-- <fcd-output.geo value="true"/> -->"#, "");
    for text in [slow_car("", r#"speed="11.1""#), configured] {
        let trace = read(text);
        assert_at(&trace, "car", 10.0, [111.32, 0.0, 0.0]);
        assert_warns(&trace, "longitude and latitude");
    }
}

#[test]
fn what_may_be_degrees_is_not_read_as_metres() {
    assert!(read_error(slow_car("", "")).remedy.contains("--fcd-output.geo"));
}

#[test]
fn a_faulty_export_is_rejected_with_its_location() {
    assert_rejected_at(STREET.replace("-10.5", "nan"), (8, 26), "finite");
    assert_rejected_at(STREET.replace(" y=\"6\"", ""), (9, 5), "no `y`");
    assert_rejected_at(STREET.replace("y=\"6\"", "x=\"6\""), (9, 5), "given twice");
    assert_rejected_at(STREET.replace("2.00", "0.50"), (11, 19), "not after");
    assert_rejected_at(STREET.replace("person id=\"A&amp;B", "vehicle id=\"bus"), (9, 5), "twice");
    assert_rejected_at(STREET.replace("</fcd-export>\n", ""), (15, 1), "cut short");
    assert_rejected_at(STREET.repeat(2), (18, 1), "second XML document");
    assert_rejected_at("<routes/>", (1, 1), "`routes`");
}
