//! Campaigns of meshbed experiments, and their statistics.
#![allow(dead_code)]

mod metrics;
mod results;
mod statistics;

pub use metrics::{Better, LOSS_CAUSES, Metric};
pub use results::{Axis, AxisValue, InputFile, Point, Provenance, Results, Role, Row};
pub use statistics::{Difference, Estimate, Verdict};
