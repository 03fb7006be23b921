//! The headers that loggers and public data sets write, over rows of one walk: 111.19 m to the
//! north in 10 s, from a height of 300 m to 310 m where there is one.

use super::assert_only_notes;
use crate::reading::*;

/// Each table, its node's id, and its height halfway.
const LOGS: [(&str, &str, f64); 12] = [
    // GPSLogger
    (
        "time,lat,lon,elevation,accuracy,speed,satellites,provider,geoidheight,dgpsid,\
         timestamp_ms,time_offset,starttimestamp_ms,profile_name
2024-06-01T09:00:00.000Z,48,11,300,4,1,0,network,47,,1717232400000,2024-06-01T11:00:00+02:00,1,a
2024-06-01T09:00:10.000Z,48.001,11,310,3,2,9,gps,48,,1717232410000,2024-06-01T11:00:10+02:00,1,a",
        "0",
        305.0,
    ),
    // GPSBabel's unicsv
    (
        "No,Latitude,Longitude,Altitude,FIX,Date,Time
1,48.000000,11.000000,300.0,\"3d\",2024/06/01,09:00:00
2,48.001000,11.000000,310.0,\"3d\",2024/06/01,09:00:10",
        "0",
        305.0,
    ),
    // Qstarz
    (
        "INDEX,RCR,UTC DATE,UTC TIME,LOCAL DATE,LOCAL TIME,MS,VALID,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT,
1,T,2024/06/01,21:59:55,2024/06/01,23:59:55,0,SPS,48.000000,N,11.000000,E,300.000 M,
2,T,2024/06/01,22:00:05,2024/06/02,00:00:05,0,DGPS,48.001000,N,11.000000,E,310.000 M,",
        "0",
        305.0,
    ),
    // Airdata
    (
        "time(millisecond),datetime(utc),latitude,longitude,height_above_takeoff(meters),\
         ground_elevation_at_drone_location(meters),altitude_above_seaLevel(meters), xSpeed(m/s)
0,2024-06-01 09:00:00,48,11,0,300,300,0
10000,2024-06-01 09:00:10,48.001,11,10,301,310,1",
        "0",
        305.0,
    ),
    // ArduPilot
    (
        "TimeUS,I,Status,GMS,GWk,NSats,HDop,Lat,Lng,Alt,Spd
120000000,0,3,550818000,2316,9,1,48,11,300,11
130000000,0,4,550828000,2316,9,1,48.001,11,310,11",
        "0",
        305.0,
    ),
    // PX4
    (
        "timestamp,timestamp_sample,latitude_deg,longitude_deg,altitude_msl_m,\
         altitude_ellipsoid_m,time_utc_usec,eph,epv,fix_type
120000000,0,48,11,300,347,1717232400000000,1,2,3
130000000,0,48.001,11,310,357,1717232410000000,1,2,3",
        "0",
        305.0,
    ),
    // Movebank
    (
        "event-id,visible,timestamp,location-long,location-lat,height-above-ellipsoid,\
         individual-taxon-canonical-name,tag-local-identifier,individual-local-identifier,study-name
1,true,2024-06-01 09:00:00.000,11,48,300,Grus grus,81,Wren,Cranes
2,true,2024-06-01 09:00:10.000,11,48.001,310,Grus grus,81,Wren,Cranes",
        "Wren",
        305.0,
    ),
    // Danish AIS
    (
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,Callsign,Name
21/06/2024 09:00:00,Class A,219000001,48,11,Under way,,
21/06/2024 09:00:10,Class A,219000001,48.001,11,Under way,OX1,TERN",
        "219000001",
        0.0,
    ),
    // OpenSky
    (
        "time,icao24,lat,lon,velocity,callsign,baroaltitude,geoaltitude,lastposupdate,hour
1717232400,3c1e23,48,11,11,AB1  ,280,300,1717232399.5,1717232400
1717232410,3c1e23,48.001,11,11,AB1  ,290,310,1717232409.5,1717232400",
        "3c1e23",
        305.0,
    ),
    // GeoLife
    (
        "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,My Track,0,0,2,1\n0
48,11,0,1000,45444.375,2024-06-01,09:00:00
48.001,11,0,1100,45444.3751157,2024-06-01,09:00:10",
        "0",
        320.04,
    ),
    // phyphox
    (
        "\"Time (s)\",\"Latitude (°)\",\"Longitude (°)\",\"Altitude (m)\",\"Altitude WGS84 (m)\",\
         \"Direction (°)\"
0.0E0,4.8E1,1.1E1,3.0E2,3.47E2,NaN
1.0E1,4.8001E1,1.1E1,3.1E2,3.57E2,0.0E0",
        "0",
        305.0,
    ),
    // Sensor Logger
    (
        "time,seconds_elapsed,verticalAccuracy,speed,altitude,longitude,latitude
1717232400000000000,0.4,3,1,300,11,48
1717232410000000000,10.4,3,1,310,11,48.001",
        "0",
        305.0,
    ),
];

#[test]
fn real_headers_give_the_walk_without_a_false_alarm() {
    for (text, id, height) in LOGS {
        let trace = read(text);
        assert_eq!(ids(&trace), [id], "{text}");
        assert_eq!(trace.duration_s, 10.0, "{text}");
        assert_at(&trace, id, 5.0, [0.0, 55.6, height]);
        assert_only_notes(&trace);
    }
}

#[test]
fn a_columbus_log_is_one_node_whatever_its_tags() {
    let trace = read(
        "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT,SPEED,HEADING
1,T,240601,095955,48.000000N,011.000000E,300,4,0
2,C,240601,100005,48.001000N,011.000000E,310,4,0",
    );
    assert_at(&trace, "0", 5.0, [0.0, 55.6, 305.0]);
    assert_warns(&trace, "read as yymmdd, so the first is 2024-06-01");
}

#[test]
fn an_older_px4_log_has_scaled_integers() {
    let trace = read(
        "timestamp,time_utc_usec,lat,lon,alt,fix_type
110000000,0,0,0,-17000,0
120000000,1717232400000000,480000000,110000000,300000,3
130000000,1717232410000000,480010000,110000000,310000,3",
    );
    assert_at(&trace, "0", 5.0, [0.0, 55.6, 305.0]);
    assert_warns(&trace, "`alt` is read in mm");
}

#[test]
fn no_truncated_log_panics() {
    for (text, ..) in LOGS {
        for length in 0..text.len() {
            if let Err(error) = try_read(&text.as_bytes()[..length], &with_step(1.0)) {
                assert!(!error.remedy.is_empty(), "{error}");
            }
        }
    }
}

#[test]
fn zero_bytes_may_pad_cells_but_not_replace_data() {
    let log = "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT,VOX\r
1~~~~~,T,240601,095955,48.000000N,011.000000E,300~~,~~~~~~~~~\r
2~~~~~,T,240601,100005,48.001000N,011.000000E,310~~,~~~~~~~~~\r\n";
    assert_at(&read(log.replace('~', "\0")), "0", 5.0, [0.0, 55.6, 305.0]);
    for damaged in [log.replace("48.001", "48.~~1"), log.replace("10~~", &"~".repeat(512))] {
        assert!(read_error(damaged.replace('~', "\0")).message.contains("zero byte"));
    }
}
