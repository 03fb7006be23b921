//! A willingness that never changes.

use alloc::boxed::Box;

use super::{Assessment, Registration, Source, Willingness};
use crate::settings::catalog::{WILLINGNESS_SOURCE, parameters};
use crate::settings::{Fallback, Kind};
use crate::{Instant, Sensors};

pub(super) static REGISTRATION: Registration =
    Registration::new("fixed", "Always the value of `willingness`.", |settings, _| {
        Box::new(Fixed(Willingness::new(settings.number(&WILLINGNESS) as u8)))
    })
    .with_parameters(PARAMETERS);

parameters! { PARAMETERS:
    WILLINGNESS = "willingness", Kind::Integer(0, 7), Fallback::Number(3.0),
        "Willingness to be an MPR, from 0 (never) to 7 (always).", with WILLINGNESS_SOURCE => "fixed";
}

struct Fixed(Willingness);

impl Source for Fixed {
    fn assess(&mut self, _: Instant, _: &Sensors, _: &[Willingness]) -> Assessment {
        Assessment { willingness: self.0, status: None }
    }
}
