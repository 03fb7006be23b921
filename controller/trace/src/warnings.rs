//! Warnings that summarise many cases in one line.

use crate::source::quoted;

/// The maximum number of cases that one warning lists by name.
const MAX_NAMED: usize = 8;

/// What a reader ignored or assumed.
#[derive(Debug, Default)]
pub(crate) struct Warnings(pub Vec<String>);

impl Warnings {
    /// Adds a warning about the whole file.
    pub fn push(&mut self, warning: impl Into<String>) {
        self.0.push(warning.into());
    }

    /// Adds the warning `CASES: COUNT`, unless the count is 0.
    pub fn count(&mut self, cases: &str, count: usize) {
        if count > 0 {
            self.push(format!("{cases}: {count}"));
        }
    }

    /// Adds a warning that lists the first few `names` after `cases`, unless there are no names.
    pub fn list(&mut self, cases: &str, names: &[impl AsRef<str>]) {
        let named: Vec<String> =
            names.iter().take(MAX_NAMED).map(|name| quoted(name.as_ref())).collect();
        match names.len() {
            0 => {}
            1..=MAX_NAMED => self.push(format!("{cases}: {}", named.join(", "))),
            all => self.push(format!("{cases}: {} and {} more", named.join(", "), all - MAX_NAMED)),
        }
    }
}
