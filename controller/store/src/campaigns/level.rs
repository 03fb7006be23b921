//! How much of a run is kept.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How much of a run's telemetry is kept. Each level holds all that the one before it does, and
/// the figures are the same at every level.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TelemetryLevel {
    /// The figures, the resolved experiment, the nodes, the flows and the log.
    Summary,
    /// Also the fate of each packet.
    Packets,
    /// Everything.
    #[default]
    Full,
}

impl TelemetryLevel {
    /// Every level by its name, from the lowest.
    pub const NAMES: [(&str, Self); 3] =
        [("summary", Self::Summary), ("packets", Self::Packets), ("full", Self::Full)];

    /// The lowest level that keeps a table, or the export of that name.
    pub fn keeping(table: &str) -> Self {
        match table {
            "summary" | "runs" | "nodes" | "flows" | "flow_totals" | "events" => Self::Summary,
            "packets" | "planned_packets" => Self::Packets,
            _ => Self::Full,
        }
    }
}

impl fmt::Display for TelemetryLevel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
