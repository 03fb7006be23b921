//! The ways to write a position, and rows that have none.

use meshbed_trace::{ReadOptions, read_recording};

use super::assert_only_notes;
use crate::reading::*;

/// The latitude and longitude of the first row.
#[track_caller]
fn first_fix(text: &str) -> [f64; 2] {
    let recording = read_recording("fixture", text.as_bytes(), &ReadOptions::default());
    let datum = recording.unwrap_or_else(|error| panic!("{error}")).datum.expect("in degrees");
    [datum.latitude, datum.longitude].map(|degrees| (degrees * 1e6).round() / 1e6)
}

#[test]
fn every_notation_of_an_angle_gives_the_same_place() {
    for (header, row) in [
        ("lat,N/S,lon,E/W", "33.51,S,70.755,W"),
        ("lat,N/S,lon,E/W", "-33.51,S,-70.755,W"),
        ("lat,,lon,,note", "33.51,S,70.755,W"),
        ("lat,lon,lat_dir,lon_dir", "33.51,70.755,south,west"),
        ("GPSLatitude,GPSLongitude,GPSLongitudeRef,GPSLatitudeRef", "33.51,70.755,W,S"),
        ("lat,lat_ns,lon,lon_ew", "33.51,S,70.755,W"),
        ("lat_d,lat_m,lat_s,lon_d,lon_m,lon_s", "-33,30,36,-70,45,18"),
        ("lat,lon,hemisphere", "33.51,70.755,SW"),
        ("LATITUDE N/S,LONGITUDE E/W", "33.510000S,070.755000W"),
        ("lat,lon", "S 33.51,W 70.755"),
        ("lat,lon", "33.51° S,70.755° W"),
        ("lat,lon", "-33.51°,-70.755°"),
        ("lat,lon", "33°30'36\"S,70°45'18\"W"),
        ("lat,lon", "\"33° 30' 36\"\" S\",\"70° 45' 18\"\" W\""),
        ("lat,lon", "S33 30.6,W70 45.3"),
        ("lat,lon", "-33:30:36,-70:45:18"),
        ("lat;lon", "33,51 S;70,755 W"),
        ("lat (°S),lon (°W)", "33.51,70.755"),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec", "-33,30,36,-70,45,18"),
        ("lat,ns,lon,ew", "3330.6000,S,07045.3000,W"),
        ("lat (ddmm.mmmm),lon (dddmm.mmmm)", "-3330.6,-7045.3"),
        ("latitudeE7,longitudeE7", "-335100000,-707550000"),
        ("lat,lon", "-335100000,-707550000"),
        ("lat_e6,lon_e6", "-33510000,-70755000"),
        ("position_lat,position_long", "-399789872,-844140031"),
        ("lat (rad),lon (rad)", "-0.584859832,-1.234907712"),
    ] {
        assert_eq!(first_fix(&format!("{header}\n{row}\n")), [-33.51, -70.755], "{header} {row}");
    }
    assert_eq!(first_fix("lat,lon\n-0 30 0,E 0 15 0\n"), [-0.5, 0.25]);
}

#[test]
fn an_inferred_notation_is_reported() {
    assert_warns(&read("lat,lon\n4807.038,1131.000\n"), "ddmm.mmmm");
    assert_warns(&read("lat,lon\n480000000,110000000\n"), "times 1e7");
}

#[test]
fn an_angle_in_doubt_is_rejected() {
    for (text, place, words) in [
        ("lat,N/S,lon,E/W\n-33.5,N,70,W", (2, 1), "both hemispheres"),
        ("time,lat,N/S,lon,E/W\n0,33,S,70,W\n1,33,,70,W", (3, 6), "`N` or `S`"),
        ("lat,lon\n70.7W,33.5S", (2, 7), "not a longitude"),
        ("lat,lon\n33 75 0,70", (2, 1), "not a latitude"),
        ("lat,lon\n116.4,39.9", (2, 1), "out of range"),
        ("lat,lon\n48000000,11000000", (1, 1), "`lat_e6`"),
        ("time,lat,lon\n0,4807.0,11.0\n1,48.07,11.0", (2, 3), "out of range"),
    ] {
        assert_rejected_at(text, place, words);
    }
}

#[test]
fn a_compass_heading_is_not_a_hemisphere() {
    assert_eq!(first_fix("lat,lon,heading\n48,11,W\n"), [48.0, 11.0]);
    assert_warns(&read("lat,lon,note,side\n48,11,a,W\n"), "may be mirrored");
}

#[test]
fn units_are_read_from_titles_cells_or_a_row_of_their_own() {
    for text in [
        "x,y,z\n2 km,500cm,1000 ft\n",
        "x [kilometers],y in m,Altitude (feet MSL)\n2,5,1000\n",
        "xKm,y,altitude_above_seaLevel(feet)\n2,5 M,1000 ft\n",
        "x,y,z\n(km),(m),(ft)\n2,5,1000\n",
    ] {
        assert_at(&read(text), "0", 0.0, [2000.0, 5.0, 304.8]);
    }
    assert_rejected_at("x,y,z (m)\n0,0,9 ft\n", (2, 5), "another unit");
    assert_rejected_at("t,x,y,z\n0,0,0,9 ft\n1,0,0,9\n", (3, 7), "has no unit");
    assert_rejected_at("x,y,alt (')\n0,0,9\n", (1, 5), "unit");
}

#[test]
fn rows_without_a_fix_are_left_out() {
    for (title, invalid, valid) in [
        ("speed", "0,0,0", "1"),
        ("speed", "NaN,NaN,0", "1"),
        ("speed", "91,181,0", "1"),
        ("VALID", "47,10,NO FIX", "SPS"),
        ("status", "47,10,V", "A"),
        ("fix_quality", "47,10,0", "1"),
        ("fix_type", "47,10,1", "3"),
        ("visible", "47,10,false", "true"),
    ] {
        let rows = format!("0,{invalid}\n2,48,11,{valid}\n12,48.001,11,{valid}\n");
        let trace = read(format!("time,lat,lon,{title}\n{rows}"));
        assert_at(&trace, "0", 7.0, [0.0, 55.6, 0.0]);
        assert_warns(&trace, "left out: 1");
    }
}

#[test]
fn valid_rows_are_not_mistaken_for_those_without_a_fix() {
    for text in [
        "time,lat,lon\n0,0,0\n10,0,0.001\n",
        "time,lat,lon,status\n0,48,11,0\n10,48.001,11,1\n",
        "time,lat,lon,fix_type\n0,48,11,1\n10,48.001,11,2\n",
    ] {
        assert_only_notes(&read(text));
    }
}

#[test]
fn a_log_without_any_fix_says_so() {
    assert_warns(&read("time,lat,lon\n0,0,0\n1,0,0\n"), "all nodes stand at one point");
    assert_rejected_at("time,lat,lon,valid\n0,48,11,0\n", (2, 1), "no row has a valid fix");
}

#[test]
fn x_and_y_yield_to_degrees_unless_they_show_the_same_movement() {
    let table = |titles: &str, first: &str, second: &str| {
        read(format!("time,lat,lon,alt,{titles}\n0,48,11,5,{first}\n10,48.001,11,5,{second}\n"))
    };
    let shaken = table("x,y,z", "0.1,-1.3,9.8", "-2.4,0.8,9.6");
    assert_at(&shaken, "0", 10.0, [0.0, 111.19, 5.0]);
    assert_warns(&shaken, "positions come from `lat` and `lon`");
    assert_at(&table("x (g),y (g)", "0,1", "1,0"), "0", 10.0, [0.0, 111.19, 5.0]);
    let projected = table("x,y", "500,700", "503,811");
    assert_at(&projected, "0", 10.0, [503.0, 811.0, 5.0]);
    assert_only_notes(&projected);
    let anchored = read("time,lat,lon,x,y\n0,48,11,0,0\n10,48,11,30,0\n");
    assert_at(&anchored, "0", 10.0, [30.0, 0.0, 0.0]);
    assert_warns(&anchored, "never change");
    assert_warns(&read("lat,lon,x,y\n48,11,0.1,0.2\n"), "positions come from `x` and `y`");
}

#[test]
fn the_first_height_column_with_values_is_used() {
    assert_at(&read("lat,lon,altitude,height\n48,11,,20\n"), "0", 0.0, [0.0, 0.0, 20.0]);
    assert_at(&read("east,north,up\n1,2,3\n"), "0", 0.0, [1.0, 2.0, 3.0]);
    assert_at(&read("t,lat,lon,alt\n0,48,11,-9999\n1,48,11,20\n"), "0", 0.0, [0.0, 0.0, 20.0]);
}

#[test]
fn a_height_in_doubt_is_reported() {
    let boxes = read("id,x,y,width,height\na,0,0,4,2\n");
    assert_at(&boxes, "a", 0.0, [0.0; 3]);
    assert_warns(&boxes, "other than a node's height");
    assert_warns(&read("callsign,lat,lon,altitude\nAB1,48,11,35000\n"), "aviation uses feet");
    let two = read("lat,lon,height,altitude\n48,11,20,320\n");
    assert_warns(&two, "heights come from `altitude`, and not from: `height`");
}

#[test]
fn a_node_that_never_has_a_fix_is_named() {
    let trace = read("time,node,lat,lon\n0,a,0,0\n0,b,0,0\n5,a,48,11\n5,b,,\n");
    assert_eq!(ids(&trace), ["a"]);
    assert_warns(&trace, "never have a valid position, which are left out: `b`");
}

#[test]
fn an_unused_column_that_could_change_the_result_says_what_follows() {
    for (title, first, second, words) in [
        ("pressure_altitude", "100", "400", "all nodes are at height 0"),
        ("rover_lat", "48.1", "48.2", "no node follows"),
        ("x2", "4", "5", "no node follows"),
        ("day", "1", "2", "wrong times"),
        ("unit", "ft", "ft", "not applied"),
        ("unit", "a", "b", "read as one node"),
        ("sheep_no", "1", "2", "read as one node"),
        ("active", "1", "0", "always on"),
    ] {
        assert_warns(&read(format!("time,x,y,{title}\n0,0,0,{first}\n9,5,0,{second}\n")), words);
    }
    assert_only_notes(&read("time,x,y,alt_accuracy,home_lat\n0,0,0,3,48\n9,5,0,4,48\n"));
}

#[test]
fn rows_above_the_header_are_reported() {
    assert_warns(&read("0,0,0\ntime,x,y\n5,9,0\n"), "above the header, which are left out: 1");
}

#[test]
fn hemispheres_as_numbers_are_reported() {
    assert_warns(&read("lat,NS,lon,EW\n48,0,11,1\n"), "positions may be mirrored");
}
