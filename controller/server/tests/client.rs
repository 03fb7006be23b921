//! The server and the client of `meshbed-api`, against each other.

#![allow(clippy::unwrap_used)]

use std::collections::BTreeMap;

use meshbed_api::{CheckRequest, Client, RunRequest};
use meshbed_orchestrator::{BackendKind, Controller, ErrorKind, RunOptions, Source, Status};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;

const EXPERIMENT: &str = "duration = 5\nnodes.count = 4\nmobility.model = \"grid\"";

struct Server {
    client: Client,
    controller: Controller,
    runtime: Runtime,
    _folder: TempDir,
}

impl Server {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let controller = Controller::open(folder.path().join("meshbed.db")).unwrap();
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let client = Client::new(&listener.local_addr().unwrap().to_string());
        runtime.spawn(meshbed_server::serve(listener, controller.clone()));
        Self { client, controller, runtime, _folder: folder }
    }
}

fn source() -> Source {
    Source::from_text("grid.toml", EXPERIMENT, BTreeMap::new()).unwrap()
}

#[test]
fn a_client_checks_and_runs_an_experiment() {
    let Server { client, controller, runtime, .. } = &Server::start();
    let source = source().with_overrides(["seed=9".to_owned()]);
    let plan = source.plan().unwrap();
    assert_eq!(client.check(&CheckRequest::new(&source, &plan)).unwrap().description.seed, 9);

    let request = RunRequest::new(&source, &plan, RunOptions::default());
    let run = client.start_run(&request).unwrap().run;
    runtime.block_on(controller.finished(run));
    let summary = client.summary(run).unwrap();
    assert_eq!(summary.status, Status::Completed);
    assert_eq!(summary.name, "grid");
    assert_eq!(summary.seed, 9);
    assert_eq!(client.compare(&[run]).unwrap().runs.len(), 1);
}

#[test]
fn a_busy_backend_is_told_from_bad_input_at_the_client() {
    let server = Server::start();
    let plan = source().plan().unwrap();
    let mut request = RunRequest::new(&source(), &plan, RunOptions::on(BackendKind::Fleet));
    let error = server.client.start_run(&request).unwrap_err();
    assert_eq!(ErrorKind::of(&error), ErrorKind::Unavailable);

    request.set.push("nodes.cuont=3".to_owned());
    let error = server.client.start_run(&request).unwrap_err();
    assert_eq!(ErrorKind::of(&error), ErrorKind::BadInput);
}

#[test]
fn runs_and_checks_reject_each_others_fields_and_list_their_own() {
    let server = Server::start();
    for (path, field) in [("/runs", "preview"), ("/check", "pcap")] {
        let request = json!({ "experiment": EXPERIMENT, field: 1 });
        let error = server.client.post::<Value>(path, &request).unwrap_err().to_string();
        let expected = format!("unknown field `{field}`, expected one of `experiment`");
        assert!(error.contains(&expected), "{error}");
    }
}

#[test]
fn the_metric_catalog_is_served_and_described() {
    let server = Server::start();
    let metrics: Value = server.client.get("/metrics").unwrap();
    assert_eq!(metrics, json!(meshbed_store::MetricDefinition::all()));
    let document: Value = server.client.get("/openapi.json").unwrap();
    assert_eq!(document["paths"]["/api/v1/metrics"]["get"]["operationId"], "list_metrics");
}
