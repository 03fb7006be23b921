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
    ascending(settings, &[&HYSTERESIS_LOW, &HYSTERESIS_HIGH])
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

/// Refuses a value of `parameters` that is above the next one's.
pub(crate) fn ascending(
    settings: &Settings,
    parameters: &[&Parameter],
) -> Result<(), SettingsError> {
    let mut pairs = parameters.iter().zip(parameters.iter().skip(1));
    match pairs.find(|(lower, upper)| settings.number(lower) > settings.number(upper)) {
        Some((lower, upper)) => Err(SettingsError::new(
            lower.name,
            format!("must not be above `{}` ({})", upper.name, settings.number(upper)),
            "lower it, or raise the other",
        )),
        None => Ok(()),
    }
}
