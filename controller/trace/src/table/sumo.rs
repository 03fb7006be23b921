//! SUMO's floating car data as a table, as its `xml2csv.py` writes it. The result is the same as
//! from the XML.

use meshbed_input::InputError;

use super::cells::Cells;
use super::decimals::small_number;
use super::rows::Row;
use super::screening::check_shapes;
use super::{ids, unused};
use crate::clock::parse_clock;
use crate::fcd::{Export, KINDS};
use crate::limits::EntryCounter;
use crate::options::STEP_UNUSED;
use crate::samples::Sample;
use crate::source::Field;
use crate::warnings::Warnings;
use crate::{Format, ReadOptions, Recording};

/// The columns of vehicles, or of persons.
struct Traveller {
    kind: &'static str,
    id: usize,
    ground: [usize; 2],
    height: Option<usize>,
    speed: Option<usize>,
}

/// What one row says about one vehicle or person.
struct Sighting<'a> {
    kind: &'static str,
    id: String,
    sample: Sample<'a>,
    speed: Option<f64>,
}

/// Reads the table, if it has SUMO's titles.
pub(super) fn read(
    cells: &Cells<'_, '_>,
    options: &ReadOptions,
) -> Result<Option<Recording>, InputError> {
    let travellers: Vec<Traveller> =
        KINDS.into_iter().filter_map(|kind| Traveller::find(cells, kind)).collect();
    let Some(time) = cells.titled("timesteptime").filter(|_| !travellers.is_empty()) else {
        return Ok(None);
    };
    let source = cells.source;
    let mut warnings = Warnings::default();
    check_shapes(cells, time, &mut warnings)?;

    let (mut times, mut sightings) = (Vec::new(), Vec::new());
    let mut entry_counter = EntryCounter::default();
    for row in cells.rows() {
        let field = row.field(time);
        let time_s = parse_clock(field.value).map_or_else(|| number(cells, field, "time"), Ok)?;
        let time_s = source.unsigned(time_s, field, "time", "seconds from the start")?;
        // A row with only a time is a timestep at which nobody is present.
        if times.last() != Some(&time_s) {
            times.push(time_s);
        }
        for traveller in &travellers {
            if let Some(sighting) = traveller.read(cells, &row, time_s)? {
                entry_counter.push(source, row.place, &mut sightings, sighting)?;
            }
        }
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    sightings.sort_by(|left, right| left.sample.time_s.total_cmp(&right.sample.time_s));

    let mut export = Export::default();
    let mut sightings = sightings.into_iter().peekable();
    for time_s in times {
        export.begin_timestep(time_s);
        while let Some(at) = sightings.next_if(|next| next.sample.time_s == time_s) {
            // A vehicle is repeated in the row of each of its passengers.
            if !export.is_at(at.kind, &at.id, &at.sample) {
                export.add(source, at.kind, &at.id, at.sample, at.speed)?;
            }
        }
    }
    report_unused(cells, time, &travellers, &mut warnings);
    if options.step_s.is_some() {
        warnings.push(STEP_UNUSED);
    }
    export.into_recording(source, "", Format::Csv, warnings).map(Some)
}

impl Traveller {
    fn find(cells: &Cells<'_, '_>, kind: &'static str) -> Option<Self> {
        let column = |attribute: &str| cells.titled(&format!("{kind}{attribute}"));
        let ground = [column("x")?, column("y")?];
        Some(Self { kind, id: column("id")?, ground, height: column("z"), speed: column("speed") })
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        self.ground.into_iter().chain([self.id]).chain(self.height).chain(self.speed)
    }

    fn read<'a>(
        &self,
        cells: &Cells<'_, '_>,
        row: &Row<'a>,
        time_s: f64,
    ) -> Result<Option<Sighting<'a>>, InputError> {
        let is_filled = |index: &usize| !row.value(*index).is_empty();
        if !self.ground.iter().chain([&self.id]).any(is_filled) {
            return Ok(None);
        }
        let metres = |index: usize| {
            let field = row.field(index);
            cells.source.bounded(number(cells, field, "coordinate")?, field, "coordinate", "metres")
        };
        let ground = [metres(self.ground[0])?, metres(self.ground[1])?];
        let height = self.height.filter(is_filled).map(metres).transpose()?;
        let speed = self.speed.filter(is_filled).map(|at| number(cells, row.field(at), "speed"));
        Ok(Some(Sighting {
            kind: self.kind,
            id: ids::without_zero_fraction(cells.source.id(row.field(self.id))?).to_owned(),
            sample: Sample { time_s, ground, height, place: row.place },
            speed: speed.transpose()?,
        }))
    }
}

/// SUMO does not group thousands, so `48.001` has a fraction even between semicolons.
fn number(cells: &Cells<'_, '_>, field: Field<'_>, what: &str) -> Result<f64, InputError> {
    small_number(field.value).map_or_else(|| cells.source.number(field, what), Ok)
}

fn report_unused(
    cells: &Cells<'_, '_>,
    time: usize,
    travellers: &[Traveller],
    warnings: &mut Warnings,
) {
    let used: Vec<usize> = travellers.iter().flat_map(Traveller::columns).chain([time]).collect();
    let others = (0..cells.table.header.width()).filter(|index| !used.contains(index));
    let (ids, others): (Vec<usize>, Vec<usize>) =
        others.partition(|index| cells.title(*index).ends_with("_id"));
    let cases = "only vehicles and persons become nodes, and not what these columns name";
    warnings.list(cases, &unused::titles(cells, &ids));
    warnings.list("columns that are not used", &unused::titles(cells, &others));
}
