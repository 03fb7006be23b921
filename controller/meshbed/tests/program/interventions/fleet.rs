//! Interventions on devices that come and go.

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
use crate::bench::{Bench, number, wait_until};
use crate::site::{Site, TRIAL};

/// An agent that only prepares and tells the time. It reports the records that it is handed, and
/// passes on the amendments that it gets.
fn puppet(
    runtime: &tokio::runtime::Runtime,
    bench: &Bench,
    hello: Hello,
    amendments: UnboundedSender<u32>,
) -> UnboundedSender<Record> {
    let destination =
        Destination::local(&format!("unix:{}", bench.path("grpc").display())).unwrap();
    let (hand, mut records) = unbounded_channel();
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
    hand
}

#[test]
fn an_old_agent_is_refused_and_one_that_misses_an_amendment_gets_it_again_and_is_flagged() {
    let bench = Bench::new("");
    let (_server, url) = bench.serve();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let (sender, mut amendments) = unbounded_channel();
    let join = |name: &str, takes_amendments| {
        let hardware_address = vec![2, 0, 0, 0, 0, name.as_bytes()[0]];
        let hello =
            Hello { name: name.into(), takes_amendments, hardware_address, ..Hello::default() };
        puppet(&runtime, &bench, hello, sender.clone())
    };
    let (new, _old) = (join("0", true), join("1", false));
    wait_until("they have joined", || get(&url, "/agents").as_array().unwrap().len() == 2);
    let experiment = "duration = 600\nnodes.count = 2\nmobility.model = \"line\"";
    start(&url, json!({ "experiment": experiment, "backend": "fleet", "ignore_doctor": true }));

    let cut = |one_way| json!([{ "action": "link-down", "nodes": [1, 0], "one_way": one_way }]);
    let (status, refusal) = post(&url, "/runs/1/interventions", json!({ "actions": cut(false) }));
    assert!(
        status == 409 && refusal.to_string().contains("node 1, whose agent is too old"),
        "{refusal}"
    );
    assert_eq!(bench.one::<u32>("SELECT count(*) FROM link_schedule WHERE NOT open"), 0);

    let at_us = (intervene(&url, cut(true)) * 1e6).round() as u64;
    wait_until("it is sent again", || amendments.len() >= 2);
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
fn interventions_outlast_a_killed_agent_and_a_killed_controller_and_an_absent_node_is_refused() {
    let site = Site::new(&TRIAL.replace("\"6s\"", "\"300s\""));
    let bench = &site.rig.bench;
    let server = site.serve();
    let mut agents = site.agents();
    let _run = site.start("", 3);
    let moved_s = number(&site.ask("intervene 1 move 2 900 0")["at_s"]);
    bench.wait_for_second(moved_s as u64 + 2);

    site.plug(2, false);
    let output = site.command("intervene 1 move 2 400 0").output().unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && error.contains("node 2, which"), "{error}");
    site.ask("intervene 1 link-loss 0 1 1%");

    // With no controller, only its spool can tell the new agent where the node is.
    server.end_with(Signal::SIGKILL);
    agents.remove(2).end_with(Signal::SIGKILL);
    let _agent = site.agent(2);
    let _server = site.serve();
    site.plug(2, true);
    let resumed = || bench.column::<u64>("SELECT t_us FROM events WHERE kind = 'resumed'");
    wait_until("it has resumed", || !resumed().is_empty());
    bench.wait_for_second(resumed()[0] / 1_000_000 + 3);
    let places = format!(
        "SELECT DISTINCT x || neighbors FROM samples WHERE node = 2 AND t_us > {}",
        resumed()[0]
    );
    assert_eq!(bench.column::<String>(&places), ["900.0[]"]);

    let back_us = (number(&site.ask("intervene 1 move 2 400 0")["at_s"]) * 1e6).round();
    let count = |condition: &str| {
        bench.one::<u64>(&format!("SELECT count(*) FROM packets WHERE {condition}"))
    };
    wait_until("packets arrive again", || count(&format!("due_us > {back_us} AND hops = 2")) > 0);
    let summary = site.ask("cancel 1");
    let moved_us = (moved_s * 1e6).round();
    assert_eq!(count(&format!("reachable <> (due_us < {moved_us} OR due_us >= {back_us})")), 0);
    assert_eq!(summary["interventions"], 3);
    assert!(!summary["warnings"].to_string().contains("has not taken"), "{summary}");
    assert_eq!(
        bench.one::<u32>(
            "SELECT count(*) FROM nodes WHERE clock_drift_ppm IS NOT NULL AND node < 2"
        ),
        2
    );
}
