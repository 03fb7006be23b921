//! What people and tools put in JSON files although the standard forbids it.

use std::borrow::Cow;

/// Python's names for numbers that JSON lacks, each with a replacement.
const NON_FINITE: [(&str, &str); 2] = [("NaN", "null"), ("Infinity", "1e308   ")];

/// Whether `text` starts with a JSON object or a list of objects, after any comments.
pub(crate) fn is_json(text: &str) -> bool {
    let mut rest = text[http_header(text).len()..].trim_start();
    while let Some(comment) = comment(rest) {
        rest = rest[comment.len()..].trim_start();
    }
    rest.strip_prefix('[').unwrap_or(rest).trim_start().starts_with('{')
}

/// Blanks out an HTTP header, comments and trailing commas, and replaces `NaN` and `Infinity`.
/// Every line keeps its number, so errors point at the right place.
pub(super) fn to_strict(text: &str) -> Cow<'_, str> {
    let mut edited = Edited { text, out: String::new(), copied: 0 };
    let mut at = http_header(text).len();
    edited.blank(0, at);
    // The place in the output of a comma that only spaces and comments have followed so far.
    let mut comma: Option<usize> = None;
    while let Some(&byte) = text.as_bytes().get(at) {
        let mut length = 1;
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => {}
            b'/' | b'#' => {
                if let Some(comment) = comment(&text[at..]) {
                    length = comment.len();
                    edited.blank(at, length);
                }
            }
            b',' => comma = Some(edited.out.len() + at - edited.copied),
            _ => {
                if let Some(comma) = comma.take().filter(|_| matches!(byte, b']' | b'}')) {
                    edited.replace(at, 0, "");
                    edited.out.replace_range(comma..=comma, " ");
                }
                let rest = &text.as_bytes()[at..];
                if byte == b'"' {
                    length = string_length(rest);
                } else if let Some((name, number)) =
                    NON_FINITE.iter().find(|(name, _)| rest.starts_with(name.as_bytes()))
                {
                    length = name.len();
                    edited.replace(at, length, number);
                }
            }
        }
        at += length;
    }
    match edited.copied {
        0 => Cow::Borrowed(text),
        copied => Cow::Owned(edited.out + &text[copied..]),
    }
}

/// A text with replacements. `out` is the result for the first `copied` bytes of `text`.
struct Edited<'a> {
    text: &'a str,
    out: String,
    copied: usize,
}

impl Edited<'_> {
    fn replace(&mut self, at: usize, length: usize, replacement: &str) {
        self.out.push_str(&self.text[self.copied..at]);
        self.out.push_str(replacement);
        self.copied = at + length;
    }

    fn blank(&mut self, at: usize, length: usize) {
        let characters = self.text[at..at + length].chars();
        let spaces: String = characters.map(|old| if old == '\n' { old } else { ' ' }).collect();
        self.replace(at, length, &spaces);
    }
}

/// The HTTP header that `text` starts with, which olsrd's plugins send to `nc` too. Else empty.
fn http_header(text: &str) -> &str {
    let lines = text.split_inclusive('\n').take_while(|line| !line.trim().is_empty());
    if text.starts_with("HTTP/") { &text[..lines.map(str::len).sum()] } else { "" }
}

/// The comment that `text` starts with. An unclosed comment lasts to the end.
fn comment(text: &str) -> Option<&str> {
    let end = if let Some(inside) = text.strip_prefix("/*") {
        inside.find("*/").map(|length| length + "/**/".len())
    } else if text.starts_with("//") || text.starts_with('#') {
        text.find('\n')
    } else {
        return None;
    };
    Some(&text[..end.unwrap_or(text.len())])
}

/// The length of the string that `bytes` starts with, including its quotes.
fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    at
}
