//! The state that the readers of an experiment's tables share.

use meshbed_input::document::{Entry, Field, Table, format_seconds};

use crate::Result;
use crate::files::Loader;
use crate::time::{micros, read_seconds};

/// The experiment-wide values that each reader needs, and the results that it can add to.
pub(crate) struct Context<'a> {
    pub duration_s: f64,
    /// `--set` gave the duration, so entries past the end of the run are not the file's mistake.
    pub duration_is_override: bool,
    pub seed: u64,
    pub loader: Loader<'a>,
    pub warnings: Vec<String>,
    /// How many more waypoints the mobility models may generate.
    pub waypoint_budget: usize,
    /// The radio model is `real`, so a node needs no position.
    pub real_radio: bool,
    /// The geographic origin of live positions and of traces in degrees, once one is known.
    pub datum: Option<meshbed_proto::Datum>,
}

impl Context<'_> {
    /// Reads a time that must be before the end of the run.
    ///
    /// If `--set` shortened the run to end before that time, this warns and returns `None`.
    pub fn time_in_run(&mut self, field: &Field) -> Result<Option<f64>> {
        let time_s = read_seconds(field)?;
        if micros(time_s) < micros(self.duration_s) {
            return Ok(Some(time_s));
        }
        let problem = format!(
            "is {}, but the run ends at {}",
            format_seconds(time_s),
            format_seconds(self.duration_s)
        );
        if !self.duration_is_override {
            return Err(field.error(problem, "use an earlier time, or a longer `duration`"));
        }
        self.warnings.push(format!("`{}` {problem}, so that entry is left out", field.name()));
        Ok(None)
    }

    /// Rejects every key of `table` but `keys`, which are the ones that apply to the chosen value of
    /// `selector`, such as a model.
    ///
    /// If `--set` chose that value, the file's keys for another choice are not a mistake. They are
    /// removed with a warning.
    pub fn restrict_keys(
        &mut self,
        table: &mut Table,
        selector: &Field,
        keys: &[&str],
    ) -> Result<()> {
        let applies = |entry: &Entry| keys.contains(&entry.key.as_str());
        for entry in table.entries.iter().filter(|entry| !applies(entry)) {
            let message = format!(
                "`{}` has no effect with {} = {}",
                table.path_of(&entry.key),
                selector.name(),
                selector.excerpt()
            );
            if !selector.is_override() || entry.key_origin.is_argument() {
                let remedy = format!("remove it; the keys here are {}", keys.join(", "));
                return Err(entry.key_origin.error(message, remedy));
            }
            self.warnings.push(message);
        }
        table.entries.retain(applies);
        Ok(())
    }
}
