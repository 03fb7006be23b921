//! Agents on mac80211_hwsim radios. `.ci/radio-vm` runs these, one at a time, in its guest.

use std::fs;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::air::{Air, BUS_REGISTER, DEVICES, Fleet, SHUNT_REGISTER, run, summary_of};
use super::{check, complaint, join_line};
use crate::bench::{Running, number, wait_until};

/// The timers leave room for an emulated processor.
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
/// hwsim's signal is the sender's power less this.
const PATH_LOSS_DB: i64 = 50;

#[track_caller]
fn assert_two_hops(air: &Air, summary: &Value) {
    assert_eq!((&summary["offered"], &summary["delivered"]), (&20.into(), &20.into()), "{summary}");
    assert_eq!(air.bench.column::<u32>("SELECT DISTINCT hops FROM packets"), [2]);
}

/// The signals that node 1 stored of `peer`, once the run was under way.
fn signals(air: &Air, peer: usize) -> Vec<Option<i64>> {
    air.bench.column(&format!(
        "SELECT DISTINCT signal_dbm FROM link_samples WHERE node = 1 AND peer = {peer} AND t_us > 5e6"
    ))
}

/// A cell with a sensor on a battery that reads 7.4 V and 10 mA.
fn with_sensor(air: &Air) -> String {
    air.set_register(BUS_REGISTER, (7400 / 4) << 3);
    air.set_register(SHUNT_REGISTER, 100);
    let battery = "battery = { capacity_mah = 4, initial_charge = 1.0 }";
    format!("{CELL}[ina219]\nbus = {}\nshunt_ohms = 0.1\n{battery}\n", air.i2c_bus)
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn agents_form_an_ibss_deliver_over_two_scheduled_hops_and_restore_their_radios() {
    let air = Air::new(ROW);
    air.text(0, "ip link set WLAN up");
    air.text(0, "iw WLAN set power_save on");
    air.soft_block(1, "echo 1 | tee");
    let look = |device| {
        let link = air.text(device, "ip -brief link show WLAN");
        let is_station = air.text(device, "iw WLAN info").contains("type managed");
        let block = air.soft_block(device, "cat");
        (link, is_station, block, air.text(device, "iw WLAN get power_save"))
    };
    let before = DEVICES.map(look);

    let fleet = air.fleet([CELL, CELL, &CELL.replace("= 15", "= 9")]);
    assert!(air.text(0, "iw WLAN link").contains("Joined IBSS 02:ca:fe:00:00:01"));
    assert!(air.text(0, "iw WLAN get power_save").contains("off"));
    assert!(air.doctor(0).status.success(), "the doctor works beside an agent");
    assert_eq!(air.bench.json(&fleet.ask("fleet doctor"))["passed"], true);
    let survey = air.bench.json(&fleet.ask("fleet survey --frames 20"));
    assert_eq!(survey["links"].as_array().unwrap().len(), 6);
    for link in survey["links"].as_array().unwrap() {
        let power_dbm = if link["sender"] == "2" { 9 } else { 15 };
        assert!(link["two_way"] == true && number(&link["delivery"]) >= 0.5, "{link}");
        assert_eq!(link["signal_dbm"], power_dbm - PATH_LOSS_DB);
    }

    assert_two_hops(&air, &summary_of(air.bench.spawn(&fleet.ask(RUN))));
    assert_eq!(signals(&air, 0), [Some(15 - PATH_LOSS_DB)]);
    assert_eq!(signals(&air, 2), [Some(9 - PATH_LOSS_DB)]);
    let relayed = "FROM link_samples WHERE node = 1 AND peer = 2 AND t_us > 8e6";
    assert!(air.bench.one::<u32>(&format!("SELECT min(rate_kbps) {relayed}")) >= 1000);
    assert_eq!(air.bench.one::<u32>(&format!("SELECT sum(retries + failures) {relayed}")), 0);
    let radio: String = air.bench.one("SELECT radio FROM nodes WHERE node = 0");
    let read_back = json!({
        "kind": "ibss", "ssid": "trial", "bssid": "02:ca:fe:00:00:01", "frequency_mhz": 2437,
        "tx_power_dbm": 15.0, "power_save": false, "country": "DE", "driver": "mac80211_hwsim",
    });
    assert_eq!(radio.parse::<Value>().unwrap(), read_back);

    for agent in fleet.agents {
        assert!(agent.end_with(Signal::SIGTERM).status.success());
    }
    assert_eq!(DEVICES.map(look), before);
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_mesh_that_does_not_forward_leaves_real_links_to_the_protocol_at_the_runs_power() {
    let real = "radio = { model = \"real\", tx_power = 5 }";
    let air = Air::new(&ROW.replace("mobility = { model = \"line\", spacing = 200 }", real));
    air.set_reach([0b01, 0b11, 0b10]);
    let fleet = air.fleet(["wifi = { mode = 'mesh', country = 'DE', tx_power_dbm = 15 }"; 3]);
    assert_eq!(air.text(1, "iw WLAN get mesh_param mesh_fwding").trim(), "0");
    wait_until("the relay has both peers", || {
        air.text(1, "iw WLAN station dump").matches("ESTAB").count() == 2
    });

    assert_two_hops(&air, &summary_of(air.bench.spawn(&fleet.ask(RUN))));
    assert_eq!(signals(&air, 0), [Some(5 - PATH_LOSS_DB)]);
    assert!(air.text(0, "iw WLAN info").contains("txpower 15.00 dBm"));

    let too_much = "--set radio.tx_power=30 --set duration=1s --set traffic=[]";
    summary_of(air.bench.spawn(&fleet.ask(&format!("{RUN} {too_much}"))));
    let warning: String = air.bench.one("SELECT detail FROM events WHERE run = 2 AND node = 0");
    assert_eq!(warning, "the radio sends with 20 dBm, not 30 dBm");

    air.text(1, "iw WLAN set mesh_param mesh_fwding=1");
    assert!(check(&air.doctor(1), "cell", "failed").contains("forwards frames itself"));
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_split_cell_and_a_cell_that_passes_no_packets_are_named_before_a_run() {
    let air = Air::new(ROW);
    let refusal = |fleet: &Fleet| {
        let (_, message) = air.bench.refusal(&fleet.ask(RUN));
        assert_eq!(air.bench.one::<u32>("SELECT count(*) FROM samples"), 0);
        message
    };
    let split = air.fleet([CELL, CELL, &CELL.replace("00:01", "00:02")]);
    let message = refusal(&split);
    assert!(
        message.contains("02:ca:fe:00:00:01") && message.contains("02:ca:fe:00:00:02"),
        "{message}"
    );
    drop(split);

    // The agents were killed, so these also show that a radio can be taken over from one.
    air.set_reach([1, 1, 2]);
    let deaf = air.fleet([CELL; 3]);
    for device in DEVICES {
        assert!(air.text(device, "iw WLAN info").contains("txpower 15.00 dBm"));
    }
    let message = refusal(&deaf);
    assert!(message.contains("2: it exchanges packets both ways with no other"), "{message}");
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn the_sensors_registers_change_the_stored_power_and_the_willingness_that_neighbours_see() {
    let air = Air::new(ROW);
    let fleet = air.fleet([CELL, &with_sensor(&air), CELL]);
    let _run =
        air.bench.spawn(&fleet.ask(&format!("{RUN} --set protocol.name=eem --set duration=1h")));
    let seen = || {
        air.bench.column::<u8>(
            "SELECT willingness FROM link_samples WHERE node = 0 AND peer = 1 AND willingness IS NOT NULL
             GROUP BY willingness ORDER BY min(t_us)",
        )
    };
    wait_until("the relay is heard", || !seen().is_empty());
    assert_eq!(seen(), [6]);

    // 1 A empties the battery in 14 s.
    air.set_register(SHUNT_REGISTER, 10_000);
    wait_until("the relay is unwilling", || seen().len() >= 3);
    assert_eq!(seen()[..3], [6, 3, 1]);
    let watts = air.bench.column::<f64>("SELECT watts FROM samples WHERE node = 1 ORDER BY t_us");
    for (watts, expected) in [(watts[1], 0.074), (watts[watts.len() - 1], 7.4)] {
        assert!((watts / expected - 1.0).abs() < 0.02, "{watts} W is not {expected} W");
    }
    assert_eq!(air.bench.one::<u32>("SELECT count(watts) FROM samples WHERE node != 1"), 0);
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_sensor_that_the_kernels_driver_has_taken_is_read_through_it() {
    let air = Air::new("");
    air.bench.write("0.toml", &with_sensor(&air).replace(CELL, ""));
    run("modprobe ina2xx-adc");
    let bus = format!("/sys/bus/i2c/devices/i2c-{}", air.i2c_bus);
    fs::write(format!("{bus}/new_device"), "ina219 0x40").unwrap();
    assert!(fs::exists("/sys/bus/iio/devices/iio:device0").unwrap());
    air.set_register(SHUNT_REGISTER, (-5000_i16).cast_unsigned());
    let power = check(&air.doctor(0), "power", "warning");
    assert!(power.starts_with("7.40 V, -0.500 A"), "{power}");
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn steps_of_the_wall_clock_change_no_timer_schedule_energy_or_order() {
    let cut = "event = [{ at = \"11s\", action = \"link-down\", nodes = [1, 2] }]";
    let air = Air::new(&format!("{ROW}{cut}"));
    let fleet = air.fleet([CELL, &with_sensor(&air), CELL]);
    let now = || number(&run("date +%s").trim().parse().unwrap());
    let (date, started) = (now(), std::time::Instant::now());
    let running = air.bench.spawn(&fleet.ask(RUN));
    for (second, step_s) in [(4, 1e8), (7, -1e9)] {
        air.bench.wait_for_second(second);
        run(&format!("date -s @{}", date + step_s));
        assert!((now() - date - step_s).abs() < 60.0);
    }
    let summary = summary_of(running);
    let took_s = started.elapsed().as_secs_f64();
    let dated = air.doctor(0);
    run(&format!("date -s @{}", date + took_s.round()));

    assert_two_hops(&air, &summary);
    assert!(took_s >= 12.0 && number(&summary["delay_ms"]["p95"]) < 2000.0, "{summary}");
    let seconds =
        air.bench.column::<u64>("SELECT t_us / 1000000 FROM samples WHERE node = 1 ORDER BY 1");
    assert_eq!(seconds, Vec::from_iter(0..=12));
    let cut_us = air.bench.column::<u64>("SELECT applied_us FROM gate_changes WHERE t_us = 11e6");
    assert!(
        cut_us.len() == 2 && cut_us.iter().all(|at_us| (11_000_000..13_000_000).contains(at_us))
    );
    let energy_j: f64 = air.bench.one("SELECT max(energy_j) FROM samples WHERE node = 1");
    assert!((energy_j / (0.074 * 12.0) - 1.0).abs() < 0.05, "{energy_j} J");
    assert!(check(&dated, "clock", "warning").contains("runs do not use it"));
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn the_doctor_tells_a_block_from_a_missing_country_where_no_agent_can_start() {
    let air = Air::new("");
    air.soft_block(0, "echo 1 | tee");
    let refusal = complaint(air.agent(0, "wifi.channel = 36").args(["--controller", "unix:grpc"]));
    assert!(refusal.contains("(5180 MHz), as no country is set"), "{refusal}");

    let found = air.doctor(0);
    assert_eq!(found.status.code(), Some(1));
    assert!(check(&found, "rfkill", "failed").contains("by software, and no country is set"));
    check(&found, "country", "warning");
    check(&found, "nftables", "passed");
    assert!(check(&found, "mode", "passed").contains("mac80211_hwsim has IBSS and 802.11s"));

    run("iw reg set DE");
    wait_until("the country is set", || run("iw reg get").contains("country DE"));
    let found = air.doctor(0);
    assert!(check(&found, "rfkill", "failed").ends_with("blocked by software"));
    check(&found, "channel", "passed");
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn a_busy_radio_is_refused_with_its_holder_and_left_as_it_was() {
    let air = Air::new("");
    // hwsim takes an IBSS beside a P2P device, which brcmfmac does not. It does refuse a second IBSS.
    air.text(0, "iw WLAN interface add other type ibss addr 02:00:00:00:09:00");
    air.text(0, "ip link set other up");
    let refusal = || {
        let look = || air.text(0, "iw dev") + &air.text(0, "ip -brief link");
        let before = look();
        let refusal = complaint(air.agent(0, CELL).args(["--controller", "unix:grpc"]));
        assert!(refusal.contains("Device or resource busy"), "{refusal}");
        assert_eq!(look(), before);
        refusal
    };
    assert!(refusal().contains("the same radio also has other"));

    air.bench.write("supplicant.conf", "ctrl_interface=/run/wpa_supplicant\np2p_disabled=1\n");
    let _supplicant = Running::spawn(&mut air.on(0, "wpa_supplicant -i WLAN -c supplicant.conf"));
    wait_until("it serves the radio", || fs::exists("/run/wpa_supplicant/wlan0").unwrap());
    assert!(refusal().contains("wpa_supplicant holds it"));
    assert!(check(&air.doctor(0), "holder", "failed").contains("wpa_supplicant manages wlan0"));
}

#[test]
#[ignore = "needs the guest of .ci/radio-vm"]
fn the_radio_that_leads_to_the_controller_is_taken_only_when_told() {
    let air = Air::new("");
    air.text(0, "ip link set WLAN up");
    air.text(0, "ip address add 192.168.9.2/24 dev WLAN");
    air.bench.write("join", &join_line("192.168.9.1"));
    let is_station = || air.text(0, "iw WLAN info").contains("type managed");
    let agent = || {
        let mut agent = air.agent(0, "[wifi]");
        agent.args(["--join-file", "join"]);
        agent
    };
    let refusal = complaint(&mut agent());
    assert!(refusal.contains("--take-over-interface") && is_station(), "{refusal}");

    let _told = Running::spawn(agent().arg("--take-over-interface"));
    wait_until("it has made a cell", || air.text(0, "iw WLAN link").contains("Joined IBSS"));
    let refusal = complaint(agent().arg("--take-over-interface"));
    assert!(refusal.contains("another agent runs on wlan0") && !is_station(), "{refusal}");
}
