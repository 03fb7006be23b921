//! Rejected settings, and checks that many protocols need.

use alloc::format;
use alloc::string::String;

use super::{Parameter, Settings};

/// A setting that is rejected.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{parameter}` {problem}")]
#[non_exhaustive]
pub struct SettingsError {
    /// The name of the parameter at fault.
    pub parameter: String,
    /// What is wrong, as the rest of a sentence that starts with the parameter's name.
    pub problem: String,
    /// What the user can do about it.
    pub remedy: String,
}

impl SettingsError {
    /// An error such as ("tc_validity", "must be longer than `tc_interval`", "leave it out").
    pub fn new(parameter: &str, problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { parameter: parameter.into(), problem: problem.into(), remedy: remedy.into() }
    }
}

/// Checks that a validity time is longer than the interval at which the information is refreshed.
pub fn check_validity(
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

/// Checks that no parameter's value is above the value of the next parameter in the list.
pub fn check_ascending(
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
