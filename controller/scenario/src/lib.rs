//! From an experiment file to a [`Plan`]: everything about a run that is known before it starts.
//!
//! All input is read and checked here, so that nothing a user wrote can fail once nodes are running.
//!
//! Each module uses only the modules above it in this list:
//!
//! - [`limits`]: the size limits of an experiment.
//! - [`random`]: the separate random streams of one seed.
//! - `time`: seconds in the file, and microseconds in the plan.
//! - `track`: the geometry of a node's movement.
//! - `label`: the names under which results show protocols.
//! - `parameters`: protocol parameters as TOML values.
//! - `node`: [`PlannedNode`].
//! - `link`: links, their changes, and the events that act on them.
//! - `propagation`: the radio model, reduced to what the schedule needs.
//! - `schedule`: when each link opens, closes and changes its loss.
//! - `files`: the files that an experiment names.
//! - `plan`: [`Plan`], and each node's part of it.
//! - `effects`: warnings of settings that have no effect. A plan keeps those that depend on a [`Host`].
//! - `revision`: applying an [`Intervention`] to the plan of a run in progress.
//! - `context`: the state that the readers of the file's tables share.
//! - `mobility`: reading `[mobility]` into a track for each node.
//! - `resolved`: the experiment's text with its defaults shown.
//! - `editable`: the user's own text with the overrides written into it.
//! - `stored`: [`StoredExperiment`], the resolved text of a run in a database.
//! - `experiment`: reading the other tables, and assembling the plan.
//! - `overrides`: applying `--set`.
//! - `source`: [`Source`], the entry point.
//! - `deprecated`: the former names of renamed items.
//!
//! # Example
//!
//! ```
//! use std::collections::BTreeMap;
//!
//! use meshbed_scenario::Source;
//!
//! let text = r#"
//!     duration = "60s"
//!     nodes.count = 3
//!     radio.range = 250
//!     mobility = { model = "line", spacing = 200 }
//!     traffic = [{ from = 0, to = 2, rate = 4 }]
//! "#;
//! // `Source::open` reads a file from disk instead.
//! let source = Source::from_text("line.toml", text, BTreeMap::new())?;
//! let plan = source.with_overrides(["duration=10s".to_owned()]).plan()?;
//!
//! // Only adjacent nodes are in range of each other.
//! let links: Vec<(u32, u32)> = plan.links.iter().map(|link| (link.sender, link.receiver)).collect();
//! assert_eq!(links, [(0, 1), (1, 0), (1, 2), (2, 1)]);
//! assert_eq!(plan.offered(), 40);
//! # Ok::<(), meshbed_scenario::InputError>(())
//! ```

mod context;
mod deprecated;
mod editable;
mod effects;
mod experiment;
mod files;
mod label;
pub mod limits;
mod link;
mod mobility;
mod node;
mod overrides;
mod parameters;
mod plan;
mod propagation;
pub mod random;
mod resolved;
mod revision;
mod schedule;
mod source;
mod stored;
mod time;
mod track;

#[allow(deprecated)]
pub use deprecated::Refusal;
pub use effects::{Host, HostKind};
pub use files::{InputFile, bundle_path};
pub use link::{Link, LinkAction, LinkChange, LinkEvent};
pub use meshbed_input::InputError;
pub use node::PlannedNode;
pub use plan::{Plan, Radio};
pub use resolved::pin_defaults;
pub use revision::{Intervention, InterventionError, LogLine, Revision};
pub use source::Source;
pub use stored::StoredExperiment;

type Result<T> = std::result::Result<T, InputError>;
