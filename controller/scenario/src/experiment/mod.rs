//! The meaning of each section of an experiment file.
//!
//! `roster` settles who the nodes are. `battery`, `events`, `protocol`, `radio` and `traffic` each
//! read the section of that name.

mod battery;
mod events;
mod protocol;
mod radio;
mod roster;
mod traffic;

pub use events::LinkAction;
pub(crate) use events::LinkOrder;
pub(crate) use radio::{Propagation, Rings};

use crate::document::{Document, Field, format_seconds};
use crate::plan::micros;
use crate::source::Loader;
use crate::{Plan, Result, limits, schedule};

const KEYS: [&str; 11] = [
    "name", "duration", "seed", "nodes", "protocol", "radio", "battery", "mobility", "group",
    "traffic", "event",
];

/// What every section needs to know, and may add to.
pub(crate) struct Context<'a> {
    pub duration_s: f64,
    pub seed: u64,
    pub loader: Loader<'a>,
    pub warnings: Vec<String>,
    /// Waypoints that models may still generate.
    pub waypoint_budget: usize,
    /// The radio model is `real`, so a node needs no position.
    pub real_radio: bool,
    /// From a mobility model that is `live`.
    pub datum: Option<meshbed_proto::Datum>,
    duration_is_override: bool,
}

impl Context<'_> {
    /// Reads a time that must be before the end. `None` if `--set` cut the run short of it.
    fn time_in_run(&mut self, field: &Field) -> Result<Option<f64>> {
        let time_s = field.seconds()?;
        if micros(time_s) < micros(self.duration_s) {
            return Ok(Some(time_s));
        }
        let problem = format!(
            "is {}, but the run ends at {}",
            format_seconds(time_s),
            format_seconds(self.duration_s)
        );
        if !self.duration_is_override {
            return Err(field.error(problem, "use an earlier time, or a longer `duration`"));
        }
        self.warnings.push(format!("`{}` {problem}, so that entry is left out", field.name()));
        Ok(None)
    }
}

pub(crate) fn read(mut document: Document, default_name: &str, loader: Loader<'_>) -> Result<Plan> {
    let mut root = document.root();
    root.allow(&KEYS)?;
    let name = root.or("name", default_name).label()?;
    let duration = root.require("duration", "\"60s\"")?;
    let mut context = Context {
        duration_s: duration.seconds_within(0.001..=limits::DURATION_S)?,
        seed: root.or("seed", 1).whole(0..=i64::MAX as u64)?,
        loader,
        warnings: Vec::new(),
        waypoint_budget: limits::WAYPOINTS,
        real_radio: radio::is_real(&root.section("radio")?),
        datum: None,
        duration_is_override: duration.is_override(),
    };

    let mut roster = roster::read(&mut root, &mut context)?;
    let (radio, propagation, injected_loss) =
        radio::read(root.section("radio")?, &mut roster, &mut context)?;
    let flows = traffic::read(root.sections("traffic")?, &roster, &mut context)?;
    let orders = events::read(root.sections("event")?, &mut roster, &mut context)?;
    root.drop_discarded("traffic");
    root.drop_discarded("event");
    let basis = schedule::Basis { propagation, injected_loss, orders };
    let links =
        schedule::build(&roster.nodes, &basis, micros(context.duration_s)).ok_or_else(|| {
            root.error(
                format!(
                    "the links change more than {} times, or are more than {}",
                    limits::LINK_CHANGES,
                    limits::LINKS
                ),
                "use fewer or slower nodes, a shorter range or a shorter `duration`",
            )
        })?;

    let mut seen = std::collections::HashSet::new();
    context.warnings.retain(|warning| seen.insert(warning.clone()));
    Ok(Plan {
        name,
        duration_us: micros(context.duration_s),
        seed: context.seed,
        protocol: roster.protocol,
        mobility: roster.mobility,
        link_events: basis.orders.iter().map(|order| order.describe(&roster.nodes)).collect(),
        nodes: roster.nodes,
        flows,
        radio,
        links,
        datum: context.datum,
        resolved: document.to_toml(),
        files: context.loader.loaded,
        warnings: context.warnings,
        basis,
    })
}
