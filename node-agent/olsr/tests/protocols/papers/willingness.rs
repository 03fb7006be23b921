//! Willingness from energy (eem) and from a node's status (d2d).

use std::time::Duration;

use meshbed_olsr::willingness::{Source, sources};
use meshbed_olsr::{Identity, Instant, Sensors, Willingness};

use super::layout::{DIAMOND, idle, row, running};
use crate::network::settings;
use crate::rfc3626_wire::messages;

fn source(name: &str) -> Box<dyn Source> {
    let mut identity = Identity::new(vec![], 0);
    identity.node_count = Some(100);
    let registration = sources().find(|source| source.name == name).unwrap();
    (registration.create)(&settings("olsr", &[]), &identity)
}

fn charged(charge: f64) -> Sensors {
    let mut sensors = Sensors::default();
    sensors.charge = Some(charge);
    sensors
}

#[test]
fn energy_has_the_four_levels_of_the_paper() {
    for (charge, level) in [(0.1, 0), (0.11, 1), (0.3, 1), (0.31, 3), (0.6, 3), (0.61, 6)] {
        let assessment = source("energy").assess(Instant::ZERO, &charged(charge), &[]);
        assert_eq!(assessment.willingness.level(), level, "{charge}");
    }
}

#[test]
fn the_threshold_falls_only_while_enough_neighbours_are_drained() {
    let first_willing_second = |neighbors: &[Willingness]| {
        let mut source = source("energy");
        (0..200).find(|second| {
            let now = Instant::ZERO + Duration::from_secs(*second);
            source.assess(now, &charged(0.051), neighbors).willingness != Willingness::NEVER
        })
    };
    assert_eq!(first_willing_second(&[Willingness::NEVER, Willingness::LOW]), Some(25));
    assert_eq!(
        first_willing_second(&[Willingness::HIGH, Willingness::DEFAULT, Willingness::LOW]),
        None
    );
    assert_eq!(first_willing_second(&[]), None);
}

#[test]
fn a_drained_network_regains_its_mprs_as_the_threshold_falls() {
    for (fall, path) in [("0.002", Some(vec![1, 2, 3])), ("0", None)] {
        let mut network =
            running(&settings("eem", &[("energy_threshold_fall", fall)]), &row(4), &[], 1);
        network.sensors.iter_mut().for_each(|sensors| sensors.charge = Some(0.05));
        network.run(20.0);
        assert_eq!(network.path(0, 3), None);
        network.run(30.0);
        assert_eq!(network.path(0, 3), path);
    }
}

#[test]
fn a_drained_mpr_is_replaced() {
    for source in ["energy", "status"] {
        let mut network =
            running(&settings("olsr", &[("willingness_source", source)]), &DIAMOND, &[], 1);
        network.run(20.0);
        let drained = network.mprs(0)[0];
        network.sensors[drained].charge = Some(0.05);
        network.run(10.0);
        assert_eq!(network.mprs(0), [3 - drained]);
        assert_eq!(network.path(0, 3), Some(vec![3 - drained, 3]));
    }
}

#[test]
fn eem_interoperates_with_plain_routers_and_sends_only_standard_messages() {
    let mut network = idle(&row(6), &[], 1);
    (0..6).for_each(|node| network.start(node, &settings(["eem", "olsr"][node % 2], &[])));
    network.run(30.0);
    network.assert_shortest_routes();
    let mut sent = network.sent.iter().flat_map(|sent| messages(&sent.packet));
    assert!(sent.all(|message| matches!(message.header.message_type.0, 1 | 2)));
}

#[test]
fn status_weighs_all_four_inputs_and_sets_willingness_by_algorithm_6() {
    for (charge, speed, neighbors, base_station, status, level) in [
        (1.0, 0.0, 2, false, 3, 3),
        (1.0, 0.0, 2, true, 4, 6),
        (1.0, 0.0, 25, false, 4, 6),
        (1.0, 8.0, 25, false, 3, 3),
        (0.25, 10.0, 1, false, 2, 1),
        (0.24, 0.0, 50, false, 1, 0),
    ] {
        let mut sensors = charged(charge);
        sensors.velocity = Some([0.0, speed, 0.0]);
        sensors.base_station = base_station;
        let neighbors = vec![Willingness::DEFAULT; neighbors];
        let assessment = source("status").assess(Instant::ZERO, &sensors, &neighbors);
        assert_eq!(assessment.status, Some(status));
        assert_eq!(assessment.willingness.level(), level);
    }
}
