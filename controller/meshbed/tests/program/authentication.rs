//! Agents and remote API clients are accepted only with the controller's secrets.

use nix::sys::signal::Signal;

use crate::deployment::{Deployment, GRPC, THREE_NODE_LINE};
use crate::workdir::{PROGRAM, Process, stdout_of};

/// The first line that an agent logs.
fn first_log_line(mut agent: Process) -> String {
    use std::io::BufRead;
    let log = agent.0.as_mut().unwrap().stderr.take().unwrap();
    std::io::BufReader::new(log).lines().next().unwrap().unwrap()
}

#[test]
#[ignore = "needs ip and faketime"]
fn an_agent_joins_only_its_own_controller_with_an_intact_join_line_whatever_its_clock_says() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let workdir = &deployment.network.workdir;
    let server =
        deployment.serve_with(&["env", "MESHBED_LOG=meshbed=trace,meshbed_access=trace"], "");
    let line = workdir.read("join");
    let (known, token) = line.trim().rsplit_once('/').unwrap();
    workdir.write("guessed", &format!("{known}/{}", "0".repeat(64)));
    workdir.write("foreign", &workdir.stdout(&format!("fleet join-line {GRPC} --db tmp/other.db")));
    workdir.write("cut", &line[..line.len() - 5]);
    for (flags, reason) in [
        (format!("--controller {GRPC}"), "needs TLS and a token"),
        ("--join-file guessed".to_owned(), "the join token is wrong"),
        ("--join-file foreign".to_owned(), "not the controller of this join file"),
        ("--join-file cut".to_owned(), "cut: this is no join line: it is cut short"),
    ] {
        let message = first_log_line(deployment.agent_with(0, &[], &flags));
        assert!(message.contains(reason), "{flags}: {message}");
        assert!(!message.contains(&token[..16]), "{flags}: {message}");
    }
    assert_eq!(deployment.json("fleet status"), serde_json::json!([]));

    let library =
        stdout_of(workdir.tool("faketime").args(["-m", "now", "sh", "-c", "echo $LD_PRELOAD"]));
    let preload = format!("LD_PRELOAD={}", library.trim());
    let in_1971 = [
        "env",
        &preload,
        "FAKETIME=@1971-01-01 00:00:00",
        "DONT_FAKE_MONOTONIC=1",
        "FAKETIME_FORCE_MONOTONIC_FIX=0",
        "MESHBED_LOG=info",
    ];
    let agent = deployment.agent_with(0, &in_1971, "--join-file join");
    deployment.wait_for_free(1);
    let agent_log = String::from_utf8(agent.stop_with(Signal::SIGTERM).stderr).unwrap();
    assert!(agent_log.contains("1971-01-01"), "{agent_log}");
    let server_log = String::from_utf8(server.stop_with(Signal::SIGKILL).stderr).unwrap();
    assert!(server_log.contains("an agent has joined"));
    assert!(!agent_log.contains(token));
    assert!(!server_log.contains(token));
}

#[test]
#[ignore = "needs ip and curl"]
fn the_api_requires_a_token_from_remote_clients_and_a_read_only_token_changes_nothing() {
    let deployment = Deployment::new(THREE_NODE_LINE);
    let workdir = &deployment.network.workdir;
    let server =
        deployment.serve_with(&["env", "MESHBED_LOG=meshbed=trace"], "--listen 0.0.0.0:8077");
    let [operator, read_only] =
        ["token", "token --read-only"].map(|line| workdir.stdout(line).trim().to_owned());
    let url = "http://192.168.77.254:8077";
    let curl = |flags: &str, path: &str| {
        deployment.network.sh(
            0,
            &format!(
                "curl -s --noproxy '*' -o /dev/null -w '%{{http_code}}' {flags} '{url}{path}'"
            ),
        )
    };
    let remotely = |token: &str, line: &str| {
        let mut command = deployment.network.enter(0);
        command
            .env("MESHBED_TOKEN", token)
            .arg(PROGRAM)
            .args(line.split_whitespace())
            .args(["--controller", url]);
        let output = command.output().unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };

    let join_token = workdir.read("join").trim().rsplit_once('/').unwrap().1.to_owned();
    for token in ["", "wrong", &join_token] {
        assert!(remotely(token, "runs").1.contains("needs a token"), "{token}");
    }
    assert!(remotely(&read_only, "run x.toml").1.contains("can change nothing"));
    assert!(remotely(&operator, "run x.toml").0);
    assert!(remotely(&read_only, "show 1").0);
    assert_eq!(deployment.json("runs").as_array().unwrap().len(), 1);
    assert_eq!(["/", "/api/v1/runs", "/metrics"].map(|path| curl("", path)), ["200", "401", "401"]);
    assert_eq!(curl("-H 'Host: localhost:8077'", "/api/v1/runs"), "401");

    assert_eq!(curl("-c cookies", &format!("/?token={operator}")), "303");
    assert_eq!(curl("-b cookies -X POST", "/api/v1/runs/1/cancel"), "200");
    assert_eq!(
        curl("-b cookies -X POST -H 'Origin: http://192.168.77.254:9'", "/api/v1/runs/1/cancel"),
        "403"
    );

    let log = String::from_utf8(server.stop_with(Signal::SIGTERM).stderr).unwrap();
    let database =
        String::from_utf8_lossy(&std::fs::read(workdir.path("meshbed.db")).unwrap()).into_owned();
    for token in [operator, read_only, join_token] {
        assert!(!log.contains(&token));
        assert!(!database.contains(&token));
    }
}
