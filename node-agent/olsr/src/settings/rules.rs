//! Values that cannot work together.

use alloc::format;

use super::catalog::*;
use super::{Parameter, Settings, SettingsError};
use crate::{Wire, mpr, v1, v2, willingness};

pub(super) fn check(settings: &Settings) -> Result<(), SettingsError> {
    let wire = Wire::of(settings);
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
    (mpr::registration(settings).check)(settings)?;
    (willingness::registration(settings).check)(settings)?;
    outlives(settings, &HELLO_VALIDITY, &HELLO_INTERVAL)?;
    outlives(settings, &TC_VALIDITY, &TC_INTERVAL)?;
    if settings.number(&MAX_JITTER) > settings.number(&HELLO_INTERVAL) / 2.0 {
        return Err(SettingsError::new(
            MAX_JITTER.name,
            "must be at most half of `hello_interval`",
            "leave it out, and it is a quarter",
        ));
    }
    if settings.number(&HYSTERESIS_LOW) > settings.number(&HYSTERESIS_HIGH) {
        return Err(SettingsError::new(
            HYSTERESIS_LOW.name,
            "must not be above `hysteresis_high`",
            "lower it, or raise the other",
        ));
    }
    Ok(())
}

/// Information must outlive the time until it is refreshed (RFC 3626 section 18.1).
pub(crate) fn outlives(
    settings: &Settings,
    validity: &Parameter,
    interval: &Parameter,
) -> Result<(), SettingsError> {
    let interval_s = settings.number(interval);
    if settings.number(validity) > interval_s {
        return Ok(());
    }
    let problem = format!("must be longer than `{}` ({interval_s}s)", interval.name);
    Err(SettingsError::new(validity.name, problem, "leave it out, and it follows the interval"))
}
