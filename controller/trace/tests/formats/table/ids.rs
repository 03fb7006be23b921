//! Which column tells nodes apart, and tracks that mix nodes.

use super::assert_only_notes;
use crate::reading::*;

/// Two walkers 300 m apart, whose rows alternate.
fn two_walkers(title: &str) -> String {
    let row = |row: u32| {
        let (id, longitude) = [(7, 11.0), (9, 11.004)][row as usize % 2];
        format!("{},{},{longitude},{id}\n", row * 5, 48.0 + f64::from(row) * 5e-5)
    };
    format!("time,lat,lon,{title}\n{}", (0..8).map(row).collect::<String>())
}

#[test]
fn the_usual_titles_of_ids_name_nodes() {
    for title in [
        "uid",
        "user",
        "taxi_id",
        "trip",
        "TRIP_ID",
        "tag",
        "MMSI",
        "icao24",
        "callsign",
        "individual-local-identifier",
        "tag-local-identifier",
        "busNo",
        "Participant",
    ] {
        let trace = read(two_walkers(title));
        assert_eq!(ids(&trace), ["7", "9"], "{title}");
        assert_eq!(trace.warnings, [""; 0], "{title}");
    }
}

#[test]
fn an_unknown_id_column_is_used_if_the_rows_are_not_one_track() {
    let trace = read(two_walkers("sheep_id"));
    assert_eq!(ids(&trace), ["7", "9"]);
    assert_warns(&trace, "`sheep_id` is taken to tell nodes apart");
    assert_eq!(
        ids(&read("site_id,x,y\nhill,0,0\nmill,90,0\npier,0,90\n")),
        ["hill", "mill", "pier"]
    );
}

#[test]
fn an_unknown_id_column_along_one_track_gives_a_warning() {
    let trace = read("time,x,y,lap_id\n0,0,0,1\n5,9,0,1\n10,18,0,2\n15,27,0,2\n");
    assert_eq!(ids(&trace), ["0"]);
    assert_warns(&trace, "all rows are read as one node");
}

#[test]
fn a_column_of_any_title_that_separates_tracks_is_named() {
    assert_warns(&read(two_walkers("sheep")), "values of `sheep` are read as one node");
    let same_times = "time,x,y,sheep\n0,0,0,a\n0,90,0,b\n5,1,0,a\n5,91,0,b\n";
    assert_rejected_at(same_times, (3, 1), "name `sheep` `node`");
    let two_runs = "time,node,x,y,seed\n0,a,0,0,1\n5,a,1,0,1\n0,a,90,0,2\n5,a,91,0,2\n";
    assert_warns(&read(two_runs), "values of `seed` are read as one node");
}

#[test]
fn mixed_tracks_are_noticed_without_any_column() {
    let anonymous = two_walkers("").replace(",7\n", "\n").replace(",9\n", "\n");
    assert_warns(&read(anonymous), "jumps back and forth");
    let one_after_another = "time,x,y\n0,0,0\n10,5,0\n20,9,0\n3,50,0\n13,55,0\n";
    assert_warns(&read(one_after_another), "time goes back: 1");
}

#[test]
fn harmless_columns_are_only_listed() {
    let row = |row: u32| {
        let latitude = 48.0 + f64::from(row) * 1e-4;
        format!("{row},{latitude},11,{},{},{},{}\n", 7 + row % 2, 90 - row / 4, row / 3, row + 50)
    };
    let rows: String = (0..40).map(row).collect();
    let trace = read(format!("time,lat,lon,satellites,battery,cell_id,event-id\n{rows}"));
    assert_eq!(ids(&trace), ["0"]);
    assert_only_notes(&trace);
}

#[test]
fn a_column_that_only_has_the_title_of_an_id_yields_to_a_real_one() {
    for (title, cells) in [
        ("id", ["1", "2", "3", "4"]),
        ("id", ["1", "1", "2", "2"]),
        ("name", ["Ada", "", "Ada", ""]),
        ("name", ["Ada"; 4]),
        ("track", ["90.5", "271", "90.5", "271"]),
    ] {
        let [first, second, third, fourth] = cells;
        let trace = read(format!(
            "time,x,y,mmsi,{title}\n0,0,0,7,{first}\n1,90,0,9,{second}\n2,1,0,7,{third}\n\
             3,91,0,9,{fourth}\n"
        ));
        assert_eq!(ids(&trace), ["7", "9"], "{title} {cells:?}");
    }
    assert_eq!(ids(&read("id,uid,x,y\na,7,0,0\nb,9,5,5\n")), ["a", "b"]);
}

#[test]
fn labels_of_points_and_headings_are_not_ids() {
    let labelled = read("time,name,x,y\n0,,0,0\n10,Gate,8,0\n");
    assert_eq!(ids(&labelled), ["0"]);
    assert_warns(&labelled, "taken to label points");
    let steered = read("time,x,y,speed,track\n0,0,0,1,88\n10,8,0,1,91\n");
    assert_eq!(ids(&steered), ["0"]);
    assert_warns(&steered, "taken to be a heading");
    assert_rejected_at("time,x,y,mmsi\n0,0,0,7\n1,5,0,\n", (3, 7), "no id");
}

#[test]
fn ids_that_print_alike_are_one_node() {
    for other in ["ve\u{301}lo 1", "v\u{e9}lo\u{a0}1", "v\u{e9}lo 1\u{200b}"] {
        let trace = read(format!("time,node,x,y\n0,v\u{e9}lo 1,0,0\n10,{other},100,0\n"));
        assert_eq!(ids(&trace), ["v\u{e9}lo 1"], "{other:?}");
    }
}

#[test]
fn a_column_that_changes_where_the_track_leaps_is_reported() {
    let rides = "time,rider,lat,lon\n0,A,48,11\n30,A,48.001,11\n60,B,48.03,11\n90,B,48.031,11\n";
    assert_warns(&read(rides), "different values of `rider`");
    super::assert_only_notes(&read(rides.replace("48.031", "48.06")));
}
