//! The MPR selection of CEL-OLSR (Sensors 24(5):1702). Section and equation numbers in this module
//! refer to that paper.
//!
//! - `beacon`: the measurements that neighbours exchange.
//! - `motion`, `awareness`: the five metrics.
//! - `ranking`: entropy weights and TOPSIS.
//! - `config`: the parameters.

mod awareness;
mod beacon;
mod config;
mod motion;
mod ranking;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use awareness::{Awareness, CRITERIA, Metrics};
pub use beacon::Beacon;
use config::Config;
pub use motion::Motion;
pub use ranking::{Criterion, closeness};

use super::{Coverage, Registration, Selector};
use crate::{Instant, Needs, Sensors};

pub(super) static REGISTRATION: Registration = Registration::new(
    "topsis",
    "Ranks neighbours by link duration, link stability, neighbour change rate and load (cel).",
    |settings, identity| Box::new(Topsis(Awareness::new(Config::new(settings, identity)))),
)
.with_parameters(config::PARAMETERS)
.with_needs(Needs::POSITION.and(Needs::QUEUE))
.with_check(config::check);

struct Topsis(Awareness);

impl Selector for Topsis {
    /// Section 3.3.
    fn select(&self, coverage: &mut Coverage) {
        let Self(awareness) = self;
        let (mut in_range, mut metrics) = (Vec::new(), Vec::new());
        // Steps 2 and 3.
        for index in 0..coverage.candidates().len() {
            let address = coverage.candidates()[index].address;
            let is_distant = awareness.is_distant(address);
            if is_distant && !awareness.config.keep_distant {
                coverage.exclude(index);
            }
            in_range.push(!is_distant);
            metrics.push(awareness.metrics(address).filter(|_| !is_distant));
        }
        // Step 4.
        coverage.choose_sole_providers();
        // Steps 5 and 6, except that a neighbour which would cover nothing is skipped. The paper
        // has no willingness; here it takes precedence over the ranking, as in RFC 3626.
        loop {
            let factors = factors_of_unchosen(coverage, &metrics);
            let chose = coverage.choose_best(|index, candidate, reachability| {
                (in_range[index], candidate.willingness, factors[index], reachability)
            });
            if !chose {
                return;
            }
        }
    }

    fn beacon(&mut self, now: Instant, sensors: &Sensors, neighbors: &[IpAddr]) -> Vec<u8> {
        self.0.measure(now, sensors, neighbors).to_bytes()
    }

    fn hear(&mut self, now: Instant, neighbor: IpAddr, beacon: &[u8]) {
        if let Some(beacon) = Beacon::parse(beacon) {
            self.0.hear(now, neighbor, beacon);
        }
    }
}

/// The proximity factor of each candidate, relative to the other unselected candidates. It is
/// `None`, which ranks last, for a candidate that is already selected or has no metrics.
fn factors_of_unchosen(coverage: &Coverage, metrics: &[Option<Metrics>]) -> Vec<Option<f64>> {
    let (indices, rows): (Vec<usize>, Vec<Metrics>) = (0..metrics.len())
        .filter(|index| !coverage.is_chosen(*index))
        .filter_map(|index| Some((index, metrics[index]?)))
        .unzip();
    let mut factors = vec![None; metrics.len()];
    for (index, factor) in indices.into_iter().zip(closeness(&rows, CRITERIA)) {
        factors[index] = Some(factor);
    }
    factors
}
