//! Convergence time and control overhead on a 5 × 5 grid, with the default timers.

use super::packets::seconds;
use crate::network::{Network, settings};

const NODES: usize = 25;

pub fn grid_links() -> Vec<(usize, usize)> {
    let across = (0..NODES).filter(|node| node % 5 < 4).map(|node| (node, node + 1));
    across.chain((5..NODES).map(|node| (node - 5, node))).collect()
}

/// The virtual time until every pair of nodes has a working path, in steps of 0.1 s.
fn time_to_full_routes(network: &mut Network) -> f64 {
    let start = seconds(network.now);
    let pairs = (0..NODES * NODES).map(|pair| (pair / NODES, pair % NODES));
    let mut broken = None;
    loop {
        // Check the pair that failed last first: it usually fails again, which saves checking the
        // rest.
        broken = broken
            .into_iter()
            .chain(pairs.clone())
            .find(|(from, to)| network.path(*from, *to).is_none());
        if broken.is_none() {
            return seconds(network.now) - start;
        }
        assert!(seconds(network.now) < start + 60.0, "no route for {broken:?}");
        network.run(0.1);
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn olsrv2_converges_within_ten_seconds_repairs_within_seven_and_sends_less_than_olsrd2() {
    let (mut starts, mut repairs, mut rates) = (Vec::new(), Vec::new(), Vec::new());
    let links = grid_links();
    for seed in 0..3 {
        let mut network = Network::new(&settings("olsrv2", &[]), NODES, &links, seed);
        starts.push(time_to_full_routes(&mut network));
        network.run(25.0);
        network.sent.clear();
        network.run(60.0);
        let bytes: usize = network.sent.iter().map(|sent| sent.packet.len() + 28).sum();
        rates.push(bytes as f64 / 60.0 / NODES as f64);
        for &(left, right) in links.iter().skip(2 + 3 * seed as usize).step_by(13).take(3) {
            network.cut(left, right);
            repairs.push(time_to_full_routes(&mut network));
            network.join((left, 0), (right, 0));
            network.run(20.0);
        }
    }
    println!(
        "cold start {starts:.1?} s, repair {repairs:.1?} s, {rates:.0?} bytes a node and second"
    );
    assert!(median(starts) <= 10.0);
    assert!(median(repairs) <= 7.0);
    assert!(median(rates) <= 229.0);
}
