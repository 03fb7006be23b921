//! ns-2 movement files, as setdest, BonnMotion, SUMO and CORE write them.

mod command;
mod degrees;
mod replay;

use std::ops::Range;

use meshbed_input::InputError;

use self::command::{Action, Command};
use self::replay::Replay;
use crate::limits::{EntryCounter, check_nodes};
use crate::node_map::NodeMap;
use crate::source::Source;
use crate::warnings::Warnings;
use crate::{Format, Recording, Start, Trace, TraceNode};

/// All the commands for one node.
#[derive(Debug, Default)]
struct Script {
    start: [Option<f64>; 3],
    start_changed: bool,
    events: Vec<(f64, Action)>,
}

impl Script {
    fn place(&mut self, axis: usize, metres: f64) {
        let earlier = self.start[axis].replace(metres);
        self.start_changed |= earlier.is_some_and(|earlier| earlier != metres);
    }

    fn states_start(&self, wanted: usize) -> bool {
        self.start[wanted].is_some()
            || self.events.iter().any(|(time_s, action)| {
                *time_s == 0.0 && matches!(action, Action::Set { axis, .. } if *axis == wanted)
            })
    }

    /// The times at which the node is switched, and whether it is switched on.
    fn switches(&self) -> impl Iterator<Item = (f64, bool)> {
        self.events.iter().filter_map(|(time_s, action)| match action {
            Action::Switch { on } => Some((*time_s, *on)),
            _ => None,
        })
    }

    /// The times in which the node is on, if it is ever switched. As in ns-2, it starts on.
    fn presence(&self) -> Option<Vec<Range<f64>>> {
        self.switches().next()?;
        let mut spans: Vec<Range<f64>> = Vec::new();
        let mut on_since_s = Some(0.0);
        for (time_s, on) in self.switches().chain([(f64::INFINITY, false)]) {
            if on {
                // Switching off and on again at one time is no interruption.
                let resumed = spans.pop_if(|span| span.end == time_s).map(|span| span.start);
                on_since_s = on_since_s.or(resumed).or(Some(time_s));
            } else {
                let span = on_since_s.take().map(|since_s| since_s..time_s);
                spans.extend(span.filter(|span| !span.is_empty()));
            }
        }
        Some(spans)
    }
}

/// Reads a movement file. Its duration is the time of its last movement command.
pub(crate) fn read(source: Source<'_>) -> Result<Recording, InputError> {
    let mut scripts = NodeMap::<Script>::default();
    let mut duration_s = 0.0_f64;
    let (mut legs_with_height, mut entry_counter) = (0, EntryCounter::default());
    command::parse(source, |Command { node, time_s, action, place }| {
        duration_s = duration_s.max(time_s.unwrap_or(0.0));
        legs_with_height += usize::from(matches!(action, Action::MoveTo { z: Some(_), .. }));
        let script = scripts.entry(node);
        match (time_s, action) {
            (None, Action::Set { axis, metres }) => script.place(axis, metres),
            _ => entry_counter.push(
                source,
                place,
                &mut script.events,
                (time_s.unwrap_or(0.0), action),
            )?,
        }
        check_nodes(source, place, scripts.len())
    })?;

    let mut scripts = scripts.into_ordered();
    for (_, script) in &mut scripts {
        // The sort is stable, so commands with the same time keep the file's order, as in ns-2.
        script.events.sort_by(|left, right| left.0.total_cmp(&right.0));
    }
    let mut warnings = Warnings::default();
    let datum = degrees::project(source, &mut scripts, &mut warnings)?;

    let (mut unplaced, mut placed_twice, mut interrupted) = (Vec::new(), Vec::new(), Vec::new());
    let (mut nodes, mut already_on) = (Vec::new(), Vec::new());
    for (id, script) in scripts {
        let mut replay = Replay::new(script.start.map(|metres| metres.unwrap_or(0.0)));
        for &(time_s, action) in &script.events {
            replay.apply(time_s, action);
        }
        unplaced.extend((!script.states_start(0) || !script.states_start(1)).then(|| id.clone()));
        placed_twice.extend(script.start_changed.then(|| id.clone()));
        interrupted.extend(replay.jumped_while_moving.then(|| id.clone()));
        let starts_with_on =
            script.switches().next().is_some_and(|(time_s, on)| on && time_s > 0.0);
        already_on.extend(starts_with_on.then(|| id.clone()));
        nodes.push(TraceNode { id, track: replay.finish(), presence: script.presence() });
    }

    warnings.list(
        "nodes that are switched on without having been switched off, which are on from time 0",
        &already_on,
    );
    warnings.list("nodes with no initial X_ or Y_, which is taken as 0", &unplaced);
    warnings.list("nodes with two initial positions, of which the later is used", &placed_twice);
    warnings.list("nodes that a timed `set` stops in the middle of a leg", &interrupted);
    warnings.count("`setdest` commands with four numbers, read as X Y Z SPEED", legs_with_height);
    let trace = Trace { format: Format::Ns2, nodes, duration_s, links: None, warnings: warnings.0 };
    Ok(Recording { trace, datum, start: Start::Unknown })
}
