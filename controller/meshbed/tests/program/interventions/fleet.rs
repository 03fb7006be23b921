//! Interventions on devices that disconnect and return.

use std::time::Duration;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::record::Body;
use meshbed_proto::{Amended, ClockReply, Hello, Prepared, Record};
use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
use nix::sys::signal::Signal;
use serde_json::json;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use super::{intervene, start};
use crate::api::{get, post};
use crate::deployment::{Deployment, THREE_NODE_LINE};
use crate::workdir::{Workdir, number, wait_until};

/// Starts a fake agent that only accepts plans and answers clock probes. It reports the records
/// sent to the returned channel, and forwards the id of each amendment to `amendments`.
fn fake_agent(
    runtime: &tokio::runtime::Runtime,
    workdir: &Workdir,
    hello: Hello,
    amendments: UnboundedSender<u32>,
) -> UnboundedSender<Record> {
    let destination =
        Destination::local(&format!("unix:{}", workdir.path("grpc").display())).unwrap();
    let (record_sender, mut records) = unbounded_channel();
    runtime.spawn(async move {
        let (mut uplink, mut place) = (Uplink::open(&destination, hello).unwrap(), (0, 0));
        loop {
            tokio::select! {
                Some(record) = records.recv() => uplink.append(place.0, place.1, vec![record]),
                event = uplink.next() => match event {
                    Event::Plan(plan) => {
                        place = (plan.run, plan.node);
                        uplink.send(Reply::Prepared(Prepared { run: plan.run, ..Prepared::default() }));
                    }
                    Event::Order(Order::ClockProbe(probe)) => {
                        uplink.send(Reply::ClockReply(ClockReply { probe: probe.probe, clock_us: monotonic_us() }))
                    }
                    Event::Order(Order::Amendment(amendment)) => drop(amendments.send(amendment.intervention)),
                    _ => {}
                },
            }
        }
    });
    record_sender
}

#[test]
fn an_old_agent_is_rejected_and_one_that_misses_an_amendment_gets_it_again_and_is_flagged() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let (sender, mut amendments) = unbounded_channel();
    let join = |name: &str, takes_amendments| {
        let hardware_address = vec![2, 0, 0, 0, 0, name.as_bytes()[0]];
        let hello =
            Hello { name: name.into(), takes_amendments, hardware_address, ..Hello::default() };
        fake_agent(&runtime, &workdir, hello, sender.clone())
    };
    let (new, _old) = (join("0", true), join("1", false));
    wait_until("the agents have joined", || get(&url, "/agents").as_array().unwrap().len() == 2);
    let experiment = "duration = 600\nnodes.count = 2\nmobility.model = \"line\"";
    start(&url, json!({ "experiment": experiment, "backend": "fleet", "ignore_doctor": true }));

    let cut = |one_way| json!([{ "action": "link-down", "nodes": [1, 0], "one_way": one_way }]);
    let (status, rejection) = post(&url, "/runs/1/interventions", json!({ "actions": cut(false) }));
    assert_eq!(status, 409, "{rejection}");
    assert!(rejection.to_string().contains("node 1, whose agent is too old"), "{rejection}");
    assert_eq!(workdir.query_one::<u32>("SELECT count(*) FROM link_schedule WHERE NOT open"), 0);

    let at_us = (intervene(&url, cut(true)) * 1e6).round() as u64;
    wait_until("the amendment is sent again", || amendments.len() >= 2);
    assert_eq!([amendments.try_recv(), amendments.try_recv()], [Ok(1), Ok(1)]);
    let report_until_warned = |late: Duration, body, warning: &str| {
        new.send(Record { at_us: at_us + late.as_micros() as u64, body: Some(body) }).unwrap();
        wait_until(warning, || get(&url, "/runs/1")["warnings"].to_string().contains(warning));
    };
    report_until_warned(
        Duration::from_secs(1),
        Body::Sample(Box::default()),
        "node 0 has not taken the intervention",
    );
    let confirmation = Body::Amended(Amended { intervention: 1 });
    report_until_warned(
        Duration::from_secs(2),
        confirmation,
        "late, so for 2.000 s it did not follow",
    );
}

#[test]
#[ignore = "needs ip and nft"]
fn interventions_survive_a_killed_agent_and_controller_and_are_rejected_for_an_absent_node() {
    let deployment = Deployment::new(&THREE_NODE_LINE.replace("\"6s\"", "\"300s\""));
    let workdir = &deployment.network.workdir;
    let server = deployment.serve();
    let mut agents = deployment.agents();
    let _run = deployment.start("", 3);
    let moved_s = number(&deployment.json("intervene 1 move 2 900 0")["at_s"]);
    workdir.wait_for_second(moved_s as u64 + 2);

    deployment.set_management_link(2, false);
    let output = deployment.command("intervene 1 move 2 400 0").output().unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{error}");
    assert!(error.contains("node 2, which"), "{error}");
    deployment.json("intervene 1 link-loss 0 1 1%");

    // With no controller, the new agent can learn the node's position only from its spool.
    server.stop_with(Signal::SIGKILL);
    agents.remove(2).stop_with(Signal::SIGKILL);
    let _agent = deployment.agent(2);
    let _server = deployment.serve();
    deployment.set_management_link(2, true);
    let resumed = || workdir.query_column::<u64>("SELECT t_us FROM events WHERE kind = 'resumed'");
    wait_until("the agent has resumed the run", || !resumed().is_empty());
    workdir.wait_for_second(resumed()[0] / 1_000_000 + 3);
    let places = format!(
        "SELECT DISTINCT x || neighbors FROM samples WHERE node = 2 AND t_us > {}",
        resumed()[0]
    );
    assert_eq!(workdir.query_column::<String>(&places), ["900.0[]"]);

    let back_us = (number(&deployment.json("intervene 1 move 2 400 0")["at_s"]) * 1e6).round();
    let count = |condition: &str| {
        workdir.query_one::<u64>(&format!("SELECT count(*) FROM packets WHERE {condition}"))
    };
    wait_until("packets arrive again", || count(&format!("due_us > {back_us} AND hops = 2")) > 0);
    let summary = deployment.json("cancel 1");
    let moved_us = (moved_s * 1e6).round();
    assert_eq!(count(&format!("reachable <> (due_us < {moved_us} OR due_us >= {back_us})")), 0);
    assert_eq!(summary["interventions"], 3);
    assert!(!summary["warnings"].to_string().contains("has not taken"), "{summary}");
    assert_eq!(
        workdir.query_one::<u32>(
            "SELECT count(*) FROM nodes WHERE clock_drift_ppm IS NOT NULL AND node < 2"
        ),
        2
    );
}
