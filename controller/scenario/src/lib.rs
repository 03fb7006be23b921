//! From an experiment file to a [`Plan`]: everything about a run that is known before it starts.
//!
//! All input is read and checked here, so that nothing a user wrote can fail once nodes are running.
//!
//! - `source`: [`Source`], an experiment with the files that it names.
//! - `document`: TOML values that remember where they were written.
//! - `experiment`: the meaning of each section.
//! - `mobility`: a track for each node.
//! - `schedule`: when each link opens and closes.
//! - `plan`: the result, and each node's share of it.
//! - `revision`: what interventions make of a plan whose run is under way.
//! - [`random`]: the separate random streams of one seed.
//! - [`limits`]: the largest experiment.

mod document;
mod experiment;
pub mod limits;
mod mobility;
mod plan;
pub mod random;
mod revision;
mod schedule;
mod source;

pub use experiment::LinkAction;
pub use meshbed_input::InputError;
pub use plan::{Link, LinkChange, LinkEvent, Plan, PlannedNode, Radio};
pub use revision::{Intervention, LogLine, Refusal, Revision};
pub use source::{InputFile, Source, bundle_path};

type Result<T> = std::result::Result<T, InputError>;
