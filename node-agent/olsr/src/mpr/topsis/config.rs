//! The parameters of the `topsis` algorithm.

use core::time::Duration;

use meshbed_routing::Settings;

use crate::Identity;
use crate::settings::catalog::{
    FRACTION, HELLO_INTERVAL, HELLO_VALIDITY, MPR_SELECTOR, VALIDITY, parameters,
};
use crate::settings::{Fallback, Kind, SettingsError, check_ascending, check_validity};

const STEP: Kind = Kind::Number(0.0, 100.0);

parameters! { PARAMETERS:
    RANGE = "topsis_range", Kind::Number(0.0, 1e6), Fallback::Number(0.0),
        "The communication range R in metres. 0 uses the radio's range.", with MPR_SELECTOR => "topsis";
    KEEP_DISTANT = "topsis_keep_distant", Kind::Flag, Fallback::Flag(false),
        "Rank neighbours beyond R last, instead of excluding them.", with MPR_SELECTOR => "topsis";
    EXTRAPOLATE = "topsis_extrapolate", Kind::Flag, Fallback::Flag(true),
        "Extrapolate each position from its velocity and the time since it was measured.", with MPR_SELECTOR => "topsis";
    LONGEST_DURATION = "topsis_longest_duration", VALIDITY, Fallback::Number(300.0),
        "Upper bound on a link's predicted duration, which is infinite if both ends have the same velocity.", with MPR_SELECTOR => "topsis";
    WINDOW = "topsis_window", VALIDITY, Fallback::Times(5.0, &HELLO_INTERVAL),
        "Time window over which the variance of a link's length is calculated.", with MPR_SELECTOR => "topsis";
    LEAST_VARIANCE = "topsis_least_variance", Kind::Number(1e-6, 1e6), Fallback::Number(1.0),
        "Lower bound on the variance of a link's length, in square metres.", with MPR_SELECTOR => "topsis";
    NEAR = "topsis_near", FRACTION, Fallback::Number(0.5),
        "Fraction of R up to which a link counts as near.", with MPR_SELECTOR => "topsis";
    FAR = "topsis_far", FRACTION, Fallback::Number(0.75),
        "Fraction of R beyond which a link counts as far.", with MPR_SELECTOR => "topsis";
    NEAR_STEP = "topsis_near_step", STEP, Fallback::Number(1.5),
        "Multiplier for the stability of a near link.", with MPR_SELECTOR => "topsis";
    MIDDLE_STEP = "topsis_middle_step", STEP, Fallback::Number(1.2),
        "Multiplier for the stability of a link that is neither near nor far.", with MPR_SELECTOR => "topsis";
    FAR_STEP = "topsis_far_step", STEP, Fallback::Number(1.0),
        "Multiplier for the stability of a far link.", with MPR_SELECTOR => "topsis";
    SMOOTHING = "topsis_smoothing", Kind::Number(0.001, 1.0), Fallback::Number(0.5),
        "Weight of the newest interval in the neighbour set's change rate.", with MPR_SELECTOR => "topsis";
}

pub(super) fn check(settings: &Settings) -> Result<(), SettingsError> {
    check_validity(settings, &WINDOW, &HELLO_INTERVAL)?;
    check_ascending(settings, &[&NEAR, &FAR])
}

pub(super) struct Config {
    /// `None` if neither the settings nor the radio specify a range.
    pub range_m: Option<f64>,
    pub keep_distant: bool,
    pub extrapolate: bool,
    pub max_duration_s: f64,
    pub window: Duration,
    /// The validity time of a beacon.
    pub validity: Duration,
    pub min_variance: f64,
    pub smoothing: f64,
    /// The fractions of the range at which the step function changes its value.
    bounds: [f64; 2],
    /// The values of the step function: near, middle and far.
    steps: [f64; 3],
}

impl Config {
    pub fn new(settings: &Settings, identity: &Identity) -> Self {
        let ranges = [Some(settings.number(&RANGE)), identity.range_m];
        Self {
            range_m: ranges.into_iter().flatten().find(|range| *range > 0.0 && range.is_finite()),
            keep_distant: settings.flag(&KEEP_DISTANT),
            extrapolate: settings.flag(&EXTRAPOLATE),
            max_duration_s: settings.number(&LONGEST_DURATION),
            window: settings.duration(&WINDOW),
            validity: settings.duration(&HELLO_VALIDITY),
            min_variance: settings.number(&LEAST_VARIANCE),
            smoothing: settings.number(&SMOOTHING),
            bounds: [&NEAR, &FAR].map(|bound| settings.number(bound)),
            steps: [&NEAR_STEP, &MIDDLE_STEP, &FAR_STEP].map(|step| settings.number(step)),
        }
    }

    /// The step function of equation 5. Without a range, every link is near.
    pub fn step(&self, distance_m: f64) -> f64 {
        let share = self.range_m.map_or(0.0, |range| distance_m / range);
        self.steps[self.bounds.iter().filter(|bound| share > **bound).count()]
    }
}
