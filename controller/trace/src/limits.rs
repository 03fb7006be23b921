//! The largest trace. A few bytes of a file can take far more in memory, so its size is not enough.

use meshbed_input::InputError;

use crate::source::Source;

/// Positions, movement commands or rows.
pub(crate) const ENTRIES: usize = 5_000_000;
/// More than a run can have, as an experiment can pick some.
pub(crate) const NODES: usize = 200_000;
/// Links of a graph.
pub(crate) const LINKS: usize = 1_500_000;
/// One row of a table.
pub(crate) const ROW_BYTES: usize = 1 << 20;
/// A node's id.
pub(crate) const ID_BYTES: usize = 1024;

const CUT_DOWN: &str = "cut it down to the nodes and the time that you need";

/// Counts the entries that a reader keeps.
#[derive(Debug, Default)]
pub(crate) struct Tally(usize);

impl Tally {
    /// Adds `entry`, which the file states at `place`, to `list`.
    pub fn keep<T>(
        &mut self,
        source: Source<'_>,
        place: &str,
        list: &mut Vec<T>,
        entry: T,
    ) -> Result<(), InputError> {
        self.0 += 1;
        if self.0 > ENTRIES {
            return Err(too_many_entries(source, place));
        }
        // Doubling would leave up to half of the memory unused.
        if list.len() == list.capacity() {
            list.reserve_exact(list.len() / 4 + 1);
        }
        list.push(entry);
        Ok(())
    }
}

/// `place` is the first that is too many.
pub(crate) fn too_many_entries(source: Source<'_>, place: &str) -> InputError {
    let message = format!("a file can have at most {ENTRIES} positions or rows");
    source.error_at(place, message, CUT_DOWN)
}

/// Refuses the node at `place` if it makes `count` too many.
pub(crate) fn check_nodes(source: Source<'_>, place: &str, count: usize) -> Result<(), InputError> {
    if count <= NODES {
        return Ok(());
    }
    Err(source.error_at(place, format!("a file can have at most {NODES} nodes"), CUT_DOWN))
}
