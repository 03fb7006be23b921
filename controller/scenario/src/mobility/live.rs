//! Nodes whose position comes from their devices' sensors.

use meshbed_proto::Datum;

use super::{Model, placement};
use crate::Result;
use crate::document::{Field, Section};
use crate::experiment::Context;

pub(super) const NAME: &str = "live";

pub(super) fn read(section: &mut Section<'_>, context: &mut Context<'_>) -> Result<Model> {
    if !context.real_radio {
        return Err(section.or("model", NAME).error(
            "is live, so the links cannot be worked out before the run",
            "under [radio], set model = \"real\"",
        ));
    }
    if let Some(origin) = section.get("origin") {
        return Err(origin.error("has no effect on live positions", "use `datum`"));
    }
    if let Some(field) = section.get("datum") {
        let datum = read_datum(&field)?;
        if context.datum.replace(datum).is_some_and(|other| other != datum) {
            return Err(field.error("differs from an earlier one", "give it only once"));
        }
    }
    Ok(placement::nowhere())
}

fn read_datum(field: &Field) -> Result<Datum> {
    let entries = field.list();
    let (latitude, longitude, altitude) = match &entries[..] {
        [latitude, longitude] => (latitude, longitude, None),
        [latitude, longitude, altitude] => (latitude, longitude, Some(altitude)),
        _ => {
            return Err(field.expected(
                "[latitude, longitude] in decimal degrees, and perhaps an altitude in metres",
            ));
        }
    };
    Ok(Datum {
        latitude: latitude.number(-90.0..=90.0)?,
        longitude: longitude.number(-180.0..=180.0)?,
        altitude_m: altitude.map_or(Ok(0.0), |altitude| altitude.number(-1e4..=1e5))?,
    })
}
