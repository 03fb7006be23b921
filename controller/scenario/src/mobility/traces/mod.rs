//! Combining the trace files of an experiment, such as one GPS log for each node.
//!
//! Each file is read in metres from its own earliest point, and in seconds from its own start.
//! `clock` and `space` move all files to one time 0 and one origin, and `coverage` then warns of
//! tracks that miss the run.

mod clock;
mod coverage;
mod space;

use std::collections::HashSet;
use std::ops::Range;

use meshbed_input::document::Field;
use meshbed_proto::Datum;
use meshbed_trace::{Position, Recording, Track, Waypoint};

use super::ListedNode;
use crate::Result;
use crate::context::Context;

/// The most names that one warning lists.
const MAX_NAMED: usize = 8;

/// The file of one `trace` model, with the keys that place it in the run.
pub(super) struct TraceFile {
    /// The `file` key, which errors point at.
    pub field: Field,
    /// The file's name in messages.
    pub name: String,
    /// What the file says of itself. Its nodes have been taken out.
    pub recording: Recording,
    /// The chosen nodes.
    pub nodes: Vec<ListedNode>,
    /// The nodes have ids of their own, and the experiment does not put them in an order.
    pub pairs_by_name: bool,
    pub has_heights: bool,
    /// The time on the shared clock at which the run starts for this file.
    pub offset_s: f64,
    /// The path of the `offset` key, such as `group.1.mobility.offset`.
    pub offset_key: String,
    pub origin: Option<Position>,
    /// The file shares the clock and the origin of the other files.
    pub align: bool,
    /// The file's time 0 on the shared clock.
    pub start_s: f64,
}

impl TraceFile {
    /// Whether the file is in degrees, and shares the origin of the other files.
    pub fn is_geographic(&self) -> bool {
        self.align && self.recording.datum.is_some()
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.nodes.iter().filter_map(|node| node.track.as_ref())
    }

    fn change_waypoints(&mut self, change: impl Fn(Waypoint) -> Waypoint) {
        for node in &mut self.nodes {
            let changed = |track: Track| track.waypoints().iter().copied().map(&change).collect();
            node.track = node.track.take().map(changed).and_then(Track::new);
        }
    }

    /// Converts the nodes' times from the file's to the run's.
    fn shift_to_run(&mut self) {
        let shift_s = self.start_s - self.offset_s;
        self.change_waypoints(|point| Waypoint { time_s: point.time_s + shift_s, ..point });
        for span in self.nodes.iter_mut().flat_map(|node| node.presence.iter_mut().flatten()) {
            *span = Range { start: span.start + shift_s, end: span.end + shift_s };
        }
    }
}

/// Puts the nodes of all `files` in the run's time and space. Returns the shared origin, if any
/// file is in degrees. That is `datum`, if the experiment gives one.
pub(super) fn combine(
    files: &mut [&mut TraceFile],
    datum: Option<Datum>,
    context: &mut Context<'_>,
) -> Result<Option<Datum>> {
    clock::share(files, &mut context.warnings);
    let datum = space::share(files, datum, &mut context.warnings)?;
    for file in files {
        file.shift_to_run();
        let warnings = coverage::check(file, context.duration_s);
        context.warnings.extend(warnings.iter().map(|warning| format!("{}: {warning}", file.name)));
    }
    Ok(datum)
}

/// The first few of `names`, for a warning. `None` if there are none.
pub(super) fn list<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names: Vec<&str> = names.collect();
    let named: Vec<String> = names.iter().take(MAX_NAMED).map(|name| format!("`{name}`")).collect();
    match names.len() {
        0 => None,
        1..=MAX_NAMED => Some(named.join(", ")),
        all => Some(format!("{} and {} more", named.join(", "), all - MAX_NAMED)),
    }
}

/// The names of the `files` that match `condition`, for a warning.
fn list_files(files: &[&mut TraceFile], condition: impl Fn(&TraceFile) -> bool) -> Option<String> {
    let mut seen = HashSet::new();
    let names = files.iter().filter(|file| condition(file)).map(|file| file.name.as_str());
    list(names.filter(|name| seen.insert(*name)))
}
