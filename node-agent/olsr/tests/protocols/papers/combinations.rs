//! Combinations of parts from different variants, in one router and in one network.

use meshbed_olsr::v1::wire::MessageType;
use meshbed_olsr::{Sensors, Willingness};

use super::layout::{
    DIAMOND, combination, idle, originated_messages, random_layout, row, running, totals, variants,
};
use crate::network::settings;

#[test]
fn delta_tcs_topsis_and_energy_work_together_in_one_router() {
    let mut network = running(&combination(), &DIAMOND, &[], 1);
    network.sensors[1].charge = Some(0.2);
    network.run(60.0);
    assert_eq!(network.router(1).assessment().willingness, Willingness::LOW);
    assert_eq!(network.mprs(0), [2]);
    assert!(!originated_messages(&network, 2, |kind| kind == MessageType::BEACON_HELLO).is_empty());
    assert!(!originated_messages(&network, 2, |kind| kind == MessageType::DELTA_TC).is_empty());
    let needs = combination().needs();
    assert!(needs.position);
    assert!(needs.battery);
    assert!(needs.queue);
}

#[test]
fn incompatible_settings_are_rejected_with_the_name_of_the_parameter() {
    for (preset, name, value, reported_parameter) in [
        ("geo-cost", "wire", "rfc5444", "wire"),
        ("geo-cost", "tc_policy", "delta", "tc_policy"),
        ("geo-cost", "mpr_coverage", "2", "mpr_coverage"),
        ("geo-cost", "networks", "192.168.5.0/24", "networks"),
        ("sstb", "tc_redundancy", "2", "tc_redundancy"),
        ("etm", "tc_validity", "6", "tc_validity"),
        ("etm", "delta_short_interval", "2", "delta_shortest_interval"),
        ("eem", "energy_low", "0.05", "energy_threshold"),
        ("cel", "topsis_window", "1", "topsis_window"),
    ] {
        assert_eq!(
            settings(preset, &[(name, value)]).check().unwrap_err().parameter,
            reported_parameter
        );
    }
}

#[test]
fn two_hop_routes_work_with_missing_or_invalid_sensor_readings() {
    let mut invalid = Sensors::default();
    invalid.position = Some([f64::NAN, 1e300, 0.0]);
    invalid.velocity = Some([f64::INFINITY; 3]);
    invalid.charge = Some(f64::NAN);
    invalid.queue_load = Some(f64::NAN);
    for settings in variants() {
        for sensors in [Sensors::default(), invalid] {
            let mut network = running(&settings, &row(3), &[(0, 2)], 1);
            network.sensors.fill(sensors);
            network.run(20.0);
            assert_eq!(network.path(0, 2), Some(vec![1, 2]), "{}", settings.name());
        }
    }
}

#[test]
fn every_variant_respects_the_smallest_mtu_on_ipv4_and_ipv6() {
    let (positions, _) = random_layout(20, 1);
    let flows: Vec<(usize, usize)> =
        (0..19).map(|node| (node, 19)).chain((1..12).map(|node| (0, node))).collect();
    for mut settings in variants() {
        settings.set_text("mtu", "160").unwrap();
        for (ipv6, headers) in [(false, 28), (true, 48)] {
            let mut network = idle(&positions, &flows, 1);
            network.ipv6 = ipv6;
            (0..20).for_each(|node| network.start(node, &settings));
            network.run(60.0);
            assert!(network.sent.iter().all(|sent| sent.packet.len() + headers <= 160));
            assert!(network.path(0, 19).is_some(), "{}", settings.name());
            assert_eq!(totals(&network).malformed, 0);
            assert_eq!(totals(&network).other, 0);
        }
    }
}

#[test]
fn extended_hellos_get_a_plain_copy_only_while_a_plain_router_is_heard() {
    for preset in ["cel", "geo-cost"] {
        let mut network = running(&settings(preset, &[]), &row(4), &[], 1);
        network.start(0, &settings("olsr", &[]));
        network.run(20.0);
        assert_eq!(network.path(0, 2), Some(vec![1, 2]));
        assert_eq!(network.path(2, 0), Some(vec![1, 0]));
        let plain = |kind| kind == MessageType::HELLO;
        assert!(originated_messages(&network, 2, plain).is_empty());

        network.routers[0] = None;
        network.run(7.0);
        network.sent.clear();
        network.run(10.0);
        assert!(originated_messages(&network, 1, plain).is_empty());
    }
}
