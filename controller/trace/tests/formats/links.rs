//! Tables of observed links.

use meshbed_trace::{read_link_table, read_links};

fn find(name: &str) -> Result<u32, String> {
    let node = ["a", "b", "7", "v\u{e9}lo"].iter().position(|known| *known == name);
    node.map(|node| node as u32).ok_or("use a or b".to_owned())
}

fn warnings(text: &str) -> String {
    read_link_table("links.csv", text.as_bytes(), find)
        .expect("the table is valid")
        .warnings
        .join("\n")
}

fn read(text: &str) -> Result<Vec<(f64, u32, u32, f64)>, String> {
    let links =
        read_links("links.csv", text.as_bytes(), find).map_err(|error| error.to_string())?;
    Ok(links.iter().map(|link| (link.time_s, link.sender, link.receiver, link.delivery)).collect())
}

#[test]
fn links_read_the_same_however_a_spreadsheet_saves_them() {
    for text in [
        "time_s,sender,receiver,delivery\n0,a,b,0.875\n20.5,a,b,0\n",
        "\u{feff}Trial 3\r\nDelivery;Sender;Receiver;Time_s;Note\r\n0;a;b;20,5;hill\r\n\r\n0,875; a ;b;0;\r\n",
    ] {
        assert_eq!(read(text), Ok(vec![(0.0, 0, 1, 0.875), (20.5, 0, 1, 0.0)]), "{text}");
    }
    assert_eq!(read("Time (s),sender,receiver,delivery\n1,7.0,b,1"), Ok(vec![(1.0, 2, 1, 1.0)]));
}

#[test]
fn an_invalid_row_is_rejected_with_its_location() {
    for (row, expected) in [
        ("0,a,c,1", "links.csv:2:5: there is no node `c`"),
        ("0,a,a,1", "links a node to itself"),
        ("0,a,b,87", "links.csv:2:7: the delivery `87` is not a share"),
        ("0,a,b,0,875", "more cells than the header"),
        ("-1,a,b,1", "is negative"),
        ("0,a,b", "the delivery is missing"),
    ] {
        let error = read(&format!("time_s,sender,receiver,delivery\n{row}\n")).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    assert!(read("time,node,x,y\n").unwrap_err().contains("not a table of links"));
    assert!(read("time_s,sender,receiver,delivery\n").unwrap_err().contains("no rows"));
}

#[test]
fn units_in_titles_and_cells_are_applied() {
    for text in [
        "time_ms,sender,receiver,delivery (%)\n1500,a,b,1\n",
        "time (min),sender,receiver,delivery\n0.025,a,b,1 %\n",
        "time,sender,receiver,delivery\n1500 ms,a,b,0.01\n",
    ] {
        assert_eq!(read(text), Ok(vec![(1.5, 0, 1, 0.01)]), "{text}");
    }
}

#[test]
fn a_name_is_found_however_its_accent_is_encoded() {
    let links = read("time_s,sender,receiver,delivery\n0,ve\u{301}lo,a,1\n");
    assert_eq!(links, Ok(vec![(0.0, 3, 0, 1.0)]));
}

#[test]
fn a_table_that_would_lose_rows_or_a_column_is_rejected() {
    for (text, expected) in [
        ("time_s,sender,receiver,delivery,note\n0,a,b,1,\"hill\n5,a,b,0,\n", "never closed"),
        ("time_s,sender,receiver,delivery,Delivery\n0,a,b,1,0\n", "means the same"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn what_changes_the_links_is_reported_with_its_consequence() {
    let header = "time_s,sender,receiver,delivery";
    assert_eq!(warnings(&format!("{header}\n0,a,b,1\n0,b,a,1\n4,a,7,0.5\n")), "");
    for (text, expected) in [
        (format!("{header}\n0,a,b,1\n0,b,7,1\n"), "both directions"),
        (format!("{header}\n0,a,b,1\n0,b,a,1\n0,a,b,0\n"), "the last counts: 1"),
        (format!("{header}\n36000,a,b,1\n36000,b,a,1\n"), "no link opens before 36000 s"),
        (format!("{header}\n0,a,b,0\n"), "no link ever opens"),
        (format!("0,a,7,1\n{header}\n0,a,b,1\n0,b,a,1\n"), "above the header"),
        (format!("{header},end_s\n0,a,b,1,5\n0,b,a,1,5\n"), "stays open until"),
        (format!("{header},symmetric\n0,a,b,1,yes\n0,b,a,1,yes\n"), "one direction only"),
        (format!("{header},rssi\n0,a,b,1,-70\n0,b,a,1,-71\n"), "not used: `rssi`"),
    ] {
        let found = warnings(&text);
        assert!(found.contains(expected), "{text}: {found}");
    }
}
