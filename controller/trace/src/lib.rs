//! Mobility traces and topology graphs, read from the files that other tools write.
//!
//! - `trace`: [`Trace`], what a file holds.
//! - `track`: [`Track`], one node's position as a function of time.

mod ns2;
mod read;
mod roster;
mod source;
mod trace;
mod track;
mod warnings;

pub use read::read_trace;
pub use trace::{Format, ReadOptions, Trace, TraceNode};
pub use track::{Position, Track, Waypoint};
