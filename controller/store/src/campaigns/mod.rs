//! Campaigns, the runs that belong to them, and merging databases.

mod level;

pub use level::TelemetryLevel;
