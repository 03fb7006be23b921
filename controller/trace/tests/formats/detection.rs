//! Files that are in no known format as they stand.

use crate::reading::*;

#[test]
fn rows_without_a_header_ask_for_one_with_their_separator() {
    for (row, header) in [
        ("48.002 11.001 0 1717232520", "`lat lon occupied time`"),
        ("1,2024-06-01 09:00:00,11.5,48.1", "`node,time,lon,lat`"),
        ("156;2024-06-01 09:00:00.7+01;POINT(48.1 11.5)", "`node;time;lat_lon`"),
        ("0,a,10,20", "`node,time,lon,lat`"),
    ] {
        assert_rejected_at(format!("{row}\n{row}\n"), (1, 1), header);
    }
}

#[test]
fn a_decimal_comma_in_bonnmotion_is_not_taken_for_a_separator() {
    assert_rejected_at("0 10,5 20 10 30,5 40\n", (1, 3), "`10,5`");
}
