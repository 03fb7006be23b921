//! CEL-OLSR: its metrics, the TOPSIS ranking, and the resulting MPRs.

use meshbed_olsr::mpr::topsis::Criterion::{Benefit, Cost};
use meshbed_olsr::mpr::topsis::{Beacon, Motion, closeness};
use meshbed_olsr::mpr::{Candidate, Coverage, selectors};
use meshbed_olsr::v1::wire::{BeaconHello, MessageType};
use meshbed_olsr::{Identity, Instant, Sensors, Willingness};

use super::layout::{DIAMOND, originated_messages, place, row, running};
use crate::network::{Network, settings, v4};

/// The expected factors were computed with numpy, from equations 12 to 21 as printed.
#[test]
fn proximity_factors_match_an_independent_calculation() {
    let rows = [
        [12.0, 0.3, 0.1, 1.2, 0.2],
        [45.0, 0.05, 0.4, 2.7, 0.1],
        [30.0, 1.5, 0.25, 1.0, 0.6],
        [5.0, 0.8, 0.0, 4.1, 0.35],
    ];
    let expected =
        [0.47178881142260254, 0.4839293927588041, 0.6082971053418496, 0.4199529509994516];
    let factors = closeness(&rows, [Benefit, Benefit, Cost, Cost, Cost]);
    assert_eq!(factors.len(), expected.len());
    for (factor, expected) in factors.iter().zip(expected) {
        assert!((factor - expected).abs() < 1e-12, "{factor} is not {expected}");
    }
}

#[test]
fn a_constant_column_has_no_weight_and_equal_rows_tie() {
    assert_eq!(closeness(&[[7.0, 1.0], [7.0, 2.0]], [Benefit, Cost]), [1.0, 0.0]);
    assert_eq!(closeness(&[[7.0, 0.0], [7.0, 0.0]], [Benefit, Cost]), [0.5, 0.5]);
    assert_eq!(closeness(&[[7.0, 1.0]], [Benefit, Cost]), [0.5]);
    assert_eq!(closeness(&[], [Benefit, Cost]), []);
}

#[test]
fn link_duration_follows_equation_3() {
    let origin = Motion { position: [0.0; 3], velocity: [0.0; 3] };
    let duration =
        |position, velocity| origin.link_duration_s(Motion { position, velocity }, 250.0);
    // Computed with numpy, by the cross product.
    assert!((duration([100.0, -50.0, 20.0], [-7.0, 12.0, 1.0]) - 23.895420355599462).abs() < 1e-9);
    assert_eq!(duration([100.0, 0.0, 0.0], [10.0, 0.0, 0.0]), 15.0);
    assert_eq!(duration([100.0, 0.0, 0.0], [-10.0, 0.0, 0.0]), 35.0);
    assert_eq!(duration([100.0, 0.0, 0.0], [0.0; 3]), f64::INFINITY);
    assert_eq!(duration([300.0, 0.0, 0.0], [0.0, 10.0, 0.0]), 0.0);
}

/// Applies `degrade` each second to one of the diamond's two middle nodes, and asserts that node 0
/// selects the other as its MPR. Both middle nodes are tried.
fn assert_avoided(degrade: impl Fn(&mut Network, usize, u32)) {
    for degraded in [1, 2] {
        let mut network = running(&settings("cel", &[]), &DIAMOND, &[], 1);
        for second in 0..20 {
            degrade(&mut network, degraded, second);
            network.run(1.0);
        }
        assert_eq!(network.mprs(0), [3 - degraded]);
    }
}

#[test]
fn the_link_that_will_last_longer_is_preferred() {
    assert_avoided(|network, node, second| {
        let outward = DIAMOND[node][1].signum();
        place(network, node, [150.0, outward * (130.0 + f64::from(second))]);
        network.sensors[node].velocity = Some([0.0, outward, 0.0]);
    });
}

#[test]
fn the_link_whose_length_is_steadier_is_preferred() {
    assert_avoided(|network, node, second| {
        place(network, node, [150.0 + 10.0 * f64::from(second % 5), DIAMOND[node][1]]);
    });
}

#[test]
fn the_less_loaded_neighbour_is_preferred() {
    assert_avoided(|network, node, _| network.sensors[node].queue_load = Some(0.7));
}

#[test]
fn data_follows_the_selected_mpr_only_with_prefer_mprs() {
    let first_hops = |prefer_mprs| {
        [1, 2].map(|loaded| {
            let settings = settings("cel", &[("prefer_mprs", prefer_mprs)]);
            let mut network = running(&settings, &DIAMOND, &[], 1);
            // With a range of 1 m the middle nodes select no MPR, so neither wins the routing
            // tie-break by being an MPR selector of node 0.
            for middle in [1, 2] {
                network.start(middle, &crate::network::settings("cel", &[("topsis_range", "1")]));
            }
            network.run(20.0);
            network.sensors[loaded].queue_load = Some(0.7);
            network.run(20.0);
            assert_eq!(network.mprs(0), [3 - loaded]);
            network.path(0, 3).unwrap()[0]
        })
    };
    assert_eq!(first_hops("true"), [2, 1]);
    let [one, other] = first_hops("false");
    assert_eq!(one, other);
}

#[test]
fn a_sole_provider_beyond_the_range_is_selected_only_with_keep_distant() {
    for (keep, mprs) in [("false", vec![]), ("true", vec![1])] {
        let values = [("topsis_range", "150"), ("topsis_keep_distant", keep)];
        let mut network = running(&settings("cel", &values), &row(3), &[], 1);
        network.run(15.0);
        assert_eq!(network.mprs(0), mprs);
    }
}

#[test]
fn without_a_range_the_best_neighbour_that_covers_something_is_chosen() {
    let registration = selectors().find(|selector| selector.name == "topsis").unwrap();
    let mut selector = (registration.create)(&settings("cel", &[]), &Identity::new(vec![], 0));
    let mut candidates = Vec::new();
    for (node, load, covers) in [(0, 0.0, vec![]), (1, 0.9, vec![0]), (2, 0.5, vec![0])] {
        selector.hear(
            Instant::ZERO,
            v4(node).into(),
            &Beacon { load, ..Beacon::default() }.to_bytes(),
        );
        candidates.push(Candidate::new(v4(node).into(), Willingness::DEFAULT, covers));
    }
    selector.beacon(Instant::ZERO, &Sensors::default(), &[]);
    let mut coverage = Coverage::new(candidates, 1);
    selector.select(&mut coverage);
    assert_eq!([0, 1, 2].map(|index| coverage.is_chosen(index)), [false, false, true]);
}

#[test]
fn beacons_report_the_neighbours_mean_load_and_a_change_rate_that_decays() {
    let mut network = running(&settings("cel", &[("max_jitter", "0")]), &row(3), &[], 1);
    for (sensors, load) in network.sensors.iter_mut().zip([0.2, 0.1, 0.6]) {
        sensors.queue_load = Some(load);
    }
    network.run(60.0);
    network.cut(1, 2);
    network.run(15.0);
    let hellos = originated_messages(&network, 1, MessageType::is_hello);
    let beacons = hellos.iter().skip(30).map(|(_, message)| {
        Beacon::parse(BeaconHello::<std::net::Ipv4Addr>::parse(message.body).unwrap().beacon)
            .unwrap()
    });
    let mut reported: Vec<_> =
        beacons.map(|beacon| (beacon.load, beacon.neighbor_load, beacon.change_rate)).collect();
    reported.dedup();
    // One change / (one remaining neighbour × 2 s) is 0.5, which the smoothing halves.
    assert_eq!(reported[..3], [(0.1, 0.4, 0.0), (0.1, 0.2, 0.25), (0.1, 0.2, 0.125)]);
}
