//! Past each limit, the refusal is clear and fits in 1 GiB. The benchmark `limits` times them.

// The benchmark uses the rest of it.
#[allow(dead_code)]
#[path = "../../benches/limits/excesses.rs"]
mod excesses;

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use self::excesses::{Excess, capped};
use crate::api::{get, post, request};
use crate::bench::{Bench, LINE, Running};

fn assert_refused(excesses: Vec<Excess>) {
    let fault = |excess: &Excess| {
        let bench = Bench::new("");
        let words = excess.prepare(&bench.path("")).unwrap();
        let output = bench.tool(words[0]).args(&words[1..]).output().unwrap();
        excess.judge(output.status.code(), &String::from_utf8_lossy(&output.stderr)).err()
    };
    let faults: Vec<String> =
        excesses.iter().filter_map(fault).map(|fault| fault.to_string()).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_experiment_past_a_limit_is_refused() {
    assert_refused(excesses::of_experiments());
}

#[test]
fn a_trace_past_a_limit_is_refused() {
    assert_refused(excesses::of_traces());
}

#[test]
fn a_campaign_fleet_or_configuration_past_a_limit_is_refused() {
    assert_refused(excesses::of_campaigns());
}

#[test]
fn a_request_past_a_limit_is_refused_and_the_controller_goes_on() {
    let bench = Bench::new(LINE);
    let line = ["serve", "--listen", "127.0.0.1:0", "--grpc", "unix:grpc"];
    // Each thread takes address space that it never uses.
    let mut server = Running::spawn(
        capped()
            .args(line)
            .current_dir(bench.path(""))
            .env("MALLOC_ARENA_MAX", "2")
            .env("TOKIO_WORKER_THREADS", "2"),
    );
    let url = server.announced_url();

    // A length is refused before any of the body has come.
    for (path, bytes, message) in [
        ("runs", (64_u64 << 20) + 1, "at most 64 MiB"),
        ("merge", (16 << 30) + 1, "at most 16 GiB"),
    ] {
        let mut stream = TcpStream::connect(url.trim_start_matches("http://")).unwrap();
        let head = "Host: localhost\r\nContent-Type: application/json\r\nConnection: close";
        write!(stream, "POST /api/v1/{path} HTTP/1.1\r\n{head}\r\nContent-Length: {bytes}\r\n\r\n")
            .unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        assert!(reply.starts_with("HTTP/1.1 4") && reply.contains(message), "{reply}");
    }

    let nested = format!(r#"{{"experiment": "", "set": {}}}"#, "[".repeat(100_000));
    let (status, body) = request("POST", &format!("{url}/api/v1/runs"), &[], &nested);
    assert!(status / 100 == 4 && body["error"].as_str().unwrap().contains("set"), "{body}");
    let long = format!("name=[{}]", "0,".repeat(2 << 20));
    let (status, body) = post(&url, "/runs", json!({ "experiment": LINE, "set": [long] }));
    assert!(status == 400 && body["error"].as_str().unwrap().contains("at most 2 MiB"), "{body}");

    std::fs::File::create(bench.path("large")).unwrap().set_len(17 << 30).unwrap();
    let (code, error) = bench.refusal(&format!("import large --controller {url}"));
    assert!(code == 2 && error.contains("at most 16 GiB"), "{error}");
    std::fs::File::create(bench.path("large")).unwrap().set_len(65 << 20).unwrap();
    let (code, error) = bench.refusal(&format!("trace large --controller {url}"));
    assert!(code == 2 && error.contains("at most 64 MiB"), "{error}");

    assert_eq!(get(&url, "/runs"), json!([]));
}
