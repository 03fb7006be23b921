//! Mobility traces and topology graphs, read from the files that other tools write.
//!
//! - `trace`: [`Trace`], what a file holds.
//! - `track`: [`Track`], one node's position as a function of time.

mod trace;
mod track;

pub use trace::{Format, ReadOptions, Trace, TraceNode, read_trace};
pub use track::{Position, Track, Waypoint};
