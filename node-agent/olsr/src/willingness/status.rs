//! The node status of Bunu, Alani and Saraee, Future Internet 16(9):347, section 4.5.
//!
//! The classes come from the paper's Table 1. The paper gives neither weights nor thresholds.

use alloc::boxed::Box;

use meshbed_routing::Settings;

use super::{Assessment, Registration, Source, Willingness};
use crate::settings::catalog::{FRACTION, WILLINGNESS_SOURCE, parameters};
use crate::settings::{Fallback, Kind, Parameter, SettingsError, check_ascending};
use crate::{Identity, Instant, Needs, Sensors};

pub(super) static REGISTRATION: Registration = Registration::new(
    "status",
    "From a node status that weighs battery, speed, degree and base station connection (d2d).",
    |settings, identity| Box::new(Status::new(settings, identity)),
)
.with_parameters(PARAMETERS)
.with_needs(Needs::POSITION.and(Needs::BATTERY))
.with_check(check);

const SPEED: Kind = Kind::Number(0.0, 1000.0);

parameters! { PARAMETERS:
    BATTERY_WEIGHT = "status_battery_weight", FRACTION, Fallback::Number(0.7),
        "Weight of the battery class in the status score.", with WILLINGNESS_SOURCE => "status";
    SPEED_WEIGHT = "status_speed_weight", FRACTION, Fallback::Number(0.1),
        "Weight of the speed class in the status score.", with WILLINGNESS_SOURCE => "status";
    DEGREE_WEIGHT = "status_degree_weight", FRACTION, Fallback::Number(0.1),
        "Weight of the degree class in the status score.", with WILLINGNESS_SOURCE => "status";
    BASE_STATION_WEIGHT = "status_base_station_weight", FRACTION, Fallback::Number(0.1),
        "Weight of a connection to a base station in the status score.", with WILLINGNESS_SOURCE => "status";
    GOOD = "status_good", FRACTION, Fallback::Number(0.22),
        "Minimum score for status 2. A node with a lower score is never an MPR.", with WILLINGNESS_SOURCE => "status";
    BETTER = "status_better", FRACTION, Fallback::Number(0.55),
        "Minimum score for status 3.", with WILLINGNESS_SOURCE => "status";
    BEST = "status_best", FRACTION, Fallback::Number(0.85),
        "Minimum score for status 4.", with WILLINGNESS_SOURCE => "status";
    BATTERY_2 = "status_battery_2", FRACTION, Fallback::Number(0.25),
        "Charge at which the second battery class starts.", with WILLINGNESS_SOURCE => "status";
    BATTERY_3 = "status_battery_3", FRACTION, Fallback::Number(0.5),
        "Charge at which the third battery class starts.", with WILLINGNESS_SOURCE => "status";
    BATTERY_4 = "status_battery_4", FRACTION, Fallback::Number(0.75),
        "Charge at which the fullest battery class starts.", with WILLINGNESS_SOURCE => "status";
    SPEED_2 = "status_speed_2", SPEED, Fallback::Number(2.0),
        "Speed in m/s at which the second speed class starts.", with WILLINGNESS_SOURCE => "status";
    SPEED_3 = "status_speed_3", SPEED, Fallback::Number(4.0),
        "Speed in m/s at which the third speed class starts.", with WILLINGNESS_SOURCE => "status";
    SPEED_4 = "status_speed_4", SPEED, Fallback::Number(6.0),
        "Speed in m/s at which the fastest speed class starts.", with WILLINGNESS_SOURCE => "status";
    DEGREE_2 = "status_degree_2", FRACTION, Fallback::Number(0.15),
        "Neighbour count, as a fraction of all nodes, at which the second degree class starts.", with WILLINGNESS_SOURCE => "status";
    DEGREE_3 = "status_degree_3", FRACTION, Fallback::Number(0.25),
        "Neighbour count, as a fraction of all nodes, at which the third degree class starts.", with WILLINGNESS_SOURCE => "status";
    DEGREE_4 = "status_degree_4", FRACTION, Fallback::Number(0.39),
        "Neighbour count, as a fraction of all nodes, at which the highest degree class starts.", with WILLINGNESS_SOURCE => "status";
}

static WEIGHTS: [&Parameter; 4] =
    [&BATTERY_WEIGHT, &SPEED_WEIGHT, &DEGREE_WEIGHT, &BASE_STATION_WEIGHT];
static STATUSES: [&Parameter; 3] = [&GOOD, &BETTER, &BEST];
static BATTERIES: [&Parameter; 3] = [&BATTERY_2, &BATTERY_3, &BATTERY_4];
static SPEEDS: [&Parameter; 3] = [&SPEED_2, &SPEED_3, &SPEED_4];
static DEGREES: [&Parameter; 3] = [&DEGREE_2, &DEGREE_3, &DEGREE_4];

fn check(settings: &Settings) -> Result<(), SettingsError> {
    if WEIGHTS.iter().all(|weight| settings.number(weight) == 0.0) {
        return Err(SettingsError::new(
            BATTERY_WEIGHT.name,
            "cannot be 0 when the other three weights are also 0",
            "set at least one of the four weights above 0",
        ));
    }
    [STATUSES, BATTERIES, SPEEDS, DEGREES]
        .iter()
        .try_for_each(|starts| check_ascending(settings, starts))
}

/// Four classes of a value, defined by the lower bounds of the upper three.
struct Classes([f64; 3]);

impl Classes {
    /// The class of `value`, from 0 to 3.
    fn of(&self, value: f64) -> usize {
        self.0.iter().filter(|start| value >= **start).count()
    }

    /// The class of `value`, scaled to the range from 0 to 1.
    fn score(&self, value: f64) -> f64 {
        self.of(value) as f64 / 3.0
    }
}

struct Status {
    weights: [f64; 4],
    statuses: Classes,
    batteries: Classes,
    speeds: Classes,
    degrees: Classes,
    node_count: Option<u32>,
}

impl Status {
    fn new(settings: &Settings, identity: &Identity) -> Self {
        let classes = |starts: [&Parameter; 3]| Classes(starts.map(|start| settings.number(start)));
        Self {
            weights: WEIGHTS.map(|weight| settings.number(weight)),
            statuses: classes(STATUSES),
            batteries: classes(BATTERIES),
            speeds: classes(SPEEDS),
            degrees: classes(DEGREES),
            node_count: identity.node_count.filter(|count| *count > 0),
        }
    }
}

impl Source for Status {
    /// Missing inputs default to a full battery, a speed of zero and the lowest degree class.
    fn assess(&mut self, _: Instant, sensors: &Sensors, neighbors: &[Willingness]) -> Assessment {
        let speed = sensors.velocity.map_or(0.0, |[x, y, z]| libm::sqrt(x * x + y * y + z * z));
        let degree = self.node_count.map_or(0.0, |count| neighbors.len() as f64 / f64::from(count));
        let scores = [
            self.batteries.score(sensors.charge.unwrap_or(1.0)),
            1.0 - self.speeds.score(speed),
            self.degrees.score(degree),
            f64::from(u8::from(sensors.base_station)),
        ];
        let sum: f64 = scores.iter().zip(self.weights).map(|(score, weight)| score * weight).sum();
        let class = self.statuses.of(sum / self.weights.iter().sum::<f64>());
        // Algorithm 6.
        let levels =
            [Willingness::NEVER, Willingness::LOW, Willingness::DEFAULT, Willingness::HIGH];
        Assessment { willingness: levels[class], status: Some(class as u8 + 1) }
    }
}
