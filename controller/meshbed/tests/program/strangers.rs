//! Only those who hold the controller's secrets can join or use it from afar.

use nix::sys::signal::Signal;

use crate::bench::{PROGRAM, Running, stdout_of};
use crate::site::{GRPC, Site, TRIAL};

/// The first thing that an agent has to complain of.
fn complaint(mut agent: Running) -> String {
    use std::io::BufRead;
    let log = agent.0.as_mut().unwrap().stderr.take().unwrap();
    std::io::BufReader::new(log).lines().next().unwrap().unwrap()
}

#[test]
#[ignore = "needs ip and faketime"]
fn an_agent_joins_only_its_own_controller_with_the_whole_line_whatever_its_clock_says() {
    let site = Site::new(TRIAL);
    let bench = &site.rig.bench;
    let server = site.serve_by(&["env", "MESHBED_LOG=meshbed=trace,meshbed_access=trace"], "");
    let line = bench.read("join");
    let (known, token) = line.trim().rsplit_once('/').unwrap();
    bench.write("guessed", &format!("{known}/{}", "0".repeat(64)));
    bench.write("foreign", &bench.text(&format!("fleet join-line {GRPC} --db tmp/other.db")));
    bench.write("cut", &line[..line.len() - 5]);
    for (flags, reason) in [
        (format!("--controller {GRPC}"), "needs TLS and a token"),
        ("--join-file guessed".to_owned(), "the join token is wrong"),
        ("--join-file foreign".to_owned(), "not the controller of this join file"),
        ("--join-file cut".to_owned(), "cut: this is no join line: it is cut short"),
    ] {
        let complaint = complaint(site.agent_by(0, &[], &flags));
        assert!(
            complaint.contains(reason) && !complaint.contains(&token[..16]),
            "{flags}: {complaint}"
        );
    }
    assert_eq!(site.ask("fleet status"), serde_json::json!([]));

    let library =
        stdout_of(bench.tool("faketime").args(["-m", "now", "sh", "-c", "echo $LD_PRELOAD"]));
    let preload = format!("LD_PRELOAD={}", library.trim());
    let in_1971 = [
        "env",
        &preload,
        "FAKETIME=@1971-01-01 00:00:00",
        "DONT_FAKE_MONOTONIC=1",
        "FAKETIME_FORCE_MONOTONIC_FIX=0",
        "MESHBED_LOG=info",
    ];
    let agent = site.agent_by(0, &in_1971, "--join-file join");
    site.wait_for_free(1);
    let agent_log = String::from_utf8(agent.end_with(Signal::SIGTERM).stderr).unwrap();
    assert!(agent_log.contains("1971-01-01"), "{agent_log}");
    let server_log = String::from_utf8(server.end_with(Signal::SIGKILL).stderr).unwrap();
    assert!(server_log.contains("an agent has joined"));
    assert!(!agent_log.contains(token) && !server_log.contains(token));
}

#[test]
#[ignore = "needs ip and curl"]
fn the_api_asks_others_for_a_token_and_lets_an_onlooker_change_nothing() {
    let site = Site::new(TRIAL);
    let bench = &site.rig.bench;
    let server = site.serve_by(&["env", "MESHBED_LOG=meshbed=trace"], "--listen 0.0.0.0:8077");
    let [operator, onlooker] =
        ["token", "token --read-only"].map(|line| bench.text(line).trim().to_owned());
    let url = "http://192.168.77.254:8077";
    let curl = |flags: &str, path: &str| {
        site.rig.sh(
            0,
            &format!(
                "curl -s --noproxy '*' -o /dev/null -w '%{{http_code}}' {flags} '{url}{path}'"
            ),
        )
    };
    let remotely = |token: &str, line: &str| {
        let mut command = site.rig.enter(0);
        command
            .env("MESHBED_TOKEN", token)
            .arg(PROGRAM)
            .args(line.split_whitespace())
            .args(["--controller", url]);
        let output = command.output().unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };

    let join_token = bench.read("join").trim().rsplit_once('/').unwrap().1.to_owned();
    for token in ["", "wrong", &join_token] {
        assert!(remotely(token, "runs").1.contains("needs a token"), "{token}");
    }
    assert!(remotely(&onlooker, "run x.toml").1.contains("can change nothing"));
    assert!(remotely(&operator, "run x.toml").0 && remotely(&onlooker, "show 1").0);
    assert_eq!(site.ask("runs").as_array().unwrap().len(), 1);
    assert_eq!(["/", "/api/v1/runs", "/metrics"].map(|path| curl("", path)), ["200", "401", "401"]);
    assert_eq!(curl("-H 'Host: localhost:8077'", "/api/v1/runs"), "401");

    assert_eq!(curl("-c cookies", &format!("/?token={operator}")), "303");
    assert_eq!(curl("-b cookies -X POST", "/api/v1/runs/1/cancel"), "200");
    assert_eq!(
        curl("-b cookies -X POST -H 'Origin: http://192.168.77.254:9'", "/api/v1/runs/1/cancel"),
        "403"
    );

    let log = String::from_utf8(server.end_with(Signal::SIGTERM).stderr).unwrap();
    let database =
        String::from_utf8_lossy(&std::fs::read(bench.path("meshbed.db")).unwrap()).into_owned();
    assert!(
        [operator, onlooker, join_token]
            .iter()
            .all(|token| !log.contains(token) && !database.contains(token))
    );
}
