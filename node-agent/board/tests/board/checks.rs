//! Link surveys, self-checks, and rejected plans.

use meshbed_board::plan::{Refusal, split};
use meshbed_board::{ResetCause, limits};
use meshbed_proto::bridge_message::Body as BridgeBody;
use meshbed_proto::controller_message::Body as Command;
use meshbed_proto::*;
use prost::Message;

use crate::harness::{Harness, SECOND, board, plans};
use crate::runs::line_of_three;
use crate::{HEAP_BYTES, Reply, replies};

const SURVEY: Survey =
    Survey { request: 5, frames: 20, interval_us: 50_000, lead_us: 200_000, frame_bytes: 1000 };

fn surveyed(harness: &Harness, node: usize) -> Surveyed {
    let Some(Reply::Surveyed(surveyed)) = replies(harness, node).pop() else { panic!("no answer") };
    surveyed
}

/// The error with which a board rejects a plan that its bridge has not checked.
fn rejection(plan: &NodePlan) -> String {
    let mut harness = Harness::new(1, HEAP_BYTES);
    harness.run_until(SECOND);
    for part in split(plan, u32::MAX).unwrap() {
        harness.send_message(0, BridgeBody::PlanPart(part));
    }
    harness.run_until(2 * SECOND);
    let [Reply::Prepared(prepared)] = &replies(&harness, 0)[..] else { panic!("not one answer") };
    prepared.error.clone().unwrap()
}

#[test]
fn a_survey_counts_broadcasts_and_echoes_and_shows_a_link_that_works_one_way() {
    let mut harness = Harness::new(4, HEAP_BYTES);
    harness.run_until(SECOND);
    harness.nodes[2].is_in_range = false;
    (0..3).for_each(|node| harness.send_command(node, Command::Survey(SURVEY)));
    harness.send_command(3, Command::Survey(Survey { request: 6, ..SURVEY }));
    harness.run_until(3 * SECOND);

    let Surveyed { sent, mut peers, .. } = surveyed(&harness, 0);
    peers.sort_by_key(|peer| peer.hardware_address[5]);
    let heard = peers.iter().map(|peer| (peer.broadcasts, peer.echoes, peer.signal_dbm));
    assert_eq!(sent, 20);
    assert_eq!(heard.collect::<Vec<_>>(), [(20, 3, Some(-41)), (20, 0, Some(-42))]);
    assert_eq!(surveyed(&harness, 2).peers, []);
}

#[test]
fn a_board_in_a_run_takes_no_part_in_a_survey() {
    let mut harness = Harness::new(3, HEAP_BYTES);
    harness.start(&line_of_three());
    harness.send_command(0, Command::Survey(SURVEY));
    harness.run_until(6 * SECOND);
    assert_eq!(surveyed(&harness, 0).error(), "it is in a run");
}

#[test]
fn the_self_checks_report_a_brownout_a_silent_sensor_and_the_actual_radio_settings() {
    let mut harness = Harness::new(1, HEAP_BYTES);
    harness.setup.ina219 = Some(meshbed_power::Settings::default().encode_to_vec());
    harness.setup.tx_power_dbm = 11.0;
    harness.nodes[0].board = board(0, 1, HEAP_BYTES, ResetCause::Brownout);
    harness.nodes[0].board.chip.sensor.connected = false;
    harness.run_until(SECOND);
    harness.send_command(0, Command::Examine(Examine { request: 1 }));
    harness.run_until(2 * SECOND);

    let [Reply::Examined(examined)] = &replies(&harness, 0)[..] else { panic!("not one answer") };
    let problems = examined.findings.iter().filter(|finding| !finding.remedy.is_empty());
    let problems: Vec<_> = problems.map(|finding| (&*finding.check, finding.verdict())).collect();
    assert_eq!(problems, [("reset", Verdict::Warning), ("power", Verdict::Failed)]);
    let radio = examined.status.clone().unwrap().radio.unwrap();
    assert_eq!((radio.frequency_mhz, radio.tx_power_dbm), (Some(2437), Some(10.0)));
}

#[test]
fn a_plan_too_large_for_the_memory_is_rejected_with_a_remedy_by_the_bridge_and_by_the_board() {
    let small = line_of_three().remove(0);
    let (protocol, most) = (small.protocol.clone().unwrap(), limits::max_nodes(HEAP_BYTES));
    assert!(split(&plans(most, &protocol, |_, _| true)[0], HEAP_BYTES).is_ok());
    let too_many_nodes = plans(most + 1, &protocol, |_, _| true).remove(0);
    assert_eq!(
        split(&too_many_nodes, HEAP_BYTES),
        Err(Refusal::TooManyNodes { nodes: most + 1, most })
    );
    assert!(rejection(&too_many_nodes).ends_with(&format!("enough for {most}: use fewer")));

    let long = NodePlan { track: vec![Waypoint::default(); 6000], ..small };
    assert!(matches!(split(&long, HEAP_BYTES), Err(Refusal::TooLarge { .. })));
    assert!(rejection(&long).contains("shorten the run"));
}

#[test]
fn a_daemon_excessive_traffic_and_a_missing_address_are_rejected() {
    let mut daemon = line_of_three().remove(0);
    let mut flood = line_of_three().remove(0);
    let mut bad_address = line_of_three().remove(0);
    daemon.protocol = Some(Protocol { name: Protocol::EXTERNAL.into(), settings: Vec::new() });
    flood.flows[0].packets_per_second = 1000.0;
    bad_address.hardware_addresses[1].pop();
    assert!(rejection(&daemon).contains("choose a built-in protocol"));
    assert!(rejection(&flood).contains("lower their rate or size"));
    assert!(rejection(&bad_address).contains("no MAC address"));
}
