//! The former names of renamed items.

use crate::{InterventionError, Plan};

/// The former name of [`InterventionError`].
#[deprecated(since = "0.3.0", note = "renamed to `InterventionError`")]
pub type Refusal = InterventionError;

impl Plan {
    /// The former name of [`Self::supports_moves`].
    #[deprecated(since = "0.3.0", note = "renamed to `supports_moves`")]
    pub fn takes_moves(&self) -> bool {
        self.supports_moves()
    }
}
