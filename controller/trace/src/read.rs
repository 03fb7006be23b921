//! From a file's bytes to the reader of its format.

use meshbed_input::{InputError, decode_text};

use crate::source::Source;
use crate::{ReadOptions, Trace, ns2};

/// Reads a file of any known format. `file` names it in errors.
pub fn read_trace(file: &str, bytes: &[u8], _options: &ReadOptions) -> Result<Trace, InputError> {
    let text = decode_text(file, bytes)?;
    let source = Source { file, text: &text };
    let trace = ns2::read(source)?;
    if trace.nodes.is_empty() {
        return Err(source.error("the file holds no nodes", "check that it was written in full"));
    }
    Ok(trace)
}
