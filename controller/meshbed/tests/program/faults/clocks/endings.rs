//! Nodes that end a run before its time.

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::record::Body;
use meshbed_proto::{ClockReply, Finished, Hello, Prepared, Record};
use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
use serde_json::{Value, json};

use crate::api::get;
use crate::workdir::{Workdir, wait_until};

/// Runs one node for 2 s on a fake agent, which calls `at_start` with the run's token.
fn summary_of(at_start: fn(&mut Uplink, u64)) -> Value {
    let workdir = Workdir::new("duration = 2\nnodes.count = 1\n");
    let mut server = workdir.spawn("serve --listen 127.0.0.1:0 --grpc unix:grpc --grace 1");
    let url = server.printed_url();
    let socket = format!("unix:{}", workdir.path("grpc").display());
    let runtime = tokio::runtime::Runtime::new().unwrap();
    runtime.spawn(async move {
        let hello = Hello { name: "0".into(), ..Hello::default() };
        let mut uplink = Uplink::open(&Destination::local(&socket).unwrap(), hello).unwrap();
        loop {
            match uplink.next().await {
                Event::Plan(plan) => {
                    uplink.send(Reply::Prepared(Prepared { run: plan.run, ..Prepared::default() }))
                }
                Event::Order(Order::ClockProbe(probe)) => {
                    let reply = ClockReply { probe: probe.probe, clock_us: monotonic_us() };
                    uplink.send(Reply::ClockReply(reply))
                }
                Event::Order(Order::Start(start)) => at_start(&mut uplink, start.run),
                _ => {}
            }
        }
    });
    wait_until("the agent has joined", || get(&url, "/agents")[0]["connected"] == true);
    let run = workdir.spawn(&format!("run x.toml --on fleet --json --controller {url}"));
    serde_json::from_slice(&run.finish().stdout).unwrap()
}

#[test]
fn a_node_that_stops_early_without_an_error_disturbs_the_run() {
    let summary = summary_of(|uplink, run| {
        let bodies = [Body::Sample(Box::default()), Body::Finished(Finished { error: None })];
        uplink.append(
            run,
            0,
            bodies.map(|body| Record { at_us: 1_000_000, body: Some(body) }).into(),
        );
    });
    let disturbances = summary["disturbances"].to_string();
    assert!(disturbances.contains("only the first 1.0 s of 2.0 s"), "{summary}");
}

#[test]
fn a_node_that_cannot_resume_fails_the_run_with_its_reason() {
    let summary = summary_of(|uplink, run| {
        let error = Some("wlan0 does not exist".into());
        uplink.send(Reply::Prepared(Prepared { run, error, ..Prepared::default() }));
    });
    let error = "node 0 restarted, and could not resume the run: wlan0 does not exist";
    assert_eq!(summary["error"], json!(error));
}
