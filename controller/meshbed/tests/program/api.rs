//! The HTTP API, and commands that talk to it.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::workdir::{LINE, Workdir, wait_until};

pub fn request(method: &str, url: &str, headers: &[(&str, &str)], body: &str) -> (u16, Value) {
    let agent: ureq::Agent =
        ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
    let request = ureq::http::Request::builder()
        .method(method)
        .uri(url)
        .header("content-type", "application/json");
    let request =
        headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    let mut response = agent.run(request.body(body).unwrap()).unwrap();
    (
        response.status().as_u16(),
        serde_json::from_str(&response.body_mut().read_to_string().unwrap()).unwrap(),
    )
}

pub fn get(url: &str, path: &str) -> Value {
    let (status, body) = request("GET", &format!("{url}/api/v1{path}"), &[], "");
    assert_eq!(status, 200, "{path}: {body}");
    body
}

pub fn post(url: &str, path: &str, body: Value) -> (u16, Value) {
    request("POST", &format!("{url}/api/v1{path}"), &[], &body.to_string())
}

#[test]
fn a_posted_experiment_runs_and_every_described_route_answers() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let (status, started) = post(&url, "/runs", json!({ "experiment": LINE, "set": ["seed=5"] }));
    assert_eq!(status, 201);
    assert_eq!(started["run"], json!(1));
    assert_eq!(started["seed"], json!(5));
    wait_until("the run completes", || get(&url, "/runs")[0]["status"] == "completed");

    let snapshot = get(&url, "/runs/1/snapshot?at=6.5");
    assert_eq!(snapshot["time_s"], json!(6.0));
    assert_eq!(snapshot["nodes"][2]["mprs"], json!([1, 3]));
    let series = get(&url, "/runs/1/series?points=3");
    assert_eq!(series["time_s"], json!([3.0, 6.0, 8.0]));
    assert_eq!(series["delivered"], json!([0, 40, 20]));

    let description = get(&url, "/openapi.json");
    let readable = description["paths"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(path, methods)| methods.get("get").is_some() && !path.contains("/campaign"));
    for (path, _) in readable {
        get(
            &url,
            &path["/api/v1".len()..]
                .replace("{run}", "1")
                .replace("{node}", "0")
                .replace("{flow}", "0")
                .replace("compare", "compare?runs=1,1")
                .replace("export", "export?format=netjson"),
        );
    }
}

#[test]
fn bad_requests_get_a_status_and_a_message_and_create_no_run() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    for (body, status, hint) in [
        (json!({ "experiment": "duraton = 5" }), 400, "experiment.toml:1:1"),
        (
            json!({ "experiment": "duration = 5\nmobility = { model = \"trace\", file = \"x.toml\" }" }),
            400,
            "not sent",
        ),
        (json!({ "experiment": LINE, "files_base64": { "x": "!" } }), 400, "Base64"),
        (json!({ "experiment": LINE, "backnd": "sim" }), 422, "backnd"),
        (json!({ "experiment": LINE, "backend": "fleet" }), 409, "0 agents"),
    ] {
        let (actual, answer) = post(&url, "/runs", body);
        assert_eq!(actual, status, "{actual} {answer}");
        assert!(answer["error"].as_str().unwrap().contains(hint), "{actual} {answer}");
    }
    for path in ["/runs/1", "/runs/1/series", "/nothing"] {
        assert_eq!(request("GET", &format!("{url}/api/v1{path}"), &[], "").0, 404);
    }
    assert_eq!(get(&url, "/runs"), json!([]));
}

#[test]
fn requests_from_other_origins_or_for_other_hosts_are_rejected() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let status = |header| request("GET", &format!("{url}/api/v1/runs"), &[header], "").0;
    assert_eq!(
        [("origin", "http://other.example"), ("host", "other.example"), ("origin", &url)]
            .map(status),
        [403, 403, 200]
    );
}

#[test]
fn commands_give_the_same_results_through_a_controller_as_on_their_own() {
    let client = Workdir::new(
        "duration = 20\nmobility = { model = \"trace\", file = \"t.csv\" }\ntraffic = [{ from = \"a\", to = \"b\" }]",
    );
    client.write("t.csv", "time,node,x,y\n0,a,0,0\n0,b,0,0\n20,b,400,0\n");
    let host = Workdir::new("");
    let (_server, url) = host.serve();
    for command in [
        "run x.toml --set traffic.rate=9",
        "export 1 --format csv --table samples --out -",
        "export 1 --format netjson --at 3 --out -",
        "show 1",
    ] {
        assert_eq!(
            client.stdout(&format!("{command} --controller {url}")),
            client.stdout(command),
            "{command}"
        );
    }
    assert_eq!(client.failure(&format!("show 2 --controller {url}")).0, 2);
}

#[test]
fn a_run_is_cancelled_on_request_and_when_its_controller_is_terminated() {
    let workdir = Workdir::new("");
    let (server, url) = workdir.serve();
    for _ in 0..2 {
        post(
            &url,
            "/runs",
            json!({ "experiment": LINE, "set": ["duration=1h"], "real_time": true }),
        );
    }
    assert_eq!(workdir.json(&format!("cancel 1 --controller {url}"))["status"], "cancelled");
    assert_eq!(get(&url, "/runs/2")["status"], "running");
    assert!(server.stop_with(Signal::SIGTERM).status.success());
    assert_eq!(workdir.json("show 2")["status"], "cancelled");
}
