//! Campaigns: an experiment swept over values and seeds, and the statistics of its runs. This crate
//! says which runs to make and what they show. The program makes them.
//!
//! - `source`, `definition`: a campaign's file, and what it says.
//! - `campaign`, `point`: [`Campaign`], with every point checked, and the plan of each run.
//! - `fingerprint`: the hashes by which a finished run is recognised.
//! - `agenda`: shards, and the order of runs.
//! - `design`: the shape of a campaign, as it is stored.
//! - `metrics`, `statistics`: the figures of a run, and their intervals over many.
//! - `gather`, `results`, `table`: [`Results`] from a database, and as CSV.
//! - `comparison`: single runs side by side.
//! - [`limits`]: the largest campaign.

mod agenda;
mod campaign;
mod comparison;
mod definition;
mod design;
mod fingerprint;
mod gather;
pub mod limits;
mod metrics;
mod point;
mod results;
mod source;
mod statistics;
mod table;

pub use agenda::{Agenda, Shard, Task};
pub use campaign::{Campaign, CheckedPoint, Platform};
pub use comparison::{ComparedMetric, Comparison};
pub use definition::Options;
pub use meshbed_store::campaigns::CampaignStatus;
pub use metrics::{Better, LOSS_CAUSES, Metric};
pub use results::{Axis, AxisValue, InputFile, Point, Provenance, Results, Role, Row};
pub use source::{Bundle, CampaignSource};
pub use statistics::{Difference, Estimate, Verdict};

type Result<T> = std::result::Result<T, meshbed_input::InputError>;
