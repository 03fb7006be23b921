//! Input over a limit is rejected with a clear message, within 1 GiB of memory. The benchmark
//! `limits` times the same cases.

// Only the benchmark uses the largest cases.
#[allow(dead_code)]
#[path = "../../benches/limits/over_limit_cases.rs"]
mod over_limit_cases;

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use self::over_limit_cases::{OverLimitCase, capped};
use crate::api::{get, post, request};
use crate::workdir::{LINE, Process, Workdir};

fn assert_rejected(cases: Vec<OverLimitCase>) {
    let problem = |case: &OverLimitCase| {
        let workdir = Workdir::new("");
        let words = case.prepare(&workdir.path("")).unwrap();
        let output = workdir.tool(words[0]).args(&words[1..]).output().unwrap();
        case.check_rejection(output.status.code(), &String::from_utf8_lossy(&output.stderr)).err()
    };
    let problems: Vec<String> =
        cases.iter().filter_map(problem).map(|problem| problem.to_string()).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn an_experiment_over_a_limit_is_rejected() {
    assert_rejected(over_limit_cases::experiments());
}

#[test]
fn a_trace_over_a_limit_is_rejected() {
    assert_rejected(over_limit_cases::traces());
}

#[test]
fn a_campaign_fleet_or_configuration_over_a_limit_is_rejected() {
    assert_rejected(over_limit_cases::campaigns());
}

#[test]
fn a_request_over_a_limit_is_rejected_and_the_controller_keeps_serving() {
    let workdir = Workdir::new(LINE);
    let line = ["serve", "--listen", "127.0.0.1:0", "--grpc", "unix:grpc"];
    // Each thread and malloc arena reserves address space that counts against the cap.
    let mut server = Process::spawn(
        capped()
            .args(line)
            .current_dir(workdir.path(""))
            .env("MALLOC_ARENA_MAX", "2")
            .env("TOKIO_WORKER_THREADS", "2"),
    );
    let url = server.printed_url();

    // The Content-Length is rejected before any of the body is sent.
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
        assert!(reply.starts_with("HTTP/1.1 4"), "{reply}");
        assert!(reply.contains(message), "{reply}");
    }

    let nested = format!(r#"{{"experiment": "", "set": {}}}"#, "[".repeat(100_000));
    let (status, body) = request("POST", &format!("{url}/api/v1/runs"), &[], &nested);
    assert_eq!(status / 100, 4, "{body}");
    assert!(body["error"].as_str().unwrap().contains("set"), "{body}");
    let long = format!("name=[{}]", "0,".repeat(2 << 20));
    let (status, body) = post(&url, "/runs", json!({ "experiment": LINE, "set": [long] }));
    assert_eq!(status, 400, "{body}");
    assert!(body["error"].as_str().unwrap().contains("at most 2 MiB"), "{body}");

    std::fs::File::create(workdir.path("large")).unwrap().set_len(17 << 30).unwrap();
    let (code, error) = workdir.failure(&format!("import large --controller {url}"));
    assert_eq!(code, 2, "{error}");
    assert!(error.contains("at most 16 GiB"), "{error}");
    std::fs::File::create(workdir.path("large")).unwrap().set_len(65 << 20).unwrap();
    let (code, error) = workdir.failure(&format!("trace large --controller {url}"));
    assert_eq!(code, 2, "{error}");
    assert!(error.contains("at most 64 MiB"), "{error}");

    assert_eq!(get(&url, "/runs"), json!([]));
}
