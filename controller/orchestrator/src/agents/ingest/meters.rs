//! The ingest thread's counters, for `/metrics` and `/healthz`.

use std::sync::Mutex;
use std::time::Instant;

use prometheus::{Histogram, HistogramOpts, IntCounter, IntGauge, Registry};

const LATENCY_BUCKETS_S: [f64; 13] =
    [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0];

pub struct Meters {
    pub(super) queued_records: IntGauge,
    pub(super) committed_records: IntCounter,
    pub(super) failures: IntCounter,
    pub(super) latency: Histogram,
    pub commits: IntCounter,
    /// The last transaction that failed, unless one has succeeded since.
    pub last_failure: Mutex<Option<Failure>>,
}

#[derive(Clone, Copy)]
pub struct Failure {
    pub at: Instant,
    pub is_disk_full: bool,
}

impl Meters {
    pub fn new() -> prometheus::Result<Self> {
        let latency = HistogramOpts::new(
            "meshbed_commit_latency_seconds",
            "Time from the arrival of a batch of records to its commit.",
        );
        Ok(Self {
            queued_records: IntGauge::new(
                "meshbed_queued_records",
                "Records that have arrived and wait for their commit.",
            )?,
            committed_records: IntCounter::new(
                "meshbed_records_total",
                "Records from agents that were acknowledged. One that is sent again counts again.",
            )?,
            failures: IntCounter::new(
                "meshbed_commit_failures_total",
                "Transactions of records that failed.",
            )?,
            latency: Histogram::with_opts(latency.buckets(LATENCY_BUCKETS_S.into()))?,
            commits: IntCounter::new(
                "meshbed_commits_total",
                "Transactions of records that succeeded.",
            )?,
            last_failure: Mutex::default(),
        })
    }

    pub fn register(&self, registry: &Registry) -> prometheus::Result<()> {
        registry.register(Box::new(self.queued_records.clone()))?;
        registry.register(Box::new(self.committed_records.clone()))?;
        registry.register(Box::new(self.failures.clone()))?;
        registry.register(Box::new(self.latency.clone()))?;
        registry.register(Box::new(self.commits.clone()))
    }
}
