//! NMEA 0183 logs. A minute of latitude at 48 degrees north is 1853.17 m.

use meshbed_trace::{Format, ReadOptions, Start, read_recording};

use crate::reading::*;

pub const WALK: &str = "\
$GPGGA,090000.00,4800.0000,N,01100.0000,E,1,08,1.0,300.0,M,47.0,M,,*60
$GPRMC,090000.00,A,4800.0000,N,01100.0000,E,2.2,0.0,010624,,,A*5A
$GPGGA,090140.00,4800.0600,N,01100.0000,E,1,08,1.0,300.0,M,47.0,M,,*63
$GPRMC,090140.00,A,4800.0600,N,01100.0000,E,2.2,0.0,010624,,,A*59
";

/// 2024-06-01 09:00:00 UTC.
const START_S: f64 = 1_717_232_400.0;

/// A log of `bodies`, each with its checksum.
fn log(bodies: &[&str]) -> String {
    let checksum = |body: &str| body.bytes().fold(0, |sum, byte| sum ^ byte);
    bodies.iter().map(|body| format!("${body}*{:02X}\r\n", checksum(body))).collect()
}

fn gga(time: &str, minutes: &str) -> String {
    format!("GNGGA,{time},48{minutes},N,01100.0000,E,1,08,1.0,300.0,M,47.0,M,,")
}

fn rmc(time: &str, minutes: &str, date: &str) -> String {
    format!("GNRMC,{time},A,48{minutes},N,01100.0000,E,2.2,0.0,{date},,,A")
}

fn start(text: &str) -> Start {
    read_recording("log", text.as_bytes(), &ReadOptions::default()).expect("it is valid").start
}

#[test]
fn the_sentences_of_one_time_are_one_fix() {
    let trace = read(WALK);
    assert_eq!((trace.format, trace.duration_s), (Format::Nmea, 100.0));
    assert_at(&trace, "0", 50.0, [0.0, 55.60, 300.0]);
    assert_eq!(start(WALK), Start::Utc(START_S));
    assert_silent(&trace);
}

#[test]
fn each_sentence_with_a_position_is_read_from_any_talker_and_hemisphere() {
    for (template, height) in [
        ("GAGGA,T,P,2,08,1.0,-3.5,M,47.0,M,,", -3.5),
        ("GNGNS,T,P,ANN,08,1.0,12,47.0,,", 12.0),
        ("BDRMC,T,A,P,2.2,0.0,010624,,", 0.0),
        ("IIGLL,P,T,A,A", 0.0),
    ] {
        let fix = |time, position| template.replace(",T", time).replace(",P", position);
        let trace = read(log(&[
            &fix(",090000", ",4800.0000,S,01100.0000,W"),
            &fix(",090010.500", ",4800.06000000,S,01100.06000000,W"),
        ]));
        assert_at(&trace, "0", 10.5, [-74.62, -111.19, height]);
        assert_silent(&trace);
    }
}

#[test]
fn prefixes_suffixes_banners_and_other_sentences_change_nothing() {
    let each_line = |change: fn(&str) -> String| WALK.lines().map(change).collect::<String>();
    for text in [
        each_line(|line| format!("NMEA,{line},1717232400000\n")),
        each_line(|line| format!("2024-06-01 09:00:00.123 {line}\n")),
        each_line(|line| format!("[12.5] {line}\n")),
        each_line(|line| format!("{}\n", &line[..line.len() - 3])),
        each_line(|line| format!("\u{b5}b\u{1}\0\0{line}\n")),
        WALK.replace('\n', ""),
        format!("{{\"class\":\"VERSION\"}}\n{WALK}"),
        format!("00.0,M,47.0,M,,*60\n{WALK}\0\0\0\0"),
        log(&["GPGSV,1,1,00", "PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30"]) + WALK,
    ] {
        assert_eq!(read(&text), read(WALK), "{text}");
    }
}

#[test]
fn void_fixes_are_left_out_with_their_dates() {
    let void = log(&[
        "GPGGA,000001.00,4700.0000,N,01100.0000,E,0,00,,,M,,M,,",
        "GPRMC,000001.00,V,4700.0000,N,01100.0000,E,,,060180,,,N",
        "GPGLL,4700.0000,N,01100.0000,E,000001.00,V,N",
        "GPZDA,000001.00,06,01,1980,,",
    ]);
    let trace = read(format!("{void}{WALK}"));
    assert_eq!(trace.nodes, read(WALK).nodes);
    assert_warns(&trace, "no fix, which are left out: 3");
    assert!(read_error(void).message.contains("3 sentences report no fix"));
}

#[test]
fn torn_and_corrupt_sentences_are_left_out() {
    let middle = log(&[&gga("090050", "09.0000")]);
    for damaged in [
        middle.replace("4809", "4808"),
        middle[..middle.len() - 12].to_owned(),
        format!("{}\n", &middle[..20]),
        log(&[&gga("090050", "75.0000")]),
        log(&[&gga("250050", "09.0000")]),
    ] {
        let trace = read(WALK.replace("$GPGGA,0901", &format!("{damaged}$GPGGA,0901")));
        assert_eq!(trace.nodes, read(WALK).nodes, "{damaged}");
        assert_warns(&trace, "checksum, which are left out: 1");
    }
}

#[test]
fn a_log_passes_midnight_with_or_without_dates() {
    let (before, after) = (gga("235950", "00.0000"), gga("000010", "00.0600"));
    let midnight_s = START_S + 15.0 * 3600.0;
    for (text, expected) in [
        (log(&[&before, &after]), Start::TimeOfDay(86_390.0)),
        (
            log(&[&before, &after, &rmc("000010", "00.0600", "020624")]),
            Start::Utc(midnight_s - 10.0),
        ),
        (
            log(&[&rmc("235950", "00.0000", "010624"), &before, &after]),
            Start::Utc(midnight_s - 10.0),
        ),
        (log(&["GPZDA,235949,01,06,2024,,", &before, &after]), Start::Utc(midnight_s - 10.0)),
        (log(&[&before, &after, "GPZDA,000010,02,06,2024,,"]), Start::Utc(midnight_s - 10.0)),
    ] {
        assert_at(&read(&text), "0", 10.0, [0.0, 55.60, 300.0]);
        assert_eq!(start(&text), expected, "{text}");
    }
}

#[test]
fn a_week_rollover_within_a_log_is_corrected() {
    let trace =
        read(log(&[&rmc("235950", "00.0000", "060419"), &rmc("000010", "00.0600", "220899")]));
    assert_at(&trace, "0", 10.0, [0.0, 55.60, 0.0]);
    assert_warns(&trace, "week rollover");
}

#[test]
fn the_first_fix_after_a_pause_of_days_takes_the_next_date() {
    let later = [&gga("080000", "00.0600")[..], &rmc("080001", "00.0600", "040624")];
    let trace = read(format!("{WALK}{}", log(&later)));
    assert_at(&trace, "0", 0.0, [0.0, 0.0, 300.0]);
    assert_eq!(trace.duration_s, 71.0 * 3600.0 + 1.0);
}

#[test]
fn simulated_fixes_give_a_warning() {
    let trace = read(log(&[&gga("090000", "00.0000").replace(",E,1,", ",E,8,")]));
    assert_warns(&trace, "used as if measured: 1");
}

#[test]
fn two_receivers_in_one_log_give_a_warning() {
    let trace = read(log(&[&gga("090000", "00.0000"), &gga("090000", "01.0000")]));
    assert_warns(&trace, "several receivers");
}
