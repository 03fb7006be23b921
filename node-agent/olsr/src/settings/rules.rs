//! Values that cannot work together.

use alloc::format;

use super::catalog::*;
use super::{Settings, SettingsError};

pub(super) fn check(settings: &Settings) -> Result<(), SettingsError> {
    // RFC 3626 section 18.1: information must outlive the time until it is refreshed.
    for (validity, interval) in [
        (&HELLO_VALIDITY, &HELLO_INTERVAL),
        (&TC_VALIDITY, &TC_INTERVAL),
        (&MID_VALIDITY, &MID_INTERVAL),
        (&HNA_VALIDITY, &HNA_INTERVAL),
    ] {
        let interval_s = settings.number(interval);
        if settings.applies(validity) && settings.number(validity) <= interval_s {
            return Err(SettingsError::new(
                validity.name,
                format!("must be longer than `{}` ({interval_s}s)", interval.name),
                "leave it out, and it follows the interval",
            ));
        }
    }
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
