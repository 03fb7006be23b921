//! Surveys, examinations, and plans that are refused.

use meshbed_board::plan::{Refusal, split};
use meshbed_board::{ResetCause, limits};
use meshbed_proto::bridge_message::Body as Instruction;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::*;
use prost::Message;

use crate::desk::{Desk, SECOND, board, plans};
use crate::runs::line_of_three;
use crate::{HEAP_BYTES, Reply, replies};

const SURVEY: Survey =
    Survey { request: 5, frames: 20, interval_us: 50_000, lead_us: 200_000, frame_bytes: 1000 };

fn surveyed(desk: &Desk, node: usize) -> Surveyed {
    let Some(Reply::Surveyed(surveyed)) = replies(desk, node).pop() else { panic!("no answer") };
    surveyed
}

/// What a board says to a plan that its bridge has not checked.
fn refusal(plan: &NodePlan) -> String {
    let mut desk = Desk::new(1, HEAP_BYTES);
    desk.run_until(SECOND);
    for part in split(plan, u32::MAX).unwrap() {
        desk.instruct(0, Instruction::PlanPart(part));
    }
    desk.run_until(2 * SECOND);
    let [Reply::Prepared(prepared)] = &replies(&desk, 0)[..] else { panic!("not one answer") };
    prepared.error.clone().unwrap()
}

#[test]
fn a_survey_counts_broadcasts_and_echoes_and_shows_a_link_that_works_one_way() {
    let mut desk = Desk::new(4, HEAP_BYTES);
    desk.run_until(SECOND);
    desk.seats[2].is_in_range = false;
    (0..3).for_each(|node| desk.order(node, Order::Survey(SURVEY)));
    desk.order(3, Order::Survey(Survey { request: 6, ..SURVEY }));
    desk.run_until(3 * SECOND);

    let Surveyed { sent, mut peers, .. } = surveyed(&desk, 0);
    peers.sort_by_key(|peer| peer.hardware_address[5]);
    let heard = peers.iter().map(|peer| (peer.broadcasts, peer.echoes, peer.signal_dbm));
    assert_eq!(sent, 20);
    assert_eq!(heard.collect::<Vec<_>>(), [(20, 3, Some(-41)), (20, 0, Some(-42))]);
    assert_eq!(surveyed(&desk, 2).peers, []);
}

#[test]
fn a_board_in_a_run_takes_no_part_in_a_survey() {
    let mut desk = Desk::new(3, HEAP_BYTES);
    desk.start(&line_of_three());
    desk.order(0, Order::Survey(SURVEY));
    desk.run_until(6 * SECOND);
    assert_eq!(surveyed(&desk, 0).error(), "it is in a run");
}

#[test]
fn an_examination_names_a_brownout_and_a_silent_sensor_and_reads_the_radio_back() {
    let mut desk = Desk::new(1, HEAP_BYTES);
    desk.setup.ina219 = Some(meshbed_power::Settings::default().encode_to_vec());
    desk.setup.tx_power_dbm = 11.0;
    desk.seats[0].board = board(0, 1, HEAP_BYTES, ResetCause::Brownout);
    desk.seats[0].board.chip.sensor.connected = false;
    desk.run_until(SECOND);
    desk.order(0, Order::Examine(Examine { request: 1 }));
    desk.run_until(2 * SECOND);

    let [Reply::Examined(examined)] = &replies(&desk, 0)[..] else { panic!("not one answer") };
    let troubles = examined.findings.iter().filter(|finding| !finding.remedy.is_empty());
    let troubles: Vec<_> = troubles.map(|finding| (&*finding.check, finding.verdict())).collect();
    assert_eq!(troubles, [("reset", Verdict::Warning), ("power", Verdict::Failed)]);
    let radio = examined.status.clone().unwrap().radio.unwrap();
    assert_eq!((radio.frequency_mhz, radio.tx_power_dbm), (Some(2437), Some(10.0)));
}

#[test]
fn a_plan_beyond_the_memory_is_refused_with_a_remedy_by_the_bridge_and_by_the_board() {
    let small = line_of_three().remove(0);
    let (protocol, most) = (small.protocol.clone().unwrap(), limits::max_nodes(HEAP_BYTES));
    assert!(split(&plans(most, &protocol, |_, _| true)[0], HEAP_BYTES).is_ok());
    let crowd = plans(most + 1, &protocol, |_, _| true).remove(0);
    assert_eq!(split(&crowd, HEAP_BYTES), Err(Refusal::TooManyNodes { nodes: most + 1, most }));
    assert!(refusal(&crowd).ends_with(&format!("enough for {most}: use fewer")));

    let long = NodePlan { track: vec![Waypoint::default(); 6000], ..small };
    assert!(matches!(split(&long, HEAP_BYTES), Err(Refusal::TooLarge { .. })));
    assert!(refusal(&long).contains("shorten the run"));
}

#[test]
fn a_daemon_a_flood_and_a_missing_address_are_refused() {
    let (mut daemon, mut flood, mut nameless) =
        (line_of_three().remove(0), line_of_three().remove(0), line_of_three().remove(0));
    daemon.protocol = Some(Protocol { name: Protocol::EXTERNAL.into(), settings: Vec::new() });
    flood.flows[0].packets_per_second = 1000.0;
    nameless.hardware_addresses[1].pop();
    assert!(refusal(&daemon).contains("choose a built-in protocol"));
    assert!(refusal(&flood).contains("lower their rate or size"));
    assert!(refusal(&nameless).contains("no MAC address"));
}
