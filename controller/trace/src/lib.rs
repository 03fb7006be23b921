//! Mobility traces and topology graphs, read from the files that other tools write.
//!
//! A file gives the right result or an error with its place and remedy. Whatever is assumed or
//! left out on the way is among the trace's warnings.
//!
//! The interface:
//!
//! - `read`: [`read_trace`], which tells the format from the content.
//! - `options`: [`ReadOptions`], what a file may leave open.
//! - `trace`: [`Trace`], what a file holds.
//! - `track`: [`Track`], one node's position as a function of time.
//! - `table::links`: [`read_links`], for the links that a run on real radios observed.
//!
//! The formats: `ns2`, `bonnmotion`, `fcd` (SUMO), `gpx`, `table` (CSV), `graph` (NetJSON and
//! meshnet-lab) and `positions` (bare `x y` rows).
//!
//! What they share:
//!
//! - `source`: the text, checked values from it, and errors that point into it.
//! - `roster`, `samples`, `warnings`: what a reader gathers.
//! - `limits`: how much of it there may be.
//! - `clock`, `geography`: dates to seconds, and degrees to metres.
//! - `xml`: a walk over elements.

mod bonnmotion;
mod clock;
mod fcd;
mod geography;
mod gpx;
mod graph;
mod limits;
mod ns2;
mod options;
mod positions;
mod read;
mod roster;
mod samples;
mod source;
mod table;
mod trace;
mod track;
mod warnings;
mod xml;

pub use options::ReadOptions;
pub use read::read_trace;
pub use table::links::{RecordedLink, read_links};
pub use trace::{Format, Trace, TraceNode};
pub use track::{Position, Track, Waypoint};
