//! Real agents with a user's own protocols, in namespaces, under scripted controllers.
//!
//! This one program is the test, the hub and the agents. `ROLE` in the environment selects which.

#![allow(clippy::unwrap_used)]

#[path = "../../../uplink/src/mock_controller.rs"]
mod mock_controller;
mod protocols;

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::process::{Command, ExitCode, Stdio};

use meshbed_agent::monotonic_us;
use meshbed_agent::namespaces::{HubEvent, INTERFACE, run_hub};
use meshbed_node::TIME_TO_LIVE;
use meshbed_node::address::virtual_hardware_address;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{GateChange, NodePlan, Protocol, Radio, Setting, Start, Stop, record};

use self::mock_controller::MockController;
use self::protocols::{BROADCAST_TTL, REGISTRY, UNICAST_TTL};

const ROLE: &str = "MESHBED_TEST_ROLE";
const NODES: u32 = 3;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match std::env::var(ROLE).as_deref() {
        Ok("agent") => {
            meshbed_protocols::install(&REGISTRY).unwrap();
            return meshbed_agent::main();
        }
        Ok("hub") => run_hub(NODES, |node| {
            let mut agent = this_program("agent");
            agent.args(["--interface", INTERFACE, "--controller", &arguments[node as usize]]);
            agent
        }),
        // These ask for no ordinary test to be run.
        _ if arguments.iter().any(|flag| flag == "--ignored" || flag == "--list") => {}
        _ => test(),
    }
    ExitCode::SUCCESS
}

fn this_program(role: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(ROLE, role);
    command
}

#[tokio::main(flavor = "current_thread")]
async fn test() {
    let mut nodes: Vec<MockController> = (0..NODES).map(|_| MockController::listen()).collect();
    let mut hub = this_program("hub")
        .args(nodes.iter().map(MockController::address))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let first_line = BufReader::new(hub.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(HubEvent::parse(&first_line), Some(HubEvent::Ready));
    for node in &mut nodes {
        node.accept().await;
    }

    a_protocol_that_needs_data_packets_is_rejected(&mut nodes[0], 1).await;
    a_protocols_panic_fails_the_run_with_its_message(&mut nodes[0], 2).await;
    // These also show that the agent has restored the system after the panic.
    unicasts_ignore_the_routes_and_packets_have_their_time_to_live(&mut nodes, 3, false).await;
    unicasts_ignore_the_routes_and_packets_have_their_time_to_live(&mut nodes, 4, true).await;
    // Waiting closes the hub's input, which ends it.
    assert!(hub.wait().unwrap().success());
}

/// A plan in which all nodes hear each other.
fn plan(run: u64, node: u32, protocol: &str, ipv6: bool) -> NodePlan {
    let open = |peer| GateChange { at_us: 0, peer, broadcast_delivery: 1.0, unicast_delivery: 1.0 };
    let settings = vec![Setting { name: "ipv6".into(), value: ipv6.to_string() }];
    NodePlan {
        run,
        node,
        node_count: NODES,
        duration_us: 60_000_000,
        protocol: Some(Protocol { name: protocol.into(), settings }),
        radio: Some(Radio { unicast_kbps: 11_000, broadcast_kbps: 1000, ..Radio::default() }),
        gate: (0..NODES).filter(|peer| *peer != node).map(open).collect(),
        hardware_addresses: (0..NODES).map(|node| virtual_hardware_address(node).into()).collect(),
        ..NodePlan::default()
    }
}

fn start(run: u64) -> Order {
    Order::Start(Start { run, clock_us: monotonic_us(), ..Start::default() })
}

async fn a_protocol_that_needs_data_packets_is_rejected(node: &mut MockController, run: u64) {
    node.send_node_plan(&plan(run, 0, "holds", false));
    let error = node.receive_prepared(run).await.unwrap();
    assert!(error.starts_with("the protocol `holds` needs to see, hold or reroute"), "{error}");
}

async fn a_protocols_panic_fails_the_run_with_its_message(node: &mut MockController, run: u64) {
    node.send_node_plan(&plan(run, 0, "panics", false));
    assert_eq!(node.receive_prepared(run).await, None);
    node.send(start(run));
    let error = node.receive_finished().await.unwrap();
    assert_eq!(error, "the run's thread panicked: a defect in the protocol");
}

async fn unicasts_ignore_the_routes_and_packets_have_their_time_to_live(
    nodes: &mut [MockController],
    run: u64,
    ipv6: bool,
) {
    for (number, node) in (0..).zip(&mut *nodes) {
        node.send_node_plan(&plan(run, number, "sends", ipv6));
        assert_eq!(node.receive_prepared(run).await, None);
    }
    nodes.iter().for_each(|node| node.send(start(run)));
    for (number, unicast_ttl) in [(1, UNICAST_TTL), (2, TIME_TO_LIVE)] {
        let expected = BTreeMap::from([
            ("broadcast_ttl".to_owned(), BROADCAST_TTL.into()),
            (format!("unicast_{number}_ttl"), unicast_ttl.into()),
        ]);
        assert_eq!(two_counters(&mut nodes[number]).await, expected, "ipv6 = {ipv6}");
    }
    for node in nodes {
        node.send(Order::Stop(Stop { run, at_us: 0 }));
        assert_eq!(node.receive_finished().await, None);
    }
}

/// The counters of the node's first sample that has at least two, or else those of its last.
async fn two_counters(node: &mut MockController) -> BTreeMap<String, u64> {
    let mut counters = BTreeMap::new();
    while counters.len() < 2 {
        for record in node.receive_records().await {
            match record.body {
                Some(record::Body::Sample(sample)) => counters.extend(
                    sample.counters.into_iter().map(|counter| (counter.name, counter.value)),
                ),
                Some(record::Body::Finished(_)) => return counters,
                _ => {}
            }
        }
    }
    counters
}
