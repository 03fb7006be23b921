//! Routes recover after faults, with each schedule and TC policy.

use crate::network::{Network, random_connected, settings};

const NODES: usize = 12;

/// `recovery_s` is the virtual time that each recovery may take.
fn assert_recovers_from_faults(preset: &str, values: &[(&str, &str)], recovery_s: f64) {
    let settings = settings(preset, values);
    for seed in 0..4 {
        let links = random_connected(NODES, 2 + 2 * seed as usize, seed);
        let (late, restarted) = (1 + seed as usize, seed as usize / 2 * 5);
        let mut network = Network::idle(NODES, &links, seed);
        let recovers = |network: &mut Network, from: &str| {
            println!("seed {seed}: {from}");
            network.run(recovery_s);
            network.assert_shortest_routes();
        };
        for node in (0..NODES).filter(|node| *node != late) {
            network.start(node, &settings);
            network.run(recovery_s / 90.0);
        }
        recovers(&mut network, "a staggered start");

        network.start(late, &settings);
        recovers(&mut network, "a late join");

        network.loss = 0.2;
        network.run(2.0 * recovery_s);
        network.loss = 0.0;
        recovers(&mut network, "frame loss");

        network.start(restarted, &settings);
        recovers(&mut network, "a restart");

        let whole = network.directed_links.clone();
        network.directed_links.retain(|(from, to)| (from.0 < NODES / 2) == (to.0 < NODES / 2));
        recovers(&mut network, "a partition");
        network.directed_links = whole;
        recovers(&mut network, "the end of the partition");
    }
}

#[test]
fn olsrv2_recovers_from_loss_a_late_join_a_restart_and_a_partition() {
    assert_recovers_from_faults("olsrv2", &[], 25.0);
}

#[test]
fn d2d_recovers_from_loss_a_late_join_a_restart_and_a_partition() {
    assert_recovers_from_faults("d2d", &[], 250.0);
}

#[test]
fn the_cycle_alone_recovers() {
    assert_recovers_from_faults("olsrv2", &[("schedule", "cycle")], 250.0);
}

#[test]
fn conditional_tcs_alone_recover() {
    assert_recovers_from_faults("olsrv2", &[("tc_policy", "conditional")], 40.0);
}
