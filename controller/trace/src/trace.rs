//! What a mobility or topology file holds.

use std::ops::Range;

use crate::Track;

/// A kind of file, recognised by its content.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ns-2 movement commands.
    Ns2,
}

impl Format {
    /// The name that commands print.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ns2 => "ns-2",
        }
    }
}

/// The nodes of a file, with their tracks or with the links between them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The kind of file that it was.
    pub format: Format,
    /// At least one node. In numeric order if all ids are whole numbers, else in the file's order.
    pub nodes: Vec<TraceNode>,
    /// The time of the last thing that the file states. 0 for a graph.
    pub duration_s: f64,
    /// A graph's distinct undirected links, as positions in `nodes`, the lower first.
    pub links: Option<Vec<(usize, usize)>>,
    /// What was passed over or assumed, and the user should know.
    pub warnings: Vec<String>,
}

/// One node of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TraceNode {
    /// The file's own name for it.
    pub id: String,
    /// Its movement. `None` in a graph without positions.
    pub track: Option<Track>,
    /// The seconds during which it exists, in order, if nodes come and go. `None` means always.
    pub presence: Option<Vec<Range<f64>>>,
}

/// What a file may leave open.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Seconds between rows, for a file that has positions but no times.
    pub step_s: Option<f64>,
    /// 2 or 3, for a BonnMotion file that can be read both ways.
    pub dimensions: Option<u8>,
}
