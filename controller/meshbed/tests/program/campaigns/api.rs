//! Campaigns and the other commands through the HTTP API.

use serde_json::json;

use super::{SWEEP, WALK, counts, workdir_with};
use crate::api::{get, post};
use crate::workdir::{LINE, Workdir, number, wait_until};

#[test]
fn commands_give_the_same_results_through_a_controller_as_on_their_own() {
    let client = workdir_with(LINE, "");
    std::fs::create_dir(client.path("in")).unwrap();
    client.write("t.csv", "time,node,x,y\n0,b,0,0\n0,a,0,0\n20,b,400,0\n");
    client.write("in/x.toml", "duration = 20\nmobility = { model = \"trace\", file = \"../t.csv\" }\ntraffic = [{ count = 1 }]");
    client.write("in/c.toml", "experiment = \"x.toml\"\nseeds = 2\nsweep.radio.range = [100, 300]");
    client.stdout("run x.toml --pcap --db other.db");
    client.stdout("export 1 --db other.db --format pcapng --out x.pcapng");
    let host = Workdir::new("");
    let (_server, url) = host.serve();
    for command in [
        "campaign in/c.toml --jobs 1 --set traffic.rate=9",
        "campaigns",
        "report 1",
        "report 1 --csv -",
        "merge other.db",
        "compare 1 5",
        "check in/x.toml --json",
        "check x.toml --resolved",
        "trace t.csv --at 5 --json",
        "decode x.pcapng",
        "decode x.pcapng --json",
    ] {
        let remote = client.stdout(&format!("{command} --controller {url}"));
        assert_eq!(remote, client.stdout(command), "{command}");
        assert!(!remote.is_empty(), "{command}");
    }
    client.stdout(&format!("report 1 --out there.html --controller {url}"));
    client.stdout("report 1 --charts here");
    assert_eq!(client.read("there-charts/pdr.svg"), client.read("here/pdr.svg"));
    assert!(client.read("there.html").contains("t.csv"));
    // The merge recognises the local campaign as the one that the controller already has.
    let merged = client.json(&format!("merge meshbed.db --controller {url}"));
    assert_eq!(merged["sources"][0]["campaigns"], json!([1]));

    let capture = std::fs::read(client.path("x.pcapng")).unwrap();
    std::fs::write(client.path("cut.pcapng"), &capture[..capture.len() / 2 + 1]).unwrap();
    let decode =
        |flags: &str| client.command(&format!("decode cut.pcapng {flags}")).output().unwrap();
    assert_eq!(decode("").status.code(), Some(2));
    assert_eq!(decode(""), decode(&format!("--controller {url}")));
}

#[test]
fn a_posted_campaign_shows_its_time_left_and_is_cancelled_and_resumed() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let request =
        json!({ "campaign": SWEEP, "files": { "x.toml": WALK }, "seeds": 5000, "jobs": 1 });
    let (status, started) = post(&url, "/campaigns", request.clone());
    assert_eq!(status, 201);
    assert_eq!(started["status"], json!("running"));
    assert_eq!(started["total"], json!(20000));
    assert_eq!(post(&url, "/campaigns", request.clone()).0, 409);
    wait_until("the time left is estimated", || {
        get(&url, "/campaign-starts/1")["time_left_s"].is_number()
    });

    let cancelled = workdir.json(&format!("cancel 1 --campaign --controller {url}"));
    assert_eq!(cancelled["status"], "cancelled");
    assert!(number(&cancelled["completed"]) >= 1.0);
    let results = get(&url, "/campaigns/1/results?rows=false");
    assert_eq!(number(&results["missing"]), 20000.0 - counts(&results)[0]);
    assert_eq!(post(&url, "/campaigns", request).1["start"]["reused"], cancelled["completed"]);
}

#[test]
fn every_described_route_of_a_campaign_answers() {
    let workdir = workdir_with(WALK, SWEEP);
    workdir.stdout("campaign c.toml --seeds 2");
    let (_server, url) = workdir.serve();
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let description = get(&url, "/openapi.json");
    let routes = description["paths"].as_object().unwrap().iter();
    let routes = routes.filter(|(path, methods)| {
        path.contains('{') && path.contains("campaign") && methods["get"].is_object()
    });
    let mut answered = 0;
    for (path, _) in routes {
        let path = path.replace("{name}", "pdr").replace("/file", "/file?path=x.toml");
        let call = |id: &str| {
            agent
                .get(format!("{url}{}", path.replace("{campaign}", id).replace("{start}", id)))
                .call()
        };
        assert!(call("1").is_ok(), "{path}");
        assert!(matches!(call("9"), Err(ureq::Error::StatusCode(404))), "{path}");
        answered += 1;
    }
    assert!(answered >= 8);
}

#[test]
fn a_posted_campaign_can_name_only_the_files_that_came_with_it() {
    let workdir = Workdir::new(WALK);
    let (_server, url) = workdir.serve();
    for path in ["x.toml".into(), workdir.path("x.toml")] {
        let (status, answer) =
            post(&url, "/campaigns", json!({ "campaign": format!("\nexperiment = {path:?}") }));
        assert_eq!(status, 400);
        assert!(answer["error"].as_str().unwrap().contains("was not sent"));
        assert_eq!(answer["fault"]["line"], json!(2));
        assert_eq!(answer["fault"]["column"], json!(14));
    }
    assert_eq!(post(&url, "/merge", json!("not a database")).0, 400);
    assert_eq!(get(&url, "/campaigns"), json!([]));
}

#[test]
fn a_check_returns_the_location_of_an_error_or_a_preview_of_the_movement() {
    let workdir = Workdir::new("");
    let (_server, url) = workdir.serve();
    let (status, answer) = post(&url, "/check", json!({ "experiment": "duration = 5\n sed = 1" }));
    let fault = json!({ "file": "experiment.toml", "line": 2, "column": 2, "message": "unknown key `sed`", "remedy": "did you mean `seed`?" });
    assert_eq!(status, 400);
    assert_eq!(answer["fault"], fault);

    let request = json!({
        "experiment": "duration = 20\nmobility = { model = \"trace\", file = \"t.csv\" }",
        "files": { "t.csv": "time,node,x,y\n0,a,0,0\n0,b,0,0\n20,b,400,0\n" },
        "preview": 3,
    });
    let frames = &post(&url, "/check", request).1["preview"]["frames"];
    let halfway = json!({ "time_s": 10.0, "positions": [[0.0, 0.0, 0.0], [200.0, 0.0, 0.0]], "links": [[0, 1]] });
    assert_eq!(frames[1], halfway);
    assert_eq!(frames[2]["links"], json!([]));
}
