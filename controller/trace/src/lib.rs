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
//! - `recording`: [`Recording`], a trace with its origin and start, from [`read_recording`].
//! - `track`: [`Track`], one node's position as a function of time.
//! - `table::links`: [`read_links`], for the links that a run on real radios observed.
//!
//! The formats: `ns2`, `bonnmotion`, `one` (the ONE), `fcd` (SUMO), `gpx`, `nmea`, `table` (CSV),
//! `graph` (NetJSON, Freifunk maps, olsrd, networkx, d3 and meshnet-lab) and `positions` (bare
//! `x y` rows).
//!
//! Shared by the formats:
//!
//! - `source`: the file's text, parsing and checking values, and errors that point into the text.
//! - `node_map`, `samples`, `warnings`: the data that a reader collects.
//! - `limits`: the size limits on that data.
//! - `clock`, `geography`: converting dates to seconds, and degrees to metres.
//! - `dates`: missing dates, and GPS week rollovers.
//! - `fixes`: turning a GPS receiver's fixes into tracks.
//! - `plausibility`: warnings about gaps, jumps and late starts, for every format.
//! - `xml`: a streaming reader of XML elements.

mod bonnmotion;
mod clock;
mod dates;
mod fcd;
mod fixes;
mod geography;
mod gpx;
mod graph;
mod limits;
mod nmea;
mod node_map;
mod ns2;
mod one;
mod options;
mod plausibility;
mod positions;
mod read;
mod recording;
mod samples;
mod source;
mod table;
mod trace;
mod track;
mod warnings;
mod xml;

pub use dates::{on_nearest_day, week_rollover_s};
pub use options::ReadOptions;
pub use read::{read_recording, read_trace};
pub use recording::{MAX_DISTANCE_M, Recording, Start};
pub use table::links::{LinkTable, RecordedLink, read_link_table, read_links};
pub use trace::{Format, Trace, TraceNode};
pub use track::{Position, Track, Waypoint};
