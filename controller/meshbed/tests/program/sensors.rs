//! Positions from a real gpsd, in a run on a fleet.

use std::fmt::Write;

use crate::network::Network;
use crate::workdir::{Process, number, wait_until};

const LIVE: &str = r#"duration = "10s"
nodes.count = 2
protocol = { name = "olsr", hello_interval = "200ms", hello_validity = "2s" }
radio.model = "real"
mobility = { model = "live", datum = [-33.86, -70.6] }
traffic = [{ from = 0, to = 1, rate = 10, size = 100, start = "2s", stop = "9s" }]
"#;

/// Starts a fake GPS receiver behind gpsd on `host`. If it `has_fix`, it moves due south from the
/// datum by a thousandth of a minute of arc for each second of its log.
fn receiver(network: &Network, host: usize, has_fix: bool) -> Process {
    let mut log = String::new();
    for second in 0..3000 {
        let time = format!("12{:02}{:02}.00", second / 60, second % 60);
        let place = format!("33{:07.4},S,07036.0000,W", 51.6 + f64::from(second) / 1000.0);
        let fixed = [
            format!("GPGGA,{time},{place},1,09,0.9,520.5,M,28.0,M,,"),
            format!("GPRMC,{time},A,{place},3.6,180.0,010626,,,A"),
        ];
        let void =
            [format!("GPGGA,{time},,,,,0,00,,,,,,,"), format!("GPRMC,{time},V,,,,,,,010626,,,N")];
        for body in if has_fix { fixed } else { void } {
            let checksum = body.bytes().fold(0, |sum, byte| sum ^ byte);
            write!(log, "${body}*{checksum:02X}\r\n").unwrap();
        }
    }
    network.workdir.write(&format!("{host}.nmea"), &log);
    // In a process namespace, gpsd ends with gpsfake. Every gpsfake then has the same process id and
    // so the same socket name, which is why each gets its own TMPDIR.
    let gpsfake = format!(
        "mkdir {host}; TMPDIR={host} exec unshare --pid --ipc --kill-child \
         gpsfake --quiet --nowait --cycle 0.1 --port 2947 {host}.nmea"
    );
    let receiver = Process::spawn(network.enter(host).args(["sh", "-c", &gpsfake]));
    wait_until("gpsd reports", || {
        network.sh(host, "gpspipe --json --count 8 || true").contains("TPV")
    });
    receiver
}

#[test]
#[ignore = "needs gpsfake and libfaketime: .ci/devices"]
fn a_track_from_gpsd_is_stored_and_steps_of_the_wall_clock_do_not_disturb_the_run() {
    let network = Network::new(LIVE, 2);
    let workdir = &network.workdir;
    workdir.write("gps.toml", "[gps]\n");
    workdir.write("offset", "+0");
    let _receivers = [receiver(&network, 0, true), receiver(&network, 1, false)];

    let (_server, url) = workdir.serve();
    let preload = format!("LD_PRELOAD={}", std::env::var("MESHBED_FAKETIME").unwrap());
    let faked =
        "export FAKETIME_TIMESTAMP_FILE=offset FAKETIME_NO_CACHE=1 FAKETIME_DONT_FAKE_MONOTONIC=1;";
    let launcher = format!("{faked} exec env {preload} \"$@\" --config gps.toml");
    let _agents = [0, 1].map(|host| network.agent(host, &["sh", "-c", &launcher, "sh"]));
    let run = network.run(&url, 2, "");
    for (second, offset) in [(3, "+1d"), (6, "-1d")] {
        workdir.wait_for_second(second);
        let today = network.sh(0, "date +%F");
        workdir.write("offset", offset);
        assert_ne!(network.sh(0, &format!("{faked} {preload} date +%F")), today);
    }
    let output = run.finish();
    assert!(output.status.success(), "{output:?}");
    let summary: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(number(&summary["pdr"]) > 0.9, "{summary}");

    let of_walker = |value: &str| {
        workdir.query_column::<f64>(&format!(
            "SELECT {value} FROM samples WHERE node = 0 AND t_us > 0 ORDER BY t_us"
        ))
    };
    assert_eq!(of_walker("t_us / 1e6"), Vec::from_iter((1..=10).map(f64::from)));
    let latitudes = of_walker("latitude");
    assert!(latitudes.is_sorted_by(|north, south| north >= south));
    assert!(latitudes[0] > latitudes[9]);
    for error in
        ["longitude + 70.6", "altitude_m - 520.5", "x", "y / (latitude + 33.86) / 110920 - 1"]
    {
        assert!(
            of_walker(error).iter().all(|error| error.abs() < 0.005),
            "{error}: {:?}",
            of_walker(error)
        );
    }
    assert_eq!(
        workdir.query_one::<u32>("SELECT count(latitude) + count(x) FROM samples WHERE node = 1"),
        0
    );
}
