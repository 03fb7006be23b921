//! A trace together with the place and the time that its coordinates count from.

use meshbed_proto::Datum;

use crate::Trace;

/// The maximum distance of a point from the origin of its projection. At that distance the
/// projection shortens distances by 0.3 %.
pub const MAX_DISTANCE_M: f64 = 500e3;

/// A trace, and what is needed to combine it with the traces of other files.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recording {
    /// The nodes, in metres from `datum` and seconds from `start`.
    pub trace: Trace,
    /// The place of x = 0 and y = 0, if the file is in degrees. Its altitude is 0.
    pub datum: Option<Datum>,
    /// The moment that time 0 stands for.
    pub start: Start,
}

/// The moment that time 0 of a trace stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// The file counts seconds from a start that it does not name.
    Unknown,
    /// Seconds since midnight. The file has no dates.
    TimeOfDay(f64),
    /// Seconds since 1970, counted as if the file's dates were UTC. They have no time zone.
    Local(f64),
    /// Seconds since 1970.
    Utc(f64),
}

impl Recording {
    /// Whether the file is a log of real movement, to judge by its degrees or its clock times.
    /// Unlike a generated scenario, a log says nothing about the time outside its positions.
    pub fn is_log(&self) -> bool {
        self.datum.is_some() || self.start != Start::Unknown
    }
}

impl From<Trace> for Recording {
    fn from(trace: Trace) -> Self {
        Self { trace, datum: None, start: Start::Unknown }
    }
}
