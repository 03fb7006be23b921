//! The cost function of Hassan, Iqbal and Asaduzzaman, "An Efficient OLSR Routing Protocol to
//! Minimize Multipoint Relays in MANET", section 4.3.3.
//!
//! Its MPRs are selected for each destination, not to cover two-hop neighbours. They need their own
//! messages and routes, so the RFC 3626 router selects them itself (in `v1::geo`) when
//! `mpr_selector` is `cost`.

use alloc::boxed::Box;

use meshbed_routing::Settings;

use super::{Coverage, Registration, Selector};
use crate::settings::catalog::{
    HELLO_INTERVAL, MPR_COVERAGE, MPR_SELECTOR, NETWORKS, TC_POLICY, WIRE, parameters,
};
use crate::settings::{Fallback, Kind, SettingsError, check_validity};
use crate::{Needs, Willingness};

pub(crate) static REGISTRATION: Registration = Registration::new(
    "cost",
    "Selects one MPR for each destination by distance, and routes data through it (geo-cost).",
    |_, _| Box::new(NoCoverage),
)
.with_parameters(PARAMETERS)
.with_needs(Needs::POSITION)
.with_check(check);

parameters! { PARAMETERS:
    BETA = "cost_beta", Kind::Number(0.001, 1e6), Fallback::Number(5.0),
        "Divisor of the distance from a neighbour to the destination in the cost function.", with MPR_SELECTOR => "cost";
    WILLINGNESS_FACTOR = "cost_willingness_factor", Kind::Number(0.0, 1e6), Fallback::Number(2.0),
        "The distance to a neighbour is divided by (this factor * its willingness + 1).", with MPR_SELECTOR => "cost";
    DESTINATION_VALIDITY = "cost_destination_validity", Kind::Duration(0.1, 600.0), Fallback::Times(30.0, &HELLO_INTERVAL),
        "Age at which a destination's position expires.", with MPR_SELECTOR => "cost";
    OFF_CHAIN = "cost_off_chain", Kind::Flag, Fallback::Flag(false),
        "Forward data to the least-cost neighbour even before a TC has selected this node as an MPR.", with MPR_SELECTOR => "cost";
}

fn check(settings: &Settings) -> Result<(), SettingsError> {
    for (parameter, only, reason) in [
        (&WIRE, "rfc3626", "extends that format's HELLO and TC"),
        (&TC_POLICY, "periodic", "announces its MPRs in full TCs"),
        (&MPR_COVERAGE, "1", "covers no two-hop neighbours"),
        (&NETWORKS, "", "routes only to the destinations of flows"),
    ] {
        let value = settings.choice(parameter);
        if value != only {
            return Err(SettingsError::new(
                parameter.name,
                alloc::format!("cannot be {value} with mpr_selector = cost, which {reason}"),
                "start from geo-cost and leave this parameter out, or choose another `mpr_selector`",
            ));
        }
    }
    check_validity(settings, &DESTINATION_VALIDITY, &HELLO_INTERVAL)
}

/// Selects nothing, because the router selects this algorithm's MPRs itself.
struct NoCoverage;

impl Selector for NoCoverage {
    fn select(&self, _: &mut Coverage) {}
}

/// The two terms of equation 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CostFunction {
    beta: f64,
    willingness_factor: f64,
}

impl CostFunction {
    pub fn new(settings: &Settings) -> Self {
        Self {
            beta: settings.number(&BETA),
            willingness_factor: settings.number(&WILLINGNESS_FACTOR),
        }
    }

    /// The cost of the link to a neighbour (equations 3 and 4).
    pub fn node_cost(self, to_neighbor_m: f64, willingness: Willingness) -> f64 {
        to_neighbor_m / (self.willingness_factor * f64::from(willingness.level()) + 1.0)
    }

    /// The cost of the remaining distance from the neighbour to the destination (equation 5).
    pub fn residual_cost(self, to_destination_m: f64) -> f64 {
        to_destination_m / self.beta
    }
}
