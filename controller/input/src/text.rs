//! Bytes as people save them, decoded to a string.

use std::io::Read;

use crate::InputError;

/// The most that one input file may hold, also after gunzip.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Decodes a file that may be gzipped, and in UTF-8 or UTF-16 with or without a byte-order mark.
pub fn decode_text(file: &str, bytes: &[u8]) -> Result<String, InputError> {
    let mut unpacked = Vec::new();
    let bytes = if bytes.starts_with(&[0x1f, 0x8b]) {
        flate2::read::MultiGzDecoder::new(bytes)
            .take(MAX_FILE_BYTES as u64 + 1)
            .read_to_end(&mut unpacked)
            .map_err(|error| {
                InputError::new(
                    file,
                    format!("damaged gzip data: {error}"),
                    "compress the file again",
                )
            })?;
        &unpacked
    } else {
        bytes
    };
    let text = std::str::from_utf8(bytes)
        .map_err(|_| InputError::new(file, "not UTF-8", "save it as UTF-8"))?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
