//! Campaigns: an experiment swept over values and seeds, and the statistics of its runs. This crate
//! decides which runs are needed and aggregates their results. `meshbed-orchestrator` executes them.
//!
//! - `source`, `definition`: a campaign's file, and its parsed contents.
//! - `campaign`, `point`: [`Campaign`], with every point checked, and the plan of each run.
//! - `fingerprint`: the hashes that identify a run, so that a completed one can be reused.
//! - `variation`, `findings`: what the seeds and axes really change, and the warnings that follow.
//! - `work_list`: shards, and the order of runs.
//! - `design`: a campaign's axes, baseline and seeds, as stored in the database.
//! - `metrics`, `statistics`: the metrics of a run, and their confidence intervals over many runs.
//! - `aggregate`, `results`, `table`: [`Results`] from a database, and as CSV.
//! - `comparison`: single runs side by side.
//! - [`limits`]: the largest campaign.
//! - `deprecated`: the earlier names of renamed items.
//!
//! # Example
//!
//! Check a campaign, store it, list the runs that it needs, and read its results so far.
//!
//! ```
//! use meshbed_campaign::{Bundle, Campaign, CampaignSource, Options, Platform, Results};
//! use meshbed_store::Store;
//!
//! let text = r#"
//!     experiment = "line.toml"
//!     seeds = 3
//!     sweep.nodes.count = [4, 8]
//! "#;
//! let experiment = "duration = 30\nnodes.count = 4\nmobility.model = 'line'";
//! let files = Bundle::from([("line.toml".to_owned(), experiment.into())]);
//! let source = CampaignSource::from_bytes("sizes.toml", text.into(), files);
//! let platform = Platform { build: "example", daemons: &[], objection: &|_| None, threads: 1 };
//! let campaign = Campaign::check(&source, &Options::default(), platform)?;
//!
//! let mut store = Store::scratch()?;
//! let id = campaign.store(&mut store)?;
//! let work = campaign.work_list(None, &store.completed_slots(id)?);
//! assert_eq!(work.tasks.len(), 6);
//!
//! let results = Results::load(&store, id)?;
//! assert_eq!(results.missing, 6);
//! for point in &results.points {
//!     println!("{:?}: PDR {:?}", results.labels(point), point.estimates["pdr"].mean);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aggregate;
mod campaign;
mod comparison;
mod definition;
mod deprecated;
mod design;
mod findings;
mod fingerprint;
pub mod limits;
mod metrics;
mod point;
mod results;
mod source;
mod statistics;
mod table;
mod variation;
mod work_list;

pub use aggregate::{Cause, LeftOut};
pub use campaign::{Campaign, CheckedPoint, Platform};
pub use comparison::{ComparedMetric, Comparison};
pub use definition::Options;
#[allow(deprecated)]
pub use deprecated::Agenda;
pub use meshbed_store::campaigns::CampaignStatus;
pub use meshbed_store::{Better, LOSS_CAUSES};
pub use metrics::Metric;
pub use results::{Axis, AxisValue, InputFile, Point, PointCounts, Provenance, Results, Role, Row};
pub use source::{Bundle, CampaignSource};
pub use statistics::{Difference, Estimate, Verdict};
pub use work_list::{Shard, Task, WorkList};

type Result<T> = std::result::Result<T, meshbed_input::InputError>;
