//! How much of a run's telemetry is kept.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How much of a run's telemetry is kept. Each level includes the levels below it, and the metrics
/// are the same at every level.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TelemetryLevel {
    /// The metrics, the resolved experiment, the nodes, the flows and the log.
    Summary,
    /// Also the fate of each packet.
    Packets,
    /// Everything.
    #[default]
    Full,
}

impl TelemetryLevel {
    /// Every level with its name, lowest first.
    pub const NAMES: [(&str, Self); 3] =
        [("summary", Self::Summary), ("packets", Self::Packets), ("full", Self::Full)];

    /// The lowest level that keeps `table`, which may also be the name of an export.
    pub fn needed_for(table: &str) -> Self {
        match table {
            "summary" | "runs" | "nodes" | "flows" | "flow_totals" | "events" => Self::Summary,
            "packets" | "planned_packets" | "clock_spans" => Self::Packets,
            _ => Self::Full,
        }
    }
}

impl fmt::Display for TelemetryLevel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
