//! The controller's own metrics, in Prometheus's text format.

use anyhow::Result;
use meshbed_store::Status;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use prometheus::{Counter, GaugeVec, Opts, Registry, TextEncoder};

use super::health::free_bytes;
use crate::agents::Meters;
use crate::database::Database;
use crate::fleet::AgentStatus;

/// The MIME type of [`Controller::prometheus_metrics`](crate::Controller::prometheus_metrics).
pub const PROMETHEUS_CONTENT_TYPE: &str = prometheus::TEXT_FORMAT;

const STATUSES: [Status; 5] =
    [Status::Running, Status::Completed, Status::Failed, Status::Cancelled, Status::Interrupted];

pub(crate) fn scrape(
    database: &Database,
    meters: &Meters,
    agents: &[AgentStatus],
) -> Result<String> {
    let scrape = Scrape(Registry::new());
    meters.register(&scrape.0)?;
    let version = [(env!("CARGO_PKG_VERSION"), 1)];
    scrape.labelled("meshbed_build_info", "Always 1.", "version", version)?;
    add_agents(&scrape, agents)?;
    add_database(&scrape, database)?;
    add_process(&scrape)?;
    Ok(TextEncoder::new().encode_to_string(&scrape.0.gather())?)
}

fn add_agents(scrape: &Scrape, agents: &[AgentStatus]) -> Result<()> {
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
    scrape.labelled("meshbed_agents", "Agents that have joined the fleet.", "state", states)?;
    scrape.gauge(
        "meshbed_backlog_records",
        "Records that wait on the agents, as each last reported.",
        Some(agents.iter().filter_map(|agent| agent.backlog_records).fold(0, u64::saturating_add)),
    )
}

/// If the database cannot be read, the other metrics are still served: they are needed most then.
fn add_database(scrape: &Scrape, database: &Database) -> Result<()> {
    match database.call_blocking(|store| Ok((store.count_runs()?, store.wal_bytes()))) {
        Ok((counts, wal_bytes)) => {
            let runs = STATUSES.map(|status| {
                let name = status.to_string();
                let count =
                    counts.iter().find(|(own, _)| *own == name).map_or(0, |(_, count)| *count);
                (name, count)
            });
            scrape.labelled("meshbed_runs", "Runs in the database.", "status", runs)?;
            let help = "Size of the database's write-ahead log.";
            scrape.gauge("meshbed_database_log_bytes", help, Some(wal_bytes))?;
        }
        Err(error) => tracing::warn!("cannot read the database's metrics: {error:#}"),
    }
    let path = database.path();
    let size = path.metadata().ok().map(|metadata| metadata.len());
    scrape.gauge("meshbed_database_bytes", "Size of the database's file.", size)?;
    scrape.gauge("meshbed_disk_free_bytes", "Free space on the database's disk.", free_bytes(path))
}

/// The `process_*` metrics have the names that Prometheus's client libraries use.
fn add_process(scrape: &Scrape) -> Result<()> {
    let usage = getrusage(UsageWho::RUSAGE_SELF)?;
    let cpu = Counter::new("process_cpu_seconds_total", "User and system CPU time.")?;
    cpu.inc_by((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6);
    scrape.0.register(Box::new(cpu))?;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let bytes = |key: &str| {
        let value = status.lines().find_map(|line| line.strip_prefix(key))?;
        Some(value.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
    };
    scrape.gauge("process_resident_memory_bytes", "Resident memory.", bytes("VmRSS:"))?;
    scrape.gauge("meshbed_peak_memory_bytes", "Peak resident memory.", bytes("VmHWM:"))?;
    let descriptors = std::fs::read_dir("/proc/self/fd").ok().map(|entries| entries.count() as u64);
    scrape.gauge("process_open_fds", "Open file descriptors.", descriptors)
}

/// The values of one scrape.
struct Scrape(Registry);

impl Scrape {
    /// An unknown value is left out.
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
