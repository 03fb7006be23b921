//! Recognising what a column holds by its title.

use super::rows::Row;
use super::units::{Quantity, Unit, is_one_of};

/// What a column can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Time,
    TimeOfDay,
    TimeOfWeek,
    Date,
    /// A node's id, whatever the cells hold.
    Node,
    /// A node's id, unless the cells show that it numbers rows, labels points or is a heading.
    GenericId,
    /// The id of something that carries a receiver, such as a taxi or an animal.
    CarrierId,
    /// The id of a journey or a tag, of which one carrier can have several.
    JourneyId,
    X,
    Y,
    Z,
    Longitude,
    Latitude,
}

/// Each role's titles, in lower case and without punctuation. Earlier titles take precedence.
const TITLES: [(Role, &str); 13] = [
    (
        Role::Time,
        "time t simtime timesteptime elapsed elapsedtime seconds timestamp datetime utc \
         utctime timeutc utcdatetime datetimeutc timestamputc utctimestamp basedatetime isotime \
         unixtime unixtimestamp unix epochtime epoch ts stamp fixtime recordedat localtime \
         secondselapsed elapsedseconds timeelapsed simulationtime flytime flighttime timeboot \
         uptime millis micros second secs sec hhmmss utct trackedat",
    ),
    (Role::TimeOfDay, "timeofday secondsofday secondofday secofday sod secondssincemidnight"),
    (Role::TimeOfWeek, "timeofweek secondsofweek weekseconds tow sow itow gms"),
    (Role::Date, "date utcdate dateutc localdate yyyymmdd yymmdd ddmmyy utcd"),
    (
        Role::Node,
        "node nodeid nodename vehicle vehicleid device deviceid host hostid user userid \
         agent agentid drone droneid uav uavid",
    ),
    (Role::GenericId, "track trackid id name"),
    (
        Role::CarrierId,
        "uid mmsi icao24 icao individuallocalidentifier individual animal taxi cab bus car \
         truck bike veh vessel ship boat aircraft robot rover person pedestrian ped participant \
         subject player driver tracker collar logger phone imei deveui sysid node vehicle device \
         host user agent drone uav sourcemmsi bird",
    ),
    (
        Role::JourneyId,
        "taglocalidentifier tag callsign flight trip trajectory traj tid identifier ident uuid",
    ),
    (Role::X, "x posx xpos positionx xposition xcoord xcoordinate vehiclex east easting personx"),
    (Role::Y, "y posy ypos positiony yposition ycoord ycoordinate vehicley north northing persony"),
    (
        Role::Z,
        "z posz zpos positionz zposition zcoord zcoordinate vehiclez \
         altitude alt elevation ele height elev altitudemsl altmsl hmsl heightmsl heightabovemsl \
         altitudeabovesealevel altitudeabovemeansealevel geoaltitude altitudewgs84 \
         heightaboveellipsoid ellipsoidheight altellipsoid enhancedaltitude baroaltitude \
         heightabovetakeoff relativealtitude relativealt relalt altitudeagl altagl heightagl",
    ),
    (Role::Longitude, "longitude lon lng long"),
    (Role::Latitude, "latitude lat"),
];

/// Titles that imply a unit.
const IMPLIED_UNITS: [(&str, f64); 2] = [("millis itow gms", 1e-3), ("micros", 1e-6)];

/// Words that may come before a title, as in `gps_lat` or `field.pose.position.x`.
const PREFIXES: &str = "gps gnss location position pos pose osd field header";
/// How many words may come before a title, and how many a title and its unit may have together.
const MAX_PREFIXES: usize = 3;
const MAX_WORDS: usize = 12;
/// What a prefix adds to a title's rank, so that `lat` takes precedence over `gps_latitude`.
const PREFIX_RANK: usize = 1000;

/// Endings of the title of a carrier or a journey, as in `taxi_id`. Earlier ones take precedence.
const ID_ENDINGS: [&str; 6] = ["id", "", "name", "no", "nr", "number"];

impl Role {
    pub fn quantity(self) -> Option<Quantity> {
        match self {
            Self::Time | Self::TimeOfDay | Self::TimeOfWeek => Some(Quantity::Time),
            Self::X | Self::Y | Self::Z => Some(Quantity::Length),
            Self::Longitude | Self::Latitude => Some(Quantity::Angle),
            _ => None,
        }
    }

    pub fn is_id(self) -> bool {
        matches!(self, Self::Node | Self::GenericId | Self::CarrierId | Self::JourneyId)
    }
}

/// A column whose title is known.
#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    pub role: Role,
    pub unit: Unit,
    /// Of two columns with one role, the lower rank takes precedence.
    pub rank: usize,
}

impl Column {
    /// Recognises titles such as `Node ID`, `time_ms`, `latitudeE7` and `X [km]`.
    pub fn recognise(index: usize, title: &str) -> Option<Self> {
        if title.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
            return None;
        }
        let (name, bracketed) = title.split_once(['(', '[']).unwrap_or((title, ""));
        let mut name = words(name);
        // `GPSLatitude` has nothing that separates its two words.
        if let Some(first) = name.first_mut().filter(|at| at.len() > 3 && at.starts_with("gps")) {
            let rest = first.split_off(3);
            name.insert(1, rest);
        }
        if name.len() > MAX_WORDS {
            return None;
        }
        let prefixes = name.iter().take(MAX_PREFIXES).take_while(|word| is_one_of(word, PREFIXES));
        let mut column = (0..=prefixes.count()).find_map(|skipped| {
            let mut column = Self::with_unit(index, &name[skipped..])?;
            column.rank += skipped * PREFIX_RANK;
            (skipped == 0 || !column.role.is_id()).then_some(column)
        })?;
        column.state_unit(bracketed);
        // An undecodable byte may have been the micro sign of a unit that is not seconds.
        if column.role == Role::Time && title.contains(char::REPLACEMENT_CHARACTER) {
            column.unit = Unit::Unknown;
        }
        Some(column)
    }

    /// Takes the unit from `text`, which is in brackets after the title or in a row below it.
    pub fn state_unit(&mut self, text: &str) {
        let Some(quantity) = self.role.quantity() else { return };
        let is_symbol = quantity != Quantity::Angle && text.contains(['\'', '%', '°', '\u{2032}']);
        match quantity.unit(&words(&text.to_lowercase())) {
            _ if is_symbol => self.unit = Unit::Unknown,
            Unit::Unstated => {}
            unit => self.unit = unit,
        }
    }

    /// Recognises a title that may end in a unit. Only a known word counts as one, so `x_speed` is
    /// not `x`.
    fn with_unit(index: usize, words: &[String]) -> Option<Self> {
        let split_at = |length: usize| {
            let mut column = Self::named(index, &words[..length].concat())?;
            if length < words.len() {
                column.unit = column.role.quantity()?.unit(&words[length..]);
            }
            (column.unit != Unit::Unknown).then_some(column)
        };
        (1..=words.len()).rev().find_map(split_at).or_else(|| {
            // A unit may also follow without a separator, as in `timestampms`.
            let joined = words.concat();
            ["ms", "us", "ns", "e7", "e6"].into_iter().find_map(|unit| {
                let name = joined.strip_suffix(unit).filter(|name| name.len() > 2)?;
                let column = Self::named(index, name)?;
                Some(Self { unit: Unit::Scale(column.role.quantity()?.scale(unit)?), ..column })
            })
        })
    }

    fn named(index: usize, name: &str) -> Option<Self> {
        let (role, rank) = TITLES.iter().find_map(|&(role, titles)| {
            let position = |name: &str| titles.split(' ').position(|known| known == name);
            if !matches!(role, Role::CarrierId | Role::JourneyId) {
                return Some((role, position(name)?));
            }
            ID_ENDINGS.iter().enumerate().find_map(|(order, ending)| {
                Some((role, position(name.strip_suffix(ending)?)? * ID_ENDINGS.len() + order))
            })
        })?;
        let unit = match IMPLIED_UNITS.iter().find(|(titles, _)| is_one_of(name, titles)) {
            Some((_, scale)) => Unit::Scale(*scale),
            None if name == "hhmmss" => Unit::Packed,
            None => Unit::Unstated,
        };
        Some(Self { index, role, unit, rank })
    }
}

/// A title's words in lower case. Punctuation separates them, as does a capital after a small
/// letter.
pub(super) fn words(title: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for letter in title.chars() {
        if letter.is_alphanumeric() {
            let starts_word =
                !previous.is_alphanumeric() || previous.is_lowercase() && letter.is_uppercase();
            match words.last_mut() {
                Some(word) if !starts_word => word.extend(letter.to_lowercase()),
                _ => words.push(letter.to_lowercase().collect()),
            }
        }
        previous = letter;
    }
    words
}

/// A title's letters and digits in lower case, without anything in brackets.
pub(super) fn bare(title: &str) -> String {
    words(title.split(['(', '[']).next().unwrap_or_default()).concat()
}

/// Whether one of a title's words is in `list`.
pub(super) fn has_word(title: &str, list: &str) -> bool {
    words(title).iter().any(|word| is_one_of(word, list))
}

/// The cells of `row` that are known titles.
pub(super) fn recognised(row: &Row<'_>) -> Vec<Column> {
    (0..row.width()).filter_map(|index| Column::recognise(index, row.value(index))).collect()
}
