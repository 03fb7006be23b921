//! A `meshbed serve` process on a new database, and the HTTP requests that the benchmark makes.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use meshbed_uplink::Destination;
use serde_json::{Value, json};

const WAIT_TIMEOUT: Duration = Duration::from_secs(600);
const POLL_INTERVAL: Duration = Duration::from_millis(200);
/// The dashboard's requests for a run: the path, the polling period in seconds, and a backoff factor.
/// After an expensive request, the dashboard pauses for the request's duration times that factor.
const DASHBOARD_REQUESTS: [(&str, f64, u32); 5] = [
    ("/progress", 0.2, 0),
    ("/snapshot?partial=true", 1.0, 0),
    ("", 1.0, 4),
    ("/series?points=60", 1.0, 4),
    ("/details", 3.0, 4),
];

pub struct Server {
    process: Child,
    folder: tempfile::TempDir,
    http: ureq::Agent,
    pub url: String,
    grpc: String,
}

impl Server {
    /// Starts a controller that logs as JSON at the level `log`.
    pub fn start(log: &str) -> Result<Self> {
        // The database goes in the target folder, because /tmp may be in memory.
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        let mut process = Command::new(env!("CARGO_BIN_EXE_meshbed"))
            .args(["serve", "--listen", "127.0.0.1:0", "--grpc", "127.0.0.1:0"])
            .envs([("MESHBED_LOG", log), ("MESHBED_LOG_FORMAT", "json")])
            .current_dir(folder.path())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(folder.path().join("log"))?)
            .spawn()?;
        let mut lines = BufReader::new(process.stdout.take().context("no output")?).lines();
        let mut address = || Some(lines.next()?.ok()?.split(' ').next_back()?.to_owned());
        let (url, grpc) = address().zip(address()).context("the controller did not start")?;
        let http = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build();
        Ok(Self { process, folder, http: http.into(), url, grpc })
    }

    /// Where agents connect, with TLS and the join token as in the field.
    pub fn destination(&self) -> Result<Destination> {
        let line = Command::new(env!("CARGO_BIN_EXE_meshbed"))
            .args(["fleet", "join-line", &self.grpc])
            .current_dir(self.folder.path())
            .output()?;
        Destination::joining(String::from_utf8(line.stdout)?.parse().map_err(anyhow::Error::msg)?)
    }

    pub fn database(&self) -> PathBuf {
        self.folder.path().join("meshbed.db")
    }

    pub fn log(&self) -> Result<String> {
        Ok(std::fs::read_to_string(self.folder.path().join("log"))?)
    }

    pub fn get(&self, path: &str) -> Result<String> {
        let mut response = self.http.get(format!("{}{path}", self.url)).call()?;
        let text = response.body_mut().with_config().limit(u64::MAX).read_to_string()?;
        ensure!(response.status().is_success(), "{path}: {text}");
        Ok(text)
    }

    pub fn json(&self, path: &str) -> Result<Value> {
        Ok(serde_json::from_str(&self.get(&format!("/api/v1{path}"))?)?)
    }

    /// The value of a Prometheus metric. `name` includes the labels.
    pub fn metric(&self, name: &str) -> Result<f64> {
        let metrics = self.get("/metrics")?;
        let value = metrics.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        Ok(value.with_context(|| format!("there is no metric {name}"))?.parse()?)
    }

    pub fn wait_for(&self, metric: &str, value: u32) -> Result<()> {
        let started = Instant::now();
        while self.metric(metric)? != f64::from(value) {
            ensure!(started.elapsed() < WAIT_TIMEOUT, "{metric} never reached {value}");
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }

    /// Starts run 1 on the fleet, once that many `agents` are free.
    pub fn start_run(&self, agents: u32, experiment: &str) -> Result<()> {
        self.wait_for("meshbed_agents{state=\"free\"}", agents)?;
        let mut response = (self.http.post(format!("{}/api/v1/runs", self.url)))
            .content_type("application/json")
            .send(json!({ "experiment": experiment, "backend": "fleet" }).to_string())?;
        ensure!(response.status().is_success(), "{}", response.body_mut().read_to_string()?);
        Ok(())
    }

    /// Makes the requests of a dashboard that shows run 1, until `stop` is set.
    pub fn poll_like_dashboard(&self, stop: &AtomicBool) -> Result<()> {
        let follow = |(path, period_s, backoff): (&str, f64, u32)| -> Result<()> {
            while !stop.load(Ordering::Relaxed) {
                let started = Instant::now();
                self.get(&format!("/api/v1/runs/1{path}"))?;
                let (took, period) = (started.elapsed(), Duration::from_secs_f64(period_s));
                std::thread::sleep(period.saturating_sub(took).max(took * backoff));
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let threads = DASHBOARD_REQUESTS.map(|source| scope.spawn(move || follow(source)));
            threads
                .into_iter()
                .try_for_each(|thread| thread.join().ok().context("a polling thread panicked")?)
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
