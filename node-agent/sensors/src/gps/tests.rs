use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use proptest::prelude::*;
use serialport::{SerialPort, TTYPort};

use super::*;
use crate::shared::wait_until;

const GGA: &str = "GNGGA,120000.00,3351.6000,S,07036.0000,W,1,09,0.9,520.5,M,28.0,M,,";
const RMC: &str = "GNRMC,120000.00,A,3351.6000,S,07036.0000,W,10.0,84.5,010626,,,A";
const VOID: &str = "GNRMC,120001.00,V,,,,,,,010626,,,N";

fn sentence(body: &str) -> Vec<u8> {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte)).into_bytes()
}

/// Parses `bytes` as NMEA that arrives seven bytes at a time.
fn parse_nmea(bytes: &[u8]) -> Vec<Update> {
    let (mut lines, mut sentences) = (lines::Lines::default(), sentences::Sentences::default());
    let mut updates = Vec::new();
    for chunk in bytes.chunks(7) {
        lines.split(chunk, |line| updates.extend(sentences.read(line).and_then(discard_invalid)));
    }
    updates
}

fn start(table: &str) -> Gps {
    Gps::start(&toml::from_str(table).unwrap())
}

#[test]
fn sentences_with_the_same_time_are_merged_into_one_fix() {
    let later = RMC.replace("120000", "120005");
    let updates = parse_nmea(&[GGA, RMC, &later].map(sentence).concat());
    let [Update::Fix(first), Update::Fix(both), Update::Fix(later)] = updates[..] else {
        panic!("{updates:?}")
    };
    assert!((both.latitude + 33.86).abs() + (both.longitude + 70.6).abs() < 1e-9, "{both:?}");
    assert!((both.speed_mps.unwrap() - 5.1444).abs() < 1e-4);
    assert_eq!((both.altitude_m, both.course, both.satellites), (Some(520.5), Some(84.5), Some(9)));
    assert_eq!((first.speed_mps, later.altitude_m), (None, None));
}

#[test]
fn a_void_or_dead_reckoning_position_is_no_fix() {
    for body in [
        VOID,
        "GPRMC,,V,,,,,,,,,,N",
        "GPGGA,,,,,,0,00,99.99,,,,,,",
        &RMC.replace(",A,", ",V,"),
        &RMC.replace(",,,A", ",,,E"),
        &GGA.replace("W,1", "W,6"),
    ] {
        assert_eq!(parse_nmea(&sentence(body)), [Update::NoFix], "{body}");
    }
}

#[test]
fn garbage_and_long_lines_do_not_affect_other_sentences() {
    let mut corrupt = sentence(GGA);
    corrupt[20] = b'9';
    let stream = [
        corrupt,
        sentence(&GGA.replace("3351", "9951")),
        vec![b'x'; 1 << 20],
        sentence(RMC),
        b"\xB5\x62\xFF\0$GNGGA,1200".to_vec(),
        sentence(GGA),
    ];
    assert_eq!(parse_nmea(&stream.concat()), parse_nmea(&sentence(GGA)));
}

proptest! {
    #[test]
    fn a_field_of_any_content_gives_no_panic_and_no_impossible_fix(
        body in prop::sample::select(vec![GGA, RMC]),
        place in 1..13usize,
        field in "[0-9.eE+-]{0,14}|[0-9]{0,6}(nan|inf|1e99)|\\PC{0,6}",
    ) {
        let mut fields: Vec<&str> = body.split(',').collect();
        fields[place] = &field;
        for update in parse_nmea(&sentence(&fields.join(","))) {
            let Update::Fix(fix) = update else { continue };
            prop_assert!(fix.latitude.abs() <= 90.0);
            prop_assert!(fix.longitude.abs() <= 180.0);
            let rest = [fix.altitude_m, fix.speed_mps, fix.course];
            prop_assert!(rest.into_iter().flatten().all(f64::is_finite));
        }
    }
}

#[test]
fn a_serial_receiver_recovers_from_a_lost_fix_silence_and_replugging() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("gps");
    let gps = start(&format!("port = {link:?}\nstale_s = 1"));
    wait_until(|| gps.examine().remedy.starts_with("plug the receiver in"));
    for _ in 0..2 {
        let (mut receiver, port) = TTYPort::pair().unwrap();
        std::os::unix::fs::symlink(port.name().unwrap(), &link).unwrap();
        let mut send_until = |body, verdict| {
            wait_until(|| {
                receiver.write_all(&sentence(body)).unwrap();
                gps.examine().verdict() == verdict && gps.fix().is_some() == (body == GGA)
            })
        };
        send_until(GGA, Verdict::Passed);
        send_until(VOID, Verdict::Warning);
        send_until(GGA, Verdict::Passed);
        wait_until(|| gps.fix().is_none());
        assert!(gps.examine().remedy.starts_with("check `baud`"));
        std::fs::remove_file(&link).unwrap();
    }
}

#[test]
fn the_sensor_subscribes_to_gpsd_and_reconnects_when_gpsd_disconnects() {
    let daemon = TcpListener::bind("127.0.0.1:0").unwrap();
    let gps = start(&format!("gpsd = '{}'\nstale_s = 60", daemon.local_addr().unwrap()));
    for (mode, altitude_m) in [(3, Some(12.5)), (2, None)] {
        let (mut client, _) = daemon.accept().unwrap();
        let mut request = String::new();
        BufReader::new(&client).read_line(&mut request).unwrap();
        assert!(request.starts_with("?WATCH="));
        writeln!(client, r#"{{"class":"SKY","uSat":7,"satellites":[{{"PRN":1}}]}}"#).unwrap();
        writeln!(client, "not JSON").unwrap();
        let fields = r#""lat":-1.5,"lon":2.5,"altHAE":60,"altMSL":12.5,"speed":3,"track":90"#;
        writeln!(client, r#"{{"class":"TPV","mode":{mode},{fields}}}"#).unwrap();
        let (speed_mps, course, satellites) = (Some(3.0), Some(90.0), Some(7));
        let fix = Fix { latitude: -1.5, longitude: 2.5, altitude_m, speed_mps, course, satellites };
        wait_until(|| gps.fix() == Some(fix));
        writeln!(client, r#"{{"class":"TPV","mode":1,{fields}}}"#).unwrap();
        wait_until(|| gps.examine().verdict() == Verdict::Warning);
        assert_eq!(gps.fix(), None);
    }
}

#[test]
fn an_invalid_table_is_rejected_with_the_offending_key() {
    for (table, key) in [
        ("port = '/dev/serial0'\ngpsd = 'a:1'", "`port`"),
        ("port = 'ttyS0'", "`port`"),
        ("baud = 9600", "`baud`"),
        ("port = '/dev/serial0'\nbaud = 96", "`baud`"),
        ("gpsd = 'localhost'", "`gpsd`"),
        ("stale_s = nan", "`stale_s`"),
        ("device = '/dev/serial0'", "unknown field `device`"),
    ] {
        let error = toml::from_str::<GpsSettings>(table).unwrap_err();
        assert!(error.message().starts_with(key), "{error}");
    }
}

#[test]
fn resolving_a_table_returns_the_offending_key() {
    for (table, key) in
        [("baud = 9600", "baud"), ("gpsd = 'a'", "gpsd"), ("stale_s = 0", "stale_s")]
    {
        let error = toml::from_str::<GpsTable>(table).unwrap().resolve().unwrap_err();
        assert_eq!(error.key(), key);
    }
}
