//! The bounding box of a run's node positions.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::database::{collect_rows, json_column};
use crate::{Result, RunId, Store};

/// A box that contains every position, in metres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Extent {
    /// The lowest x, y and z.
    pub min: [f64; 3],
    /// The highest x, y and z.
    pub max: [f64; 3],
}

impl Store {
    /// The bounding box of a run's planned movement and `move` interventions, or else of the
    /// positions reported so far. `None` if there are no positions.
    pub fn extent(&self, run: RunId) -> Result<Option<Extent>> {
        self.require_table(run, "samples")?;
        let sql = "SELECT coalesce(extent, (
                       SELECT iif(count(x), json_array(json_array(min(x), min(y), min(z)),
                                                       json_array(max(x), max(y), max(z))), NULL)
                       FROM samples WHERE run = ?1 AND x IS NOT NULL AND y IS NOT NULL AND z IS NOT NULL))
                   FROM runs WHERE run = ?1";
        let mut corners = collect_rows(&self.connection, sql, [run], |row| json_column(row, 0))?;
        Ok(corners.pop().flatten().map(|(min, max)| Extent { min, max }))
    }
}
