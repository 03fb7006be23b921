//! The zero bytes with which Columbus and Visiontac loggers pad their cells to a fixed width.

use meshbed_input::decode_text;

use super::Table;
use crate::source::Source;

/// A longer run of zero bytes is damage, such as a block that was never written.
const MAX_PADDING: usize = 16;

/// The text with spaces for the padding, if `bytes` are a table whose zero bytes all end a cell.
pub(crate) fn without_padding(file: &str, bytes: &[u8]) -> Option<String> {
    let is_padded = |cell: &[u8]| {
        let padding = &cell[cell.iter().position(|byte| *byte == 0).unwrap_or(cell.len())..];
        padding.len() <= MAX_PADDING && padding.iter().all(|byte| *byte == 0)
    };
    if !bytes.split(|byte| b",\r\n".contains(byte)).all(is_padded) {
        return None;
    }
    let spaced: Vec<u8> = bytes.iter().map(|byte| if *byte == 0 { b' ' } else { *byte }).collect();
    let text = decode_text(file, &spaced).ok()?;
    Table::find(Source { file, text: &text }).is_some().then_some(text)
}
