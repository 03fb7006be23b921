//! The heuristic of RFC 3626 section 8.3.1.

use alloc::boxed::Box;

use super::{Coverage, Registration, Selector};

pub(super) static REGISTRATION: Registration = Registration {
    name: "greedy",
    summary: "The RFCs' heuristic: sole providers, then by willingness, reach and degree.",
    parameters: &[],
    create: |_| Box::new(Greedy),
};

struct Greedy;

impl Selector for Greedy {
    fn select(&self, coverage: &mut Coverage) {
        coverage.choose_sole_providers();
        coverage.choose_by_rank(|_, candidate, reachability| {
            let degree = candidate.covers.len();
            (candidate.willingness, reachability, degree)
        });
    }
}
