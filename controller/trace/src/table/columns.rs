//! Identifying a table's columns by their titles.

use meshbed_input::InputError;

use super::rows::Row;
use crate::source::{Source, quoted};
use crate::warnings::Warnings;

/// What a column can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Time,
    Date,
    Node,
    X,
    Y,
    Z,
    Longitude,
    Latitude,
}

/// Each role's titles, in lower case and without punctuation. Earlier titles take precedence.
const TITLES: [(Role, &str); 8] = [
    (Role::Time, "time t simtime timesteptime elapsed elapsedtime seconds timestamp datetime utc"),
    (Role::Date, "date"),
    (
        Role::Node,
        "node nodeid nodename vehicle vehicleid device deviceid host hostid user userid \
         agent agentid drone droneid uav uavid track trackid id name",
    ),
    (Role::X, "x posx xpos positionx xposition xcoord xcoordinate vehiclex east easting"),
    (Role::Y, "y posy ypos positiony yposition ycoord ycoordinate vehicley north northing"),
    (
        Role::Z,
        "z posz zpos positionz zposition zcoord zcoordinate vehiclez \
         altitude alt elevation ele height",
    ),
    (Role::Longitude, "longitude lon lng long"),
    (Role::Latitude, "latitude lat"),
];

/// Each unit's spellings, and its size in seconds, metres or degrees.
type Units = &'static [(&'static str, f64)];

const TIME_UNITS: Units = &[
    ("s sec secs seconds utc iso", 1.0),
    ("ms msec millis milliseconds", 1e-3),
    ("us \u{b5}s \u{3bc}s microseconds", 1e-6),
    ("ns nanoseconds", 1e-9),
    ("min minutes", 60.0),
    ("h hours", 3600.0),
];
const LENGTH_UNITS: Units =
    &[("m metres meters", 1.0), ("km", 1e3), ("cm", 1e-2), ("mm", 1e-3), ("ft feet", 0.3048)];
const ANGLE_UNITS: Units = &[("deg degrees wgs84", 1.0)];

impl Role {
    fn units(self) -> Units {
        match self {
            Self::Time => TIME_UNITS,
            Self::X | Self::Y | Self::Z => LENGTH_UNITS,
            Self::Longitude | Self::Latitude => ANGLE_UNITS,
            Self::Date | Self::Node => &[],
        }
    }

    fn scale(self, unit: &str) -> Option<f64> {
        let mut units = self.units().iter();
        let known = units.find(|(spellings, _)| spellings.split(' ').any(|known| known == unit));
        known
            .map(|(_, scale)| *scale)
            .or((unit.is_empty() || self.units().is_empty()).then_some(1.0))
    }
}

/// A column whose title is known.
#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    pub role: Role,
    /// The size of the column's unit in seconds, metres or degrees. `None` if the unit is unknown.
    scale: Option<f64>,
    rank: usize,
}

impl Column {
    /// Recognises titles such as `Node ID`, `time_ms` and `X [km]`.
    pub fn recognise(index: usize, title: &str) -> Option<Self> {
        if title.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
            return None;
        }
        let title = title.to_lowercase();
        let letters = |text: &str| text.replace(|letter: char| !letter.is_alphanumeric(), "");
        let named = |name: &str, unit: &str| {
            let name = letters(name);
            TITLES.iter().find_map(|&(role, titles)| {
                let rank = titles.split(' ').position(|known| known == name)?;
                // An undecodable byte may have been the micro sign of a unit that is not seconds.
                let legible = role != Role::Time || !unit.contains(char::REPLACEMENT_CHARACTER);
                Some(Self {
                    index,
                    role,
                    scale: role.scale(&letters(unit)).filter(|_| legible),
                    rank,
                })
            })
        };
        if let Some((name, unit)) = title.split_once(['(', '[']) {
            return named(name, unit);
        }
        named(&title, "").or_else(|| {
            // Without brackets, only a known word counts as a unit, so `x_speed` is not `x`.
            let (name, unit) = title.rsplit_once(['_', ' ', '/', '-', '.'])?;
            let column = named(name.trim_end_matches(" in"), unit)?;
            (column.scale.is_some() && !column.role.units().is_empty()).then_some(column)
        })
    }

    /// Converts `value` from the column's unit to seconds, metres or degrees.
    pub fn convert(self, value: f64) -> f64 {
        match self.scale.unwrap_or(1.0) {
            // Dividing by 1000 is exact where multiplying by 0.001 is not.
            scale if scale <= 0.01 => value / scale.recip().round(),
            scale => value * scale,
        }
    }
}

/// The columns that a table is read from.
#[derive(Debug, Clone, Copy)]
pub(super) struct Columns {
    pub time: Option<Column>,
    pub date: Option<Column>,
    pub node: Option<Column>,
    /// x and y, or longitude and latitude.
    pub ground: [Column; 2],
    pub height: Option<Column>,
}

impl Columns {
    /// Picks a column for each role, and warns about the columns that are not used.
    pub fn choose(
        source: Source<'_>,
        header: &Row<'_>,
        warnings: &mut Warnings,
    ) -> Result<Self, InputError> {
        let known = recognised(header);
        let pick = |role| pick(source, header, &known, role);
        let has = |role| known.iter().any(|column| column.role == role);
        let ground = if has(Role::X) && has(Role::Y) {
            (pick(Role::X)?, pick(Role::Y)?)
        } else {
            (pick(Role::Longitude)?, pick(Role::Latitude)?)
        };
        let (Some(east), Some(north)) = ground else {
            return Err(source.error_at(
                header.place,
                "this header lacks a pair of position columns",
                "name them `x` and `y`, in metres, or `lat` and `lon`, in degrees",
            ));
        };
        let (time, date) = match (pick(Role::Time)?, pick(Role::Date)?) {
            (None, date) => (date, None),
            both => both,
        };
        let (node, height) = (pick(Role::Node)?, pick(Role::Z)?);

        let used = [time, date, node, Some(east), Some(north), height];
        let unused: Vec<&str> = (0..header.width())
            .filter(|index| used.iter().flatten().all(|column| column.index != *index))
            .map(|index| header.value(index))
            .filter(|title| !title.is_empty())
            .collect();
        warnings.list("columns that are not used", &unused);
        Ok(Self { time, date, node, ground: [east, north], height })
    }

    /// Whether positions are longitude and latitude.
    pub fn in_degrees(&self) -> bool {
        self.ground[0].role == Role::Longitude
    }

    /// The minimum number of cells that a row needs to include every column in use.
    pub fn min_cells(&self) -> usize {
        let used = self.numeric().chain(self.node).chain(self.date);
        used.map(|column| column.index + 1).max().unwrap_or(0)
    }

    /// The columns that may hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = Column> {
        self.ground.into_iter().chain(self.height).chain(self.time)
    }
}

/// The cells of `row` that are known titles.
pub(super) fn recognised(row: &Row<'_>) -> Vec<Column> {
    (0..row.width()).filter_map(|index| Column::recognise(index, row.value(index))).collect()
}

fn pick(
    source: Source<'_>,
    header: &Row<'_>,
    known: &[Column],
    role: Role,
) -> Result<Option<Column>, InputError> {
    let candidates = || known.iter().filter(|column| column.role == role);
    let Some(best) = candidates().min_by_key(|column| column.rank) else {
        return Ok(None);
    };
    let title = header.field(best.index);
    if let Some(duplicate) =
        candidates().find(|other| other.rank == best.rank && other.index > best.index)
    {
        let message = format!("this column means the same as {}", quoted(title.value));
        return Err(source.error_at(
            header.field(duplicate.index).place,
            message,
            "rename one of them",
        ));
    }
    if best.scale.is_none() {
        let units = role.units().iter().filter_map(|(spellings, _)| spellings.split(' ').next());
        return Err(source.error_at(
            title.place,
            format!("the unit of {} is not known", quoted(title.value)),
            format!("use one of: {}", units.collect::<Vec<_>>().join(", ")),
        ));
    }
    Ok(Some(*best))
}
