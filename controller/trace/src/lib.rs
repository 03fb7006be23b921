//! Mobility traces and topology graphs, read from the files that other tools write.
//!
//! A reader never guesses silently. An ambiguous or invalid file gives an error with its location
//! and a remedy, and whatever a reader assumes or ignores is listed in the trace's warnings.
//!
//! # Example
//!
//! ```
//! use meshbed_trace::{Format, ReadOptions, read_trace};
//!
//! let csv = "time,node,x,y\n0,walker,0,0\n10,walker,100,50\n";
//! let trace = read_trace("walk.csv", csv.as_bytes(), &ReadOptions::default())?;
//! assert_eq!(trace.format, Format::Csv);
//! assert_eq!(trace.duration_s, 10.0);
//!
//! let walker = &trace.nodes[0];
//! let track = walker.track.as_ref().expect("only the nodes of a graph can lack a track");
//! assert_eq!(track.position_at(5.0), [50.0, 25.0, 0.0]);
//! # Ok::<(), meshbed_input::InputError>(())
//! ```
//!
//! # Modules
//!
//! The interface:
//!
//! - `read`: [`read_trace`], which detects the format from the content.
//! - `options`: [`ReadOptions`], for information that a file may lack.
//! - `trace`: [`Trace`], the contents of a file.
//! - `track`: [`Track`], one node's position as a function of time.
//! - `table::links`: [`read_links`], for the links that a run on real radios observed.
//!
//! The formats: `ns2`, `bonnmotion`, `fcd` (SUMO), `gpx`, `table` (CSV), `graph` (NetJSON and
//! meshnet-lab) and `positions` (bare `x y` rows).
//!
//! Shared by the formats:
//!
//! - `source`: the file's text, parsing and checking values, and errors that point into the text.
//! - `node_map`, `samples`, `warnings`: the data that a reader collects.
//! - `limits`: the size limits on that data.
//! - `clock`, `geography`: converting dates to seconds, and degrees to metres.
//! - `xml`: a streaming reader of XML elements.

mod bonnmotion;
mod clock;
mod fcd;
mod geography;
mod gpx;
mod graph;
mod limits;
mod node_map;
mod ns2;
mod options;
mod positions;
mod read;
mod samples;
mod source;
mod table;
mod trace;
mod track;
mod warnings;
mod xml;

pub use options::ReadOptions;
pub use read::read_trace;
pub use table::links::{LinkTable, RecordedLink, read_link_table, read_links};
pub use trace::{Format, Trace, TraceNode};
pub use track::{Position, Track, Waypoint};
