//! Decodes a file's bytes to a string, whatever their Unicode encoding and line endings.

use std::borrow::Cow;

use encoding_rs::{CoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::InputError;
use crate::file::read_at_most;

/// The size limit of one input file. It applies before and after gunzip.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// How much of a file's start is searched for signs of its encoding.
const SNIFFED_BYTES: usize = 1024;

const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";
const UNPACK_REMEDY: &str = "unpack it first: only gzip is read directly";
const TEXT_REMEDY: &str = "give a text file";

/// Binary formats that users pass by mistake: signature offset, signature, description, remedy.
const BINARY_FORMATS: &[(usize, &[u8], &str, &str)] = &[
    (0, b"PK\x03\x04", "a zip archive or a spreadsheet", "unpack it, or save the sheet as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "an Office document", "save it as CSV or plain text"),
    (0, b"\x89PNG", "a PNG image", TEXT_REMEDY),
    (0, b"\xff\xd8\xff", "a JPEG image", TEXT_REMEDY),
    (0, b"%PDF-", "a PDF document", TEXT_REMEDY),
    (0, b"{\\rtf", "a rich text document", "save it as plain text"),
    (0, b"SQLite format 3\0", "an SQLite database", TEXT_REMEDY),
    (0, GZIP_SIGNATURE, "gzipped twice", "gunzip it once"),
    (0, b"\xfd7zXZ\0", "compressed with xz", UNPACK_REMEDY),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK_REMEDY),
    (4, b"1AY&SY", "compressed with bzip2", UNPACK_REMEDY),
    (257, b"ustar\0", "a tar archive", UNPACK_REMEDY),
    (257, b"ustar  \0", "a tar archive", UNPACK_REMEDY),
];

/// Decodes a text file, which may be gzipped. Every line of the result ends in `\n` alone.
///
/// The encoding is UTF-16 or UTF-32 if a byte-order mark or the pattern of zero bytes says so, else
/// the one in an XML declaration, else UTF-8.
///
/// A code page is never guessed. Bytes that do not decode become U+FFFD, so that an accent in a
/// comment does no harm. The caller must reject that character in any name or path that it keeps.
pub fn decode_text(file: &str, bytes: &[u8]) -> Result<String, InputError> {
    view_text(file, bytes).map(Cow::into_owned)
}

/// The same as [`decode_text`], but borrows `bytes` if they are already plain UTF-8.
pub fn view_text<'a>(file: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, InputError> {
    let bytes = unpack(file, bytes, MAX_FILE_BYTES)?;
    reject_binary_formats(file, &bytes)?;
    let mut text = decode(file, bytes, MAX_FILE_BYTES)?;
    if text.contains('\r') || text.contains('\u{feff}') || text.ends_with('\u{1a}') {
        text = normalize(text.into_owned()).into();
    }
    match text.find('\0') {
        None => Ok(text),
        Some(offset) => Err(InputError::new(
            file,
            "this is binary data or a damaged file: it holds a zero byte",
            "give a text file, saved as UTF-8",
        )
        .at(&text, offset..offset + 1)),
    }
}

/// Removes byte-order marks and a final Ctrl-Z, and converts every line ending to `\n`. It works
/// in place, because the text can be hundreds of megabytes.
fn normalize(mut text: String) -> String {
    // DOS tools end a file with Ctrl-Z, and concatenated files have a byte-order mark at each join.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\u{feff}') {
        text.retain(|character| character != '\u{feff}');
    }
    let mut bytes = text.into_bytes();
    // A CRLF file that Windows wrote again in text mode has CR CR LF.
    for _ in 0..2 {
        bytes.dedup_by(|next, kept| {
            let is_pair = (*kept, *next) == (b'\r', b'\n');
            if is_pair {
                *kept = b'\n';
            }
            is_pair
        });
    }
    bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    // Only ASCII has changed, so this cannot fail.
    String::from_utf8(bytes).unwrap_or_default()
}

fn too_large(file: &str, limit: usize, when: &str) -> InputError {
    let message = format!("the file is larger than {} MiB{when}", limit >> 20);
    InputError::new(file, message, "cut it down to the nodes and the time that you need")
}

fn unpack<'a>(file: &str, bytes: &'a [u8], limit: usize) -> Result<Cow<'a, [u8]>, InputError> {
    if bytes.len() > limit {
        return Err(too_large(file, limit, ""));
    }
    if !bytes.starts_with(GZIP_SIGNATURE) {
        return Ok(Cow::Borrowed(bytes));
    }
    let decoder = flate2::read::MultiGzDecoder::new(bytes);
    let unpacked = read_at_most(decoder, limit + 1, bytes.len()).map_err(|error| {
        InputError::new(file, format!("damaged gzip data: {error}"), "compress the file again")
    })?;
    if unpacked.len() > limit {
        return Err(too_large(file, limit, " after gunzip"));
    }
    Ok(Cow::Owned(unpacked))
}

fn reject_binary_formats(file: &str, bytes: &[u8]) -> Result<(), InputError> {
    for (offset, signature, kind, remedy) in BINARY_FORMATS {
        if bytes.get(*offset..).is_some_and(|rest| rest.starts_with(signature)) {
            return Err(InputError::new(file, format!("the file is {kind}"), *remedy));
        }
    }
    Ok(())
}

/// `limit` also applies to the decoded text, because each undecodable byte grows to three bytes.
fn decode<'a>(file: &str, bytes: Cow<'a, [u8]>, limit: usize) -> Result<Cow<'a, str>, InputError> {
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let encoding = match start {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => {
            return Ok(decode_utf32(&bytes, u32::from_le_bytes).into());
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => {
            return Ok(decode_utf32(&bytes, u32::from_be_bytes).into());
        }
        _ => {
            match Encoding::for_bom(start).map(|(marked, _)| marked).or(utf16_without_bom(start)) {
                Some(encoding) => encoding,
                None => declared_encoding(file, start)?,
            }
        }
    };
    let bytes = match bytes {
        Cow::Borrowed(plain) if encoding == UTF_8 => match str::from_utf8(plain) {
            Ok(text) => return Ok(text.into()),
            Err(_) => bytes,
        },
        Cow::Owned(plain) if encoding == UTF_8 => match String::from_utf8(plain) {
            Ok(text) => return Ok(text.into()),
            Err(error) => error.into_bytes().into(),
        },
        other => other,
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let needed = decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(limit);
    let mut text = String::with_capacity(needed.min(limit));
    if decoder.decode_to_string(&bytes, &mut text, true).0 == CoderResult::OutputFull {
        return Err(too_large(file, limit, " as UTF-8"));
    }
    text.shrink_to_fit();
    Ok(text.into())
}

fn decode_utf32(bytes: &[u8], code_point: fn([u8; 4]) -> u32) -> String {
    let character = |unit: &[u8]| char::from_u32(code_point(unit.try_into().ok()?));
    bytes.chunks(4).map(|unit| character(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Detects UTF-16 without a byte-order mark. Every format read here is largely ASCII, which in
/// UTF-16 has a zero in every second byte.
fn utf16_without_bom(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let dominates = |high: usize, low: usize| high * 8 > start.len() && high > low * 8;
    dominates(odd, even).then_some(UTF_16LE).or(dominates(even, odd).then_some(UTF_16BE))
}

/// The encoding that an XML declaration names, or else UTF-8.
fn declared_encoding(file: &str, start: &[u8]) -> Result<&'static Encoding, InputError> {
    let start = String::from_utf8_lossy(start);
    let label = start.trim_start().strip_prefix("<?xml").and_then(|rest| {
        let (declaration, _) = rest.split_once("?>")?;
        declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    });
    match label {
        // The declaration was readable as single bytes, so a claim of UTF-16 or UTF-32 is wrong.
        Some(label) if !label.to_ascii_lowercase().starts_with("utf") => {
            let encoding = Encoding::for_label_no_replacement(label.as_bytes());
            encoding.map(Encoding::output_encoding).ok_or_else(|| {
                let message = format!("the file declares the unknown encoding `{label}`");
                InputError::new(file, message, "save it as UTF-8, and declare that")
            })
        }
        _ => Ok(UTF_8),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const TEXT: &str = "name = \"Zürich 🚲\"\nseed = 1\n";

    fn decoded(bytes: impl AsRef<[u8]>) -> String {
        decode_text("file", bytes.as_ref()).unwrap()
    }

    fn error_message(bytes: &[u8]) -> String {
        decode_text("file", bytes).unwrap_err().message
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_unicode_encoding_is_read_with_or_without_bom_and_gzip() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let encoded: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in encoded {
                assert_eq!(decoded(gzip(&bytes)), TEXT);
                assert_eq!(decoded(bytes), TEXT);
            }
        }
    }

    #[test]
    fn every_line_ending_becomes_a_newline() {
        assert_eq!(decoded("a\r\nb\rc\nd\r\r\n\u{1a}"), "a\nb\nc\nd\n");
    }

    #[test]
    fn an_xml_declaration_names_the_encoding() {
        assert!(decoded(b"<?xml version='1.0' encoding='ISO-8859-1'?>\xfc").ends_with('ü'));
        assert!(decoded("<?xml version='1.0' encoding=\"UTF-16\"?>ü").ends_with('ü'));
        assert!(error_message(b"<?xml version='1.0' encoding='runes'?>").contains("`runes`"));
    }

    #[test]
    fn a_code_page_is_not_guessed() {
        assert_eq!(decoded(b"# Z\xfcrich\nseed = 1"), "# Z\u{fffd}rich\nseed = 1");
    }

    #[test]
    fn a_binary_file_is_rejected_with_its_format() {
        assert!(error_message(b"PK\x03\x04\x14\0").contains("spreadsheet"));
        assert!(error_message(&gzip(b"\x89PNG\r\n")).contains("PNG"));
        assert!(error_message(b"\x7fELF\x02\x01\x01\0\0\0\0\0").contains("binary"));
    }

    #[test]
    fn a_truncated_gzip_file_is_rejected() {
        let packed = gzip(TEXT.as_bytes());
        assert!(error_message(&packed[..packed.len() - 4]).contains("damaged gzip"));
    }

    #[test]
    fn the_size_limit_holds_before_and_after_gunzip() {
        let limit = 1 << 20;
        let large = vec![b' '; limit + 1];
        assert!(unpack("file", &gzip(&large[1..]), limit).is_ok());
        assert!(unpack("file", &large, limit).unwrap_err().message.ends_with("1 MiB"));
        assert!(unpack("file", &gzip(&large), limit).unwrap_err().message.ends_with("gunzip"));
        let undecodable = vec![0xff; limit / 2].into();
        assert!(decode("file", undecodable, limit).unwrap_err().message.ends_with("as UTF-8"));
    }
}
