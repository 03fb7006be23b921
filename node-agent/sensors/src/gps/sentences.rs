//! Parsing NMEA 0183. Both GGA and RMC sentences give a position. GGA adds the altitude and the
//! satellite count, and RMC adds the speed and the course.

use meshbed_proto::Fix;
use nmea::ParseResult;
use nmea::sentences::rmc::RmcStatusOfFix;
use nmea::sentences::{FaaMode, FixType, GgaData, RmcData};

use super::Update;

const MPS_PER_KNOT: f64 = 1852.0 / 3600.0;
/// A GGA and an RMC sentence are merged into one fix if their times differ by at most this much.
const MAX_MERGE_GAP_S: i64 = 1;

/// The last sentence of each kind, while there is a fix.
#[derive(Default)]
pub(super) struct Sentences {
    gga: Option<GgaData>,
    rmc: Option<RmcData>,
}

impl Sentences {
    pub fn read(&mut self, line: &[u8]) -> Option<Update> {
        // Binary messages, or the remains of a broken sentence, can precede the sentence on its
        // line.
        let sentence = &line[line.iter().rposition(|byte| *byte == b'$')?..];
        let (time, position) = match nmea::parse_str(ascii(sentence)?).ok()? {
            ParseResult::GGA(gga) => {
                let measured = gga.fix_type.is_some_and(FixType::is_valid);
                let gga = self.gga.insert(gga);
                (gga.fix_time, gga.latitude.zip(gga.longitude).filter(|_| measured))
            }
            ParseResult::RMC(rmc) => {
                use FaaMode::{DataNotValid, Estimated, Manual, Simulator};
                let measured = rmc.status_of_fix != RmcStatusOfFix::Invalid
                    && !matches!(rmc.faa_mode, Some(DataNotValid | Estimated | Manual | Simulator));
                let rmc = self.rmc.insert(rmc);
                (rmc.fix_time, rmc.lat.zip(rmc.lon).filter(|_| measured))
            }
            _ => return None,
        };
        let Some((latitude, longitude)) = position else {
            *self = Self::default();
            return Some(Update::NoFix);
        };
        let is_recent = |other: Option<_>| match time.zip(other) {
            Some((time, other)) => {
                time.signed_duration_since(other).num_seconds().abs() <= MAX_MERGE_GAP_S
            }
            None => true,
        };
        let gga = self.gga.as_ref().filter(|gga| is_recent(gga.fix_time));
        let rmc = self.rmc.as_ref().filter(|rmc| is_recent(rmc.fix_time));
        let knots = rmc.and_then(|rmc| rmc.speed_over_ground);
        Some(Update::Fix(Fix {
            latitude,
            longitude,
            altitude_m: gga.and_then(|gga| gga.altitude).map(f64::from),
            speed_mps: knots.map(|knots| f64::from(knots) * MPS_PER_KNOT),
            course: rmc.and_then(|rmc| rmc.true_course).map(f64::from),
            satellites: gga.and_then(|gga| gga.fix_satellites),
        }))
    }
}

fn ascii(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| text.is_ascii())
}
