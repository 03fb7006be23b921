//! The selector set tie breaker, as Hassan, Iqbal and Asaduzzaman describe it in section 2 of "An
//! Efficient OLSR Routing Protocol to Minimize Multipoint Relays in MANET".

use alloc::boxed::Box;

use meshbed_routing::Settings;

use super::{Coverage, Registration, Selector};
use crate::settings::SettingsError;
use crate::settings::catalog::TC_REDUNDANCY;

pub(super) static REGISTRATION: Registration = Registration::new(
    "sstb",
    "The RFCs' heuristic, with ties going to the neighbour that has the most MPR selectors.",
    |_, _| Box::new(SelectorSetTieBreaker),
)
.with_check(check);

fn check(settings: &Settings) -> Result<(), SettingsError> {
    if settings.number(&TC_REDUNDANCY) == 0.0 {
        return Ok(());
    }
    Err(SettingsError::new(
        TC_REDUNDANCY.name,
        "must be 0 with mpr_selector = sstb, which counts selectors in TCs",
        "leave this parameter out, or choose another `mpr_selector`",
    ))
}

struct SelectorSetTieBreaker;

impl Selector for SelectorSetTieBreaker {
    fn select(&self, coverage: &mut Coverage) {
        coverage.choose_sole_providers();
        coverage.choose_by_rank(|_, candidate, reachability| {
            (candidate.willingness, reachability, candidate.selectors, candidate.covers.len())
        });
    }

    fn counts_selectors(&self) -> bool {
        true
    }
}
