//! The size limits of a TOML file. They are checked before parsing, because the parser needs up to
//! 300 times the file's size in memory.

use toml_parser::decoder::Encoding;
use toml_parser::parser::{EventReceiver, parse_document};
use toml_parser::{ErrorSink, Source, Span};

use crate::{InputError, view_text};

/// The size limit of any TOML file.
pub const MAX_TOML_BYTES: usize = 8 << 20;
/// Limits both the nesting of lists and tables, and the parts of one dotted key.
const MAX_DEPTH: usize = 32;
const MAX_VALUES: usize = 1_000_000;
/// Each dot in a key counts as one table.
const MAX_TABLES: usize = 250_000;

/// Counts the parser's events, without building a tree.
#[derive(Default)]
struct SizeCounter {
    depth: usize,
    dots_in_key: usize,
    values: usize,
    tables: usize,
    /// The first limit that was exceeded: the message, the remedy and the place.
    exceeded: Option<(String, &'static str, Span)>,
}

/// Decodes a file as [`decode_text`](crate::decode_text) does, and then calls [`check_toml`].
pub fn decode_toml(file: &str, bytes: &[u8]) -> Result<String, InputError> {
    let text = view_text(file, bytes)?;
    check_toml(file, &text)?;
    Ok(text.into_owned())
}

/// Rejects a text that is too large or too deeply nested. Syntax errors are left to the parser.
pub fn check_toml(file: &str, text: &str) -> Result<(), InputError> {
    if text.len() > MAX_TOML_BYTES {
        let message = format!("a TOML file can have at most {} MiB", MAX_TOML_BYTES >> 20);
        return Err(InputError::new(file, message, "check that this is the right file"));
    }
    let mut counter = SizeCounter::default();
    parse_document(&Source::new(text).lex().into_vec(), &mut counter, &mut ());
    counter.exceeded.map_or(Ok(()), |(message, remedy, span)| {
        Err(InputError::new(file, message, remedy).at(text, span.start()..span.end()))
    })
}

impl SizeCounter {
    /// Records the first limit that is exceeded. Returns whether the counts are still within them.
    fn check_limits(&mut self, span: Span) -> bool {
        const SIZE_REMEDY: &str = "put movement in a trace file, and draw flows with `count`";
        if self.exceeded.is_none() {
            self.exceeded = if self.depth.max(self.dots_in_key + 1) > MAX_DEPTH {
                let remedy = "no key needs that: check the brackets and dots";
                Some((format!("this is nested more than {MAX_DEPTH} deep"), remedy, span))
            } else if self.values > MAX_VALUES {
                Some((
                    format!("a TOML file can have at most {MAX_VALUES} values"),
                    SIZE_REMEDY,
                    span,
                ))
            } else if self.tables > MAX_TABLES {
                Some((
                    format!("a TOML file can have at most {MAX_TABLES} tables"),
                    SIZE_REMEDY,
                    span,
                ))
            } else {
                None
            };
        }
        self.exceeded.is_none()
    }

    fn add_table(&mut self, span: Span) -> bool {
        self.tables += 1;
        self.check_limits(span)
    }
}

impl EventReceiver for SizeCounter {
    fn std_table_open(&mut self, span: Span, _: &mut dyn ErrorSink) {
        self.add_table(span);
    }

    fn array_table_open(&mut self, span: Span, _: &mut dyn ErrorSink) {
        self.add_table(span);
    }

    fn inline_table_open(&mut self, span: Span, _: &mut dyn ErrorSink) -> bool {
        self.depth += 1;
        self.add_table(span)
    }

    fn inline_table_close(&mut self, _: Span, _: &mut dyn ErrorSink) {
        self.depth = self.depth.saturating_sub(1);
    }

    fn array_open(&mut self, span: Span, _: &mut dyn ErrorSink) -> bool {
        self.depth += 1;
        self.values += 1;
        self.check_limits(span)
    }

    fn array_close(&mut self, _: Span, _: &mut dyn ErrorSink) {
        self.depth = self.depth.saturating_sub(1);
    }

    fn key_sep(&mut self, span: Span, _: &mut dyn ErrorSink) {
        self.dots_in_key += 1;
        self.add_table(span);
    }

    fn key_val_sep(&mut self, _: Span, _: &mut dyn ErrorSink) {
        self.dots_in_key = 0;
    }

    fn newline(&mut self, _: Span, _: &mut dyn ErrorSink) {
        self.dots_in_key = 0;
    }

    fn scalar(&mut self, span: Span, _: Option<Encoding>, _: &mut dyn ErrorSink) {
        self.values += 1;
        self.check_limits(span);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nesting_is_counted_in_brackets_and_keys_but_not_in_text_or_numbers() {
        let nested = |depth| format!("x = {}{}", "[".repeat(depth), "]".repeat(depth));
        let dotted = |depth: usize| format!("{}x = 1", "a.".repeat(depth - 1));
        for form in [nested, dotted] {
            assert_eq!(check_toml("f", &format!("{0}\n{0}", form(MAX_DEPTH))), Ok(()));
            assert!(check_toml("f", &form(MAX_DEPTH + 1)).unwrap_err().message.contains("nested"));
        }
        let flat = format!("x = [{}'{}'] # {1}", "{a.b = [1.5]},".repeat(99), "[.".repeat(99));
        assert_eq!(check_toml("f", &flat), Ok(()));
    }
}
