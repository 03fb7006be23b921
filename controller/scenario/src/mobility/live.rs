//! Nodes whose position comes from their devices' sensors.

use meshbed_input::document::Table;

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
    Ok(placement::unplaced())
}
