//! Checks for combinations of parameter values that cannot work.

use alloc::format;

use meshbed_routing::Settings;

use super::catalog::*;
use super::{SettingsError, check_ascending, check_validity};
use crate::{Wire, v1, v2};

pub(crate) fn check(settings: &Settings) -> Result<(), SettingsError> {
    let wire = Wire::chosen_by(settings);
    for (part, choice, needed) in [
        (&TC_POLICY, "delta", "rfc3626"),
        (&TC_POLICY, "conditional", "rfc5444"),
        (&SCHEDULE, "cycle", "rfc5444"),
    ] {
        if settings.choice(part) == choice && settings.choice(&WIRE) != needed {
            let problem = format!("cannot be {choice} with wire = {}", settings.choice(&WIRE));
            return Err(SettingsError::new(
                part.name,
                problem,
                format!("start from a protocol whose wire is {needed}"),
            ));
        }
    }
    match wire {
        Wire::Rfc3626 => v1::settings::check(settings)?,
        Wire::Rfc5444 => v2::settings::check(settings)?,
    }
    check_validity(settings, &HELLO_VALIDITY, &HELLO_INTERVAL)?;
    check_validity(settings, &TC_VALIDITY, &TC_INTERVAL)?;
    if settings.number(&MAX_JITTER) > settings.number(&HELLO_INTERVAL) / 2.0 {
        return Err(SettingsError::new(
            MAX_JITTER.name,
            "must be at most half of `hello_interval`",
            "leave it out, and it is a quarter of that interval",
        ));
    }
    check_ascending(settings, &[&HYSTERESIS_LOW, &HYSTERESIS_HIGH])
}
