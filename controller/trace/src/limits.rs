//! Size limits. A few bytes in a file can take far more in memory, so limiting the file's size is
//! not enough.

use meshbed_input::InputError;

use crate::source::Source;

/// The maximum number of positions, movement commands or rows.
pub(crate) const MAX_ENTRIES: usize = 5_000_000;
/// The maximum number of nodes. It is more than a run can have, as an experiment can select a
/// subset.
pub(crate) const MAX_NODES: usize = 200_000;
/// The maximum number of links in a graph.
pub(crate) const MAX_LINKS: usize = 1_500_000;
/// The maximum length of one row of a table.
pub(crate) const MAX_ROW_BYTES: usize = 1 << 20;
/// The maximum length of a node's id.
pub(crate) const MAX_ID_BYTES: usize = 1024;

const CUT_DOWN: &str = "cut it down to the nodes and the time that you need";

/// Counts the entries that a reader stores, to enforce [`MAX_ENTRIES`].
#[derive(Debug, Default)]
pub(crate) struct EntryCounter(usize);

impl EntryCounter {
    /// Appends `entry` to `list`, or returns an error at `place` if the file has too many entries.
    pub fn push<T>(
        &mut self,
        source: Source<'_>,
        place: &str,
        list: &mut Vec<T>,
        entry: T,
    ) -> Result<(), InputError> {
        self.0 += 1;
        if self.0 > MAX_ENTRIES {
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

/// The error for a file with too many entries. `place` is the first entry over the limit.
pub(crate) fn too_many_entries(source: Source<'_>, place: &str) -> InputError {
    let message = format!("a file can have at most {MAX_ENTRIES} positions or rows");
    source.error_at(place, message, CUT_DOWN)
}

/// Returns an error at `place` if `count` exceeds the limit on nodes.
pub(crate) fn check_nodes(source: Source<'_>, place: &str, count: usize) -> Result<(), InputError> {
    if count <= MAX_NODES {
        return Ok(());
    }
    Err(source.error_at(place, format!("a file can have at most {MAX_NODES} nodes"), CUT_DOWN))
}
