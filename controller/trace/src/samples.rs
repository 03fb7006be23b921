//! The positions that a reader collects, and their conversion to tracks.

use meshbed_input::InputError;

use crate::source::{MAX_VALUE, Source};
use crate::warnings::Warnings;
use crate::{Format, Trace, TraceNode, Track, Waypoint};

/// One position of a node, as the file gives it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub time_s: f64,
    /// x and y in metres or, until they are projected, longitude and latitude in degrees.
    pub ground: [f64; 2],
    pub height: Option<f64>,
    /// The slice of the file that the sample was read from, for error messages.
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

    /// The samples of all nodes, mutably.
    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Sample<'a>> {
        self.0.iter_mut().flat_map(|(_, samples)| samples)
    }

    /// The first of the samples with the lowest time.
    pub fn earliest(&self) -> Option<Sample<'a>> {
        self.all().min_by(|left, right| left.time_s.total_cmp(&right.time_s)).copied()
    }

    /// Sorts each node's samples by time. Samples with the same time keep their order.
    pub fn sort(&mut self) {
        for (_, samples) in &mut self.0 {
            samples.sort_by(|left, right| left.time_s.total_cmp(&right.time_s));
        }
    }

    /// Makes the earliest time 0. Times are rounded to microseconds, because an `f64` Unix time is
    /// no more precise than that.
    pub fn start_at_zero(&mut self) {
        let start_s = self.earliest().map_or(0.0, |sample| sample.time_s);
        for sample in self.all_mut() {
            sample.time_s = ((sample.time_s - start_s) * 1e6).round() / 1e6;
        }
    }

    /// Fills in each missing height with the node's previous known height, or else its first known
    /// one.
    ///
    /// A node with no height at all gets the mean of all heights. A height of 0 could put it far
    /// below the nodes that it is walking beside, and so out of their range.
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
        warnings
            .count("points with no height, which get the height of a neighbouring point", filled);
        warnings
            .list("nodes with no height, which get the mean height of the others", &without_any);
    }

    /// Builds a trace in which every node is always present. It lasts until the last sample.
    pub fn into_trace(
        self,
        source: Source<'_>,
        format: Format,
        warnings: Warnings,
    ) -> Result<Trace, InputError> {
        if let Some(late) = self.all().find(|sample| sample.time_s > MAX_VALUE) {
            return Err(source.error_at(
                late.place,
                format!("this is more than {MAX_VALUE:e} seconds after the start"),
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
