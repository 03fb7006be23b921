//! Units, as titles and cells spell them.

/// Each unit's spellings in lower case, and its size in seconds, metres or degrees.
type Spellings = &'static [(&'static str, f64)];

pub(crate) const FOOT_M: f64 = 0.3048;
/// Garmin's FIT files divide 180 degrees into 2^31 semicircles.
pub(super) const SEMICIRCLE_DEGREES: f64 = 180.0 / 2_147_483_648.0;

const TIME_UNITS: Spellings = &[
    ("s sec secs second seconds", 1.0),
    ("ms msec msecs millis millisec millisecond milliseconds", 1e-3),
    ("us \u{b5}s \u{3bc}s usec usecs micros microsecond microseconds", 1e-6),
    ("ns nsec nsecs nanos nanosec nanosecond nanoseconds", 1e-9),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
];
const LENGTH_UNITS: Spellings = &[
    ("m metre metres meter meters", 1.0),
    ("km kilometres kilometers", 1e3),
    ("cm centimetres centimeters", 1e-2),
    ("mm millimetres millimeters", 1e-3),
    ("ft feet foot", FOOT_M),
];
const ANGLE_UNITS: Spellings = &[
    ("deg d degs degree degrees dd dms n north degn degreesnorth e east dege degreeseast", 1.0),
    ("s south degreessouth w west degw degreeswest", -1.0),
    ("rad radians", 180.0 / std::f64::consts::PI),
    ("e7 1e7 dege7", 1e-7),
    ("e6 1e6 dege6 microdegrees", 1e-6),
    ("e5 1e5", 1e-5),
    ("semicircles", SEMICIRCLE_DEGREES),
];

/// Words beside a unit that do not change its size, as in `m above sea level`.
const QUALIFIERS: &str = "in utc gmt iso iso8601 local unix epoch since start boot gps wgs84 \
    decimal msl amsl asl above sea level";

/// Whether `word` is in a list of words that are separated by spaces.
pub(super) fn is_one_of(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// What a column measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Time,
    Length,
    Angle,
}

/// The unit of a column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unit {
    /// Seconds, metres or degrees, unless the cells show otherwise.
    Unstated,
    /// The unit's size in seconds, metres or degrees.
    Scale(f64),
    /// Sexagesimal parts in one number: `hhmmss` or `ddmm.mmmm`.
    Packed,
    /// Each cell names its unit, as in `980 ft`.
    InCells,
    Unknown,
}

impl Quantity {
    fn spellings(self) -> Spellings {
        match self {
            Self::Time => TIME_UNITS,
            Self::Length => LENGTH_UNITS,
            Self::Angle => ANGLE_UNITS,
        }
    }

    /// The size of the unit with this lower-case name.
    pub fn scale(self, name: &str) -> Option<f64> {
        self.spellings().iter().find(|(names, _)| is_one_of(name, names)).map(|(_, scale)| *scale)
    }

    /// The unit that these lower-case words of a title name.
    pub fn unit(self, words: &[String]) -> Unit {
        let is_qualifier = |word: &&String| is_one_of(word, QUALIFIERS) || *word == "8601";
        let name: String = words.iter().filter(|word| !is_qualifier(word)).cloned().collect();
        match self {
            // `in` alone is inches, which are not known.
            Self::Length if words == ["in"] => Unit::Unknown,
            _ if name.is_empty() => Unit::Unstated,
            Self::Time if name.contains("yy") => Unit::Unstated,
            Self::Time if name.starts_with("hhmmss") => Unit::Packed,
            Self::Angle if name == "nmea" || name.starts_with("ddmm") && !name.contains('s') => {
                Unit::Packed
            }
            Self::Angle if name.starts_with("dddmm") && !name.contains('s') => Unit::Packed,
            Self::Angle if is_one_of(&name, "ns ew") => Unit::Unstated,
            _ => self.scale(&name).map_or(Unit::Unknown, Unit::Scale),
        }
    }

    /// One spelling of each unit, for a message.
    pub fn known_units(self) -> String {
        let names = self.spellings().iter().filter_map(|(names, _)| names.split(' ').next());
        names.collect::<Vec<_>>().join(", ")
    }

    /// Splits a cell such as `300.5 m` into its number and the size of its unit.
    pub fn split_cell(self, cell: &str) -> (&str, Option<f64>) {
        let number = cell.trim_end_matches(char::is_alphabetic);
        if number.len() == cell.len() || number.is_empty() {
            return (cell, None);
        }
        match self.scale(&cell[number.len()..].to_lowercase()) {
            Some(scale) => (number.trim_end(), Some(scale)),
            None => (cell, None),
        }
    }
}

impl Unit {
    /// Converts `value` to seconds, metres or degrees.
    pub fn convert(self, value: f64) -> f64 {
        match self {
            // Dividing by 1000 is exact where multiplying by 0.001 is not.
            Self::Scale(scale) if scale > 0.0 && scale <= 0.01 && scale != SEMICIRCLE_DEGREES => {
                value / scale.recip().round()
            }
            Self::Scale(scale) => value * scale,
            _ => value,
        }
    }
}
