//! The cost function of Hassan, Iqbal and Asaduzzaman, "An Efficient OLSR Routing Protocol to
//! Minimize Multipoint Relays in MANET", section 4.3.3.
//!
//! Its relays serve destinations and cover no two-hop neighbours. They need messages and routes of
//! their own, so the RFC 3626 router chooses them itself when the settings name this selector.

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
    "One relay for each destination, by distance, and data follows them (geo-cost).",
    |_, _| Box::new(NoCoverage),
)
.with_parameters(PARAMETERS)
.with_needs(Needs::POSITION)
.with_check(check);

parameters! { PARAMETERS:
    BETA = "cost_beta", Kind::Number(0.001, 1e6), Fallback::Number(5.0),
        "What the distance from a neighbour to the destination is divided by.", with MPR_SELECTOR => "cost";
    WILLINGNESS_FACTOR = "cost_willingness_factor", Kind::Number(0.0, 1e6), Fallback::Number(2.0),
        "The distance to a neighbour is divided by its willingness times this, plus one.", with MPR_SELECTOR => "cost";
    DESTINATION_VALIDITY = "cost_destination_validity", Kind::Duration(0.1, 600.0), Fallback::Times(30.0, &HELLO_INTERVAL),
        "How long after it was read a destination's position is believed.", with MPR_SELECTOR => "cost";
    OFF_CHAIN = "cost_off_chain", Kind::Flag, Fallback::Flag(false),
        "Forward data by least cost even before a TC has made the node a relay.", with MPR_SELECTOR => "cost";
}

fn check(settings: &Settings) -> Result<(), SettingsError> {
    for (parameter, only, reason) in [
        (&WIRE, "rfc3626", "extends that format's HELLO and TC"),
        (&TC_POLICY, "periodic", "sends its choices in whole TCs"),
        (&MPR_COVERAGE, "1", "covers no two-hop neighbours"),
        (&NETWORKS, "", "routes only to the destinations of flows"),
    ] {
        let value = settings.choice(parameter);
        if value != only {
            return Err(SettingsError::new(
                parameter.name,
                alloc::format!("cannot be {value} with mpr_selector = cost, which {reason}"),
                "start from geo-cost and leave it out, or choose another selector",
            ));
        }
    }
    check_validity(settings, &DESTINATION_VALIDITY, &HELLO_INTERVAL)
}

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

    /// Equations 3 and 4.
    pub fn node_cost(self, to_neighbor_m: f64, willingness: Willingness) -> f64 {
        to_neighbor_m / (self.willingness_factor * f64::from(willingness.level()) + 1.0)
    }

    /// Equation 5.
    pub fn residual_cost(self, to_destination_m: f64) -> f64 {
        to_destination_m / self.beta
    }
}
