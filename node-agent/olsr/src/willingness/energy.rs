//! Willingness from residual energy (Laqtib et al., "EEM-OLSR", section 3.1).
//!
//! The paper lowers its threshold "gradually" and gives no rule. Here the threshold falls at a
//! constant rate while enough neighbours advertise low or no willingness, which shows that their
//! batteries are low too.

use alloc::boxed::Box;

use meshbed_routing::Settings;

use super::{Assessment, Registration, Source, Willingness};
use crate::settings::catalog::{FRACTION, WILLINGNESS_SOURCE, parameters};
use crate::settings::{Fallback, check_ascending};
use crate::{Instant, Needs, Sensors};

pub(super) static REGISTRATION: Registration = Registration::new(
    "energy",
    "From the battery charge, with a threshold that falls as neighbours' batteries drain (eem).",
    |settings, _| Box::new(Energy::new(settings)),
)
.with_parameters(PARAMETERS)
.with_needs(Needs::BATTERY)
.with_check(|settings| check_ascending(settings, &[&FLOOR, &THRESHOLD, &LOW, &DEFAULT]));

parameters! { PARAMETERS:
    THRESHOLD = "energy_threshold", FRACTION, Fallback::Number(0.1),
        "Initial charge threshold, at or below which a node is never an MPR.", with WILLINGNESS_SOURCE => "energy";
    LOW = "energy_low", FRACTION, Fallback::Number(0.3),
        "Charge up to which willingness is low.", with WILLINGNESS_SOURCE => "energy";
    DEFAULT = "energy_default", FRACTION, Fallback::Number(0.6),
        "Charge up to which willingness is the default. Above this charge, willingness is high.", with WILLINGNESS_SOURCE => "energy";
    FALL = "energy_threshold_fall", FRACTION, Fallback::Number(0.002),
        "How far the threshold falls each second while the neighbours' batteries are low.", with WILLINGNESS_SOURCE => "energy";
    FLOOR = "energy_threshold_floor", FRACTION, Fallback::Number(0.0),
        "Lower bound on the threshold.", with WILLINGNESS_SOURCE => "energy";
    DRAINED_SHARE = "energy_drained_share", FRACTION, Fallback::Number(0.5),
        "The threshold falls while at least this fraction of neighbours have low or no willingness.", with WILLINGNESS_SOURCE => "energy";
}

struct Energy {
    threshold: f64,
    low: f64,
    default: f64,
    fall_per_second: f64,
    floor: f64,
    drained_share: f64,
    assessed_at: Option<Instant>,
}

impl Energy {
    fn new(settings: &Settings) -> Self {
        Self {
            threshold: settings.number(&THRESHOLD),
            low: settings.number(&LOW),
            default: settings.number(&DEFAULT),
            fall_per_second: settings.number(&FALL),
            floor: settings.number(&FLOOR),
            drained_share: settings.number(&DRAINED_SHARE),
            assessed_at: None,
        }
    }

    /// Neighbours with low willingness count as drained too. Otherwise the threshold would stop
    /// falling as soon as a few nodes became willing again, and those would fall back below it at
    /// once.
    fn lower_threshold(&mut self, now: Instant, neighbors: &[Willingness]) {
        let elapsed = now - self.assessed_at.replace(now).unwrap_or(now);
        let drained = neighbors.iter().filter(|level| **level <= Willingness::LOW).count();
        if !neighbors.is_empty() && drained as f64 >= self.drained_share * neighbors.len() as f64 {
            let fall = self.fall_per_second * elapsed.as_secs_f64();
            self.threshold = (self.threshold - fall).max(self.floor);
        }
    }
}

impl Source for Energy {
    fn assess(&mut self, now: Instant, sensors: &Sensors, neighbors: &[Willingness]) -> Assessment {
        self.lower_threshold(now, neighbors);
        let willingness = match sensors.charge {
            Some(charge) if charge <= self.threshold => Willingness::NEVER,
            Some(charge) if charge <= self.low => Willingness::LOW,
            Some(charge) if charge > self.default => Willingness::HIGH,
            Some(_) | None => Willingness::DEFAULT,
        };
        Assessment { willingness, status: None }
    }
}
