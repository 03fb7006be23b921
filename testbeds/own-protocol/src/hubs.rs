//! An MPR selector for OLSR and OLSRv2 that prefers well-connected neighbours.

use meshbed_olsr::mpr::{Coverage, Registration, Selector};
use meshbed_olsr::settings::catalog::MPR_SELECTOR;
use meshbed_routing::parameters;
use meshbed_routing::settings::{Fallback, Kind};

parameters! { PARAMETERS:
    CAP = "hubs_cap", Kind::Integer(1, 1024), Fallback::Number(8.0),
        "Degree above which neighbours rank equally.", with MPR_SELECTOR => "hubs";
}

pub static SELECTOR: Registration =
    Registration::new("hubs", "Sole providers first, then by degree.", |settings, _| {
        Box::new(Hubs { cap: settings.number(&CAP) as usize })
    })
    .with_parameters(PARAMETERS);

struct Hubs {
    cap: usize,
}

impl Selector for Hubs {
    fn select(&self, coverage: &mut Coverage) {
        coverage.choose_sole_providers();
        coverage.choose_by_rank(|_, candidate, reachability| {
            (candidate.willingness, candidate.covers.len().min(self.cap), reachability)
        });
    }
}
