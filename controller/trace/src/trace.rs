//! The contents of a mobility or topology file.

use std::ops::Range;

use crate::Track;

/// A kind of file, recognised by its content.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ns-2 movement commands.
    Ns2,
    /// BonnMotion's native waypoints, `t x y`.
    BonnMotion2d,
    /// BonnMotion's native waypoints, `t x y z`.
    BonnMotion3d,
    /// SUMO's floating car data, in XML.
    SumoFcd,
    /// GPX tracks.
    Gpx,
    /// A table under a header, with any separator.
    Csv,
    /// A NetJSON NetworkGraph.
    NetJson,
    /// A graph of `nodes` and `links`, as meshnet-lab, networkx and d3 write it.
    MeshnetLab,
    /// Bare `x y` rows, as Mininet-WiFi replays them.
    Positions,
    /// A GPS receiver's NMEA 0183 sentences.
    Nmea,
    /// The ONE simulator's external movement.
    TheOne,
    /// A Freifunk map's `meshviewer.json`.
    Meshviewer,
    /// The output of olsrd's jsoninfo plugin.
    OlsrdJsoninfo,
}

impl Format {
    /// The name that commands print.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ns2 => "ns-2",
            Self::BonnMotion2d => "bonnmotion-2d",
            Self::BonnMotion3d => "bonnmotion-3d",
            Self::SumoFcd => "sumo-fcd",
            Self::Gpx => "gpx",
            Self::Csv => "csv",
            Self::NetJson => "netjson",
            Self::MeshnetLab => "meshnet-lab",
            Self::Positions => "positions",
            Self::Nmea => "nmea",
            Self::TheOne => "the-one",
            Self::Meshviewer => "meshviewer",
            Self::OlsrdJsoninfo => "olsrd-jsoninfo",
        }
    }
}

/// The nodes of a file, with their tracks or with the links between them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The file's format.
    pub format: Format,
    /// At least one node. In numeric order if all ids are whole numbers, else in the file's order.
    pub nodes: Vec<TraceNode>,
    /// The time of the last movement command, waypoint or timestep. 0 for a graph.
    ///
    /// An ns-2 node may still be on its last leg then.
    pub duration_s: f64,
    /// A graph's distinct undirected links, as pairs of indices into `nodes`, the lower first.
    pub links: Option<Vec<(usize, usize)>>,
    /// What the reader ignored or assumed, to be shown to the user.
    pub warnings: Vec<String>,
}

/// One node of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TraceNode {
    /// The node's name in the file.
    pub id: String,
    /// The node's movement. `None` in a graph without positions.
    pub track: Option<Track>,
    /// The time ranges in seconds during which the node exists, sorted. `None` means always.
    /// The last range ends at infinity if the node never leaves.
    pub presence: Option<Vec<Range<f64>>>,
}
