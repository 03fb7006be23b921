//! A node's position, from its planned track or from its GPS receiver.

use meshbed_proto::{Datum, Fix, Position};
use meshbed_routing::Instant;

use crate::track::Track;

pub(crate) enum PositionSource {
    Planned(Track),
    Sensed {
        datum: Datum,
        /// `None` while the sensor has no recent fix.
        fix: Option<Fix>,
    },
}

impl PositionSource {
    /// Returns `None` if the position is not known.
    pub fn position_at(&self, time: Instant) -> Option<Position> {
        match self {
            Self::Planned(track) => track.position_at(time),
            Self::Sensed { datum, fix } => {
                let fix = fix.as_ref()?;
                let [x, y] = datum.east_and_north(fix.latitude, fix.longitude);
                let z = fix.altitude_m.map_or(0.0, |altitude_m| altitude_m - datum.altitude_m);
                Some(Position { x, y, z })
            }
        }
    }

    /// The velocity in metres a second. Receivers report no course at a standstill.
    pub fn velocity_at(&self, time: Instant) -> Option<[f64; 3]> {
        match self {
            Self::Planned(track) => track.leg_at(time).map(|(_, velocity)| velocity),
            Self::Sensed { fix, .. } => {
                let fix = fix.as_ref()?;
                let (speed_mps, course) = fix.speed_mps.zip(fix.course).unwrap_or_default();
                let (east, north) = libm::sincos(course.to_radians());
                Some([speed_mps * east, speed_mps * north, 0.0])
            }
        }
    }

    pub fn fix(&self) -> Option<Fix> {
        match self {
            Self::Planned(_) => None,
            Self::Sensed { fix, .. } => *fix,
        }
    }
}
