//! The OLSR family's parameters and presets.
//!
//! - [`catalog`]: the parameters that all presets have. Other parameters are declared next to the
//!   code that reads them.
//! - `effects`: parameters that other values leave without an effect.
//! - `rules`: checks for combinations of values that cannot work.

pub mod catalog;
pub(crate) mod effects;
pub(crate) mod rules;

pub use meshbed_routing::settings::{Fallback, Kind, Parameter, SettingsError, Value};
pub(crate) use meshbed_routing::settings::{check_ascending, check_validity};
pub use meshbed_routing::{Part, Preset};

use crate::REGISTRY;
pub use crate::standalone::Settings;

/// The built-in OLSR presets.
pub fn presets() -> impl Iterator<Item = &'static Preset> {
    REGISTRY.presets().into_iter()
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;
    use core::time::Duration;

    use super::*;

    #[test]
    fn validity_times_follow_the_intervals_unless_set() {
        let mut settings = Settings::preset("olsr").unwrap();
        settings.set_text("hello_interval", "0.5").unwrap();
        settings.set_text("tc_validity", "40").unwrap();
        assert_eq!(settings.duration(&catalog::HELLO_VALIDITY), Duration::from_millis(1500));
        assert_eq!(settings.duration(&catalog::MAX_JITTER), Duration::from_millis(125));
        assert_eq!(settings.duration(&catalog::TC_VALIDITY), Duration::from_secs(40));
    }

    #[test]
    fn every_default_is_valid_and_round_trips_through_text() {
        for preset in presets() {
            let defaults = Settings::preset(preset.name).unwrap();
            let mut copy = defaults.clone();
            for parameter in defaults.parameters() {
                copy.set_text(parameter.name, &defaults.value(parameter).to_string()).unwrap();
                assert_eq!(copy.value(parameter), defaults.value(parameter));
            }
            copy.check().unwrap();
        }
    }

    #[test]
    fn values_outside_the_range_are_rejected() {
        let mut settings = Settings::preset("olsr").unwrap();
        for (name, text) in [
            ("hello_interval", "0"),
            ("hello_interval", "NaN"),
            ("willingness", "8"),
            ("willingness", "2.5"),
            ("hysteresis", "1"),
            ("mpr_selector", "best"),
            ("networks", "171.159.48.121/7"),
        ] {
            assert_eq!(settings.set_text(name, text).unwrap_err().parameter, name);
        }
    }

    #[test]
    fn a_validity_time_no_longer_than_its_interval_is_rejected() {
        let mut settings = Settings::preset("olsr").unwrap();
        settings.set_text("hello_validity", "2").unwrap();
        assert_eq!(settings.check().unwrap_err().parameter, "hello_validity");
    }
}
