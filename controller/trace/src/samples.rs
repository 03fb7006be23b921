//! Positions sampled over time, on their way to becoming tracks.

use meshbed_input::InputError;

use crate::source::{LARGEST_VALUE, Source};
use crate::warnings::Warnings;
use crate::{Format, Trace, TraceNode, Track, Waypoint};

/// One stated position of a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub time_s: f64,
    /// x and y in metres or, until they are projected, longitude and latitude in degrees.
    pub ground: [f64; 2],
    pub height: Option<f64>,
    /// Where the file states it.
    pub place: &'a str,
}

/// Each node's id and samples, in the order of the finished trace.
#[derive(Debug)]
pub(crate) struct Samples<'a>(pub Vec<(String, Vec<Sample<'a>>)>);

impl<'a> Samples<'a> {
    /// The samples of all nodes.
    pub fn all(&self) -> impl Iterator<Item = &Sample<'a>> {
        self.0.iter().flat_map(|(_, samples)| samples)
    }

    /// The samples of all nodes, to be changed.
    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Sample<'a>> {
        self.0.iter_mut().flat_map(|(_, samples)| samples)
    }

    /// The first of the samples with the lowest time.
    pub fn earliest(&self) -> Option<Sample<'a>> {
        self.all().min_by(|left, right| left.time_s.total_cmp(&right.time_s)).copied()
    }

    /// Sorts each node's samples by time. Those of one time keep their order.
    pub fn sort(&mut self) {
        for (_, samples) in &mut self.0 {
            samples.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
        }
    }

    /// Counts times from the earliest, to the microsecond: an `f64` holds a date no more finely.
    pub fn start_at_zero(&mut self) {
        let start_s = self.earliest().map_or(0.0, |sample| sample.time_s);
        for sample in self.all_mut() {
            sample.time_s = ((sample.time_s - start_s) * 1e6).round() / 1e6;
        }
    }

    /// Gives each sample that lacks a height its node's last known one, or else its first.
    ///
    /// A node with none gets the mean of all heights. At 0 it could be a mountain's height away
    /// from neighbours that it is walking beside.
    pub fn fill_heights(&mut self, warnings: &mut Warnings) {
        let known = self.all().filter_map(|sample| sample.height).count();
        if known == 0 {
            return;
        }
        let mean = self.all().filter_map(|sample| sample.height).sum::<f64>() / known as f64;
        let (mut filled, mut without_any) = (0, Vec::new());
        for (id, samples) in &mut self.0 {
            let first = samples.iter().find_map(|sample| sample.height);
            match first {
                Some(_) => filled += samples.iter().filter(|at| at.height.is_none()).count(),
                None => without_any.push(id.as_str()),
            }
            let mut height = first.unwrap_or(mean);
            for sample in samples {
                height = *sample.height.get_or_insert(height);
            }
        }
        warnings.count("points with no height, which take that of a neighbouring point", filled);
        warnings.list("nodes with no height, which take the mean of the others", &without_any);
    }

    /// The trace in which every node is always present. It lasts until its last sample.
    pub fn into_trace(
        self,
        source: Source<'_>,
        format: Format,
        warnings: Warnings,
    ) -> Result<Trace, InputError> {
        if let Some(late) = self.all().find(|sample| sample.time_s > LARGEST_VALUE) {
            return Err(source.error_at(
                late.place,
                format!("this is more than {LARGEST_VALUE:e} seconds after the start"),
                "correct this time, the earliest time or the step",
            ));
        }
        let duration_s = self.all().map(|sample| sample.time_s).fold(0.0, f64::max);
        let waypoint = |sample: Sample<'_>| Waypoint {
            time_s: sample.time_s,
            position: [sample.ground[0], sample.ground[1], sample.height.unwrap_or(0.0)],
        };
        let node = |(id, samples): (String, Vec<Sample<'_>>)| {
            let track = Track::new(samples.into_iter().map(waypoint).collect());
            TraceNode { id, track, presence: None }
        };
        let nodes = self.0.into_iter().map(node).collect();
        Ok(Trace { format, nodes, duration_s, links: None, warnings: warnings.0 })
    }
}
