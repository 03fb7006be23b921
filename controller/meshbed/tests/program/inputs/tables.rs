//! Tables of positions, as loggers, spreadsheets and simulators write them.

use serde_json::{Value, json};

use crate::workdir::{Workdir, number};

/// What `meshbed trace` says about `table` at `at_s`.
#[track_caller]
fn trace(table: &str, at_s: u32) -> Value {
    let workdir = Workdir::new("");
    workdir.write("table.csv", table);
    workdir.json(&format!("trace table.csv --at {at_s}"))
}

/// Asserts a node's position to within 5 cm.
#[track_caller]
fn assert_at(trace: &Value, id: &str, expected: [f64; 3]) {
    let found = &trace["positions"][id];
    let is_close = (0..3).all(|axis| (number(&found[axis]) - expected[axis]).abs() < 0.05);
    assert!(is_close, "node {id} is at {found}, not {expected:?}");
}

#[track_caller]
fn assert_warns(result: &Value, words: &str) {
    assert!(result["warnings"].to_string().contains(words), "{}", result["warnings"]);
}

#[test]
fn seconds_of_the_day_count_from_the_date_beside_them() {
    let table = "date,time,lat,lon\n2024-06-01,86390,48.000,11.000\n2024-06-02,10,48.001,11.000\n";
    let trace = trace(table, 10);
    assert_eq!(trace["duration_s"], 20.0);
    assert_at(&trace, "0", [0.0, 55.60, 0.0]);
}

#[test]
fn hemisphere_columns_give_the_signs() {
    let table = "INDEX,DATE,TIME,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT
1,2024/06/01,09:00:00,30.000000,S,60.000000,W,20
2,2024/06/01,09:01:00,30.001000,S,60.002000,W,20";
    assert_at(&trace(table, 60), "0", [-192.97, -110.85, 20.0]);
}

#[test]
fn a_uid_column_tells_nodes_apart() {
    let table = "lat,lng,datetime,uid
48.0000,11.0000,2024-06-01 09:00:00,7
48.0300,11.0400,2024-06-01 09:00:03,9
48.0010,11.0000,2024-06-01 09:00:30,7
48.0310,11.0400,2024-06-01 09:00:34,9";
    let trace = trace(table, 3);
    assert_eq!(trace["ids"], json!(["7", "9"]));
    assert_at(&trace, "7", [0.0, 11.12, 0.0]);
    assert_at(&trace, "9", [2983.28, 3336.49, 0.0]);
}

#[test]
fn a_sumo_table_has_persons_and_presence() {
    let table = "\
timestep_time;vehicle_id;vehicle_speed;vehicle_x;vehicle_y;person_id;person_speed;person_x;person_y
0.00;early;10.00;100.00;50.00;;;;
0.00;;;;;ped;1.00;20.00;5.00
1.00;early;10.00;110.00;50.00;;;;
1.00;;;;;ped;1.00;21.00;5.00
2.00;;;;;ped;1.00;22.00;5.00
3.00;late;10.00;400.00;50.00;;;;
3.00;;;;;ped;1.00;23.00;5.00";
    let trace = trace(table, 2);
    assert_eq!(trace["nodes"], 3);
    assert_eq!(trace["positions"], json!({ "ped": [22.0, 5.0, 0.0] }));
}

#[test]
fn an_acceleration_is_not_taken_for_the_position() {
    let table = "time,lat,lon,x,y,z
0,48.000,11.000,0.12,-1.30,9.81
10,48.001,11.000,-2.40,0.80,9.60
20,48.002,11.000,1.10,2.20,9.95";
    assert_at(&trace(table, 10), "0", [0.0, 111.19, 0.0]);
}

#[test]
fn a_drone_log_has_milliseconds_and_feet() {
    let table = "\
time(millisecond),datetime(utc),latitude,longitude,height_above_takeoff(feet),altitude(feet)
0,2024-06-01 09:00:00,48.0000,11.0000,0,1000
5000,2024-06-01 09:00:05,48.0005,11.0000,50,1050
10000,2024-06-01 09:00:10,48.0010,11.0000,100,1100";
    let trace = trace(table, 5);
    assert_eq!(trace["duration_s"], 10.0);
    assert_at(&trace, "0", [0.0, 55.60, 320.04]);
}

#[test]
fn unix_milliseconds_need_no_unit() {
    let trace = trace("timestamp,lat,lon\n1717232400000,48,11\n1717232410000,48.001,11\n", 5);
    assert_eq!(trace["duration_s"], 10.0);
    assert_at(&trace, "0", [0.0, 55.60, 0.0]);
}

#[test]
fn a_cell_may_name_its_unit() {
    let table = "INDEX,DATE,TIME,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT,SPEED,
1,2024/06/01,09:00:00.000,48.000000,N,11.000000,E,300.500 m,4.000 km/h,
2,2024/06/01,09:01:40.000,48.001000,N,11.000000,E,310.500 m,4.000 km/h,";
    let trace = trace(table, 50);
    assert_eq!(trace["duration_s"], 100.0);
    assert_at(&trace, "0", [0.0, 55.60, 305.5]);
}

#[test]
fn rows_without_a_header_ask_for_one_and_are_read_with_it() {
    let rows = "48.00200 11.00100 0 1717232520
48.00100 11.00050 1 1717232460
48.00000 11.00000 0 1717232400";
    let workdir = Workdir::new("");
    workdir.write("cab.txt", rows);
    let (_, message) = workdir.failure("trace cab.txt");
    assert!(message.contains("lat lon occupied time"), "{message}");
    let trace = trace(&format!("lat lon occupied time\n{rows}"), 60);
    assert_eq!(trace["duration_s"], 120.0);
    assert_at(&trace, "0", [37.31, 111.19, 0.0]);
}

#[test]
fn rows_before_the_first_fix_are_left_out() {
    let trace = trace("time,lat,lon\n0,0,0\n1,0,0\n2,48.0,11.0\n12,48.001,11.0\n", 7);
    assert_at(&trace, "0", [0.0, 55.60, 0.0]);
    assert_warns(&trace, "left out: 2");
}

#[test]
fn an_accent_in_two_encodings_names_one_node() {
    let table = "time,node,x,y\n0,v\u{e9}lo,0,0\n10,ve\u{301}lo,100,0\n20,v\u{e9}lo,200,0\n";
    assert_eq!(trace(table, 10)["positions"], json!({ "v\u{e9}lo": [100.0, 0.0, 0.0] }));
}

#[test]
fn names_of_points_are_not_node_ids() {
    let table = "time,name,lat,lon
2024-06-01T09:00:00Z,,48.000,11.000
2024-06-01T09:00:10Z,Gate,48.001,11.000";
    let trace = trace(table, 5);
    assert_eq!(trace["nodes"], 1);
    assert_at(&trace, "0", [0.0, 55.60, 0.0]);
}

#[test]
fn compact_dates_and_times_run_past_midnight() {
    let table = "DATE,TIME,LATITUDE N/S,LONGITUDE E/W
240630,235950,48.000000N,011.000000E
240701,000010,48.001000N,011.000000E";
    let trace = trace(table, 10);
    assert_eq!(trace["duration_s"], 20.0);
    assert_at(&trace, "0", [0.0, 55.60, 0.0]);
}

#[test]
fn a_table_of_links_says_what_it_ignores() {
    let workdir = Workdir::new(
        "duration = 10\nnodes.count = 2\nradio = { model = 'recorded', file = 'links.csv' }",
    );
    workdir.write("links.csv", "time_s,sender,receiver,delivery,end_s\n0,0,1,1,5\n");
    let checked = workdir.json("check x.toml");
    assert_warns(&checked, "no link opens in both directions");
    assert_warns(&checked, "a link stays open until");
}

#[test]
fn a_flight_has_its_position_in_one_cell_and_its_height_in_feet() {
    let table = r#"Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction
1717232400,2024-06-01T09:00:00Z,AB1,"48,11",1000,22,0
1717232410,2024-06-01T09:00:10Z,AB1,"48.001,11",1100,22,0"#;
    assert_at(&trace(table, 5), "AB1", [0.0, 55.60, 320.04]);
}
