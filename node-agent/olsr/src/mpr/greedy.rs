//! The heuristic of RFC 3626 section 8.3.1.

use alloc::boxed::Box;

use super::{Coverage, Registration, Selector};
use crate::settings::catalog::{MPR_SELECTOR, parameters};
use crate::settings::{Fallback, Kind};

pub(super) static REGISTRATION: Registration = Registration::new(
    "greedy",
    "The RFCs' heuristic: sole providers first, then by willingness, reachability and degree.",
    |settings, _| Box::new(Greedy { by_degree: settings.flag(&DEGREE_TIE_BREAK) }),
)
.with_parameters(PARAMETERS);

parameters! { PARAMETERS:
    DEGREE_TIE_BREAK = "degree_tie_break", Kind::Flag, Fallback::Flag(true),
        "Among MPR candidates of equal reachability, prefer the higher degree. ns-3 does not.", with MPR_SELECTOR => "greedy";
}

struct Greedy {
    by_degree: bool,
}

impl Selector for Greedy {
    fn select(&self, coverage: &mut Coverage) {
        coverage.choose_sole_providers();
        coverage.choose_by_rank(|_, candidate, reachability| {
            let degree = self.by_degree.then_some(candidate.covers.len());
            (candidate.willingness, reachability, degree)
        });
    }
}
