//! The medium, checked against values calculated from 802.11's timing.

#![allow(clippy::unwrap_used)]

use std::collections::BTreeMap;

use meshbed_proto::record::Body;
use meshbed_proto::{LossCause, Sample};
use meshbed_scenario::Source;
use meshbed_sim::Simulation;

#[derive(Default)]
struct Outcome {
    delays_us: Vec<u64>,
    losses: BTreeMap<LossCause, usize>,
    /// Each node's samples, one per second.
    samples: BTreeMap<u32, Vec<Sample>>,
}

/// Runs 20 s with neighbour entries that never expire, and checks that every packet is accounted
/// for exactly once.
fn simulate(experiment: &str) -> Outcome {
    let text = format!(
        "duration = 20\nprotocol = {{ hello_interval = 1, hello_validity = 100 }}\n{experiment}"
    );
    let plan = Source::from_text("x", &text, Default::default())
        .unwrap()
        .plan()
        .unwrap_or_else(|error| panic!("{error}"));
    let mut simulation = Simulation::new(&plan, false).unwrap();
    simulation.advance(u64::MAX);
    assert!(simulation.is_finished());

    let mut outcome = Outcome::default();
    let mut ended = Vec::new();
    for batch in simulation.take_telemetry() {
        for record in batch.records {
            match record.body.unwrap() {
                Body::PacketReceived(packet) => {
                    ended.push((packet.flow, packet.sequence));
                    outcome.delays_us.push(
                        record.at_us
                            - plan.flows[packet.flow as usize].due_us(packet.sequence).unwrap(),
                    );
                }
                Body::PacketLost(packet) => {
                    ended.push((packet.flow, packet.sequence));
                    *outcome.losses.entry(packet.cause()).or_default() += 1;
                }
                Body::Sample(sample) => {
                    outcome.samples.entry(batch.node).or_default().push(*sample)
                }
                _ => {}
            }
        }
    }
    ended.sort_unstable();
    assert!(
        ended.into_iter().eq(plan
            .flows
            .iter()
            .flat_map(|flow| (0..flow.packet_count()).map(|sequence| (flow.flow, sequence))))
    );
    outcome.delays_us.sort_unstable();
    outcome
}

impl Outcome {
    fn lost(&self, cause: LossCause) -> usize {
        self.losses.get(&cause).copied().unwrap_or(0)
    }

    #[track_caller]
    fn assert_delivered_about(&self, expected: f64, tolerance: f64) {
        let ratio = self.delays_us.len() as f64 / expected;
        assert!(
            (ratio - 1.0).abs() < tolerance,
            "{} delivered, {expected} expected",
            self.delays_us.len()
        );
    }
}

fn saturating(senders: usize) -> String {
    let flow = |from: usize| {
        format!("{{ from = {from}, to = 0, rate = {}, size = 1472, start = 10 }}", 3200 / senders)
    };
    format!("traffic = [{}]\n", (1..=senders).map(flow).collect::<Vec<_>>().join(", "))
}

#[test]
fn the_delay_of_a_single_packet_is_its_airtime() {
    for (rate, airtime_us) in
        [("1Mbps", 192 + 4608), ("11Mbps", 192 + 419), ("54Mbps", 20 + 22 * 4 + 6)]
    {
        let outcome = simulate(&format!(
            "nodes.count = 2\nradio.rate = \"{rate}\"\ntraffic = [{{ from = 0, to = 1, start = 5 }}]"
        ));
        assert_eq!((outcome.delays_us.len(), outcome.delays_us[30]), (60, airtime_us));
    }
}

#[test]
fn one_saturated_sender_gets_one_frame_per_difs_backoff_data_sifs_and_acknowledgement() {
    for (rate, cycle_us) in [
        ("11Mbps", 50.0 + 15.5 * 20.0 + 1310.0 + 10.0 + 248.0),
        ("54Mbps", 28.0 + 7.5 * 9.0 + 254.0 + 10.0 + 34.0),
    ] {
        let outcome = simulate(&format!(
            "nodes.count = 2\nradio = {{ rate = \"{rate}\", queue = 50 }}\n{}",
            saturating(1)
        ));
        outcome.assert_delivered_about(10e6 / cycle_us, 0.01);
        assert!(outcome.lost(LossCause::Queue) > 0);
        assert!((49..=50).contains(&outcome.lost(LossCause::RunEnded)));
        assert!((49..=50).contains(&outcome.samples[&1][15].queued_frames.unwrap()));
    }
}

/// Bianchi, IEEE JSAC 18(3), 2000: equations 7, 9 and 13, with W = 32 and m = 5.
#[test]
fn the_throughput_of_many_saturated_senders_matches_bianchis_model() {
    for senders in [4, 16] {
        let mut tau: f64 = 0.05;
        for _ in 0..1000 {
            let p = 1.0 - (1.0 - tau).powi(senders - 1);
            tau = 0.9 * tau
                + 0.1 * 2.0
                    / (33.0 + 32.0 * p * (0..5).map(|stage| (2.0 * p).powi(stage)).sum::<f64>());
        }
        let idle = (1.0 - tau).powi(senders);
        let success = f64::from(senders) * tau * (1.0 - tau).powi(senders - 1);
        let slot_us = idle * 20.0
            + success * (1310.0 + 10.0 + 248.0 + 50.0)
            + (1.0 - idle - success) * (1310.0 + 364.0);
        let outcome =
            simulate(&format!("nodes.count = {}\n{}", senders + 1, saturating(senders as usize)));
        outcome.assert_delivered_about(10e6 * success / slot_us, 0.04);
    }
}

#[test]
fn hidden_terminals_collide_where_senders_that_hear_each_other_take_turns() {
    let with_second_at = |x: i32| {
        simulate(&format!("mobility.positions = [[0, 0], [200, 0], [{x}, 0]]\n{}", saturating(2)))
    };
    let (exposed, hidden) = (with_second_at(100), with_second_at(-200));
    assert_eq!(exposed.lost(LossCause::Collision), 0);
    assert!(hidden.lost(LossCause::Collision) > 50);
    assert!(hidden.delays_us.len() * 5 < exposed.delays_us.len() * 4);
}

#[test]
fn retries_recover_from_fading_but_not_from_injected_loss() {
    let pair = "mobility.positions = [[0, 0], [100, 0]]\ntraffic = [{ from = 0, to = 1, rate = 40, start = 10 }]";
    // Each attempt fails with probability 1/2, so all seven fail once in 128 packets.
    simulate(&format!("radio = {{ model = \"free-space\", range = 100 }}\n{pair}"))
        .assert_delivered_about(400.0 * 127.0 / 128.0, 0.015);
    let injected = simulate(&format!("radio.loss = 0.3\n{pair}"));
    injected.assert_delivered_about(280.0, 0.1);
    assert_eq!(injected.lost(LossCause::LossyLink), 400 - injected.delays_us.len());
}

#[test]
fn a_packet_whose_acknowledgements_are_all_lost_arrives_once_and_costs_seven_frames() {
    let above_idle = |event: &str| {
        let outcome = simulate(&format!(
            "nodes.count = 2\ntraffic = [{{ from = 0, to = 1, start = 10 }}]\nbattery = {{ voltage = 1, transmit = 1, receive = 0, idle = 0 }}\n{event}"
        ));
        assert_eq!(outcome.delays_us.len(), 40);
        outcome.samples[&0][20].energy.unwrap().above_idle_j
    };
    let extra_s =
        above_idle("event = [{ at = 9, action = \"link-down\", nodes = [1, 0], one_way = true }]")
            - above_idle("");
    assert!((extra_s - 40.0 * 6.0 * 611e-6).abs() < 1e-3, "{extra_s}");
}

#[test]
fn each_lost_packet_is_recorded_with_its_cause() {
    let outcome = simulate(
        r#"nodes.count = 7
        mobility.positions = [[0, 0], [1, 0], [1000, 0], [1001, 0], [2000, 0], [2001, 0], [3000, 0]]
        traffic = [
            { from = 0, to = 1, rate = 1, start = 10 },
            { from = 2, to = 3, rate = 2, start = 10 },
            { from = 4, to = 5, rate = 4, start = 10 },
            { from = 6, to = 0, rate = 8, start = 10 },
        ]
        event = [{ at = 15, action = "link-down", nodes = [0, 1] }, { at = 15, action = "node-down", nodes = [3, 4] }]"#,
    );
    assert_eq!(
        outcome.losses,
        [(LossCause::LinkGone, 5), (LossCause::DeadNode, 10 + 20), (LossCause::NoRoute, 80)].into()
    );
}

#[test]
fn a_path_longer_than_the_time_to_live_loses_its_packets() {
    let text = "duration = 60\nnodes.count = 67\nmobility.model = \"line\"\ntraffic = [{ from = 0, to = 64, start = 58, stop = 58.1 }, { from = 0, to = 65, start = 59, stop = 59.1 }]";
    let plan = Source::from_text("x", text, Default::default()).unwrap().plan().unwrap();
    let mut simulation = Simulation::new(&plan, false).unwrap();
    simulation.advance(u64::MAX);
    let fates = simulation.take_telemetry().into_iter().flat_map(|batch| batch.records).filter_map(
        |record| match record.body? {
            Body::PacketReceived(packet) => Some(Ok(packet.hops)),
            Body::PacketLost(packet) => Some(Err(packet.cause())),
            _ => None,
        },
    );
    assert_eq!(fates.collect::<Vec<_>>(), [Ok(Some(64)), Err(LossCause::Ttl)]);
}

#[test]
fn a_busy_mobile_network_with_dying_batteries_accounts_for_every_packet() {
    let outcome = simulate(
        r#"nodes.count = 25
        radio = { model = "log-distance", range = 220, rate = "2Mbps", queue = 10 }
        battery = { capacity = 25, charge = [0.4, 1] }
        mobility = { model = "random-waypoint", area = [700, 700], speed = 20 }
        traffic = [{ count = 12, rate = 60, start = 4 }]"#,
    );
    assert!(outcome.losses.len() >= 6, "{:?}", outcome.losses);
}
