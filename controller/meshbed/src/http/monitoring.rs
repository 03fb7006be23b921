//! What a monitoring system asks for. docs/monitoring.md describes both routes.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Extension, Json, Router};
use meshbed_store::{Status, Store};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use prometheus::{Counter, GaugeVec, Opts, Registry, TextEncoder};
use serde::Serialize;
use tokio::sync::Mutex;

use super::error::ApiError;
use crate::controller::{Controller, Database, lock};

const STATUSES: [Status; 5] =
    [Status::Running, Status::Completed, Status::Failed, Status::Cancelled, Status::Interrupted];
/// Anybody may ask for the health, and each examination writes, so its verdict stands this long.
const VERDICT_LIFE: Duration = Duration::from_secs(1);
const WRITE_PATIENCE: Duration = Duration::from_secs(3);
/// With less, a disk counts as full. A small write can still succeed then, in the log's old space.
const LEAST_FREE_BYTES: u64 = 16 << 20;
/// Agents try again well within this time, so an older failure to store their records is over.
const TROUBLE_LIFE: Duration = Duration::from_secs(10);

/// Strangers see it, so it names no path. The log has the details.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "status", rename_all = "snake_case")]
enum Health {
    Ok,
    DiskFull,
    DatabaseLocked,
    DatabaseFailing,
}

type LastVerdict = Arc<Mutex<Option<(Instant, Health)>>>;

pub(super) fn routes() -> Router<Arc<Controller>> {
    Router::new()
        .route("/metrics", get(get_metrics))
        .route("/healthz", get(get_health).layer(Extension(LastVerdict::default())))
}

async fn get_health(
    State(controller): State<Arc<Controller>>,
    Extension(last): Extension<LastVerdict>,
) -> Result<impl IntoResponse, ApiError> {
    // The lock goes with the work, so callers that hang up cannot start examinations side by side.
    let mut last = last.lock_owned().await;
    let health = tokio::task::spawn_blocking(move || {
        let fresh = last.filter(|(reached, _)| reached.elapsed() < VERDICT_LIFE);
        fresh.map(|(_, health)| health).unwrap_or_else(|| {
            let health = examine(&controller.database);
            last.insert((Instant::now(), health)).1
        })
    })
    .await?;
    let status =
        if health == Health::Ok { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    Ok((status, [(header::CACHE_CONTROL, "no-store")], Json(health)))
}

fn examine(database: &Database) -> Health {
    if free_bytes(database.path()).is_some_and(|free| free < LEAST_FREE_BYTES) {
        return Health::DiskFull;
    }
    let meters = &database.meters;
    let commits = meters.commits.get();
    // A connection that is open already would not miss a file that has been removed.
    let written =
        Store::open_existing(database.path()).and_then(|mut store| store.try_write(WRITE_PATIENCE));
    let is_troubled = lock(&meters.trouble).is_some_and(|since| since.elapsed() < TROUBLE_LIFE);
    match written {
        Err(error) => {
            tracing::error!("the health check cannot write: {error}");
            Health::DatabaseFailing
        }
        // While a backlog drains, its transactions may leave no gap for this one.
        Ok(false) if meters.commits.get() == commits => Health::DatabaseLocked,
        Ok(_) if is_troubled => Health::DatabaseFailing,
        Ok(_) => Health::Ok,
    }
}

async fn get_metrics(
    State(controller): State<Arc<Controller>>,
) -> Result<impl IntoResponse, ApiError> {
    let text = tokio::task::spawn_blocking(move || render_metrics(&controller)).await??;
    Ok(([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], text))
}

fn render_metrics(controller: &Controller) -> Result<String> {
    let sheet = Sheet(Registry::new());
    controller.database.meters.register(&sheet.0)?;
    let version = [(env!("CARGO_PKG_VERSION"), 1)];
    sheet.labelled("meshbed_build_info", "Always 1.", "version", version)?;
    add_agents(&sheet, controller)?;
    add_database(&sheet, &controller.database)?;
    add_process(&sheet)?;
    Ok(TextEncoder::new().encode_to_string(&sheet.0.gather())?)
}

fn add_agents(sheet: &Sheet, controller: &Controller) -> Result<()> {
    let agents = controller.agents();
    let count = |connected: bool, busy: Option<bool>| {
        let matching = agents.iter().filter(|agent| {
            agent.connected == connected && busy.is_none_or(|busy| agent.busy == busy)
        });
        matching.count() as u64
    };
    let states = [
        ("free", count(true, Some(false))),
        ("busy", count(true, Some(true))),
        ("away", count(false, None)),
    ];
    sheet.labelled("meshbed_agents", "Agents that have joined the fleet.", "state", states)?;
    sheet.gauge(
        "meshbed_backlog_records",
        "Records that wait on the agents, as each last reported.",
        Some(agents.iter().filter_map(|agent| agent.backlog_records).fold(0, u64::saturating_add)),
    )
}

/// The rest is still served if the database cannot be read, as that is when it is needed.
fn add_database(sheet: &Sheet, database: &Database) -> Result<()> {
    if let Ok((counts, log_bytes)) =
        database.call_blocking(|store| Ok((store.count_runs()?, store.log_bytes())))
    {
        let runs = STATUSES.map(|status| {
            let name = status.to_string();
            let count = counts.iter().find(|(own, _)| *own == name).map_or(0, |(_, count)| *count);
            (name, count)
        });
        sheet.labelled("meshbed_runs", "Runs in the database.", "status", runs)?;
        let help = "Size of the database's write-ahead log.";
        sheet.gauge("meshbed_database_log_bytes", help, Some(log_bytes))?;
    }
    let path = database.path();
    let size = path.metadata().ok().map(|metadata| metadata.len());
    sheet.gauge("meshbed_database_bytes", "Size of the database's file.", size)?;
    sheet.gauge("meshbed_disk_free_bytes", "Room left on the database's disk.", free_bytes(path))
}

/// These have the names that Prometheus's clients give them.
fn add_process(sheet: &Sheet) -> Result<()> {
    let usage = getrusage(UsageWho::RUSAGE_SELF)?;
    let cpu = Counter::new("process_cpu_seconds_total", "User and system CPU time.")?;
    cpu.inc_by((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6);
    sheet.0.register(Box::new(cpu))?;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let bytes = |key: &str| {
        let value = status.lines().find_map(|line| line.strip_prefix(key))?;
        Some(value.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
    };
    sheet.gauge("process_resident_memory_bytes", "Resident memory.", bytes("VmRSS:"))?;
    sheet.gauge(
        "meshbed_peak_memory_bytes",
        "The most resident memory so far.",
        bytes("VmHWM:"),
    )?;
    let descriptors = std::fs::read_dir("/proc/self/fd").ok().map(|entries| entries.count() as u64);
    sheet.gauge("process_open_fds", "Open file descriptors.", descriptors)
}

fn free_bytes(path: &Path) -> Option<u64> {
    let disk = nix::sys::statvfs::statvfs(path).ok()?;
    // Some network file systems give no sizes at all.
    let free = u128::from(disk.blocks_available()) * u128::from(disk.fragment_size());
    u64::try_from(free).ok().filter(|_| disk.blocks() > 0)
}

/// The values of one scrape.
struct Sheet(Registry);

impl Sheet {
    /// What is not known is left out.
    fn gauge(&self, name: &str, help: &str, value: Option<u64>) -> Result<()> {
        let Some(value) = value else { return Ok(()) };
        let gauge = prometheus::Gauge::new(name, help)?;
        gauge.set(value as f64);
        Ok(self.0.register(Box::new(gauge))?)
    }

    fn labelled(
        &self,
        name: &str,
        help: &str,
        label: &str,
        values: impl IntoIterator<Item = (impl AsRef<str>, u64)>,
    ) -> Result<()> {
        let gauges = GaugeVec::new(Opts::new(name, help), &[label])?;
        for (key, value) in values {
            gauges.get_metric_with_label_values(&[key.as_ref()])?.set(value as f64);
        }
        Ok(self.0.register(Box::new(gauges))?)
    }
}
