//! Agents on mac80211_hwsim radios. `.ci/radio-vm` runs these, one at a time, in its guest.

use std::fs;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::guest::{BUS_REGISTER, DEVICES, Fleet, Guest, SHUNT_REGISTER, run, summary_of};
use super::{check, error_of, join_line};
use crate::workdir::{Process, number, wait_until};

/// The timers are long enough for an emulated processor.
const ROW: &str = r#"duration = "12s"
nodes.count = 3
protocol = { hello_interval = "500ms", hello_validity = "5s", tc_interval = "1s", tc_validity = "10s" }
mobility = { model = "line", spacing = 200 }
traffic = [{ from = 0, to = 2, rate = 5, size = 100, start = "6s", stop = "10s" }]
"#;
const CELL: &str = r#"[wifi]
ssid = "trial"
channel = 6
bssid = "02:ca:fe:00:00:01"
country = "DE"
tx_power_dbm = 15
"#;
const RUN: &str = "run x.toml --on fleet --json";
/// hwsim reports a signal of the sender's power minus this loss.
const PATH_LOSS_DB: i64 = 50;

#[track_caller]
fn assert_two_hops(guest: &Guest, summary: &Value) {
    assert_eq!(summary["offered"], 20, "{summary}");
    assert_eq!(summary["delivered"], 20, "{summary}");
    assert_eq!(guest.workdir.query_column::<u32>("SELECT DISTINCT hops FROM packets"), [2]);
}

/// The distinct signal levels that node 1 recorded for `peer` after the fifth second.
fn signals(guest: &Guest, peer: usize) -> Vec<Option<i64>> {
    guest.workdir.query_column(&format!(
        "SELECT DISTINCT signal_dbm FROM link_samples WHERE node = 1 AND peer = {peer} AND t_us > 5e6"
    ))
}

/// Sets the INA219 to read 7.4 V and 10 mA, and returns an agent configuration that uses it.
fn with_sensor(guest: &Guest) -> String {
    guest.set_register(BUS_REGISTER, (7400 / 4) << 3);
    guest.set_register(SHUNT_REGISTER, 100);
    let battery = "battery = { capacity_mah = 4, initial_charge = 1.0 }";
    format!("{CELL}[ina219]\nbus = {}\nshunt_ohms = 0.1\n{battery}\n", guest.i2c_bus)
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn agents_form_an_ibss_deliver_over_two_scheduled_hops_and_restore_their_radios() {
    let guest = Guest::new(ROW);
    guest.stdout(0, "ip link set WLAN up");
    guest.stdout(0, "iw WLAN set power_save on");
    guest.soft_block(1, "echo 1 | tee");
    let state = |device| {
        let link = guest.stdout(device, "ip -brief link show WLAN");
        let is_station = guest.stdout(device, "iw WLAN info").contains("type managed");
        let block = guest.soft_block(device, "cat");
        (link, is_station, block, guest.stdout(device, "iw WLAN get power_save"))
    };
    let before = DEVICES.map(state);

    let fleet = guest.fleet([CELL, CELL, &CELL.replace("= 15", "= 9")]);
    assert!(guest.stdout(0, "iw WLAN link").contains("Joined IBSS 02:ca:fe:00:00:01"));
    assert!(guest.stdout(0, "iw WLAN get power_save").contains("off"));
    assert!(guest.doctor(0).status.success(), "the doctor works beside an agent");
    assert_eq!(guest.workdir.json(&fleet.with_controller("fleet doctor"))["passed"], true);
    let survey = guest.workdir.json(&fleet.with_controller("fleet survey --frames 20"));
    assert_eq!(survey["links"].as_array().unwrap().len(), 6);
    for link in survey["links"].as_array().unwrap() {
        let power_dbm = if link["sender"] == "2" { 9 } else { 15 };
        assert_eq!(link["two_way"], true, "{link}");
        assert!(number(&link["delivery"]) >= 0.5, "{link}");
        assert_eq!(link["signal_dbm"], power_dbm - PATH_LOSS_DB);
    }

    assert_two_hops(&guest, &summary_of(guest.workdir.spawn(&fleet.with_controller(RUN))));
    assert_eq!(signals(&guest, 0), [Some(15 - PATH_LOSS_DB)]);
    assert_eq!(signals(&guest, 2), [Some(9 - PATH_LOSS_DB)]);
    let relayed = "FROM link_samples WHERE node = 1 AND peer = 2 AND t_us > 8e6";
    assert!(guest.workdir.query_one::<u32>(&format!("SELECT min(rate_kbps) {relayed}")) >= 1000);
    assert_eq!(
        guest.workdir.query_one::<u32>(&format!("SELECT sum(retries + failures) {relayed}")),
        0
    );
    let radio: String = guest.workdir.query_one("SELECT radio FROM nodes WHERE node = 0");
    let read_back = json!({
        "kind": "ibss", "ssid": "trial", "bssid": "02:ca:fe:00:00:01", "frequency_mhz": 2437,
        "tx_power_dbm": 15.0, "power_save": false, "country": "DE", "driver": "mac80211_hwsim",
    });
    assert_eq!(radio.parse::<Value>().unwrap(), read_back);

    for agent in fleet.agents {
        assert!(agent.stop_with(Signal::SIGTERM).status.success());
    }
    assert_eq!(DEVICES.map(state), before);
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_mesh_that_does_not_forward_leaves_real_links_to_the_protocol_at_the_runs_power() {
    let real = "radio = { model = \"real\", tx_power = 5 }";
    let guest = Guest::new(&ROW.replace("mobility = { model = \"line\", spacing = 200 }", real));
    guest.set_groups([0b01, 0b11, 0b10]);
    let fleet = guest.fleet(["wifi = { mode = 'mesh', country = 'DE', tx_power_dbm = 15 }"; 3]);
    assert_eq!(guest.stdout(1, "iw WLAN get mesh_param mesh_fwding").trim(), "0");
    wait_until("the relay has both peers", || {
        guest.stdout(1, "iw WLAN station dump").matches("ESTAB").count() == 2
    });

    assert_two_hops(&guest, &summary_of(guest.workdir.spawn(&fleet.with_controller(RUN))));
    assert_eq!(signals(&guest, 0), [Some(5 - PATH_LOSS_DB)]);
    assert!(guest.stdout(0, "iw WLAN info").contains("txpower 15.00 dBm"));

    let too_much = "--set radio.tx_power=30 --set duration=1s --set traffic=[]";
    summary_of(guest.workdir.spawn(&fleet.with_controller(&format!("{RUN} {too_much}"))));
    let warning: String =
        guest.workdir.query_one("SELECT detail FROM events WHERE run = 2 AND node = 0");
    assert_eq!(warning, "the radio sends with 20 dBm, not 30 dBm");

    guest.stdout(1, "iw WLAN set mesh_param mesh_fwding=1");
    assert!(check(&guest.doctor(1), "cell", "failed").contains("forwards frames itself"));
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_split_cell_and_a_cell_that_passes_no_packets_are_reported_before_a_run() {
    let guest = Guest::new(ROW);
    let rejection = |fleet: &Fleet| {
        let (_, message) = guest.workdir.failure(&fleet.with_controller(RUN));
        assert_eq!(guest.workdir.query_one::<u32>("SELECT count(*) FROM samples"), 0);
        message
    };
    let split = guest.fleet([CELL, CELL, &CELL.replace("00:01", "00:02")]);
    let message = rejection(&split);
    assert!(message.contains("02:ca:fe:00:00:01"), "{message}");
    assert!(message.contains("02:ca:fe:00:00:02"), "{message}");
    drop(split);

    // The first agents were killed, so this also shows that new agents can take over their radios.
    guest.set_groups([1, 1, 2]);
    let isolated = guest.fleet([CELL; 3]);
    for device in DEVICES {
        assert!(guest.stdout(device, "iw WLAN info").contains("txpower 15.00 dBm"));
    }
    let message = rejection(&isolated);
    assert!(message.contains("2: it exchanges packets both ways with no other"), "{message}");
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn the_sensors_registers_change_the_stored_power_and_the_willingness_that_neighbours_see() {
    let guest = Guest::new(ROW);
    let fleet = guest.fleet([CELL, &with_sensor(&guest), CELL]);
    let _run = guest
        .workdir
        .spawn(&fleet.with_controller(&format!("{RUN} --set protocol.name=eem --set duration=1h")));
    let seen = || {
        guest.workdir.query_column::<u8>(
            "SELECT willingness FROM link_samples WHERE node = 0 AND peer = 1 AND willingness IS NOT NULL
             GROUP BY willingness ORDER BY min(t_us)",
        )
    };
    wait_until("the relay is heard", || !seen().is_empty());
    assert_eq!(seen(), [6]);

    // 1 A empties the battery in 14 s.
    guest.set_register(SHUNT_REGISTER, 10_000);
    wait_until("the relay's willingness has dropped twice", || seen().len() >= 3);
    assert_eq!(seen()[..3], [6, 3, 1]);
    let watts =
        guest.workdir.query_column::<f64>("SELECT watts FROM samples WHERE node = 1 ORDER BY t_us");
    for (watts, expected) in [(watts[1], 0.074), (watts[watts.len() - 1], 7.4)] {
        assert!((watts / expected - 1.0).abs() < 0.02, "{watts} W is not {expected} W");
    }
    assert_eq!(
        guest.workdir.query_one::<u32>("SELECT count(watts) FROM samples WHERE node != 1"),
        0
    );
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_sensor_that_is_bound_to_the_kernels_driver_is_read_through_that_driver() {
    let guest = Guest::new("");
    guest.workdir.write("0.toml", &with_sensor(&guest).replace(CELL, ""));
    run("modprobe ina2xx-adc");
    let bus = format!("/sys/bus/i2c/devices/i2c-{}", guest.i2c_bus);
    fs::write(format!("{bus}/new_device"), "ina219 0x40").unwrap();
    assert!(fs::exists("/sys/bus/iio/devices/iio:device0").unwrap());
    guest.set_register(SHUNT_REGISTER, (-5000_i16).cast_unsigned());
    let power = check(&guest.doctor(0), "power", "warning");
    assert!(power.starts_with("7.40 V, -0.500 A"), "{power}");
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn steps_of_the_wall_clock_change_no_timer_schedule_energy_or_order() {
    let cut = "event = [{ at = \"11s\", action = \"link-down\", nodes = [1, 2] }]";
    let guest = Guest::new(&format!("{ROW}{cut}"));
    let fleet = guest.fleet([CELL, &with_sensor(&guest), CELL]);
    let now = || number(&run("date +%s").trim().parse().unwrap());
    let (date, started) = (now(), std::time::Instant::now());
    let running = guest.workdir.spawn(&fleet.with_controller(RUN));
    for (second, step_s) in [(4, 1e8), (7, -1e9)] {
        guest.workdir.wait_for_second(second);
        run(&format!("date -s @{}", date + step_s));
        assert!((now() - date - step_s).abs() < 60.0);
    }
    let summary = summary_of(running);
    let took_s = started.elapsed().as_secs_f64();
    let doctor_after_step = guest.doctor(0);
    run(&format!("date -s @{}", date + took_s.round()));

    assert_two_hops(&guest, &summary);
    assert!(took_s >= 12.0, "{summary}");
    assert!(number(&summary["delay_ms"]["p95"]) < 2000.0, "{summary}");
    let seconds = guest
        .workdir
        .query_column::<u64>("SELECT t_us / 1000000 FROM samples WHERE node = 1 ORDER BY 1");
    assert_eq!(seconds, Vec::from_iter(0..=12));
    let cut_us =
        guest.workdir.query_column::<u64>("SELECT applied_us FROM gate_changes WHERE t_us = 11e6");
    assert_eq!(cut_us.len(), 2);
    assert!(cut_us.iter().all(|at_us| (11_000_000..13_000_000).contains(at_us)), "{cut_us:?}");
    let energy_j: f64 = guest.workdir.query_one("SELECT max(energy_j) FROM samples WHERE node = 1");
    assert!((energy_j / (0.074 * 12.0) - 1.0).abs() < 0.05, "{energy_j} J");
    assert!(check(&doctor_after_step, "clock", "warning").contains("runs do not use it"));
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn the_doctor_distinguishes_an_rfkill_block_from_a_missing_country_when_no_agent_can_start() {
    let guest = Guest::new("");
    guest.soft_block(0, "echo 1 | tee");
    let rejection =
        error_of(guest.agent(0, "wifi.channel = 36").args(["--controller", "unix:grpc"]));
    assert!(rejection.contains("(5180 MHz), as no country is set"), "{rejection}");

    let found = guest.doctor(0);
    assert_eq!(found.status.code(), Some(1));
    assert!(check(&found, "rfkill", "failed").contains("by software, and no country is set"));
    check(&found, "country", "warning");
    check(&found, "nftables", "passed");
    assert!(check(&found, "mode", "passed").contains("mac80211_hwsim has IBSS and 802.11s"));

    run("iw reg set DE");
    wait_until("the country is set", || run("iw reg get").contains("country DE"));
    let found = guest.doctor(0);
    assert!(check(&found, "rfkill", "failed").ends_with("blocked by software"));
    check(&found, "channel", "passed");
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_busy_radio_is_left_unchanged_and_the_error_names_what_uses_it() {
    let guest = Guest::new("");
    // Unlike brcmfmac, hwsim accepts an IBSS beside a P2P device, so a second IBSS makes it busy.
    guest.stdout(0, "iw WLAN interface add other type ibss addr 02:00:00:00:09:00");
    guest.stdout(0, "ip link set other up");
    let rejection = || {
        let state = || guest.stdout(0, "iw dev") + &guest.stdout(0, "ip -brief link");
        let before = state();
        let rejection = error_of(guest.agent(0, CELL).args(["--controller", "unix:grpc"]));
        assert!(rejection.contains("Device or resource busy"), "{rejection}");
        assert_eq!(state(), before);
        rejection
    };
    assert!(rejection().contains("the same radio also has other"));

    guest.workdir.write("supplicant.conf", "ctrl_interface=/run/wpa_supplicant\np2p_disabled=1\n");
    let _supplicant = Process::spawn(&mut guest.on(0, "wpa_supplicant -i WLAN -c supplicant.conf"));
    wait_until("wpa_supplicant manages the radio", || {
        fs::exists("/run/wpa_supplicant/wlan0").unwrap()
    });
    assert!(rejection().contains("wpa_supplicant holds it"));
    assert!(check(&guest.doctor(0), "holder", "failed").contains("wpa_supplicant manages wlan0"));
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn the_radio_that_leads_to_the_controller_is_taken_over_only_on_request() {
    let guest = Guest::new("");
    guest.stdout(0, "ip link set WLAN up");
    guest.stdout(0, "ip address add 192.168.9.2/24 dev WLAN");
    guest.workdir.write("join", &join_line("192.168.9.1"));
    let is_station = || guest.stdout(0, "iw WLAN info").contains("type managed");
    let agent = || {
        let mut agent = guest.agent(0, "[wifi]");
        agent.args(["--join-file", "join"]);
        agent
    };
    let rejection = error_of(&mut agent());
    assert!(rejection.contains("--take-over-interface"), "{rejection}");
    assert!(is_station(), "{rejection}");

    let _agent = Process::spawn(agent().arg("--take-over-interface"));
    wait_until("the agent has formed a cell", || {
        guest.stdout(0, "iw WLAN link").contains("Joined IBSS")
    });
    let rejection = error_of(agent().arg("--take-over-interface"));
    assert!(rejection.contains("another agent runs on wlan0"), "{rejection}");
    assert!(!is_station(), "{rejection}");
}
