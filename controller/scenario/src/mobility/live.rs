//! Nodes whose position comes from their devices' sensors.

use meshbed_input::document::{Field, Table};
use meshbed_proto::Datum;

use super::{Model, placement};
use crate::Result;
use crate::context::Context;

pub(super) const NAME: &str = "live";

pub(super) fn read(table: &mut Table, context: &mut Context<'_>) -> Result<Model> {
    if !context.real_radio {
        return Err(table.get_or_insert("model", NAME).error(
            "is live, so the links cannot be computed before the run",
            "under [radio], set model = \"real\"",
        ));
    }
    if let Some(origin) = table.get("origin") {
        return Err(origin.error("has no effect on live positions", "use `datum`"));
    }
    if let Some(field) = table.get("datum") {
        let datum = read_datum(&field)?;
        if context.datum.replace(datum).is_some_and(|other| other != datum) {
            return Err(field.error("differs from an earlier `datum`", "give it only once"));
        }
    }
    Ok(placement::unplaced())
}

fn read_datum(field: &Field) -> Result<Datum> {
    let entries = field.list();
    let (latitude, longitude, altitude) = match &entries[..] {
        [latitude, longitude] => (latitude, longitude, None),
        [latitude, longitude, altitude] => (latitude, longitude, Some(altitude)),
        _ => {
            return Err(field.expected(
                "[latitude, longitude] in decimal degrees, optionally followed by an altitude in metres",
            ));
        }
    };
    Ok(Datum {
        latitude: latitude.number(-90.0..=90.0)?,
        longitude: longitude.number(-180.0..=180.0)?,
        altitude_m: altitude.map_or(Ok(0.0), |altitude| altitude.number(-1e4..=1e5))?,
    })
}
