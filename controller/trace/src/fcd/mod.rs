//! SUMO's floating car data (FCD), which lists the vehicles and persons present at each timestep.

mod units;

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use meshbed_input::InputError;

use self::units::Travel;
use crate::clock::parse_clock;
use crate::limits::{EntryCounter, check_nodes};
use crate::node_map::{NodeMap, normalized};
use crate::samples::{Sample, Samples};
use crate::source::{Source, quoted};
use crate::warnings::Warnings;
use crate::xml::{Document, Element};
use crate::{Format, Recording, Start, geography};

/// The step length to assume if a file has only one timestep. It is SUMO's default.
const DEFAULT_STEP_S: f64 = 1.0;
/// The limit on how many kinds of ignored element are remembered for the warning. SUMO has only a
/// few.
const MAX_IGNORED_KINDS: usize = 100;

/// The elements that are nodes.
pub(crate) const KINDS: [&str; 2] = ["vehicle", "person"];

/// One vehicle or person.
#[derive(Debug, Default)]
struct Traveller<'a> {
    samples: Vec<Sample<'a>>,
    /// The ranges of consecutive timesteps that list this node, by timestep index.
    visits: Vec<Range<usize>>,
}

/// The contents of the timesteps that have been read so far.
#[derive(Debug, Default)]
pub(crate) struct Export<'a> {
    times: Vec<f64>,
    /// Keyed by `vehicle:ID` or `person:ID`, because SUMO lets a vehicle and a person share an id.
    travellers: NodeMap<Traveller<'a>>,
    travel: Travel,
    ignored_kinds: BTreeSet<String>,
    entry_counter: EntryCounter,
}

/// Reads an export. A node is present from a timestep that lists it until one that does not.
pub(crate) fn read(source: Source<'_>) -> Result<Recording, InputError> {
    let (mut document, root) = Document::root(source)?;
    let mut export = Export::default();
    while let Some(timestep) = document.child(&root)? {
        if timestep.name() != "timestep" {
            export.ignore_element(timestep.name());
            continue;
        }
        let time_s = export.read_timestep(source, &timestep)?;
        while let Some(element) = document.child(&timestep)? {
            export.read_element(source, &element, time_s)?;
            while let Some(passenger) = document.child(&element)? {
                export.read_element(source, &passenger, time_s)?;
            }
        }
    }
    document.finish()?;
    let preamble = source.slice(0, source.offset_of(root.place).unwrap_or(0));
    export.into_recording(source, preamble, Format::SumoFcd, Warnings::default())
}

impl<'a> Export<'a> {
    fn ignore_element(&mut self, kind: &str) {
        if self.ignored_kinds.len() < MAX_IGNORED_KINDS {
            self.ignored_kinds.insert(kind.to_owned());
        }
    }

    fn read_timestep(
        &mut self,
        source: Source<'_>,
        timestep: &Element<'_>,
    ) -> Result<f64, InputError> {
        let time = timestep.required("time")?;
        let field = time.field();
        let time_s = match parse_clock(field.value) {
            Some(time_s) => source.bounded(time_s, field, "time", "seconds")?,
            None => source.time(field)?,
        };
        if self.times.last().is_some_and(|previous| *previous >= time_s) {
            let message = format!("the time {} is not after the last one", quoted(field.value));
            return Err(source.error_at(field.place, message, "list each timestep once, in order"));
        }
        self.begin_timestep(time_s);
        Ok(time_s)
    }

    fn read_element(
        &mut self,
        source: Source<'_>,
        element: &Element<'a>,
        time_s: f64,
    ) -> Result<(), InputError> {
        let kind = element.name();
        if !KINDS.contains(&kind) {
            self.ignore_element(kind);
            return Ok(());
        }
        let coordinate = |name| source.coordinate(element.required(name)?.field());
        let ground = [coordinate("x")?, coordinate("y")?];
        let height = element.optional("z")?.map(|z| source.coordinate(z.field())).transpose()?;
        let speed = element.optional("speed")?.map(|at| source.speed(at.field())).transpose()?;
        let sample = Sample { time_s, ground, height, place: element.place };
        self.add(source, kind, source.id(element.required("id")?.field())?, sample, speed)
    }

    /// Starts a timestep, which must be later than the one before.
    pub fn begin_timestep(&mut self, time_s: f64) {
        self.times.push(time_s);
    }

    /// Whether the current timestep already lists this node at the position of `sample`.
    pub fn is_at(&mut self, kind: &str, id: &str, sample: &Sample<'_>) -> bool {
        let last = self.travellers.entry(&format!("{kind}:{id}")).samples.last();
        last.is_some_and(|last| (last.time_s, last.ground) == (sample.time_s, sample.ground))
    }

    /// Adds a node of one of the [`KINDS`] to the current timestep.
    pub fn add(
        &mut self,
        source: Source<'_>,
        kind: &str,
        id: &str,
        sample: Sample<'a>,
        speed: Option<f64>,
    ) -> Result<(), InputError> {
        let traveller = self.travellers.entry(&format!("{kind}:{id}"));
        let timestep = self.times.len() - 1;
        match (traveller.visits.last_mut(), traveller.samples.last().copied()) {
            (Some(visit), _) if visit.end > timestep => {
                let message = format!("{} is in this timestep twice", quoted(id));
                return Err(source.error_at(sample.place, message, "remove one of the two"));
            }
            (Some(visit), Some(previous)) if visit.end == timestep => {
                visit.end += 1;
                self.travel.add(&previous, &sample, speed);
            }
            (_, previous) => {
                traveller.visits.push(timestep..timestep + 1);
                // A returning node stays where it was last seen and then jumps, instead of being
                // interpolated.
                if let Some(previous) = previous {
                    let waiting = Sample { time_s: sample.time_s, ..previous };
                    self.entry_counter.push(
                        source,
                        sample.place,
                        &mut traveller.samples,
                        waiting,
                    )?;
                }
            }
        }
        self.entry_counter.push(source, sample.place, &mut traveller.samples, sample)?;
        check_nodes(source, sample.place, self.travellers.len())
    }

    /// Builds the trace. `preamble` is the text in which SUMO may have noted its configuration.
    pub fn into_recording(
        mut self,
        source: Source<'_>,
        preamble: &str,
        format: Format,
        mut warnings: Warnings,
    ) -> Result<Recording, InputError> {
        let (duration_s, last_step_s) = match self.times[..] {
            [.., before, last] => (last, last - before),
            _ => (self.times.last().copied().unwrap_or(0.0), DEFAULT_STEP_S),
        };
        self.times.push(duration_s + last_step_s);

        let mut samples = Samples(Vec::new());
        let (mut presences, mut returning) = (Vec::new(), Vec::new());
        for (id, traveller) in shorten_ids(self.travellers.into_ordered()) {
            let seconds = |visit: &Range<usize>| self.times[visit.start]..self.times[visit.end];
            presences.push(traveller.visits.iter().map(seconds).collect());
            returning.extend((traveller.visits.len() > 1).then(|| id.clone()));
            samples.0.push((id, traveller.samples));
        }

        warnings.list(
            "elements that are ignored, and do not become nodes",
            &Vec::from_iter(self.ignored_kinds),
        );
        warnings
            .list("nodes that are switched off while they are missing, and come back", &returning);
        let mut datum = None;
        if units::in_degrees(source, preamble, &samples, self.travel)? {
            warnings.push("x and y are longitude and latitude, and are projected to metres");
            datum = geography::project(source, &mut samples)?;
        }
        if samples.all().any(|sample| sample.height.is_some_and(|height| height != 0.0)) {
            let without_z = samples.all().filter(|sample| sample.height.is_none()).count();
            warnings.count("positions without `z` among others with it, which get 0", without_z);
        }
        let mut trace = samples.into_trace(source, format, warnings)?;
        trace.duration_s = duration_s;
        for (node, presence) in trace.nodes.iter_mut().zip(presences) {
            node.presence = Some(presence);
        }
        Ok(Recording { trace, datum, start: Start::Unknown })
    }
}

/// Removes the `vehicle:` or `person:` prefix from every id, unless two ids would then be equal.
fn shorten_ids(travellers: Vec<(String, Traveller<'_>)>) -> Vec<(String, Traveller<'_>)> {
    fn short(id: &str) -> &str {
        id.split_once(':').map_or(id, |(_, own)| own)
    }
    let distinct: HashSet<_> = travellers.iter().map(|(id, _)| normalized(short(id))).collect();
    if distinct.len() < travellers.len() {
        return travellers;
    }
    let mut by_id = NodeMap::default();
    for (id, traveller) in travellers {
        *by_id.entry(short(&id)) = traveller;
    }
    by_id.into_ordered()
}
