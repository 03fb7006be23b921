//! Tables of observed links.

use meshbed_trace::read_links;

fn read(text: &str) -> Result<Vec<(f64, u32, u32, f64)>, String> {
    let find = |name: &str| {
        ["a", "b", "7"]
            .iter()
            .position(|known| *known == name)
            .map(|node| node as u32)
            .ok_or("use a or b".to_owned())
    };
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
