//! Options that supply information which a file may lack, and the messages that ask for them.

use meshbed_input::InputError;

use crate::source::{MAX_VALUE, Source};

/// The remedy for positions that have no times.
pub(crate) const GIVE_STEP: &str =
    "give the seconds between positions, as `mobility.step` in an experiment or with `--step`";

/// The remedy for a BonnMotion file that may be 2D or 3D.
pub(crate) const GIVE_DIMENSIONS: &str =
    "give 2 or 3, as `mobility.dimensions` in an experiment or with `--dimensions`";

/// Information that a file may lack.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Seconds between rows, for a file that has positions but no times.
    pub step_s: Option<f64>,
    /// 2 or 3, for a BonnMotion file that can be read both ways.
    pub dimensions: Option<u8>,
}

impl ReadOptions {
    pub(crate) fn check(&self, source: Source<'_>) -> Result<(), InputError> {
        if let Some(step_s) = self.step_s.filter(|step| !(*step > 0.0 && *step <= MAX_VALUE)) {
            let message = format!("the step must be above 0 and at most 1e9 s, not {step_s}");
            return Err(source.error(message, GIVE_STEP));
        }
        match self.dimensions {
            None | Some(2 | 3) => Ok(()),
            Some(other) => {
                Err(source
                    .error(format!("a trace cannot have {other} dimensions"), GIVE_DIMENSIONS))
            }
        }
    }
}

/// The warning for a step that was given for a file that has its own times.
pub(crate) const STEP_UNUSED: &str = "`step` is ignored: this file does not need one";
